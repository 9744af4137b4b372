"""The smoothing of a torque curve, against the same model solved shape by shape as a kriging system."""

import math
from itertools import product

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import special

from calibration.classification.characterisation import smoothing
from calibration.classification.characterisation.smoothing import Measurements, bend, nodes_around, smooth

NODES = np.array([0.19, 0.24, 0.28, 0.3, 0.33, 0.42])


def measured(shape, nodes=NODES, scatter=0.002):
    ratios = np.linspace(nodes[0] + 0.004, nodes[-1], 9 if nodes is NODES else 25)
    shares = np.array([np.interp(ratios, nodes, each) for each in np.eye(len(nodes))]).T
    noise = np.linspace(0.7, 1.4, len(ratios))
    errors = scatter * noise * np.random.default_rng(1).normal(size=len(ratios))
    return Measurements(nodes=nodes, shares=shares, coefficients=shares @ shape(nodes) + errors, noise=noise)


def kinked(at, size=0.4):
    return lambda ratio: 1.5 * (at - ratio) + size * abs(ratio - at)


def prior_bends(equilibrium, own_zero):
    """Yield each bend's probability and its values at the nodes, for a change of slope of 1."""
    yield smoothing.PLACE_ODDS["none"], np.zeros(len(NODES))
    places = [("calibration", equilibrium, 1), ("own_zero", own_zero, 1)]
    for kind, place, among in [*places, ("elsewhere", 0.28, 2), ("elsewhere", 0.3, 2)]:
        for width, odds in zip(smoothing.BEND_WIDTHS, smoothing.WIDTH_ODDS, strict=True):
            values = width * np.log(np.cosh((NODES - place) / width)) if width else abs(NODES - place)
            yield smoothing.PLACE_ODDS[kind] / among * odds / sum(smoothing.WIDTH_ODDS), values / 2


def prior_remainders(equilibrium):
    """Yield each remainder's probability and covariance. Matérn's is in its general form, by Bessel's function."""
    length, zero = smoothing.REMAINDER_LENGTH, np.zeros((len(NODES),) * 2)
    apart = math.sqrt(2 * 2.5) * abs(np.subtract.outer(NODES, NODES)) / length + 1e-12
    waves, corners = 2**-1.5 / math.gamma(2.5) * apart**2.5 * special.kv(2.5, apart), zero.copy()
    for corner, stands_for in zip(NODES, np.gradient(NODES), strict=True):
        if abs(corner - equilibrium) >= smoothing.CALM_WITHIN:
            ramp = (NODES - corner if corner > equilibrium else corner - NODES).clip(0) / length
            corners += np.outer(ramp, ramp) * stands_for / length
    yield 0.5, zero
    for size, kind in product(smoothing.REMAINDER_SIZES, (waves, corners)):
        yield 0.25 / len(smoothing.REMAINDER_SIZES), size**2 * kind


def averaged(data, own_zero, calibration):
    """Return the mean curve, and the uncertainty of its overspeeding."""
    equilibrium, shares, values = calibration or own_zero, data.shares, data.coefficients
    slope, count = np.ptp(values) / np.ptp(shares @ NODES), len(values)
    shapes = product(prior_bends(equilibrium, own_zero), prior_remainders(equilibrium), smoothing.NOISES)
    odds, priors, variances = [], [], []
    for (p, column), (q, remainder), noise in shapes:
        odds.append(p * q)
        variances.append((noise * np.ptp(values)) ** 2)
        priors.append(
            (smoothing.BEND_SIZE * slope) ** 2 * np.outer(column, column) + variances[-1] * remainder
        )
    priors, parabola = np.array(priors), np.vander(10 * NODES - 3, 3)

    system = np.zeros((len(odds), count + 3, count + 3))
    system[:, :count, :count] = shares @ priors @ shares.T + np.multiply.outer(
        variances, np.diag(data.noise**2)
    )
    system[:, :count, count:], system[:, count:, :count] = shares @ parabola, (shares @ parabola).T
    inverse, padded = np.linalg.inv(system), np.append(values, [0, 0, 0])
    links = np.concatenate([priors @ shares.T, np.tile(parabola, (len(odds), 1, 1))], axis=2)
    means, covariances = links @ inverse @ padded, priors - links @ inverse @ links.transpose(0, 2, 1)
    weights = odds * np.exp(-(inverse @ padded @ padded) / 2) / np.sqrt(abs(np.linalg.det(system)))
    if calibration:
        spreads = [
            np.sqrt(covariances[:, 3, 3] + (slope * calibration * m) ** 2) for m in smoothing.MISMATCHES
        ]
        weights *= 1e-3 + sum(np.exp(-((means[:, 3] / each) ** 2) / 2) / each for each in spreads)

    curve = np.average(means, axis=0, weights=weights)
    time_at = np.gradient(NODES) * np.exp(-((NODES - equilibrium) ** 2) / (2 * (0.06 * equilibrium) ** 2))
    excess = time_at / time_at.sum() - (NODES == 0.3)
    square = np.average(covariances @ excess @ excess + (means @ excess) ** 2, weights=weights)
    (across, along), _ = np.cov(NODES, curve, aweights=time_at, ddof=0)
    return curve, math.sqrt(square - (curve @ excess) ** 2) / abs(along / across) / equilibrium


