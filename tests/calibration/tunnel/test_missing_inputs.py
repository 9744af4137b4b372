"""An input that is left out must neither lower U in silence nor let a check pass."""

import datetime
import math

import pytest
from pytest import approx  # noqa: PT013

from calibration.reports.tunnel.certificate import Pictures, certificate_pdf
from calibration.tunnel import Setup
from calibration.tunnel.record import CalibrationRecord, Particulars
from tests import rig
from tests.support import pdf_text

STEADY = rig.samples(turbulence=0, rate=1)
SMALL = {"k_c": 0.001, "head_coefficient": 0.001, "dp": 0.01, "density": 0.001}


def budget(but=""):
    return "".join(rig.term(name, name, standard=size) for name, size in SMALL.items() if name != but)


def u_at_ten(tunnel, area):
    result = rig.calibrated(STEADY, rig.facility(tunnel, budget()), Setup(frontal_area_m2=area))
    return result.points[result.nearest(10)].u_speed


@pytest.mark.parametrize(("section", "share"), [("closed", 1 / 4), ("open", 1 / 16)])
def test_without_an_area_u_is_that_of_the_largest_blockage_allowed(section, share):
    stated = f"section = '{section}'\n"
    whole, bare = f"{stated}section_area_m2 = 2", u_at_ten("", None)
    expected = math.hypot(bare, 10 * share * 0.05)  # Version 1, section 6, at the limit of F.2 a.
    assert [u_at_ten(whole, None), u_at_ten(stated, 0.02), u_at_ten(whole, 0.1)] == approx([expected] * 3)
    assert bare < u_at_ten(whole, 0.02) < expected


def test_a_missing_area_does_not_turn_a_failed_uncertainty_into_a_pass():
    facility = rig.facility("section = 'closed'\nsection_area_m2 = 1", budget())
    with_area, without = (rig.calibrated(STEADY, facility, Setup(frontal_area_m2=a)) for a in (0.045, None))
    assert [rig.check(each, "uncertainty").status for each in (with_area, without)] == ["fail", "fail"]
    assert "largest that is allowed, 0.05" in rig.findings(without)["blockage"]


OPEN = "section = 'open'\n"


@pytest.mark.parametrize(
    ("tunnel", "severity", "words"),
    [
        ("", "note", "no uncertainty is added"),
        (OPEN, "warning", "the largest that is allowed"),
        (f"{OPEN}section_area_m2 = 1", "warning", "the largest that is allowed"),
    ],
)
def test_an_unknown_blockage_has_one_finding_which_says_what_the_budget_holds(tunnel, severity, words):
    result = rig.calibrated(STEADY, rig.facility(tunnel, budget()))
    (finding,) = (each for each in result.findings if each.code == "blockage")
    assert finding.severity == severity
    assert words in finding.message


@pytest.mark.parametrize(
    ("tunnel", "but", "rows", "gap"),
    [
        (OPEN, "dp", STEADY, "the dynamic pressure"),
        (OPEN, "density", STEADY, "the temperature, the air pressure, the humidity"),
        (f"{OPEN}k_f = 1.01", "", STEADY, "the flow correction"),
        ("blockage_correction = 'in_k_f'", "", STEADY, "the flow correction"),
        ("", "", STEADY, "the blockage"),
        (OPEN, "", [*rig.stretch("zero", 0, 10, 0.1), *STEADY], "the drift of the zero"),
        (OPEN + rig.term("output", standard=0.01, output_unit="V"), "", STEADY, "reading an output in Hz"),
        (OPEN, "", STEADY[::30], "the scatter of the samples (type A)"),
    ],
)
def test_a_budget_with_a_gap_does_not_pass_and_the_certificate_names_the_gap(tunnel, but, rows, gap):
    facility = rig.facility(tunnel, budget(but))
    result = rig.calibrated(rows, facility)
    check = rig.check(result, "uncertainty")
    assert (check.status, check.remark) == ("not_checked", f"The budget has no term for: {gap}.")
    if but == "dp":
        assert f"U has no separate term for: {gap}." in draft(result, facility)


def test_a_whole_budget_passes():
    assert rig.check(rig.calibrated(STEADY, rig.facility(OPEN, budget())), "uncertainty").status == "pass"


def draft(result, facility, **about):
    record = CalibrationRecord(
        particulars=Particulars(**about),
        facility=facility,
        setup=Setup(),
        result=result,
        software_version="1",
    )
    return pdf_text(certificate_pdf(record, Pictures(), datetime.date(2026, 1, 1)))


def test_a_draft_from_the_library_shows_what_a_sonic_lacks_and_what_u_assumes():
    facility = rig.facility(OPEN)
    text = draft(rig.calibrated(STEADY, facility), facility, kind="Sonic anemometer")
    assert "Reference orientation: not stated." in text
    assert "U assumes the largest allowed, 0.05." in text
