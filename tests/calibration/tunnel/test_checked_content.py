"""Wording can change after a calibration is checked. What the check vouches for cannot."""

from dataclasses import replace

import pytest

from calibration.tunnel.checked_content import checked_content, reworded
from calibration.tunnel.facility import Facility, Tunnel
from tests.calibration.tunnel.test_records import due, record


def in_tunnel(found, **tunnel):
    return replace(found, facility=Facility(tunnel=Tunnel(**tunnel)))


def test_a_check_holds_for_other_words_on_the_tunnel_and_for_renamed_standards_in_any_order():
    checked = record(standards=due(Gauge=1, Barometer=2))
    other = in_tunnel(record(standards=due(B=2, A=1)), name="North", description="Closed", report="R-2")
    assert checked_content(other) == checked_content(checked)
    assert checked_content(in_tunnel(checked, k_f=1.01)) != checked_content(checked)


def test_rewording_takes_the_customer_and_the_names_but_not_the_serial_number():
    checked = record(customer="Larch", serial_number="1", standards=due(Gauge=1))
    found = reworded(
        checked, record(customer="Willow", serial_number="2").particulars, due(Manometer=1), "North"
    )
    assert found == in_tunnel(
        record(customer="Willow", serial_number="1", standards=due(Manometer=1)), name="North"
    )


def test_rewording_does_not_take_a_standard_with_another_certificate():
    checked = record(standards=due(Gauge=1))
    assert reworded(checked, checked.particulars, due(Gauge=2), "") == checked


@pytest.mark.parametrize(
    ("of_tunnel", "own", "new", "kept"),
    [("", "", "R-2", ""), ("", "R-1", "", "R-1"), ("", "R-1", "R-2", "R-2"), ("R-0", "", "R-2", "R-2")],
)
def test_rewording_does_not_change_whether_there_is_a_report_on_the_facility(of_tunnel, own, new, kept):
    checked = in_tunnel(record(facility_report=own), report=of_tunnel)
    assert (
        reworded(checked, record(facility_report=new).particulars, (), "").particulars.facility_report == kept
    )
