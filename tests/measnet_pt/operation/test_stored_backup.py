"""The backup that the first release made of its demo, on SQLite. Every later version must open it whole."""

import pytest
from django.core.management import call_command
from django.test import Client

from calibration.formats import read_certificate
from calibration.formats.stored.documents import RoundInputs, from_document, to_document
from calibration.tunnel import calibrate
from measnet_pt.accounts.models import User
from measnet_pt.backups.saving import back_up
from measnet_pt.laboratory import calibration_results
from measnet_pt.laboratory.models import Analysis, Calibration, IssuedCertificate, StudyRecord
from measnet_pt.records import files
from measnet_pt.rounds.models import Round, StoredEvaluation
from tests.measnet_pt.operation.test_backup import STORED, contents
from tests.support import assert_meets, pdf_text


def test_it_opens_whole_and_gives_its_verdicts_and_certificates_again(transactional_db, tmp_path):
    call_command("restore", STORED, "--replace")
    back_up(tmp_path / "again.zip")
    again = contents(tmp_path / "again.zip")
    for name, rows in contents(STORED).items():
        now = (
            rows
            if name.startswith("files/")
            else [{c: new[c] for c in old} for old, new in zip(rows, again[name], strict=False)]
        )
        assert (name in again, now) == (True, rows), name

    assert StoredEvaluation.objects.count() >= 4
    for stored in StoredEvaluation.objects.all():
        assert_meets(to_document(from_document(RoundInputs, stored.inputs).evaluate()), stored.result)

    assert IssuedCertificate.objects.count() >= 4
    for issued in IssuedCertificate.objects.all():
        calibration, record = issued.calibration, issued.calibration.record
        run = calibration_results.read_original(calibration, files.read(calibration.original_id)).run
        result = calibrate(run, record.facility, record.setup, exclude=record.result.excluded, trials=0)
        for new, old in zip(result.points, record.result.points, strict=True):
            assert (new.speed, new.output, new.U) == pytest.approx((old.speed, old.output, old.U), rel=1e-9)
        line = read_certificate(files.read(issued.json_id)).certificate.line()
        assert line == pytest.approx((result.fit.slope, result.fit.offset), rel=1e-4)
        assert issued.number in pdf_text(files.read(issued.pdf_id))

    pages = {
        "expert": [f"/rounds/{each.pk}/{'results/' * bool(each.closed_at)}" for each in Round.objects.all()],
        "alder": [
            *(f"/laboratory/calibrations/{each.pk}/" for each in Calibration.objects.all()),
            *(f"/laboratory/studies/{each.pk}/" for each in StudyRecord.objects.all()),
            *(
                f"/laboratory/{'campaigns' if a.kind == 'field' else 'rotors'}/{a.pk}/"
                for a in Analysis.objects.all()
            ),
        ],
    }
    for name, paths in pages.items():
        (browser := Client()).force_login(User.objects.get(username=name))
        assert {browser.get(path).status_code for path in paths} == {200}
