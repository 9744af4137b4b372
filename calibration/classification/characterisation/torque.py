"""The torque coefficient from a torque balance, or from the rotor's motion in gusts: sections 3.6 to 3.8."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from calibration.classification.characterisation import smoothing
from calibration.classification.characterisation.pulses import PulseRun, angles, require_every_pulse
from calibration.classification.rotor import Body, Torque
from calibration.errors import InputError

BIN = 0.005  # of the speed ratio
FEWEST_IN_A_BIN = 10
MOST_POINTS = 150  # that a curve is fitted to; more are put into wider bins
HALF_WINDOW = 0.025  # s on each side of a pulse, over which the acceleration is taken
LARGEST_STRETCH = 0.03  # of the speed ratios, to bring a bend onto the calibration line
_MOMENTS = np.arange(1, 8) / 8  # of a window, at which the wind is taken


@dataclass(frozen=True, kw_only=True, eq=False)
class Motion:
    """Net torques on the rotor, in N m.

    Each is a mean over some moments. `omega` is the rotor's angular speed at those, in rad/s, and `wind` is
    the wind's speed, in m/s.
    """

    omega: np.ndarray
    wind: np.ndarray
    """Both by torque and moment."""
    torque: np.ndarray


@dataclass(frozen=True)
class TorqueTest:
    """The torque curve from one method, "balance" or "gusts", at one inclination."""

    method: str
    curve: Torque
    speed_ratios: tuple[float, ...]
    coefficients: tuple[float, ...]
    """The measured points that the curve is fitted to."""
    u_overspeeding_percent: float | None = None
    """The standard uncertainty that their scatter leaves in the overspeeding in class A's strongest gusts."""
    stretch: float = 1.0
    """The factor on the measured speed ratios."""


def motion_in_gusts(
    run: PulseRun, wind: tuple[np.ndarray, np.ndarray], count: int, signature: Sequence[float], inertia: float
) -> Motion:
    """Return the net torque on a rotor in gusts, as its inertia times its acceleration (section 3.7.2).

    Args:
        run: The rotor's pulses.
        wind: The wind's times in s, on the pulses' clock, and its speeds in m/s.
        count: The number of pulses per revolution.
        signature: The gaps between the pulses of a revolution, over their mean. It is empty if unknown.
        inertia: The rotor's moment of inertia, in kg m².

    Raises:
        InputError: If a pulse is missing or doubled, or the wind's times do not cover the pulses'.
    """
    require_every_pulse(run, count)
    time, angle = run.time, angles(run.time, count, signature)
    reach = max(1, round(HALF_WINDOW / float(np.diff(time).mean())))
    rates, spans = (
        (angle[reach:] - angle[:-reach]) / (time[reach:] - time[:-reach]),
        time[reach:] - time[:-reach],
    )
    start, end = time[: -2 * reach], time[2 * reach :]
    known = (start >= wind[0][0]) & (end <= wind[0][-1])
    if known.sum() < 0.5 * len(time):
        raise InputError(
            f"In run {run.name}, the wind's times do not cover the pulses'. Are they on one clock?"
        )
    acceleration = (2 * (rates[reach:] - rates[:-reach]) / (spans[reach:] + spans[:-reach]))[known]
    omega = ((rates[reach:] + rates[:-reach]) / 2)[known]
    start, length = start[known, None], (end - start)[known, None]
    return Motion(
        omega=omega[:, None] + acceleration[:, None] * length * (_MOMENTS - 0.5),
        wind=np.interp(start + length * _MOMENTS, *wind),
        torque=inertia * acceleration,
    )


def torque_curve(
    method: str,
    motions: Sequence[Motion],
    body: Body,
    *,
    angle: float,
    threshold: float,
    friction: np.ndarray,
    density: float,
    equilibrium: float | None = None,
    stretch: float = 1.0,
) -> TorqueTest:
    """Return the aerodynamic torque coefficient, which is that of the net torque plus the friction (section 4.2).

    A level curve has the calibration's speed ratio as its `equilibrium`. If it bends at its own zero, a
    little apart from that, it was measured against another scale of speed (3.7.3), and is stretched onto the
    calibration's. An inclined curve takes the `stretch` of its level one.

    Args:
        method: "balance" or "gusts".
        motions: The measured net torques.
        body: The anemometer.
        angle: The inclination of the flow, in degrees.
        threshold: The threshold speed, in m/s.
        friction: The friction's coefficients of 1, ω and ω², for ω in rad/s and a torque in N m.
        density: The air density during the test, in kg/m³.
        equilibrium: The calibration's speed ratio, for a level curve.
        stretch: The factor on the measured speed ratios.

    Raises:
        InputError: If the points are too few, one strays, or the curve does not fall through zero exactly
            once.
    """
    where = f"The torque from the {method} at {angle:g}°" if angle else f"The torque from the {method}"
    points = _Points(motions, body, threshold, friction, density, in_gusts=method == "gusts")
    ratio, coefficient = points.ratio, points.coefficient
    if len(np.unique(ratio.round(3))) < 6:
        raise InputError(
            f"{where} needs six different speed ratios or more, on both sides of the equilibrium."
        )
    zero = _rough_zero(ratio, coefficient)
    if method == "balance":
        _require_no_stray(ratio, coefficient, zero, where)
    zero = _as_torque(points.smoothed(zero, equilibrium), 1, angle, where).equilibrium
    found = points.smoothed(zero, equilibrium)
    if equilibrium and found.bends_at_own_zero and abs(equilibrium / zero - 1) < LARGEST_STRETCH:
        stretch, found = equilibrium / zero, points.smoothed(zero, None)
    return TorqueTest(
        method,
        _as_torque(found, stretch, angle, where),
        tuple((stretch * ratio).tolist()),
        tuple(coefficient.tolist()),
        100 * found.u_overspeeding,
        stretch,
    )


