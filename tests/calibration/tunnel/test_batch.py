"""Odd anemometers in a batch. Each line is planted by the speeds that it gives."""

import numpy as np
import pytest

from calibration.reports.tunnel.batch import batch_plot, comparison_in_words, departure_in_words, types_drawn
from calibration.tunnel.batch import Line, compare_with_type

approx = pytest.approx
SLOPE, OFFSET = 0.046, 0.24


def planted(name, at_4=0.0, at_16=0.0):
    """The line that gives so many m/s more than the type's, where that gives 4 and 16 m/s."""
    low, high = (4 - OFFSET) / SLOPE, (16 - OFFSET) / SLOPE
    slope = (12 + at_16 - at_4) / (high - low)
    return Line(name, slope, 4 + at_4 - slope * low)


def scattered(count, seed=0, name="A", sd=(0.012, 0.03), shift=0.0):
    drawn = np.random.default_rng(seed).normal(0, sd, (count, 2))
    return [planted(f"{name}-{n}", low + 4 * shift, high + 16 * shift) for n, (low, high) in enumerate(drawn)]


def odd(comparison):
    return {each.name: each.odd_at for each in comparison.batch if each.odd_at}


def test_differences_and_limits_are_those_of_a_calculation_by_hand():
    # The median is 0, and the median absolute deviation 0.02 m/s at each speed. 0.02 × 1.483 × (3.5 + 20/5) = 0.22245.
    errors = (-0.03, -0.02, -0.01, 0, 0.01, 0.02, 0.23)
    found = compare_with_type([planted(str(each), each, each) for each in errors])
    assert found.limits == approx([0.22245] * 3)
    assert [each.differences for each in found.batch] == [approx([each] * 3, abs=1e-12) for each in errors]
    assert list(odd(found)) == ["0.23"]
    assert odd(compare_with_type([planted(str(each), each, each) for each in (*errors[:-1], 0.22)])) == {}


def test_a_bent_cup_and_a_stiff_bearing_stand_out_where_they_show_most():
    found = compare_with_type([*scattered(38), planted("bent", -0.03, -0.32), planted("stiff", 0.12, 0.02)])
    assert odd(found) == {"bent": 16, "stiff": 4}
    assert [each.percent for each in found.batch[-2:]] == approx([-2, 3], abs=0.1)
    assert departure_in_words(found.batch[-2]) == "2.0 % less speed for the same output, at 16 m/s"


def test_a_line_whose_slope_and_offset_are_each_usual_can_be_odd_in_speed():
    usual = [planted(f"A-{n}", -tilt, tilt) for n, tilt in enumerate(np.linspace(-0.1, 0.1, 21))]
    both_high = Line("both", usual[-3].slope, usual[2].offset)
    assert odd(compare_with_type([*usual, both_high])) == {"both": 10}


def test_a_fifth_of_odd_ones_do_not_hide_each_other():
    damaged = [planted(f"X-{n}", 0.1, 0.4) for n in range(8)]
    assert list(odd(compare_with_type([*scattered(32), *damaged]))) == [each.name for each in damaged]


@pytest.mark.parametrize(("count", "most"), [(5, 0.035), (10, 0.01), (40, 0.01)])
def test_sound_anemometers_are_seldom_marked(count, most):
    batches = [scattered(count, seed, sd=(0.1, 0.2)) for seed in range(3000 // count)]
    assert sum(len(odd(compare_with_type(each))) for each in batches) / 3000 < most


def test_among_equal_lines_a_difference_within_the_tunnels_repeatability_is_not_odd():
    alike = [planted(f"A-{n}") for n in range(9)]
    found = compare_with_type([*alike, planted("near", 0.019, 0.076), planted("far", 0.021, 0.084)])
    assert list(odd(found)) == ["far"]


def test_a_small_batch_is_judged_only_with_earlier_certificates():
    batch = [*scattered(2), planted("bent", 0.1, 0.4)]
    alone = compare_with_type(batch)
    assert (alone.limits, odd(alone), "too few" in comparison_in_words(alone)) == (None, {}, True)
    found = compare_with_type(batch, scattered(30, 1, "E"))
    assert (list(odd(found)), found.count, found.shift) == (["bent"], 33, None)


def test_an_anemometer_counts_once_and_does_not_vouch_for_itself():
    bent = planted("bent", 0.1, 0.4)
    found = compare_with_type([bent, bent, *scattered(7)], [bent] * 20)
    assert (found.count, found.earlier, [bool(each.odd_at) for each in found.batch[:3]]) == (
        8,
        (),
        [True, True, False],
    )


def test_a_batch_that_is_off_as_a_whole_is_said_to_be():
    found = compare_with_type(scattered(40, shift=0.03), scattered(12, 1, "E"))
    assert (odd(found), found.shift.percent) == ({}, approx(3, abs=0.2))
    assert "As a whole they differ" in comparison_in_words(found)


def test_the_plot_names_the_odd_one_alone_and_leaves_out_a_lone_anemometer():
    types = {
        "Lone": compare_with_type(scattered(1)),
        "Few": compare_with_type(scattered(2, name="F")),
        "Cup": compare_with_type([*scattered(9), planted("$bent$", 0.1, 0.5)]),
    }
    drawn = batch_plot(types).decode()
    assert types_drawn(types) == ["Cup", "Few"]
    assert [each in drawn for each in ("$bent$", "A-1", "Few: too few to judge")] == [True, False, True]
