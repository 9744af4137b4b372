"""Every figure of a channel's or a flow test's result, against a calculation by hand or with another library."""

import math

import numpy as np
import pytest
from GTC import get_covariance, type_a
from pytest import approx  # noqa: PT013
from scipy import stats

from calibration.channels.drift import drift
from calibration.channels.error_budget import ErrorTerm, error_budget
from calibration.channels.redundancy import redundancy
from calibration.channels.rotation import slow_rotation
from calibration.channels.thermal import thermal_drift
from calibration.channels.transducer import Readings, calibrate_channel, compare
from calibration.errors import InputError
from calibration.tunnel.control import ControlRun
from calibration.tunnel.flow import factor
from calibration.tunnel.flow.blockage import Part, blockage_ratio
from calibration.tunnel.flow.common import ratio_of_means
from calibration.tunnel.flow.influence import influence
from calibration.tunnel.flow.reproducibility import operator_bias
from calibration.tunnel.flow.stability import stability
from tests.calibration.studies.support import day

NAN = math.nan
SPEEDS = np.array([4.0, 8, 12, 16])
TRANSDUCER = Readings("Transducer", [1, 2, 3, 4, 5], [0.3, 24.6, 50.4, 74.5, 100.2])
AMPLIFIER = Readings("Amplifier", [-1, 1, 3, 5, 7, 9], [0.52, 1.47, 2.51, 3.49, 4.53, 5.48])


def line(slope=25, offset=0, readings=range(5), **options):
    return calibrate_channel(
        [Readings("", list(readings), [slope * x + offset for x in readings])], **options
    )


def test_two_chained_components_have_the_line_and_covariance_that_gtc_propagates():
    outer, inner = (type_a.line_fit(part.reading, part.reference) for part in (TRANSDUCER, AMPLIFIER))
    slope, offset = outer.slope * inner.slope, outer.slope * inner.intercept + outer.intercept
    found = calibrate_channel([TRANSDUCER, AMPLIFIER], u_reference=0.3)
    assert (found.line.slope, found.line.u_slope) == approx((slope.x, slope.u))
    assert (found.line.offset, found.line.u_offset) == approx((offset.x, offset.u))
    assert (found.line.covariance, found.line.n) == approx((get_covariance(slope, offset), 11))
    squares = np.array([outer.ssr, outer.slope.x**2 * inner.ssr])
    syx, unbiased = (math.sqrt((squares / n).sum()) for n in ([5, 6], [3, 4]))
    assert (found.syx, found.random_error, found.syx_unbiased) == approx((syx, 2 * syx, unbiased))
    assert (found.line.rsd, found.u) == approx((unbiased, math.hypot(unbiased, 0.3)))
    assert [inner.intercept.x + inner.slope.x * end for end in (found.lowest, found.highest)] == approx(
        [1, 5]
    )


def test_two_calibrations_are_compared_where_they_overlap_against_twice_their_joint_uncertainty():
    before, after = line(offset=1, u_reference=0.4), line(24.5, 1.2, range(2, 7), u_reference=0.3)
    found, check = compare(before, after, None)
    assert (found.offset_change, found.slope_change_percent) == approx((0.2, -2))
    assert (found.largest_difference, found.limit, check.status) == (approx(-1.8), approx(1), "fail")
    assert compare(after, before, None)[0].limit == approx(2 * math.hypot(0.3, 0.3))
    assert compare(line(unit="Pa"), line(reading_unit="V"), 0.1)[1].status == "pass"


@pytest.mark.parametrize(
    ("calculation", "cause"),
    [
        (lambda: compare(line(unit="Pa"), line(unit="hPa"), None), "before is in Pa, and this one in hPa"),
        (lambda: compare(line(), line(readings=range(4, 9)), None), "no range of readings in common"),
        (
            lambda: calibrate_channel([Readings("", [1, 2, 3, 4], [1, 4, 4, 1.1])]),
            "do not follow the reference",
        ),
        (lambda: redundancy(np.zeros(20), np.zeros(20), 1), "read zero throughout"),
        (lambda: blockage_ratio([Part("Cup", 0.5)], 0.5), "no less than the test section"),
        (lambda: stability(np.full(2, 8.0), np.array([0, 86_401.0]), np.full(2, 8.0)), "longer than a day"),
        (
            lambda: influence(np.full(502, 8.0), ["away", "normal"] * 251, np.full(502, 8.0)),
            "more than 500 times",
        ),
    ],
)
def test_data_that_cannot_be_right_are_refused(calculation, cause):
    with pytest.raises(InputError, match=cause):
        calculation()


