"""The checks of what a certificate states beside its run, and the edits of a tunnel's settings."""

import datetime
from dataclasses import replace

import pytest

from calibration.tunnel import Converter, Setup
from calibration.tunnel.budget_terms import Correlation, Term
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.facility_edits import apply_edits
from calibration.tunnel.record import CalibrationRecord, Issue, Particulars, ReferenceStandard
from calibration.tunnel.record_checks import record_checks, with_record_checks
from calibration.tunnel.transducers import Transducer
from tests.calibration.tunnel.support import result_of, steps

DAY = datetime.date(2026, 3, 4)
RESULT = replace(result_of(steps()), checks=())
ISSUE = Issue(number="C-1", revision=1, date=DAY, address="")


def record(unit="Hz", turbulence=None, standards=(), converter=None, **about):
    return CalibrationRecord(
        particulars=Particulars(**{"date": DAY} | about),
        facility=Facility(tunnel=Tunnel(turbulence_percent=turbulence)),
        setup=Setup(converter=converter),
        result=replace(RESULT, output_unit=unit),
        software_version="1",
        standards=standards,
    )


def checks(**options):
    return {each.code: each for each in record_checks(record(**options))}


def due(**days):
    """Instruments whose certificates are due so many days after the calibration."""
    dates = {name: None if n is None else DAY + datetime.timedelta(n) for name, n in days.items()}
    return tuple(ReferenceStandard(name=k, identity="", certificate="", due_on=v) for k, v in dates.items())


@pytest.mark.parametrize(
    ("about", "orientation", "configuration"),
    [
        ({"kind": "Cup anemometer"}, "not_applicable", "not_applicable"),
        ({"kind": "Anemometer"}, "not_checked", "not_checked"),
        ({"kind": "Cup anemometer", "unit": "m/s"}, "not_checked", "fail"),
        ({"kind": "Anemometer", "model": "Ultrasonic 3D"}, "fail", "fail"),
        ({"kind": "Sonic", "orientation": "North upwind", "configuration": " "}, "pass", "fail"),
        ({"kind": "Sonic", "orientation": " ", "configuration": "Firmware 2"}, "fail", "pass"),
    ],
)
def test_the_kind_of_anemometer_decides_what_must_be_stated(about, orientation, configuration):
    found = checks(**about)
    assert (found["orientation"].status, found["configuration"].status) == (orientation, configuration)


@pytest.mark.parametrize(
    ("options", "status", "value"),
    [
        ({"standards": due(A=0)}, "pass", 0),
        ({"standards": due(A=0, B=-1, C=None)}, "fail", 1),
        ({"standards": due(A=0, B=None)}, "not_checked", None),
        ({"standards": due(A=-1), "date": None}, "not_checked", None),
        ({}, "not_checked", None),
        ({"standards": due(A=0), "converter": Converter(gain=1, standard=1)}, "not_checked", None),
        ({"standards": due(A=0, B=0), "converter": Converter(gain=1, standard=1)}, "pass", 0),
    ],
)
def test_an_instrument_is_overdue_from_the_day_after_it_is_due(options, status, value):
    found = checks(**options)["traceability"]
    assert (found.status, found.value) == (status, value)


def test_the_overdue_instruments_are_named_in_order():
    assert checks(standards=due(B=-1, A=-9))["traceability"].remark == "Overdue: A; B."


def test_the_stated_turbulence_must_be_below_2_percent():
    found = [checks(turbulence=percent)["turbulence"] for percent in (None, 1.5, 2)]
    assert [(each.status, each.found) for each in found] == [
        ("not_applicable", ""),
        ("pass", "1.50 %"),
        ("fail", "2.00 %"),
    ]


def test_a_draft_is_judged_anew_and_an_issued_record_is_not():
    draft = record(turbulence=3)
    assert [each.code for each in with_record_checks(draft).failed] == ["turbulence"]
    assert with_record_checks(replace(draft, issue=ISSUE)).checks == ()
    assert [str(ISSUE), str(replace(ISSUE, revision=2))] == ["C-1", "C-1, revision 2"]


def test_a_deviation_holds_only_for_the_failure_that_it_answered():
    answered = replace(
        with_record_checks(record(turbulence=3, kind="Sonic")), deviations={"turbulence": "Agreed."}
    )
    assert with_record_checks(answered).deviations == {"turbulence": "Agreed."}
    assert with_record_checks(replace(answered, facility=record(turbulence=4).facility)).deviations == {}


def settings(terms, correlations=(), transducers=None, **tunnel):
    return Facility(
        tunnel=Tunnel(**tunnel),
        uncertainty=tuple(Term(name=name, applies_to="dp", standard=u) for name, u in terms.items()),
        correlation=tuple(Correlation(between=tuple(pair), coefficient=0.5) for pair in correlations),
        transducer=tuple(
            Transducer(column=column, reading_unit="V", coefficients=(0, gain))
            for column, gain in (transducers or {}).items()
        ),
    )


def test_only_what_was_edited_is_carried_into_another_version():
    original = settings({"a": 1, "b": 1, "c": 1}, (), {"dp": 25}, k_f=1.01, name="Old")
    edited = settings({"a": 1, "b": 2, "d": 1}, ["ab"], {"dp": 26}, k_f=1.02, name="Old")
    other = {"name": "New", "k_c": 1.1, "k_c_basis": "speed"}
    target = settings({"a": 5, "b": 5, "c": 5, "e": 5}, ["ae"], {"dp": 30, "dp2": 30}, **other)
    assert apply_edits(original, edited, target) == settings(
        {"a": 5, "b": 2, "e": 5, "d": 1}, ["ae", "ab"], {"dp": 26, "dp2": 30}, k_f=1.02, **other
    )


def test_an_edited_calibration_factor_takes_its_basis_along():
    original, edited = (settings({}, k_c=k_c, k_c_basis="pressure") for k_c in (1.02, 1.04))
    assert apply_edits(original, edited, settings({}, k_c=1.01, k_c_basis="speed")) == edited