@pytest.mark.parametrize(
    ("shape", "own_zero", "calibration"),
    [
        (kinked(0.303), 0.303, 0.3),
        (lambda r: kinked(0.302, 0.1)(r) + 0.01 * np.sin(40 * r - 12), 0.302, None),
        (kinked(0.33, 0.1), 0.33, 0.3),
    ],
)
def test_the_curve_and_its_uncertainty_are_the_mean_over_all_shapes(
    monkeypatch, shape, own_zero, calibration
):
    monkeypatch.setattr(smoothing, "NOISES", np.array([0.001, 0.004, 0.02]))
    data = measured(shape)
    found, (curve, u) = smooth(data, own_zero, calibration), averaged(data, own_zero, calibration)
    assert (found.coefficients, found.u_overspeeding) == (approx(curve, abs=1e-8), approx(u, rel=1e-5))


@pytest.mark.parametrize(
    ("shape", "at_own_zero"),
    [
        (kinked(0.306), True),
        (kinked(0.306, 0), False),
        (lambda r: kinked(0.3)(r) + 0.0066, False),
        (lambda r: kinked(0.306, 0)(r) + 0.4 * (abs(r - 0.28) - 0.026), False),
    ],
)
def test_only_a_clear_bend_at_the_curves_own_zero_is_told_as_one(shape, at_own_zero):
    nodes = np.array([0.26, 0.27, 0.28, 0.29, 0.3, 0.306, 0.32, 0.33, 0.34])
    found = smooth(measured(shape, nodes, 2e-5), 0.306, 0.3)
    assert (found.bends_at_own_zero, found.coefficients) == (at_own_zero, approx(shape(nodes), abs=1e-4))


def test_a_bend_where_both_zeros_agree_is_the_calibrations():
    assert not smooth(measured(kinked(0.3), scatter=1e-5), 0.3, 0.3).bends_at_own_zero


def test_a_bends_slope_rises_by_one_at_once_or_as_a_tanh():
    ratios = np.array([0, 0.29, 0.305, 0.9])
    for width, slopes in ((0, [-1, -1, 1, 1]), (0.02, np.tanh((ratios - 0.3) / 0.02))):
        rise = bend(ratios + 1e-6, 0.3, width) - bend(ratios - 1e-6, 0.3, width)
        assert rise / 1e-6 == approx(slopes)


@pytest.mark.parametrize(("lowest", "highest", "widest"), [(0.1, 0.6, 0.01), (0.05, 1.65, 0.02)])
def test_the_nodes_span_the_points_and_lie_closest_around_the_equilibrium(lowest, highest, widest):
    nodes = nodes_around(0.301234, lowest, highest)
    steps, middle = np.diff(nodes), nodes.tolist().index(0.301234)
    assert (nodes[0], nodes[-1], steps[1:-1].max()) == approx((lowest, highest, widest), abs=2e-6)
    assert steps[middle - 12 : middle + 12] == approx(smoothing.FINEST_STEP, abs=2e-6)
    assert (np.diff(steps[middle:-1]) > -2e-6).all()


def test_no_node_lies_within_half_a_step_of_an_end():
    step = smoothing.FINEST_STEP
    for reach, inner in ((2.49, [-1, 0, 1]), (2.51, [-2, -1, 0, 1, 2])):
        nodes = nodes_around(0.3, 0.3 - reach * step, 0.3 + reach * step)
        assert (nodes - 0.3) / step == approx([-reach, *inner, reach], abs=1e-3)


@pytest.mark.parametrize(
    ("own", "calibration", "elsewhere", "clear"),
    [(0.81, 0.19, 0, True), (0.79, 0.21, 0, False), (0.51, 0, 0.49, True), (0.49, 0, 0.51, False)],
)
def test_a_clear_bend_is_likelier_than_not_and_four_times_as_likely_as_the_calibrations(
    monkeypatch, own, calibration, elsewhere, clear
):
    """All three places are one here, so the measurements leave their odds. It is one of two places elsewhere."""
    odds = {"none": 0, "own_zero": own, "calibration": calibration, "elsewhere": 2 * elsewhere}
    monkeypatch.setattr(smoothing, "PLACE_ODDS", {kind: each + 1e-9 for kind, each in odds.items()})
    assert smooth(measured(kinked(0.3), scatter=1e-5), 0.3, 0.3).bends_at_own_zero == clear


def test_many_exact_points_keep_a_kink_sharp_across_a_gap_in_them():
    nodes = nodes_around(0.3, 0.25, 0.35)
    ratios = np.append(np.linspace(0.25, 0.29, 70), np.linspace(0.31, 0.35, 70))
    shares = np.array([np.interp(ratios, nodes, each) for each in np.eye(len(nodes))]).T
    data = Measurements(nodes=nodes, shares=shares, coefficients=kinked(0.3)(ratios), noise=np.ones(140))
    assert smooth(data, 0.3, None).coefficients == approx(kinked(0.3)(nodes), abs=1e-4)