def test_drift_has_its_rate_and_range_and_corrects_only_when_asked():
    # The zero is 0.1 on day 100 and 0.3 on day 110. Half way, a load of 50 reads 50.25.
    rows = [
        (100, 0.1, 0),
        (105, 50.25, 50),
        (105, 20.2, NAN),
        (110, 0.3, 0),
        (110, 20.3, NAN),
        (111, 20.3, NAN),
    ]
    columns = np.array(rows).T
    plain, applied = (drift(*columns, limit=0.25, apply=apply) for apply in (False, True))
    assert (plain.rate_per_day, plain.bias_range, plain.corrected) == (approx(0.02), approx(0.2), ())
    assert [each.remaining for each in plain.load_checks] == approx([0, 0.05, 0])
    assert [(each.checks[0].value, each.checks[0].status) for each in (plain, applied)] == [
        (approx(0.3), "fail"),
        (approx(0.2), "pass"),
    ]
    assert [(each.corrected, each.bracketed) for each in applied.corrected] == [
        (approx(20), bracketed) for bracketed in (True, True, False)
    ]
    assert drift(*columns, limit=None, apply=False).checks[0].remark == "It needs your limit."


def test_an_error_budget_without_a_full_scale_has_no_percentage():
    terms = [ErrorTerm("A", "", "bias", 3), ErrorTerm("B", "", "bias", 4), ErrorTerm("B", "", "random", 1)]
    assert [error_budget(terms, scale, None).total_percent for scale in (None, 200)] == [None, approx(3)]


def test_a_slow_rotation_gives_zero_amplitude_and_phase_and_a_gain_only_against_a_known_load():
    azimuth = np.arange(2.0, 720, 5)
    columns = np.full(len(azimuth), 100.0), azimuth, 5 + 90 * np.cos(np.radians(azimuth - 300))
    for load, gain in ((100, approx(-10)), (None, None)):
        (found,) = slow_rotation(*columns, gravity_load=load, limit=1).rotations
        assert (found.zero, found.amplitude, found.phase_deg) == approx((5, 90, 300))
        assert found.gain_percent == gain


def test_two_sensors_at_a_constant_load_have_a_difference_but_no_gain():
    found = redundancy(np.full(40, 99.0), np.full(40, 101.0), 1)
    assert [(each.first, each.last, each.gain_percent) for each in found.stretches] == [
        (1, 20, None),
        (21, 40, None),
    ]
    assert found.checks[0].value == approx(100 * 2 / math.sqrt((99**2 + 101**2) / 2))
    assert found.checks[0].remark.endswith("The second reads +2 from the first.")
    load = np.linspace(0, 100, 20)
    (stretch,) = redundancy(load, 1.1 * load, 1).stretches
    assert (stretch.gain_percent, stretch.disagreement_percent) == approx((10, 10))


def test_the_slope_against_temperature_is_scipys_with_its_uncertainty_widened_for_correlated_residuals():
    temperature = np.arange(10.0, 22)
    reading = 0.5 * temperature + 0.01 * (temperature - 15) ** 2
    fit = stats.linregress(temperature, reading)
    residuals = reading - fit.intercept - fit.slope * temperature
    lag_one = np.correlate(residuals, residuals, "full")[len(residuals)] / (residuals**2).sum()
    found = thermal_drift(temperature, reading, degree=2, limit=None)
    assert (found.per_kelvin, found.error) == approx((fit.slope, reading[-1] - reading[0]))
    assert found.u_per_kelvin == approx(fit.stderr * math.sqrt((1 + lag_one) / (1 - lag_one)))
    two_temperatures = np.repeat([10.0, 20], 6)
    assert thermal_drift(two_temperatures, reading, degree=1, limit=None).fit is None