class _Points:
    """What a curve is fitted to: the torques as coefficients, averaged in bins of the speed ratio."""

    def __init__(
        self,
        motions: Sequence[Motion],
        body: Body,
        threshold: float,
        friction: np.ndarray,
        density: float,
        *,
        in_gusts: bool,
    ) -> None:
        omega, wind, torque = (
            np.concatenate([getattr(each, field.name) for each in motions]) for field in fields(Motion)
        )
        blowing = wind.min(axis=1) > threshold + 1
        omega, wind, torque = omega[blowing], wind[blowing], torque[blowing]
        # The difference of two mean rates weights the acceleration by a triangle. The moments are weighted alike.
        triangle = np.bartlett(wind.shape[1] + 2)[1:-1]
        triangle /= triangle.sum()
        square = wind**2 @ triangle
        aerodynamic = torque + np.polyval(friction[::-1], omega) @ triangle
        coefficient = aerodynamic / (body.torque_scale(density) * square)
        ratios, weights = omega * body.radius_m / (wind - threshold), triangle * wind**2 / square[:, None]
        ratio = (ratios * weights).sum(axis=1)

        kept, self._bin = _bins(ratio, in_gusts=in_gusts)
        self._ratios, self._weights, self._counts = ratios[kept], weights[kept], np.bincount(self._bin)
        self.ratio, self.coefficient = self._means(ratio[kept]), self._means(coefficient[kept])
        # An error in the torque counts for more in a lower wind.
        self._noise = np.sqrt(self._means(square[kept] ** -2) / self._counts)

    def _means(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(np.bincount(self._bin, values) / self._counts)

    def smoothed(self, own_zero: float, equilibrium: float | None) -> smoothing.SmoothedCurve:
        """Fit the curve as each torque has seen it: averaged over its moments, which would otherwise round a bend."""
        nodes = smoothing.nodes_around(
            equilibrium or own_zero, float(self.ratio.min()), float(self.ratio.max())
        )
        left = np.searchsorted(nodes[1:-1], self._ratios)
        onward = (self._ratios - nodes[left]) / np.diff(nodes)[left]
        shares = np.zeros((len(self._counts), len(nodes)))
        np.add.at(shares, (self._bin[:, None], left), self._weights * (1 - onward))
        np.add.at(shares, (self._bin[:, None], left + 1), self._weights * onward)
        measured = smoothing.Measurements(
            nodes=nodes,
            shares=shares / self._counts[:, None],
            coefficients=self.coefficient,
            noise=self._noise / np.median(self._noise),
        )
        return smoothing.smooth(measured, own_zero, equilibrium)


def _bins(ratio: np.ndarray, *, in_gusts: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return which samples are kept, and their bins. A balance's rows stay apart, unless they are many."""
    if not in_gusts and len(ratio) <= MOST_POINTS:
        return np.ones(len(ratio), bool), np.arange(len(ratio))
    width = BIN if in_gusts else BIN / 4
    while True:
        _, index, counts = np.unique(np.floor(ratio / width), return_inverse=True, return_counts=True)
        full = counts >= (FEWEST_IN_A_BIN if in_gusts else 1)
        if full.sum() <= MOST_POINTS:
            return full[index], (np.cumsum(full) - 1)[index[full[index]]]
        width *= 1.5


def _as_torque(found: smoothing.SmoothedCurve, stretch: float, angle: float, where: str) -> Torque:
    try:
        return Torque(
            speed_ratio=tuple((stretch * found.nodes).round(6).tolist()),
            coefficient=tuple(found.coefficients.round(6).tolist()),
            angle_deg=angle,
        )
    except InputError as error:
        raise InputError(f"{where}: {error.faults[0].cause}") from None


def _rough_zero(ratio: np.ndarray, coefficient: np.ndarray) -> float:
    """Return the speed ratio that has as many points below it as there are with a driving torque."""
    ordered, driving = np.sort(ratio), min(max(int((coefficient > 0).sum()), 1), len(ratio) - 1)
    return float(ordered[driving - 1 : driving + 1].mean())


def _require_no_stray(ratio: np.ndarray, coefficient: np.ndarray, zero: float, where: str) -> None:
    """Refuse the point that a bent polynomial misses most, if it lies far from such a curve through the others."""
    degree = min(4, len(np.unique(ratio.round(3))) // 3)
    if len(ratio) < degree + 5:
        return
    design = np.vander((ratio - ratio.mean()) / np.ptp(ratio), degree + 1)
    if len(ratio) > 15:
        design = np.column_stack([design, smoothing.bend(ratio, zero, 0)])
    basis = np.linalg.qr(design)[0]
    residuals = coefficient - basis @ (basis.T @ coefficient)
    worst = int((residuals**2 / np.maximum(1 - (basis**2).sum(axis=1), 1e-9)).argmax())
    others = np.arange(len(ratio)) != worst
    missed = abs(coefficient - design @ np.linalg.lstsq(design[others], coefficient[others])[0])
    if missed[worst] > max(0.03 * np.ptp(coefficient), 10 * missed[others].max()):
        raise InputError(
            f"{where} strays from its curve at the speed ratio {ratio[worst]:.3f}. Check that row."
        )
