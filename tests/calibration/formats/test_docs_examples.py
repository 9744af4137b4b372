"""The named examples in docs/files.md give the figures that they show."""

import math
import re

from pytest import approx  # noqa: PT013

from calibration.field.records import datetime_from_seconds
from calibration.formats import read_certificate
from calibration.formats.comparisons.measurements import read_measurements
from calibration.formats.loggers.records import read_records
from calibration.formats.loggers.tables import read_boom, read_periods
from calibration.formats.rotors.reader import read_study
from calibration.studies.catalogue import KINDS
from calibration.studies.study import run_study
from tests import boom
from tests.support import ROOT

PAGE = (ROOT / "docs" / "files.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"```\w+ ([\w-]+)\n(.*?)```", PAGE, re.DOTALL))


def test_the_iea_task_43_certificate():
    reading = read_certificate(EXAMPLES["iea43"])
    assert (reading.certificate.line(), reading.findings) == (approx((0.046, 0.32)), ())


def test_the_values_for_a_consensus():
    reading = read_measurements(EXAMPLES["consensus"])
    assert [(each.value, each.u) for each in reading.measurements] == [
        (10.02, 0.04),
        (9.97, 0.03),
        (10.05, 0.05),
    ]
    assert reading.findings == ()


def test_the_study_drifts_by_more_than_one_limit_and_less_than_another():
    studies = [
        run_study(KINDS["drift"], EXAMPLES["drift"], {"limit": limit}, "drift") for limit in (0.05, 0.07)
    ]
    assert [(study.verdict, study.findings) for study in studies] == [("fail", ()), ("pass", ())]


def test_the_tables_of_a_campaign():
    (reference, test), _ = read_boom(EXAMPLES["boom"], "boom")
    assert (test.serial_number, test.position) == ("007", 1.5)
    campaign = boom.campaign(reference=reference, test=(test,))
    records, findings = read_records([("mast", EXAMPLES["logger"].encode())], campaign)
    assert (records.traces["A"].values.tolist(), records.traces["A"].unit, findings) == (
        [12.31, 12.78],
        "Hz",
        [],
    )
    periods, _ = read_periods(EXAMPLES["periods"], "periods")
    assert [f"{datetime_from_seconds(each.end)}" for each in periods] == [
        "2026-03-14 09:30:00",
        "2026-03-20 23:59:59",
    ]


def test_the_rotors_oscillation_gives_the_inertia_of_a_trifilar_pendulum():
    study = read_study(EXAMPLES["rotor-tests"].encode(), "tests.toml", EXAMPLES.get)
    period = (44.87 + 44.9 + 44.8) / 3 / 20
    inertia = 0.06 * 9.81 * 0.04**2 * period**2 / (4 * math.pi**2 * 0.8)
    assert study.characterisation.inertia_kg_m2 == approx(inertia, rel=1e-3)
