"""The settings of a campaign that are refused, and the nearest that are not."""

import pytest

from calibration.errors import InputError
from calibration.field.campaign import Sensor, Standard
from tests import boom


def refused(kind, **settings):
    """Return the settings that are found fault with."""
    try:
        kind(**settings)
    except InputError as error:
        return [each.column for each in error.faults]
    return []


def test_half_of_a_line_is_refused_for_the_half_that_is_missing():
    assert (refused(Standard, slope=0.6), refused(Standard, offset=0.2)) == (["offset"], ["slope"])


@pytest.mark.parametrize(
    ("table", "faults"),
    [(((4, 0), (7, 9.9)), []), (((4, 10),), ["U"]), (((4, -0.1),), ["U"]), (((7, 0.1), (4, 0.1)), ["U"])],
)
def test_the_references_uncertainties_are_from_0_to_under_10_m_s_at_rising_speeds(table, faults):
    assert refused(Standard, U=table) == faults


def test_either_the_sector_or_the_bearing_is_given():
    assert refused(boom.campaign, bearing=85) == refused(boom.campaign, sector=None) == ["sector"]


def test_the_speed_range_is_at_least_4_m_s_wide():
    assert [refused(boom.campaign, speed_range=(4.1, high)) for high in (8.1, 8)] == [[], ["speed_range"]]


@pytest.mark.parametrize(("count", "faults"), [(0, ["test"]), (1, []), (30, []), (31, ["test"])])
def test_a_boom_has_from_1_to_30_anemometers_to_calibrate(count, faults):
    assert refused(boom.campaign, test=tuple(Sensor(column=f"Ch{n}") for n in range(count))) == faults


def test_a_column_is_not_given_twice():
    with pytest.raises(InputError, match="“A” is given twice"):
        boom.campaign(temperature="A")


def test_a_serial_number_has_up_to_100_characters():
    assert [refused(Sensor, column="A", serial_number="7" * n) for n in (100, 101)] == [[], ["serial_number"]]
