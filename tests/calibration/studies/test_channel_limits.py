"""The channels' tests on small planted tables: their limits, their refusals, and the options that reach them."""

import datetime
import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.channels.drift import drift
from calibration.channels.redundancy import redundancy
from calibration.channels.rotation import slow_rotation
from calibration.channels.thermal import preaverage, thermal_drift
from calibration.channels.transducer import Readings, calibrate_channel, compare
from calibration.errors import InputError
from tests.calibration.studies.support import day, study

WOBBLE = np.array([1.0, -1, -1, 1] * 5)
"""It has no mean, and no share in a straight line through 20 even steps."""
STEPS = np.arange(20) - 9.5  # Their squares add up to 665.


def drifted(*rows, limit=1, apply=False):
    """Each row is a day, a reading and a known load."""
    return drift(*np.array(rows, float).T, limit=limit, apply=apply)


def test_readings_of_one_time_and_load_are_averaged_but_must_agree_within_the_limit():
    def found(spread, later=0):
        check = drifted(
            (0, 0.5 + spread, 0), (0, 0.5, 0), (0, 0.5, 0), (0, 0.5 - spread, 0), (1, later, 0)
        ).checks[0]
        return check.status, check.value

    assert [found(1), found(1.01), found(1.01, -2)] == [
        ("pass", 0.5),
        ("not_checked", approx(0.5)),
        ("fail", -2),
    ]
    uneven = drifted((0, -1.1, 0), *[(0, 0.55, 0)] * 2, (1, 0, 0))
    assert uneven.checks[0].status == "not_checked"


def test_drift_needs_two_occasions_an_hour_apart_to_pass_but_one_to_fail():
    statuses = [drifted((5, 0, 0), (5 + minutes / 1440, 0, 0)).checks[0].status for minutes in (59, 61)]
    assert statuses == ["not_checked", "pass"]
    once = drifted((5, 2, 0))
    assert (once.checks[0].status, once.rate_per_day) == ("fail", None)
    assert drifted((5, 2, math.nan)).checks[0].remark == "It needs readings at a known load."


def test_the_offset_is_that_at_the_load_nearest_to_zero_and_holds_from_the_first_check_on():
    rows = [(1, -100, -100), (1, 10.5, 10), (1.5, 10.7, 10), (1, 20.5, math.nan), (0.5, 20.5, math.nan)]
    found = drifted(*rows, apply=True)
    assert [(each.corrected, each.bracketed) for each in found.corrected] == [(20, True), (20, False)]
    assert str(found.load_checks[-1].time) == "1970-01-02 12:00:00"
    assert [each.checks[0].title[14:] for each in (found, drifted(*rows))] == [
        "after the offset correction",
        "at a known load",
    ]


def stretch(mean=100, span=1, difference=0, slope=0, noise=0):
    load = mean + span * STEPS
    apart = difference + slope * span * STEPS + noise * WOBBLE
    return load - apart / 2, load + apart / 2


def test_the_noise_that_a_fit_takes_up_is_not_counted_as_disagreement():
    # The residuals' variance is 20 × 3² / 18 = 10, of which the two parameters take up 2/20.
    first, second = stretch(difference=2, noise=3)
    size = math.sqrt((first @ first + second @ second) / 40)
    assert redundancy(first, second, 5).checks[0].value == approx(100 * math.sqrt(4 - 1) / size)
    assert redundancy(*stretch(noise=3), 5).checks[0].value == 0


def test_a_gain_is_told_where_it_is_known_to_1_percent_and_counts_less_three_uncertainties():
    def found(u, slope=2 / 21):  # 2/21 of the mean of both is 10 % of the first.
        (only,) = redundancy(*stretch(1e4, slope=slope, noise=u * math.sqrt(665 * 18 / 20)), 5).stretches
        return only.gain_percent, round(only.disagreement_percent, 1)

    assert [found(0.0099), found(0.0101)] == [(approx(10), 7), (None, 0)]
    assert found(0.005, -2 / 19) == (approx(-10), 8.5)
    assert [found(0, slope)[0] for slope in (1.9, 2.1, -2.1)] == [approx(3800), None, None]


def test_the_worst_stretch_is_judged_and_the_first_beyond_the_limit_is_named():
    parts = [stretch(difference=each, slope=0.01) for each in (0, 6, -9)]
    check = redundancy(*np.concatenate(parts, axis=1), 5).checks[0]
    assert check.value == approx(9, rel=0.01)
    assert check.remark == "It begins between samples 21 and 40. The second reads -9 from the first."
    assert "slope is -10.0 %" in redundancy(*stretch(slope=-2 / 19), 5).checks[0].remark
    assert [len(redundancy(np.ones(n), np.ones(n), 5).stretches) for n in (19, 20, 500)] == [0, 1, 20]


