import json

import pytest

from calibration.certificate import Certificate
from calibration.errors import InputError
from calibration.formats import read_certificate, read_facility, read_run
from calibration.formats.stored.documents import RoundInputs, from_document, to_document
from calibration.proficiency import Evaluation
from calibration.tunnel import calibrate
from calibration.tunnel.record import CalibrationRecord
from tests.support import DATA, assert_meets

STORED = DATA / "format-1"


def stored(name):
    return json.loads((STORED / f"{name}.json").read_text())


@pytest.mark.parametrize(
    ("kind", "name"), [(Certificate, "certificate"), (RoundInputs, "inputs"), (Evaluation, "evaluation")]
)
def test_a_document_of_format_1_opens_whole(kind, name):
    assert_meets(to_document(from_document(kind, stored(name))), stored(name))


def test_stored_inputs_give_the_stored_evaluation_again():
    evaluation = to_document(from_document(RoundInputs, stored("inputs")).evaluate())
    assert_meets(evaluation, stored("evaluation"))
    assert_meets(evaluation, json.loads((DATA / "small.expected.json").read_text()))


def test_a_filled_template_of_version_1_is_read():
    assert read_certificate((STORED / "template.xlsx").read_bytes()).certificate.line() == (0.046, 0.24)


def test_a_document_from_a_later_version_is_refused():
    with pytest.raises(InputError, match="version 2"):
        from_document(Certificate, stored("certificate") | {"format_version": 2})


def test_a_calibration_record_of_format_1_opens_whole_and_is_reproduced():
    document = stored("calibration-record")
    record = from_document(CalibrationRecord, document)
    assert_meets(to_document(record), document)
    facility = read_facility((STORED / "facility.toml").read_bytes())
    assert facility == record.facility
    run = read_run((STORED / "run.csv").read_bytes(), facility).run
    again = calibrate(run, facility, record.setup, exclude=record.result.excluded, trials=0)
    assert_meets(to_document(again)["points"], document["result"]["points"])
