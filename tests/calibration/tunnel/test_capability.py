"""The accredited capability (CMC) as a floor under U. Expected values are worked out by hand."""

import datetime
import json

import pytest

from calibration.errors import InputError
from calibration.formats.certificates.reader import read_certificate
from calibration.formats.stored.iea43_export import write_iea43
from calibration.formats.stored.settings_files import read_facility, settings_toml
from calibration.reports.tunnel.certificate import Pictures, certificate_pdf
from calibration.reports.tunnel.tables import limits_of_uncertainty
from calibration.tunnel import Setup
from calibration.tunnel.budget_terms import Term
from calibration.tunnel.capability import Capability, floor_at
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.record import CalibrationRecord, Issue, Particulars
from tests.calibration.tunnel.support import result_of, steps

BUDGET = (
    Term(name="Speed", applies_to="speed", relative=0.003),
    Term(name="Counter", applies_to="output", standard=0.02),
)
"""U of the speed is 0.6 % of it."""
NO_BLOCKAGE = {"blockage_correction": "in_k_f"}
FLAT = Capability(lowest=4, highest=16, U=0.05)


def result_with(*scope, speeds=(4, 8, 10, 16)):
    return result_of(steps(*speeds), terms=BUDGET, tunnel=NO_BLOCKAGE, capability=scope)


@pytest.mark.parametrize(
    ("parts", "speed", "floor"),
    [
        ({"U": 0.05}, 12, 0.05),
        ({"U_percent": 0.7}, 10, 0.07),
        ({"U_percent": 0.5}, 10.44, 0.053),
        ({"U_percent": 0.5}, 19.9, 0.1),
        ({"U": 0.03, "U_percent": 0.4, "combination": "sum"}, 10, 0.07),
        ({"U": 0.03, "U_percent": 0.4, "combination": "quadrature"}, 10, 0.05),
        ({"U": 0.03, "U_percent": 0.4, "combination": "larger"}, 10, 0.04),
        ({"U": 0.03, "U_percent": 0.4, "combination": "larger"}, 5, 0.03),
    ],
)
def test_the_floor_follows_the_scope_and_is_never_rounded_down(parts, speed, floor):
    assert floor_at([Capability(lowest=1, highest=30, **parts)], speed) == floor


def test_a_speed_takes_its_own_range_or_the_nearest_and_on_a_border_the_larger():
    scope = [
        Capability(lowest=low, highest=high, U=U)
        for low, high, U in [(8, 12, 0.04), (4, 8, 0.06), (14, 16, 0.09)]
    ]
    floors = [floor_at(scope, speed) for speed in (3.9, 8, 8.01, 12.9, 13.1, 20)]
    assert floors == [0.06, 0.06, 0.04, 0.04, 0.09, 0.09]


def test_u_is_raised_only_where_the_budget_gives_less_and_the_budget_stays():
    plain, floored = result_with(), result_with(FLAT)
    assert [point.U_speed for point in plain.points] == pytest.approx([0.024, 0.048, 0.06, 0.096])
    assert [point.U_speed for point in floored.points] == pytest.approx([0.05, 0.05, 0.06, 0.096])
    assert [point.U for point in floored.points] == [0.05, 0.05, *(point.U for point in plain.points[2:])]
    assert [point.is_at_capability for point in floored.points] == [True, True, False, False]
    assert (floored.budget, floored.fit) == (plain.budget, plain.fit)
    assert "capability" not in [check.code for check in plain.checks]


def test_a_capability_above_the_procedures_limit_fails_that_limit():
    failed = {check.code: check for check in result_with(Capability(lowest=4, highest=16, U=0.21)).failed}
    assert failed["uncertainty"].value == pytest.approx(0.105)
    assert "accredited capability" in failed["uncertainty"].remark


@pytest.mark.parametrize(
    ("speeds", "status", "remark"),
    [((3.5, 10, 15, 16.5, 12), "pass", ""), ((3.4, 5, 10, 16, 20), "fail", "3.4, 20.0 m/s")],
)
def test_steps_beyond_the_scope_fail_a_check(speeds, status, remark):
    halves = Capability(lowest=10, highest=16, U=0.06), Capability(lowest=4, highest=10, U=0.05)
    result = result_with(*halves, speeds=speeds)
    check = result.checks[-1]
    assert (check.remark in limits_of_uncertainty(result)) == (status == "fail")
    assert (check.code, check.status, check.limit) == ("capability", status, "4 to 16 m/s")
    assert remark in check.remark


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["lowest = 4\nhighest = 4\nU = 0.05"], "must end above"),
        (["lowest = 4\nhighest = 16"], "in m/s, in percent, or both"),
        (["lowest = 4\nhighest = 16\nU = 0.05\nU_percent = 0.5"], "how the two parts combine"),
        (["lowest = 4\nhighest = 16\nU_percent = 0.005"], "from 0.02 to 20"),  # A fraction, not percent.
        (["lowest = 9\nhighest = 16\nU = 0.05", "lowest = 4\nhighest = 10\nU = 0.05"], "overlap"),
        ([f"lowest = {n}\nhighest = {n + 1}\nU = 0.05" for n in range(21)], "up to 20"),
    ],
)
def test_an_unclear_scope_is_refused(lines, cause):
    with pytest.raises(InputError, match=cause):
        read_facility("[tunnel]\n" + "".join(f"[[capability]]\n{line}\n" for line in lines))


def test_the_scope_outlasts_its_file():
    facility = Facility(tunnel=Tunnel(), capability=(FLAT,))
    assert read_facility(settings_toml(facility)) == facility


def test_the_certificate_and_its_json_state_the_floor_and_are_read_back_with_it():
    day = datetime.date(2026, 3, 4)
    record = CalibrationRecord(
        particulars=Particulars(date=day, serial_number="A1", laboratory="Laboratory"),
        facility=Facility(tunnel=Tunnel(), capability=(FLAT,)),
        setup=Setup(tube_diameter_mm=34),
        result=result_with(FLAT, speeds=(4, 6, 8, 10, 12, 14, 16)),
        software_version="1",
        issue=Issue(number="C-1", revision=1, date=day, address="https://example.org/"),
    )
    as_json = write_iea43(record)
    assert "accredited capability (CMC): 4, 6, 8\n" in json.loads(as_json)["setup"]["notes"]
    for name, content in {"c.json": as_json, "c.pdf": certificate_pdf(record, Pictures(), day)}.items():
        points = read_certificate(content, name).certificate.points
        stated = [point.uncertainty(record.result.fit.slope) for point in points]
        assert stated[:4] == pytest.approx([0.05, 0.05, 0.05, 0.06], abs=0.0005)