def test_a_ratio_of_means_has_the_standard_error_of_its_numerator_where_the_denominator_is_constant():
    top = np.array([9.8, 10.1, 10.3, 10.2])
    assert ratio_of_means(top, np.full(4, 5.0)) == approx((10.1 / 5, stats.sem(top) / 5))


def through_origin(x, y):
    """The slope, its relative uncertainty, and the mean square of the ratios' departures from it."""
    (slope,), (squares,), *_ = np.linalg.lstsq(x[:, None], y)
    return slope, math.sqrt(squares / 3 / (x**2).sum()) / slope, np.mean((y / x / slope - 1) ** 2)


def test_the_factors_uncertainty_holds_the_slopes_and_the_departures_of_single_speeds():
    usual, swapped = SPEEDS * [1.21, 1.2, 1.202, 1.199], SPEEDS * [1.17, 1.18, 1.183, 1.18]
    both, turned = np.tile(SPEEDS, 2), np.repeat([False, True], 4)
    found = factor.factor_from_pitot_tubes(both, both, np.concatenate([usual, swapped]), turned)
    (a, u_a, square_a), (b, u_b, square_b) = (through_origin(SPEEDS**2, each**2) for each in (usual, swapped))
    assert found.k_c == approx(math.sqrt(a * b))
    assert (found.u_k_c / found.k_c) ** 2 == approx((u_a**2 + u_b**2) / 4 + (square_a + square_b) / 2)

    found, (k, u, square) = (
        factor.factor_from_laser(SPEEDS, SPEEDS, usual, 0.3, 1),
        through_origin(SPEEDS, usual),
    )
    assert (found.k_c, found.u_k_c) == approx((k, k * math.sqrt(u**2 + 0.003**2 + square)))
    assert found.checks[1].value == approx(100 * found.u_k_c / k)


@pytest.mark.parametrize(
    ("first", "last", "status"), [(4.19, 15.21, "pass"), (4.21, 16, "not_checked"), (4, 15.19, "not_checked")]
)
def test_the_factor_needs_speeds_within_5_percent_of_both_ends(first, last, status):
    speeds = np.array([first, 8, 12, last])
    assert factor.factor_from_laser(speeds, speeds, speeds, 0.1, 1).checks[0].status == status


def test_the_influence_and_its_uncertainty_are_those_of_a_regression_with_a_drift():
    positions, speeds = ["away", "normal"] * 3, np.array([8.0, 7.99, 8.012, 7.996, 8.02, 8.008])
    design = np.column_stack([np.ones(6), [0, 1] * 3, np.arange(6) - 2.5])
    (level, change, _), (squares,), *_ = np.linalg.lstsq(design, speeds)
    u = math.sqrt(squares / 3 * np.linalg.inv(design.T @ design)[1, 1])
    (effect,) = influence(np.full(6, 8.0), positions, speeds).effects
    assert (effect.change_percent, effect.u_percent) == approx((100 * change / level, 100 * u / level))
    assert influence(np.full(2, 8.0), ["normal", "upstream"], speeds[:2]).effects == ()


def test_five_runs_by_each_of_three_operators_give_scipys_welch_test_and_intervals():
    percents = {
        "A": [0, 0.1, -0.1, 0.05, 0],
        "B": [0.3, 0.1, 0.5, 0.2, 0.4],
        "C": [-0.2, -0.3, -0.25, -0.5, -0.3],
    }
    runs = [ControlRun(day(0), 0.05 * (1 + p / 100), 0, name) for name, own in percents.items() for p in own]
    found = operator_bias(runs)
    assert found.p == approx(stats.f_oneway(*percents.values(), equal_var=False).pvalue)
    assert [each.interval_percent for each in found.operators] == approx(
        [stats.t.interval(0.95, 4, scale=stats.sem(own))[1] for own in percents.values()]
    )
    assert (found.checks[0].status, found.checks[0].remark) == ("fail", "B reads 0.61 % above C.")
