"""The flow tests' figures on small planted tables, and each limit from just inside and just outside."""

import math
from itertools import product

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.tunnel.flow import factor
from calibration.tunnel.flow.common import check_nominal_speeds, check_test_speeds, own_limit_in_words
from calibration.tunnel.flow.gradient import RotorPair, gradient, rotor_ratio
from calibration.tunnel.flow.influence import influence
from calibration.tunnel.flow.stability import stability
from calibration.tunnel.flow.turbulence import turbulence
from calibration.tunnel.flow.uniformity import uniformity
from tests.calibration.studies.support import day

SPEEDS = np.array([4.0, 8, 12, 16])
GRID = list(product((-150, 0, 150), (-100, 0, 100), (-140, 0, 140)))


def test_the_speed_furthest_from_its_nominal_may_be_5_percent_off():
    found = [check_nominal_speeds([(16, 16.5), (4, speed)]) for speed in (3.8, 3.79)]
    assert [(each.status, each.found, each.remark) for each in found] == [
        ("pass", "−5.0 %", ""),
        ("fail", "−5.2 %", "It is 3.79 m/s where 4 is meant."),
    ]
    assert check_nominal_speeds([]).status == "not_checked"
    assert check_test_speeds([16, 4, 10, 8, 12], "").found == "4, 8, 10, 12, 16 m/s"
    assert [own_limit_in_words(0.2), own_limit_in_words(None)] == [
        "at most 0.2 %, the laboratory's own",
        "the laboratory's own",
    ]


def left_and_right(percents, noise=0.0, basis="pressure", swapped=(False,)):
    """At each speed the right pressure is so many percent higher, with that standard uncertainty in percent."""
    rows = [
        (v, v, v * math.sqrt(1 + (percent + sign * noise) / 100), turned)
        for (v, percent), turned, sign in product(percents.items(), swapped, (1, -1))
    ]
    nominal, left, right, turned = np.array(rows).T
    return gradient(nominal, left, right, turned == 1, basis)


def test_a_gradient_has_its_size_in_pressure_and_speed_and_what_it_does_to_a_cup():
    for swapped, u in (((False,), 0.05), ((False, True), 0.05 / math.sqrt(2))):
        (found,) = left_and_right({8: -1.99}, 0.05, swapped=swapped).speeds
        assert (found.pressure_percent, found.u_pressure_percent, found.speed_percent) == approx(
            (-1.99, u, -1)
        )
        assert (found.swapped, found.cup_shift_percent) == (len(swapped) == 2, approx(0.5 / 0.3))


def test_the_worst_gradient_of_either_sign_is_judged_and_swapping_is_advised_where_it_was_not_done():
    once, twice = (left_and_right({4: 0.1, 8: -0.21}, swapped=each) for each in ((False,), (False, True)))
    assert (twice.checks[0].found, twice.checks[0].remark) == ("−0.210 %", "It is worst at 8 m/s.")
    assert once.checks[0].remark.startswith("It is worst at 8 m/s. Swap the tubes")
    assert once.checks[0].title.endswith("dynamic pressure")
    assert left_and_right({8: 0}, basis="speed").checks[0].title.endswith("speed")


@pytest.mark.parametrize(
    ("percent", "noise", "basis", "status"),
    [
        (0.1, 0.099, "pressure", "pass"),
        (0.1, 0.101, "pressure", "not_checked"),
        (0.1, 0.199, "speed", "pass"),
        (0.1, 0.201, "speed", "not_checked"),
        (-0.79, 0.2, "pressure", "not_checked"),
        (-0.81, 0.2, "pressure", "fail"),
    ],
)
def test_a_noisy_gradient_is_judged_only_if_it_is_three_uncertainties_over_the_limit(
    percent, noise, basis, status
):
    assert left_and_right({8: percent}, noise, basis).checks[0].status == status


def rotors(percents, offset=0.2):
    """The clockwise rotor's output is so many percent higher. The last pair's offset can differ too."""
    offsets = [*[0.2] * (len(percents) - 1), offset]
    pairs = [
        RotorPair(day(n), (0.05 / (1 + p / 100), offsets[n]), (0.04, 0.3)) for n, p in enumerate(percents)
    ]
    return rotor_ratio(pairs[::-1])


