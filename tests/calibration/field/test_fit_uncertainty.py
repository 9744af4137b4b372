"""The fit's uncertainties against a plain calculation: the main axis by SVD, fitted anew without each block."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import optimize, stats

from calibration.field.orthogonal import fit_orthogonal, line, t_over_z

DAY = 86_400


def main_axis(x, y, scale):
    points = np.column_stack([scale * x, y])
    along, up = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][0]
    gain = scale * up / along
    return gain, y.mean() - gain * x.mean()


def by_formula(x, y, scale):
    """The covariance of the gain and of the line at the mean of x, for independent records."""
    (gain, _), ((xx, xy), (_, yy)), n = main_axis(x, y, scale), np.cov(x, y, bias=True), len(x)
    of_gain = 2 * gain**2 * (1 - xy / math.sqrt(xx * yy)) / n
    return np.diag([of_gain, (yy - 2 * gain * xy + gain**2 * xx) / (n - 2)])


def by_jackknife(x, y, scale, blocks):
    lines = [main_axis(x[blocks != each], y[blocks != each], scale) for each in set(blocks)]
    estimates, count = np.array([(gain, gain * x.mean() + b) for gain, b in lines]), len(lines)
    widening = stats.t.ppf(0.975, count - 1) / stats.norm.ppf(0.975)
    return widening**2 * (count - 1) / count * sum(np.outer(d, d) for d in estimates - estimates.mean(axis=0))


def of_intercept(covariance, x):
    return np.array([-x.mean(), 1]) @ covariance @ np.array([-x.mean(), 1])


def campaign(days, errors, scale=1.0, wind=None):
    """Ten records on each day, with an error that depends on the day's number and the wind."""
    day = np.repeat(np.arange(days), 10)
    wind = np.random.default_rng(1).uniform(4, 16, len(day)) if wind is None else wind
    return (
        (wind - 0.3) / scale,
        wind + errors(day, wind),
        day,
        DAY * day + 600.0 * np.resize(range(10), len(day)),
    )


