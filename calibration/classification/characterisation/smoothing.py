"""A torque curve through scattered measurements that keeps its shape at the equilibrium.

The balance between the curve's two sides decides the overspeeding (sections 4.2 and 6.3.3), and a polynomial irons
it out. So the curve here is a parabola, plus one bend, plus a remainder. The bend may be absent, sharp or
rounded, and may lie at the equilibrium or elsewhere. No one of these shapes is chosen: the result is their mean, each
weighted by how probable the measurements and the calibration make it. This is Bayesian model averaging, with a Gaussian
process as the remainder.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

FINEST_STEP = 0.0025  # of the speed ratio, between the nodes near the equilibrium
BEND_WIDTHS = (0.0, 0.005, 0.01, 0.02, 0.04, 0.08)
WIDTH_ODDS = (4, 1, 1, 1, 1, 1)
PLACE_ODDS = {"none": 0.3, "calibration": 0.45, "own_zero": 0.1, "elsewhere": 0.15}
BEND_SIZE = 0.5  # The change of slope that is expected of a bend, as a share of the mean slope.
REMAINDER_LENGTH = 0.15  # of the speed ratio
CALM_WITHIN = 0.05  # of the speed ratio, on each side of the equilibrium
REMAINDER_SIZES = (1, 4, 16, 64, 250, 2000)  # times the noise
NOISES = np.geomspace(2e-5, 0.2, 56)  # of the coefficient's range
MISMATCHES = np.array([0.0003, 0.001, 0.003, 0.02])  # between the speeds of the test and of the calibration
SWING = 0.06  # The speed ratio's standard deviation in class A's strongest gusts, as a share of it.


@dataclass(frozen=True, kw_only=True, eq=False)
class Measurements:
    """The measured torque coefficients, each as a weighted mean of the curve's values at the nodes, with noise.

    The nodes are speed ratios.
    """

    nodes: np.ndarray
    shares: np.ndarray
    """The weights, by measurement and node."""
    coefficients: np.ndarray
    noise: np.ndarray
    """Each one's standard deviation, up to a common factor."""


@dataclass(frozen=True, kw_only=True, eq=False)
class SmoothedCurve:
    """The smoothed torque curve, as a table over the speed ratios `nodes`."""

    nodes: np.ndarray
    coefficients: np.ndarray
    """The torque coefficient at each node."""
    u_overspeeding: float
    """The standard uncertainty that the scatter leaves in the overspeeding in gusts of `SWING`, as a share."""
    bends_at_own_zero: bool
    """Whether it clearly bends where it falls through zero, and not at the calibration's speed ratio."""


def nodes_around(equilibrium: float, lowest: float, highest: float) -> np.ndarray:
    """Return the speed ratios of a curve's table. One is the equilibrium, and they lie closest near it."""
    steps = FINEST_STEP * 1.08 ** np.maximum(np.arange(120) - 12, 0)
    offsets = np.cumsum(np.minimum(steps, max(0.01, (highest - lowest) / 80)))
    inner = equilibrium + np.concatenate([-offsets[::-1], [0], offsets])
    inside = (inner > lowest + FINEST_STEP / 2) & (inner < highest - FINEST_STEP / 2)
    return np.concatenate([[lowest], inner[inside], [highest]]).round(6)


def bend(ratios: np.ndarray, place: float, width: float) -> np.ndarray:
    """Return a curve whose slope rises by 1 at `place`: at once, or as a tanh of that `width`."""
    apart = ratios - place
    twice = width * np.logaddexp(apart / width, -apart / width) if width else abs(apart)
    return np.asarray(twice / 2)


def smooth(measured: Measurements, own_zero: float, calibration: float | None) -> SmoothedCurve:
    """Return the torque curve that averages all shapes, each by its probability.

    Args:
        measured: The measured coefficients.
        own_zero: The speed ratio at which the measurements fall through zero.
        calibration: The speed ratio at which the calibration puts the equilibrium. Only a level curve has
            one.
    """
    nodes, span, equilibrium = measured.nodes, float(np.ptp(measured.coefficients)), calibration or own_zero
    mean_slope = span / float(np.ptp(measured.shares @ nodes))
    bends, odds, places = _bends(nodes, equilibrium, own_zero)
    bends *= BEND_SIZE * mean_slope
    fits = [_Fit(measured, bends, each, span * NOISES) for each in _remainders(nodes, equilibrium)]
    at_equilibrium = np.eye(len(nodes))[abs(nodes - equilibrium).argmin()]
    evidence = np.array([each.log_evidence for each in fits]) + np.log(odds)
    evidence[0] += np.log(len(fits) - 1)  # No remainder is as likely as any.
    if calibration:
        allowed = mean_slope * calibration * MISMATCHES
        evidence += [_log_chance_of_zero(*each.predict(at_equilibrium), allowed) for each in fits]
    weights = np.exp(evidence - evidence.max())
    weights /= weights.sum()
    curve = np.sum([fit.curve(own) for fit, own in zip(fits, weights, strict=True)], axis=0)
    gusts = np.gradient(nodes) * np.exp(-(((nodes / equilibrium - 1) / SWING) ** 2) / 2) + 1e-12
    slope = max(abs(float(np.polyfit(nodes, curve, 1, w=np.sqrt(gusts))[0])), 1e-9)
    means, variances = np.swapaxes(
        [each.predict(gusts / gusts.sum() - at_equilibrium) for each in fits], 0, 1
    )
    variance = (weights * (variances + (means - (weights * means).sum()) ** 2)).sum()
    at_own_zero = weights[..., places == "own_zero"].sum() > 4 * weights[..., places == "calibration"].sum()
    return SmoothedCurve(
        nodes=nodes,
        coefficients=curve,
        u_overspeeding=float(np.sqrt(variance)) / (slope * equilibrium),
        bends_at_own_zero=bool(at_own_zero and weights[..., places == "own_zero"].sum() > 0.5),
    )