def test_a_further_pair_of_rotors_is_expected_within_students_interval_for_three_sigma():
    assert RotorPair(day(0), (0.05, 0.2), (0.04, 0.4)).ratio_at(8) == approx(156 / 190)
    expected = 4.094 * 0.1 * math.sqrt(10 / 9) * math.sqrt(1.1)  # JCGM 100, Table G.2: 4.09 for 9 degrees
    found = [rotors([*[0.1, -0.1] * 5, last]) for last in (-0.45, -0.46)]
    assert [each.checks[0].status for each in found] == ["pass", "fail"]
    assert (found[0].speeds[0].scatter_percent, found[0].checks[0].value) == approx(
        (expected, -0.45), rel=1e-4
    )
    assert rotors([0.1, -0.1] * 5).speeds[0].scatter_percent is None
    assert rotors([0.1, -0.1] * 5).checks[0].remark == "It needs 1 more pairs of calibrations."
    assert rotors([*[0.1, -0.1] * 5, 0], offset=0.238).checks[0].value == approx(-1)  # at 4 m/s


def test_a_baseline_that_allows_over_1_percent_can_fail_a_pair_but_not_pass_it():
    cases = ((0.22, 0), (0.222, 0), (0.222, 2))
    found = [rotors([*[swing, -swing] * 5, last]).checks[0].status for swing, last in cases]
    assert found == ["pass", "not_checked", "fail"]


def test_the_factor_has_each_speeds_ratio_and_needs_two_speeds_for_a_figure():
    nominal, turned = np.array([4.0, 16, 4, 16]), np.array([False, False, True, True])
    found = factor.factor_from_pitot_tubes(nominal, nominal, nominal * [1.02, 1.02, 1.01, 1.01], turned)
    assert [each.ratio for each in found.points] == approx([1.0404, 1.0404, 1.0201, 1.0201])
    assert (found.k_c, found.checks[-1].value) == approx((1.0302, 2))
    assert [each.code for each in found.checks] == ["speeds_usual", "speeds_swapped", "nominal_speed"]
    assert factor.factor_from_pitot_tubes(nominal[:3], nominal[:3], nominal[:3], turned[:3]).k_c is None
    one, two = (factor.factor_from_laser(SPEEDS[:n], SPEEDS[:n], 1.02 * SPEEDS[:n], 0.1, 1) for n in (1, 2))
    assert (one.k_c, one.u_k_c, two.k_c, two.points[1].ratio) == (None, None, approx(1.02), approx(1.02))
    assert two.checks[-1].value == approx(2)


def test_the_factor_needs_four_speeds_and_a_laser_needs_both_uncertainties():
    three = SPEEDS[[0, 1, 3]]
    assert factor.factor_from_laser(three, three, three, 0.1, 1).checks[0].status == "not_checked"
    found = [
        factor.factor_from_laser(SPEEDS, SPEEDS, SPEEDS, *each) for each in ((0.1, None), (None, 1), (0.1, 1))
    ]
    assert [(each.u_k_c, each.checks[1].status) for each in found] == [
        (approx(0.001), "not_checked"),
        (None, "not_checked"),
        (approx(0.001), "pass"),
    ]
    assert [each.checks[1].limit[-5:] for each in found[:2]] == ["tubes", ", 1 %"]


@pytest.mark.parametrize(("ratio", "found"), [(0.98, []), (0.979, [-2.031])])
def test_a_speeds_own_ratio_may_be_2_percent_from_the_factor(ratio, found):
    # The ratio at 4 m/s has a weight of 16 in 480.
    checks = factor.factor_from_laser(SPEEDS, SPEEDS, SPEEDS * [ratio, 1, 1, 1], 0.1, 9).checks
    assert [each.value for each in checks if each.code == "constant"] == approx(found, abs=0.001)


def test_one_visit_of_each_position_gives_an_influence_without_drift_or_uncertainty():
    nominal, positions = np.array([4.0, 4, 8, 8, 8]), ["away", "normal", "away", "normal", "aside"]
    found = influence(nominal, positions, nominal * [1, 1.001, 1, 0.998, 1.06], 0.1)
    assert [(each.change_percent, each.u_percent, each.drift_removed) for each in found.effects] == [
        (approx(percent), None, False) for percent in (0.1, -0.2, 6)
    ]
    assert [(each.status, each.found) for each in found.checks] == [
        ("fail", "−0.200 %"),
        ("pass", "4, 8 m/s"),
        ("fail", "6.0 %"),
    ]
    (again,) = influence(np.full(3, 8.0), ["away", "normal", "away"], np.array([7.9, 8.08, 8.1])).effects
    assert (again.change_percent, again.u_percent, again.drift_removed) == (approx(1), None, True)


