"""The uncertainty from slow errors against the textbook form of the same model.

That takes the restricted likelihood from generalised least squares, carries each error into the line record by
record, and solves for the width that holds 95 %.
"""

from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.optimize import brentq
from scipy.special import ndtr
from scipy.stats import multivariate_normal

from calibration.field.slow_errors import SlowErrors, _log_evidence, days_with_records

DAY = 86_400


def restricted_likelihood(covariances, design, values):
    """Its logarithm, but for a constant: −(ln |V| + ln |XᵀV⁻¹X| + rᵀV⁻¹r) / 2."""
    columns = np.column_stack([design, values])
    moments = columns.T @ np.linalg.solve(covariances, columns)
    # The determinant of these moments is |XᵀV⁻¹X| × rᵀV⁻¹r.
    of_design, of_all = (np.linalg.slogdet(each)[1] for each in (moments[..., :-1, :-1], moments))
    return -(np.linalg.slogdet(covariances)[1] + of_design + np.exp(of_all - of_design)) / 2


def textbook(time, speed, deviation, hours):
    """Return U as a function of the factors on the line's intercept and slope. A period lasts these `hours`."""
    cells, thirds = defaultdict(list), np.percentile(speed, [100 / 3, 200 / 3])
    for row, (t, v) in enumerate(zip(time, speed, strict=True)):
        cells[(t - time[0]) // (3600 * hours), sum(v > thirds)].append(row)
    (periods, classes), counts = np.array(list(cells)).T, np.array([len(rows) for rows in cells.values()])
    member = np.array([[row in rows for rows in cells.values()] for row in range(len(time))], float)
    days, speeds, means = np.array([time / DAY, speed, deviation]) @ member / counts
    design = np.column_stack([classes == 0, classes == 1, classes == 2, speeds])
    into_line = np.linalg.pinv(np.vander(speed, 2, increasing=True)) @ member

    noises = np.geomspace(0.5, 8, 17)[:, None, None, None] * deviation.std()
    sizes, models = np.geomspace(0.0003, max(0.15, 4 * deviation.std()), 28), []
    for shape, duration, power, of_period in product((speeds / 10, 1), (3, 10, 30), (1, 2), (0, 2, 15)):
        shaped = np.eye(len(days)) * shape
        slow = shaped @ np.exp(-(abs(np.subtract.outer(days, days) / duration) ** power)) @ shaped
        quick = (
            np.diag(1 / counts)
            + of_period / counts.mean() * shaped @ np.equal.outer(periods, periods) @ shaped
        )
        evidence = restricted_likelihood(noises**2 * quick + sizes[:, None, None] ** 2 * slow, design, means)
        models.append((np.exp(evidence).sum(axis=0), into_line @ slow @ into_line.T))
    weights, covariances = map(np.array, zip(*models, strict=True))

    def U(*factors):
        spreads = np.outer(np.sqrt(covariances @ factors @ factors), sizes)
        return brentq(lambda width: np.average(ndtr(-width / spreads), weights=weights) - 0.025, 0, 100)

    return U


@pytest.mark.parametrize(
    ("starts", "hours", "noise", "wander"),
    [
        # Records on ten days give periods of 10 / 30 days, and those on fewer the shortest: six hours.
        (24 * np.array([0, 1, 2, 5, 9, 14, 20, 27, 33, 45]), 8, 0.01, 0.02),
        (24 * np.array([0, 1, 2, 5, 9, 14, 20, 27, 33, 45]), 8, 0.004, 0),
        (np.array([0, 6, 12, 24, 48, 96]), 6, 0.02, 0.3),
    ],
)
def test_U_holds_95_percent_of_the_errors_that_the_deviations_allow(starts, hours, noise, wander):
    chance = np.random.default_rng(3)
    time = 1000.0 * DAY + 3600 * (2 + np.add.outer(starts, np.linspace(0, hours - 0.5, 4)).ravel())
    speed = np.repeat(chance.permutation(np.linspace(5, 13, len(starts))), 4) + chance.uniform(
        -1, 1, len(time)
    )
    deviation = chance.normal(0, noise, len(time)) + wander * speed / 10 * np.sin(time / DAY / 6)
    found, U = SlowErrors(time, speed, deviation), textbook(time, speed, deviation, hours)
    assert [found.U_at(v) for v in (0, 4, 10, 16)] == approx([U(1, v) for v in (0, 4, 10, 16)], rel=0.002)
    assert found.relative_U_of_slope() == approx(U(0, 1), rel=0.002)


@pytest.mark.filterwarnings("error")
def test_a_month_without_any_deviation_leaves_a_U_near_the_smallest_size():
    """Its likelihoods are beyond the range of a float."""
    time = np.arange(0.0, 30 * DAY, DAY / 6)
    speed = np.resize([5.0, 10, 15], len(time)) + np.sin(time)
    assert 0.0003 < SlowErrors(time, speed, np.zeros(len(time))).U_at(10) < 0.001


@pytest.mark.filterwarnings("error")
def test_a_month_of_a_slow_wave_without_noise_leaves_a_U_of_about_its_size():
    """Its likelihoods differ by more than the range of a float."""
    time = np.arange(0.0, 30 * DAY, 600)
    speed = np.resize([5.0, 10, 15], len(time)) + np.sin(time)
    assert 0.01 < SlowErrors(time, speed, 0.02 * np.sin(time / DAY / 5)).U_at(10) < 0.08


def test_days_are_counted_from_midnight_to_midnight():
    assert [days_with_records(np.array([DAY - 1.0, last])) for last in (DAY - 0.5, DAY, 9 * DAY)] == [1, 2, 2]


def test_the_evidence_is_the_normal_likelihood_but_for_a_constant():
    days, values = np.arange(5.0), np.array([0.3, -0.1, 0.4, 0.2, -0.5])
    quick, slow = np.diag([1, 0.5, 0.25, 1, 2]), np.exp(-abs(days[:, None] - days) / 2)
    noises, sizes = np.array([0.2, 0.7]), np.array([0.1, 0.4, 3])
    exact = [
        [multivariate_normal.logpdf(values, cov=n**2 * quick + s**2 * slow) for s in sizes] for n in noises
    ]
    found = _log_evidence(values, quick, slow, noises, sizes) - 5 / 2 * np.log(2 * np.pi)
    assert found == pytest.approx(np.array(exact))
