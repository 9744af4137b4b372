"""The screening of records and the comparison of campaigns, just inside and just outside each limit."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.field import orthogonal, screening, speed_range
from calibration.field.campaign import Standard
from calibration.field.comparison import compare_campaigns
from calibration.field.result import FieldCalibration, Result, UncertaintyAtSpeed
from tests import boom

DAY = 86_400


def rows(mask):
    return np.flatnonzero(mask).tolist()


def test_the_logging_interval_is_the_commonest_between_distinct_seconds():
    times = ([0, 0, 0, 0, 1, 61.2, 120.9, 721], [5])
    assert [screening.logging_interval(np.array(each, float)) for each in times] == [60, 600]


def test_an_exact_copy_is_told_from_records_of_one_time_that_differ():
    time, values = np.array([[0, 1, 1, 2, 2, 3, 3, 4], [5, math.nan, math.nan, 6, 7, 8, 8, 8]])
    copies, conflicts = screening.find_repeats(time, [values])
    assert (rows(copies), rows(conflicts)) == ([2, 6], [3, 4])


@pytest.mark.parametrize(
    ("more", "off"),
    [
        ([3006], []),
        ([3007], [4]),
        ([2994], []),
        ([2993], [4]),
        ([3100, 3706], []),  # A clock that was set keeps its rhythm.
        ([3100, 3694], []),
        ([3100, 3707], [4, 5]),
        ([3100, 4300], [4, 5]),
        ([1800 + 30 * DAY], []),
        ([2400 + 30 * DAY], [4]),
        ([2400 + 30 * DAY, 3000 + 30 * DAY], []),
    ],
)
def test_a_record_may_be_1_percent_of_the_interval_off_the_grid_and_30_days_from_the_others(more, off):
    assert rows(screening.find_off_grid(100 + np.array([0.0, 600, 1200, 1800, *more]), 600)) == off


def test_one_windy_record_makes_a_stretch_unchanged_and_small_steps_count_as_none():
    values, windy = 0.25 * np.arange(6), np.arange(6) == 3
    assert [screening.find_unchanged(values, 600, windy, within).sum() for within in (0.25, 0.24)] == [6, 0]


def test_a_vane_is_coarse_if_four_readings_or_more_are_all_over_4_degrees_apart():
    readings = ([0, 4.1, 9, 30, math.nan], [0, 4, 9, 30], [0, 10, 20, 20])
    assert [screening.is_coarse(np.array(each)) for each in readings] == [True, False, False]


@pytest.mark.parametrize(
    ("own", "other", "impossible"),
    [
        (3, 1, False),
        (3.01, 1, True),
        (5, 2, False),
        (5.01, 2, True),
        (10, 0.3, False),
        (10, 0.31, True),
        (10.01, 0, True),
        (10.01, 10, False),
        (10.01, 10.01, True),
    ],
)
def test_a_reading_is_impossible_in_a_gale_that_no_other_anemometer_shows(own, other, impossible):
    """In multiples of the middle reading, which is 8 m/s for the first and 160 Hz for the second."""
    usual = np.array([0, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5])
    first, second = (
        np.append(usual, [own, 0.1]),
        np.append(usual, [other, 0.1 if other > 1 else 1.6 * (0 < other < 1)]),
    )
    assert rows(screening.find_impossible([8 * first, 160 * second])[0]) == [12] * impossible


def test_fewer_than_ten_different_readings_tell_nothing_of_what_is_impossible():
    found = [
        screening.find_impossible([np.append(np.arange(1.0, n), 999), np.ones(n)])[0].any() for n in (9, 10)
    ]
    assert found == [False, True]


@pytest.mark.parametrize(
    ("highest", "is_speed", "offset", "floor"),
    [
        (4, True, None, 0.5),
        (4, True, 0.7, 0.75),
        (100, False, None, 0.5),
        (4, False, None, 0.2),
        (0.6, False, None, 0.05),
    ],
)
def test_a_rotor_stands_below_half_a_unit_or_5_percent_of_a_small_output_or_at_the_offset(
    highest, is_speed, offset, floor
):
    assert rows(screening.find_standing(np.array([floor, 1.01 * floor, highest]), is_speed, offset)) == [0]


def iced(ratios, *, celsius=None, hours=1, sound=12, after=1, wind=8.0):
    """The anemometer usually reads 1.1 times its peer. Returns how many of the `ratios` to that are iced."""
    ratio = np.array([*[1] * sound, *ratios, *[1] * after])
    peer, temperature = np.full(len(ratio), wind), None if celsius is None else np.full(len(ratio), celsius)
    time = 3600.0 * hours * np.arange(len(ratio))
    return screening.find_iced(1.1 * ratio * peer, peer, time, np.ones(len(ratio), bool), temperature).sum()


def test_the_usual_lag_is_that_of_the_judged_records_alone():
    ratio, peer = np.array([*[1] * 12, *[0.7] * 3, 1, *[0.6] * 30]), np.full(46, 8.0)
    found = screening.find_iced(ratio * peer, peer, 3600.0 * np.arange(46), np.arange(46) < 16, None)
    assert rows(found) == [12, 13, 14]
    assert not screening.find_iced(
        ratio * peer, peer, 3600.0 * np.arange(46), np.arange(46) // 8 == 1, None
    ).any()


def test_without_a_temperature_ice_is_a_lag_of_5_percent_with_three_records_of_20_that_ends_within_three_days():
    deep = [0.799] * 3
    assert [iced([0.951, *deep, 0.949]), iced([0.801, *deep[1:]]), iced(deep, after=0)] == [4, 0, 0]
    assert [iced(deep, hours=24), iced(deep, hours=24.1)] == [3, 0]
    assert [iced(deep, sound=6), iced(deep, sound=5), iced(deep, wind=3), iced(deep, wind=2.99)] == [
        3,
        0,
        3,
        0,
    ]
    assert iced([*deep, 0]) == 3  # One that stands is dead, not iced.


def test_in_frost_one_record_that_lags_by_10_percent_is_ice_for_up_to_ten_days():
    assert [iced([0.899], celsius=2), iced([0.901], celsius=2), iced([0.5] * 3, celsius=2.1)] == [1, 0, 0]
    assert [iced([0.5], celsius=0, hours=hours) for hours in (240, 241)] == [1, 0]


def test_the_orthogonal_line_is_the_main_axis_after_scaling_outputs_of_another_size():
    # About their mean, these have their main axis at 45°, where least squares give a slope of 0.6.
    x, y = 10 + np.array([[2.0, -2, 1, -1], [2, -2, -1, 1]])
    assert orthogonal.line(x, y + 1) == approx((1, 1))
    assert orthogonal.line(x / 20, y) == approx((20, 0))
    assert orthogonal.line(x - 10, y) == approx((1, 10))
    for shift, scaled in ((2.4, False), (2.6, True), (-1.9, False), (-2.1, True)):
        assert (orthogonal.line(x, y + shift)[0] != approx(1)) == scaled


def test_a_fits_uncertainty_at_a_point_holds_the_covariance():
    fit = orthogonal.OrthogonalFit(10, 1, 0, 1, u_gain=0.1, u_intercept=0.5, covariance=-0.04, inflation=1)
    assert [fit.u_at(x) for x in (0, 4)] == approx([0.5, 0.3])


def test_the_last_bin_of_a_range_is_from_1_to_3_m_s_wide():
    assert [speed_range.bin_edges((4, high)) for high in (8.9, 9)] == [[4, 6, 8.9], [4, 6, 8, 9]]
    assert speed_range.stated_speeds((4, 13)) == [4, 7, 10, 13]
    assert speed_range.count_by_speed(np.array([3.9, 4, 6, 8.1]), (4, 8)) == (2, 2)
    remarks = [speed_range.gaps_in_words(counts, (4, 8)) for counts in ((10, 10), (10, 9), (9, 9))]
    assert remarks == [
        "",
        "The data cover only 4 to 6 m/s. Set a narrower speed range, or go on measuring: "
        "10 records are needed at 6 to 8 m/s.",
        "The data do not cover the range yet: 10 records are needed at 4 to 6, 6 to 8 m/s.",
    ]


def calibration(percent=0.0, days=14, speeds=(4, 7, 10, 13, 16), reference="R-1", **changes):
    """In percent of the speed, U is 0.1 for slow errors, 0.05 for scatter and 0.5 for the reference."""
    stated = tuple(
        UncertaintyAtSpeed(v, math.hypot(0.001, 0.0005) * v, 0.005 * v, 0, 0.001 * v) for v in speeds
    )
    line = {"slope": 0.6 * (1 + percent / 100), "offset": 0.2 * (1 + percent / 100), "output_unit": "Hz"}
    result = Result(
        test="A", serial_number="", position=None, n=99, dropped={}, uncertainties=stated, days=days, **line
    )
    about = {"first": "", "last": "", "records": 99, "interval_seconds": 600, "sector": (0, 30)}
    return FieldCalibration(
        campaign=boom.campaign(),
        reference="Ref",
        reference_serial_number=reference,
        results=(replace(result, **changes),),
        faults=(),
        findings=(),
        **about,
    )


def change(before, after):
    (found,) = compare_campaigns(before, after).comparison
    return found


OWN_LIMIT = math.sqrt(2 * (0.1**2 + (1.2 * 0.05) ** 2))  # 0.165 %


def test_a_change_is_significant_beyond_what_both_campaigns_errors_explain():
    within, beyond = (change(calibration(), calibration(percent)) for percent in (-0.164, -0.166))
    assert (within.significant, within.remark, beyond.significant) == (False, "", True)
    assert beyond.percent == approx(dict.fromkeys(("4", "10", "16"), -0.166))
    assert beyond.limit_percent == approx(dict.fromkeys(("4", "10", "16"), OWN_LIMIT))
    assert change(calibration(), calibration(offset=0.21)).significant  # 0.25 % at 4 m/s, and 0.1 % at 10


def test_the_references_uncertainty_counts_only_where_the_reference_differs():
    recalibrated = replace(calibration(), campaign=boom.campaign(standard=Standard(slope=0.61, offset=0.2)))
    for after in (calibration(reference="R-2"), recalibrated):
        assert change(calibration(), after).limit_percent["10"] == approx(math.hypot(OWN_LIMIT, 0.5, 0.5))


@pytest.mark.parametrize(
    ("percent", "significant"), [(0.16, False), (0.17, None), (0.42, None), (0.43, True)]
)
def test_a_campaign_of_under_14_days_is_taken_to_have_a_slow_error_of_0_4_percent(percent, significant):
    # √(0.4² + 0.1² + 2 × 0.06²) is 0.421 %.
    for days, which in (((13, 14), "earlier"), ((14, 13), "later")):
        found = change(calibration(0, days[0]), calibration(percent, days[1]))
        remark = (
            "Too short to tell a change below 0.42 % from a slow error. "
            f"The {which} campaign has records on 13 of the 14 days that are needed."
        )
        assert (found.significant, found.remark) == (significant, "" if significant else remark)
    assert change(calibration(days=None), calibration()).remark.startswith("It is not possible to tell")


def test_only_the_same_anemometer_with_two_lines_in_one_unit_and_a_common_speed_is_compared():
    for changes in ({"slope": None}, {"output_unit": "V"}, {"speeds": (5, 9)}):
        one, other = calibration(), calibration(**changes)
        assert change(one, other).percent == change(other, one).percent == {}
    numbered = calibration(serial_number="S-1")
    assert change(numbered, calibration()).percent == change(calibration(), numbered).percent != {}
    for after in (calibration(serial_number="S-2"), calibration(test="B")):
        with pytest.raises(InputError, match="none of these anemometers"):
            compare_campaigns(numbered, after)


def test_a_pair_without_a_common_speed_is_told_so():
    assert "no stated speed in common" in change(calibration(), calibration(speeds=(5, 9))).remark


def test_two_numbered_anemometers_are_matched_whatever_their_columns():
    before, after = calibration(serial_number="0815"), calibration(1, serial_number="815", test="B")
    assert change(before, after).percent["10"] == approx(1)


def test_lines_through_zero_and_results_that_state_only_the_scatter_are_compared_too():
    bare = {"offset": 0.0, "uncertainties": (UncertaintyAtSpeed(10, 0.01, None, 0.01),)}
    found = change(calibration(**bare), calibration(1, reference="R-2", **bare))
    assert (found.percent["10"], found.limit_percent["10"]) == approx((1, 1.2 * math.hypot(0.1, 0.1)))


def test_a_fall_that_a_short_campaign_hides_cannot_be_told_either():
    assert change(calibration(days=13), calibration(-0.3)).significant is None


def test_the_usual_speeds_are_stated_within_any_range():
    assert speed_range.stated_speeds((3, 20)) == [3, 4, 7, 10, 13, 16, 20]


def test_the_range_covered_is_the_widest_with_enough_records_wherever_it_lies():
    counts = ((10, 0, 10, 10, 0, 10), (10, 10, 10, 0, 10, 10), (10, 10, 0, 10, 10, 10))
    assert [speed_range.covered_range(each, (4, 16)) for each in counts] == [(8, 12), (4, 10), (10, 16)]