def alternating(period):
    return lambda day, wind: 0.02 * (wind - 7) * (-1) ** (day // period)


@pytest.mark.parametrize("scale", [1, 0.05])
@pytest.mark.parametrize(
    ("days", "errors", "block"),
    [
        (4, lambda day, wind: 0.01 * day * (wind - 7), "fifths"),
        (10, alternating(1), "days"),
        (21, lambda day, wind: 0.003 * day * (wind - 7), "fifths"),
        (22, alternating(3), "three days"),
        (30, alternating(3), "three days"),
    ],
)
def test_errors_that_last_give_the_jackknifes_uncertainties(days, errors, block, scale):
    x, y, day, time = campaign(days, errors, scale)
    blocks = {"days": day, "three days": day // 3, "fifths": np.repeat(range(5), 2 * days)}[block]
    scale = 1 if scale == 1 else y.mean() / x.mean()
    fit, expected = fit_orthogonal(x, y, time), by_jackknife(x, y, scale, blocks)
    assert (fit.gain, fit.intercept) == approx(main_axis(x, y, scale))
    assert (fit.u_gain**2, fit.u_at(x.mean()) ** 2) == approx(np.diag(expected), rel=1e-3)
    assert fit.u_intercept**2 == approx(of_intercept(expected, x), rel=1e-3)
    assert fit.inflation**2 == approx(expected[0, 0] / by_formula(x, y, scale)[0, 0], rel=1e-3)


@pytest.mark.parametrize(("days", "counts"), [(4, False), (5, True)])
def test_whole_days_are_left_out_if_there_are_five(days, counts):
    """Short days at both ends of the campaign carry its errors, which the long fifths dilute."""
    day = np.repeat(range(days), [5, 5, *[90 // (days - 2)] * (days - 2)])
    x = np.resize([5.0, 15, 8, 12, 10], 100)
    y = x + 0.3 * (day == 0) - 0.3 * (day == 1)
    by_days = by_jackknife(x, y, 1, day)[1, 1]
    found = fit_orthogonal(x, y, DAY * day + np.arange(100.0)).u_at(10) ** 2
    assert found == approx(by_days if counts else by_formula(x, y, 1)[1, 1], rel=1e-3)


def test_errors_that_are_alike_in_every_block_leave_the_formulas_uncertainties():
    wind = np.tile(np.linspace(4, 16, 10), 5)
    x, y, _, time = campaign(5, lambda _, wind: 0.3 * np.sin(5 * wind), 1.1, wind)
    fit, expected = fit_orthogonal(x, y, time), by_formula(x, y, 1)
    assert (fit.n, fit.r, fit.inflation) == approx((50, stats.pearsonr(x, y)[0], 1))
    assert (fit.u_gain**2, fit.u_intercept**2, fit.covariance) == approx(
        (expected[0, 0], of_intercept(expected, x), -x.mean() * expected[0, 0])
    )


@pytest.mark.parametrize("share", [0.97, 1.03])
def test_a_covariance_that_would_put_the_intercepts_uncertainty_below_the_formulas_is_not_used(share):
    """A gain that changes by the day turns the line about a point near x = 0, where the jackknife sees little."""

    def turned_about(point):
        wind = np.tile(np.linspace(4, 16, 10), 5)
        x, y, day, time = campaign(5, lambda day, wind: 0.01 * (day - 2) * (wind - point), wind=wind)
        return x, y, time, by_jackknife(x, y, 1, day)

    def beyond(point):
        x, y, _, blocks = turned_about(point)
        return of_intercept(blocks, x) / of_intercept(by_formula(x, y, 1), x) - share

    x, y, time, blocks = turned_about(optimize.brentq(beyond, 0.3, 7, xtol=1e-3))
    fit, expected = fit_orthogonal(x, y, time), blocks if share > 1 else np.diag(np.diag(blocks))
    assert (fit.u_intercept**2, fit.u_at(x.mean()) ** 2) == approx(
        (of_intercept(expected, x), expected[1, 1]), rel=1e-3
    )


def test_the_gain_and_the_line_at_the_mean_each_take_their_own_largest_uncertainty():
    """The gain changes from day to day, and the level drifts through the campaign."""
    wind = np.tile(np.linspace(4, 16, 10), 10)
    x, y, day, time = campaign(10, lambda day, wind: 0.02 * (wind - 10) * (-1) ** day + 0.02 * day, wind=wind)
    fit = fit_orthogonal(x, y, time)
    assert (fit.u_gain**2, fit.u_at(x.mean()) ** 2) == approx(
        (by_jackknife(x, y, 1, day)[0, 0], by_jackknife(x, y, 1, day // 2)[1, 1]), rel=1e-3
    )


@pytest.mark.parametrize(("days", "length"), [(5, 1), (22, 3)])
def test_a_last_block_of_one_record_is_a_block_too(days, length):
    x, y, day, time = (each[:-9] for each in campaign(days, alternating(length)))
    expected = by_jackknife(x, y, 1, day // length)[0, 0]
    assert fit_orthogonal(x, y, time).u_gain ** 2 == approx(expected, rel=1e-3)


def test_records_on_an_exact_line_have_no_uncertainty_to_inflate():
    x = np.resize([4.0, 8], 20)
    fit = fit_orthogonal(x, x, 600.0 * np.arange(20))
    assert (fit.r, fit.u_gain, fit.inflation) == approx((1, 0, 1))


@pytest.mark.parametrize(
    ("means", "scale"), [((10, 8), 1), ((8, 10), 1), ((10, 0.5), 0.05), ((10, 0), 1), ((10, -5), 1)]
)
def test_only_positive_means_that_differ_by_more_than_a_factor_of_1_25_are_rescaled(means, scale):
    x, y = np.array(means)[:, None] + np.array([[2.0, -2, 1, -1], [2, -2, -1, 1]])
    assert line(x, y) == approx(main_axis(x, y, scale))


def test_readings_with_a_mean_of_zero_are_not_rescaled():
    x, y = np.array([[3.0, -3, 1, -1], [12, 8, 9, 11]])
    assert line(x, y) == approx(main_axis(x, y, 1))


@pytest.mark.parametrize("dof", [4, 7, 30, 1000])
def test_the_widening_for_few_blocks_is_students(dof):
    assert t_over_z(dof) == approx(stats.t.ppf(0.975, dof) / stats.norm.ppf(0.975), rel=5e-4)