def means_of(time):
    """The speed counts the windows."""
    time = np.array(time, float)
    found = stability(np.full(len(time), 8.0), time + 1000, 8 + time // 30)
    return found.records[0].means if found.records else None


def test_a_window_of_stability_needs_half_of_its_samples_and_must_be_over():
    assert means_of(range(149)) == (8, 9, 10, 11)
    assert means_of([*range(45), *range(60, 150)]) == (8, 9, 10, 11, 12)
    assert means_of([*range(44), *range(60, 150)]) == (8, 10, 11, 12)
    assert means_of([*range(0, 40, 5), *range(60, 150, 5)]) == (8, 10, 11, 12)
    assert means_of(range(0, 120, 30)) == (8, 9, 10, 11)
    assert means_of([0, 0, 0]) is None


def test_the_largest_step_between_two_means_may_be_a_fall():
    found = stability(np.full(4, 8.0), np.arange(0.0, 120, 30), np.array([8.1, 8.2, 7.9, 7.8]))
    assert found.records[0].largest_step == approx(0.3)
    assert (found.checks[0].status, found.checks[0].found) == ("not_checked", "5.000 %")


def swinging(count=600, percent=1.0, speed=10):
    """Its standard deviation over all samples is exactly that percentage."""
    return speed * (1 + percent / 100 * math.sqrt(1 - 1 / count) * (-1) ** np.arange(count))


def intensity(speeds, time=None, **options):
    return turbulence(np.full(len(speeds), 10.0), speeds, time, **options)


def test_the_worst_intensity_and_the_poorest_sampling_of_all_speeds_count():
    nominal = np.repeat([4.0, 8], [980, 800])
    speeds = np.concatenate([swinging(980, 1, 4), swinging(800, 1.5, 8)])
    found = turbulence(nominal, speeds, np.concatenate([np.arange(980) / 14, np.arange(800) / 10]))
    assert [each.found for each in found.checks] == ["1.50 %", "0.0 %", "10.0 Hz for 70 s"]


def test_a_speed_with_too_few_samples_prevents_a_pass_but_not_a_failure():
    nominal = np.repeat([4.0, 8], [99, 100])
    found = [
        turbulence(nominal, np.concatenate([swinging(99), swinging(100, p, 8)])).checks[0] for p in (1, 2)
    ]
    assert [(each.status, each.remark) for each in found] == [
        ("not_checked", "It needs at least 100 samples at 4 m/s."),
        ("fail", "It is worst at 8 m/s."),
    ]


@pytest.mark.parametrize(("rate", "status"), [(9.901, "pass"), (9.899, "not_checked")])
def test_the_sampling_rate_may_be_1_percent_low(rate, status):
    assert intensity(swinging(), rate=rate).checks[0].status == status


def test_a_gap_of_over_five_intervals_is_a_pause_and_a_stopped_clock_gives_no_rate():
    def rate(gap):
        return (
            intensity(swinging(102), np.arange(102.0) + (gap - 1) * (np.arange(102) > 50)).speeds[0].rate_hz
        )

    assert (rate(5), rate(5.5)) == approx((100 / 104, 1))
    assert intensity(swinging(), np.zeros(600)).speeds[0].rate_hz is None
    assert intensity(swinging(), np.zeros(600), rate=10).speeds[0].rate_hz == 10


@pytest.mark.parametrize(("rate", "lag"), [(None, 1), (2, 1), (10, 1), (100, 10)])
def test_a_probe_is_slow_if_its_readings_keep_a_correlation_of_0_7_for_a_tenth_of_a_second(rate, lag):
    def slow(correlation):
        speeds = 10 + 0.1 * np.sin(np.arange(6000) * math.acos(correlation) / lag)
        return "slow_probe" in [each.code for each in intensity(speeds, rate=rate).warnings]

    assert (slow(0.69), slow(0.71)) == (False, True)


def mapped(grid=GRID, percent=lambda x, y, z: 0, noise=0.0, speeds=(8,)):
    """Two samples at each place, whose mean has a standard uncertainty of `noise` percent."""
    rows = [
        (v, *place, 1.02 * v * (1 + (percent(*place) * v / 8 + sign * noise) / 100))
        for v, place, sign in product(speeds, grid, (1, -1))
    ]
    table = np.array(rows, float)
    return uniformity(table[:, 0], table[:, 1:4], table[:, 4], table[:, 0], width=200, height=280)


def gaps(xs=(-150, 0, 150), ys=(-100, 0, 100), zs=(-140, 0, 140)):
    return mapped(list(product(xs, ys, zs))).checks[1].remark.removeprefix("At 8 m/s it needs ")


def test_a_map_has_each_points_deviation_from_the_mean_in_the_volume_and_names_the_worst_speed():
    found = mapped(
        [*GRID, (0, 400, 0)], lambda x, y, z: -20 if y > 100 else x / 1500 - y / 1000 + z / 1400, 0.01, (4, 8)
    )
    point = next(each for each in found.maps[1].points if (each.x, each.y, each.z) == (150, 0, 0))
    assert (point.deviation_percent, point.u_percent, found.spread_percent) == approx((0.1, 0.01, 0.6))
    assert (found.checks[0].found, found.checks[2].value) == ("0.600 %", approx(2.306))
    assert found.checks[0].remark == (
        "At 8 m/s the air is slowest at (-150, 100, -140) and fastest at (150, -100, 140) mm."
    )


@pytest.mark.parametrize(
    ("spread", "noise", "status"),
    [(0.1, 0.039, "pass"), (0.1, 0.041, "not_checked"), (0.79, 0.1, "not_checked"), (0.81, 0.1, "fail")],
)
def test_a_noisy_map_is_judged_only_if_it_is_six_uncertainties_over_the_limit(spread, noise, status):
    assert mapped(percent=lambda x, y, z: spread * y / 200, noise=noise).checks[0].status == status


def test_a_grid_may_miss_an_edge_by_2_mm_and_its_pitch_by_1_mm():
    assert gaps(ys=(-98, 0, 98)) == gaps(zs=(-140, 11, 140)) == ""
    assert gaps(ys=(-97, 0, 98)) == gaps(ys=(-98, 0, 97)) == "positions out to ±100 mm across."
    assert gaps(zs=(-137, 0, 140)) == "positions out to ±140 mm upwards."
    assert gaps(zs=(-140, 12, 140)) == "a finer grid upwards, where positions are 152 mm apart."


@pytest.mark.parametrize(
    ("ys", "inside"),
    [
        ((-120, -98, 0, 98, 120), [-98, 0, 98]),
        ((-120, -110, -97, 0, 97, 110, 120), [-110, -97, 0, 97, 110]),
        ((-175, -60, 60, 176), [-175, -60, 60]),
    ],
)
def test_the_volume_reaches_to_the_first_grid_line_at_or_within_75_mm_beyond_its_edge(ys, inside):
    assert [each.y for each in mapped([(0, y, 0) for y in ys]).maps[0].points if each.inside] == inside


def test_positions_within_2_mm_are_one_line_and_a_moving_probe_is_binned_by_10_mm():
    def lines(ys):
        return [each.y for each in mapped([(0, y, 0) for y in ys]).maps[0].points]

    assert lines([-51, -49, 50, 52.1]) == [-50, 50, 52]
    assert lines(range(27, 36, 2)) == [31]
    assert lines(range(26, 37, 2)) == [30, 31, 40]  # 26 and 36 are over 4 mm from the middle.


def test_a_map_of_two_positions_is_judged_but_none_outside_the_volume():
    assert mapped([(0, 0, 0), (0, 50, 0)]).checks[0].status == "pass"
    with pytest.raises(InputError, match="no position lies in the anemometer's volume"):
        mapped([(0, 400, 0), (400, 0, 0)])


def test_noise_outside_the_volume_does_not_count():
    outside = [(0, 400 + 10 * n, 0) for n in range(3)]
    table = np.array(
        [
            (*place, 8 + sign * (place in outside))
            for place in [(0, 0, 0), (0, 50, 0), *outside]
            for sign in (1, -1)
        ]
    )
    nominal = np.full(len(table), 8.0)
    assert uniformity(nominal, table[:, :3], table[:, 3], nominal, 200, 280).checks[0].status == "pass"


def test_a_map_has_a_limited_number_of_positions(monkeypatch):
    monkeypatch.setattr("calibration.tunnel.flow.uniformity.MAX_POSITIONS", len(GRID))
    assert len(mapped().maps[0].points) == len(GRID)
    with pytest.raises(InputError, match="more than 27 positions"):
        mapped([*GRID, (0, 400, 0)])


def test_a_position_may_change_500_times_and_a_record_may_last_a_day():
    (effect,) = influence(np.full(500, 8.0), ["away", "normal"] * 250, np.array([8, 8.08] * 250)).effects
    assert effect.change_percent == approx(1)
    short = stability(np.full(2, 8.0), np.array([0, 86_400.0]), np.full(2, 8.0))
    assert short.checks[0].remark == "No record is long enough."


def test_a_stuck_probe_is_not_also_called_slow():
    found = intensity(np.full(600, 10.0), rate=10)
    assert ("do not vary" in found.checks[0].remark, found.warnings, found.speeds[0].rate_hz) == (
        True,
        (),
        10,
    )


def test_four_visits_leave_one_degree_of_freedom_for_the_influence():
    # The residuals are ±0.004 m/s. With a drift, the change weighs two visits by ¼ and two by ¾.
    speeds = 8 + 0.004 * np.array([1, -1, -1, 1])
    (effect,) = influence(np.full(4, 8.0), ["away", "normal"] * 2, speeds).effects
    assert effect.u_percent == approx(100 * 0.008 * math.sqrt(2 / 16 + 18 / 16) / 8)
