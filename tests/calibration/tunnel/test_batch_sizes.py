"""The fewest anemometers with which a batch is judged, and the speed that is named for an odd one."""

import pytest
from pytest import approx  # noqa: PT013

from calibration.tunnel.batch import Line, compare_with_type


def alike(count, name="Earlier", slope=0.05):
    return [Line(f"{name} {n}", slope, 0) for n in range(count)]


def test_five_anemometers_are_enough_to_tell_an_odd_one():
    odd = Line("Odd", 0.051, 0)
    among_four, among_five = (compare_with_type([odd], alike(n)).batch[0] for n in (3, 4))
    assert (among_four.percent, among_five.percent) == (None, approx(2))


@pytest.mark.parametrize(("offset", "speed"), [(0.000008, 16), (0.0001, 4)])
def test_the_highest_speed_is_named_unless_another_is_a_thousandth_of_its_limit_further_out(offset, speed):
    # The slope alone is 4 times the limit. An offset of 0.000008 m/s adds 0.0004 at 4 m/s, less at the others.
    found = compare_with_type([Line("Odd", 0.051, offset)], alike(4)).batch[0]
    assert found.odd_at == speed


@pytest.mark.parametrize(("batch", "earlier", "shifted"), [(3, 5, True), (2, 5, False), (3, 4, False)])
def test_a_shift_takes_three_new_anemometers_and_five_earlier_ones(batch, earlier, shifted):
    assert bool(compare_with_type(alike(batch, "New", 0.051), alike(earlier)).shift) == shifted