def turned(*occasions, load=None):
    """Each occasion is a day, a zero, an amplitude and a phase. The azimuth starts a turn below zero."""
    azimuth = np.arange(5.0, 360, 10) - 360
    rows = [
        (t, a, z + size * math.cos(math.radians(a - phase)))
        for t, z, size, phase in occasions
        for a in azimuth
    ]
    return slow_rotation(*np.array(rows).T, gravity_load=load, limit=10)


def test_each_rotation_gives_a_check_at_zero_and_one_at_each_peak():
    found = turned((2, 3, 104, 200), (1, 1, 100, 120), load=100)
    assert [(each.known, each.error) for each in found.drift.load_checks] == [
        approx(pair) for pair in ((-100, 1), (0, 1), (100, 1), (-100, -1), (0, 3), (100, 7))
    ]
    assert found.rotations[0].bins[0] == approx(1 + 100 * math.cos(math.radians(5 - 120)))
    assert [(each.status, each.value) for each in found.checks] == [("pass", approx(7)), ("pass", None)]
    assert [each.known for each in turned((1, 1, 100, 0)).drift.load_checks] == [0]


def test_readings_are_averaged_over_whole_intervals_from_the_first():
    time = 20_000.3 + np.array([0, 599, 600, 1199, 1800]) / 86_400
    assert preaverage(time, np.array([1.0, 3, 10, 20, 7]), 10) == approx([2, 15, 7])


@pytest.mark.parametrize(("count", "span", "fitted"), [(10, 5, True), (9, 5, False), (10, 4.99, False)])
def test_a_fit_against_temperature_needs_ten_points_over_five_kelvin(count, span, fitted):
    temperature = np.linspace(10, 10 + span, count)
    found = thermal_drift(temperature, 0.2 * temperature, degree=1, limit=2)
    assert [(each.status, each.value) for each in found.checks] == [
        ("pass", approx(1)) if fitted else ("not_checked", None)
    ]


def test_the_error_over_temperature_is_the_curves_whole_range_and_many_points_are_thinned_for_the_plot():
    temperature = np.linspace(10, 30, 1001)
    found = thermal_drift(temperature, (temperature - 20) ** 2, degree=2, limit=None)
    assert (found.error, found.checks, len(found.readings)) == (approx(100), (), 334)
    assert math.isfinite(found.u_per_kelvin)
    three = np.repeat([10.0, 15, 20], 4)
    assert [thermal_drift(three, three, degree=n, limit=None).fit is None for n in (1, 2)] == [False, True]


def test_uncorrelated_or_alternating_residuals_do_not_narrow_the_slopes_uncertainty():
    residuals = np.array([1.0, -1] * 5 + [-1, 1] * 5)
    found = thermal_drift(20 + STEPS, residuals + STEPS, degree=1, limit=None)
    assert found.u_per_kelvin == approx(math.sqrt(20 / 18 / 665))


def line(name, references, slope=1, offset=0):
    return Readings(name, [(each - offset) / slope for each in references], list(references))


@pytest.mark.parametrize(
    ("low", "high", "covered"), [(15, 30, True), (15.1, 30, False), (0, 15, True), (0, 14.9, False)]
)
def test_a_components_known_inputs_must_cover_half_of_the_readings_before_it(low, high, covered):
    parts = [line("Gauge", (10, 15, 20)), line("Amplifier", np.linspace(low, high, 3).tolist(), -2, 1)]
    if covered:
        found = calibrate_channel(parts)
        assert (found.lowest, found.highest, *found.coefficients) == approx((-9.5, -4.5, 1, -2))
    else:
        with pytest.raises(InputError, match="do not cover"):
            calibrate_channel(parts)


def test_only_the_transducer_gets_the_curve_and_loads_within_a_fiftieth_of_the_range_count_once():
    def degrees(second):
        parts = [line("Gauge", (200, 100, second, 150)), line("Amplifier", (100, 150, 200))]
        return [len(each.coefficients) - 1 for each in calibrate_channel(parts, degree=2).components]

    assert degrees(102.02) == [2, 1]
    with pytest.raises(InputError, match="needs 4 different loads, and there are 3"):
        degrees(102)


def test_readings_must_follow_the_reference_with_a_correlation_of_a_half():
    def correlated(r):
        noise = math.sqrt(665 / 20 * (1 / r**2 - 1))
        return calibrate_channel([Readings("", STEPS.tolist(), (STEPS + noise * WOBBLE).tolist())])

    assert correlated(0.501).line.r == approx(0.501)
    with pytest.raises(InputError, match="do not follow"):
        correlated(0.499)