def _bends(
    nodes: np.ndarray, calibration: float, own_zero: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each possible bend as a column over the nodes, with its prior probability and the kind of its place."""
    kinds = {"calibration": [calibration], "own_zero": [own_zero], "elsewhere": nodes[2:-2].tolist()}
    found = [(0 * nodes, PLACE_ODDS["none"], "none")]
    for kind, places in kinds.items():
        for place, (width, odds) in product(places, zip(BEND_WIDTHS, WIDTH_ODDS, strict=True)):
            share = odds / sum(WIDTH_ODDS) / len(places)
            found.append((bend(nodes, place, width), PLACE_ODDS[kind] * share, kind))
    columns, priors, names = zip(*found, strict=True)
    return np.column_stack(columns), np.array(priors), np.array(names)


def _remainders(nodes: np.ndarray, equilibrium: float) -> Iterator[np.ndarray]:
    """Yield the remainder's possible covariances, in units of the noise's variance. The first is no remainder.

    One kind is smooth everywhere (Matérn's, of order 5/2). The other has random corners away from the equilibrium,
    so that what the curve does out there cannot distort it at the equilibrium.
    """
    apart = np.sqrt(5) * abs(nodes[:, None] - nodes) / REMAINDER_LENGTH
    waves = (1 + apart + apart**2 / 3) * np.exp(-apart)
    far = abs(nodes - equilibrium) >= CALM_WITHIN
    outwards = np.maximum((nodes[:, None] - nodes[far]) * np.sign(nodes[far] - equilibrium), 0)
    corners = (outwards * np.gradient(nodes)[far]) @ outwards.T / REMAINDER_LENGTH**3
    yield 0 * waves
    for size, kind in product(REMAINDER_SIZES, (waves, corners)):
        yield size**2 * kind


def _log_chance_of_zero(means: np.ndarray, variances: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """Return how well each curve passes through the equilibrium (4.3), if any of the `allowed` misses is as likely."""
    total = variances + allowed[:, None, None] ** 2
    return np.asarray(np.log((np.exp(-(means**2) / total / 2) / np.sqrt(total)).sum(axis=0) + 1e-3))


class _Fit:
    """The generalised least squares fits with one remainder. Its arrays are by level of noise and by bend."""

    def __init__(
        self, measured: Measurements, bends: np.ndarray, remainder: np.ndarray, noises: np.ndarray
    ) -> None:
        nodes, shares = measured.nodes, measured.shares / measured.noise[:, None]
        values, seen = measured.coefficients / measured.noise, shares @ bends
        parabola = np.vander((nodes - nodes.mean()) / np.ptp(nodes), 3)
        covariance = shares @ remainder @ shares.T + np.eye(len(values))
        inverse, design = np.linalg.inv(covariance), shares @ parabola
        normal = design.T @ inverse @ design
        to_parabola = np.linalg.solve(normal, design.T @ inverse)
        beyond_parabola = inverse - inverse @ design @ to_parabola
        smoother = parabola @ to_parabola + remainder @ shares.T @ beyond_parabola
        missed = np.eye(len(nodes)) - smoother @ shares

        self._variance = variance = noises[:, None] ** 2
        self._without_bend, self._bends = smoother @ values, missed @ bends
        self._error = missed @ remainder @ missed.T + smoother @ smoother.T
        weighted = beyond_parabola @ seen
        self._precision = 1 + np.maximum((seen * weighted).sum(axis=0), 0) / variance
        self._sizes = values @ weighted / variance / self._precision
        misfit = values @ beyond_parabola @ values / variance - self._sizes**2 * self._precision
        volume = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(normal)[1] + np.log(self._precision)
        self.log_evidence = -(misfit + volume + (len(values) - 3) * np.log(variance)) / 2

    def curve(self, weights: np.ndarray) -> np.ndarray:
        """Return the weighted sum of its curves."""
        return np.asarray(
            weights.sum() * self._without_bend + self._bends @ (weights * self._sizes).sum(axis=0)
        )

    def predict(self, of: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and the variance of `of` @ curve."""
        per_bend = of @ self._bends
        variances = self._variance * max(of @ self._error @ of, 0) + per_bend**2 / self._precision
        return of @ self._without_bend + self._sizes * per_bend, variances