def test_a_comparison_says_whose_limit_it_uses():
    before, after = (
        calibrate_channel([line("", (0, 1, 2), offset=n)], u_reference=0.5, unit="Pa") for n in (0, 1)
    )
    assert [compare(before, after, limit)[1].limit for limit in (0.2, None)] == [
        "within 0.200 Pa",
        "within 1.41 Pa, their joint U",
    ]


NOON = datetime.datetime(2026, 1, 1, 12)  # noqa: DTZ001
CHECKS = [(day(0), 0.1, 0), (day(1), 0.2, 0)]
LINE = [(n, 2 * n) for n in range(12)]


@pytest.mark.parametrize(
    ("kind", "header", "rows", "unit_of"),
    [
        ("channel", "reading,reference", LINE, lambda result: result.unit),
        ("drift", "time,reading,known", CHECKS, lambda result: result.unit),
        ("error-budget", "component,kind,absolute", [("A", "bias", 1)], lambda result: result.unit),
        ("temperature-fit", "T [°C],reading", LINE, lambda result: result.unit),
        ("slow-rotation", "time,azimuth [deg],reading", [(NOON, 0, 1)], lambda result: result.drift.unit),
    ],
)
def test_a_unit_can_be_given_where_the_table_states_none(kind, header, rows, unit_of):
    assert unit_of(study(kind, header, rows, unit="kN").result) == "kN"


def test_a_channel_is_compared_with_the_one_before_and_a_component_is_named_once():
    rows = [("Gauge", 0, 0), ("", 1, 3), ("", 2, 6), ("Card", 0, 0), ("", 1, 1), ("", 2, 2)]
    before = study("channel", "component,reading,reference", rows, reading_unit="V")
    assert ([each.name for each in before.result.components], before.result.reading_unit) == (
        ["Gauge", "Card"],
        "V",
    )
    after = study("channel", "reading,reference", LINE, before=before, limit=1)
    assert (after.verdict, after.result.comparison.largest_difference) == ("fail", approx(-2))


def test_an_error_budget_takes_either_word_for_a_kind_and_an_error_of_zero():
    rows = [
        ("A", "systematic", 3),
        ("B", "bias", 4),
        ("A", "precision", 0.6),
        ("B", "random", 0.8),
        ("A", "bias", 0),
    ]
    found = study("error-budget", "component,kind,absolute", rows).result
    assert (found.bias, found.random) == approx((5, 1))


@pytest.mark.parametrize("kind", ["control-chart", "reproducibility"])
def test_both_limits_of_the_control_runs_are_options(kind):
    limits = study(
        kind, "date,slope,offset [m/s]", [(day(0), 0.05, 0.2)], sd_limit=0.3, deviation_limit=0.9
    ).result.limits
    assert (limits.sd_percent, limits.deviation_percent) == (0.3, 0.9)


def test_without_known_loads_every_row_is_a_check_at_zero_and_that_is_told():
    with_loads = study("drift", "time,reading,known", CHECKS, limit=1)
    without = study("drift", "time,reading", [row[:2] for row in CHECKS], limit=1)
    assert without.result.load_checks == with_loads.result.load_checks
    assert ["zero_checks" in [f.code for f in each.findings] for each in (with_loads, without)] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("kind", "header", "rows", "options", "cause"),
    [
        ("blockage", "part,area [m²]", [("Cup", 0)], {"section_area": 1}, "row 2.*above zero"),
        ("blockage", "part,width [mm],height [mm]", [("Cup", -9, -9)], {"section_area": 1}, "above zero"),
        ("drift", "time,reading,known", [*CHECKS, (day(2), 1, "")], {}, "row 4.*no known load"),
        ("drift", "time,reading [N],known [kN]", CHECKS, {}, "one unit"),
        ("redundancy", "first [N],second [kN]", LINE, {}, "one unit"),
        ("gradient", "nominal [m/s],left [Pa],right [m/s]", [(8, 38, 8)], {}, "one unit"),
        ("error-budget", "component,kind,percent", [("A", "bias", 1)], {}, "full scale"),
        ("error-budget", "component,kind,absolute [%]", [("A", "bias", 1)], {}, "column “percent”"),
        ("error-budget", "component,kind,absolute", [("A", "other", 1)], {}, "neither bias nor random"),
        ("error-budget", "component,kind,absolute", [("A", "bias", -0.5)], {}, "without a sign"),
        ("error-budget", "component,kind,absolute", [("A", "bias", 1), ("B", "bias", "")], {}, "row 3.*size"),
    ],
)
def test_a_table_that_cannot_be_right_is_refused(kind, header, rows, options, cause):
    with pytest.raises(InputError, match=cause):
        study(kind, header, rows, **options)
