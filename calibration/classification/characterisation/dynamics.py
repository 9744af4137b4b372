"""Overspeeding in gusts, and the distance constant from step responses: sections 3.10, 3.11 and 6.4.3."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import integrate, optimize

from calibration.classification.characterisation.pulses import PulseRun, angles
from calibration.classification.conditions import CLASSES
from calibration.classification.fitting import Fit, interpolate_torque
from calibration.classification.rotor import Body, Rotor, friction_at
from calibration.classification.wind import RATE, gusts
from calibration.errors import InputError

STEP = 0.05  # of the rotor's time constant in the strongest wind of a run
MOST_STEPS = 300_000  # in one run; a longer one is not simulated


@dataclass(frozen=True)
class Overspeeding:
    """How far the mean reading of one gust run lies above the mean wind, in percent (section 3.10).

    `speed` is the mean wind in m/s, and `turbulence` is its standard deviation as a fraction of that.
    """

    run: str
    speed: float
    turbulence: float
    frequency_hz: float
    percent: float
    simulated_percent: float | None = None
    """The overspeeding of the fitted rotor in the wind that was measured."""


@dataclass(frozen=True)
class Step:
    """One step response: the tunnel's speed in m/s, and the distance constant that it gives."""

    run: str
    speed: float
    distance_m: float


@dataclass(frozen=True)
class StepTests:
    """The distance constants of all step responses, with their mean and their standard deviation."""

    steps: tuple[Step, ...]
    mean_m: float
    sd_m: float | None


class LevelRotor:
    """The model of section 4.3 in a measured level wind. It runs without the extra that classification needs."""

    def __init__(self, rotor: Rotor, fit: Fit, friction: np.ndarray, density: float) -> None:
        """Tabulate a fitted rotor, for its three friction coefficients and an air density in kg/m³."""
        self._rotor, self._fit, self._friction = rotor, fit, (friction / rotor.inertia_kg_m2).tolist()
        self._highest = rotor.torque.speed_ratio[-1]
        coefficients = interpolate_torque(rotor.torque, fit.torque_correction)(
            np.linspace(0, self._highest, 2001)
        )
        self._table = (coefficients * rotor.torque_scale(density) / rotor.inertia_kg_m2).tolist()

    def _acceleration(self, omega: float, wind: float) -> float:
        threshold, last = self._fit.threshold_speed, len(self._table) - 1
        # As in the classification, a lull below the table brakes as the lowest wind in it does.
        wind = max(wind, threshold + omega * self._rotor.radius_m / self._highest + 1e-9)
        place = max(omega, 0) * self._rotor.radius_m / (wind - threshold) * last / self._highest
        left = min(int(place), last - 1)
        driving = self._table[left] + (place - left) * (self._table[left + 1] - self._table[left])
        f0, f1, f2 = self._friction
        return float(driving * wind * wind - f0 - omega * (f1 + omega * f2))

    def mean_omega(self, time: np.ndarray, wind: np.ndarray, omega: float) -> float | None:
        """Return the rotor's mean angular speed in a measured wind, in rad/s, by the midpoint method.

        Args:
            time: The wind's times, in s.
            wind: The wind's speeds, in m/s.
            omega: The angular speed at the first time, in rad/s.

        Returns:
            None if the run is too long to simulate.
        """
        duration = float(time[-1] - time[0])
        steps = math.ceil(duration * float(wind.max()) / (STEP * self._fit.distance_constant_m))
        if steps > MOST_STEPS:
            return None
        steps = max(steps, len(time))
        dt, total = duration / steps, 0.0
        for speed in np.interp(time[0] + dt * (np.arange(steps) + 0.5), time, wind).tolist():
            middle = omega + dt / 2 * self._acceleration(omega, speed)
            omega = max(omega + dt * self._acceleration(middle, speed), 0)
            total += middle
        return total / steps


def overspeeding_in_class_a(rotor: Rotor, fit: Fit) -> float | None:
    """Return a fitted rotor's overspeeding in class A's strongest gusts and thinnest air, in percent.

    Returns:
        None if the rotor is too quick to simulate.
    """
    conditions, line = CLASSES["A"], rotor.calibration
    speed, density = conditions.speed[0], conditions.density_kg_m3[0]
    sigma = conditions.turbulence[1] * speed + conditions.turbulence_offset
    along, across, _ = sigma * gusts(conditions, speed, seed=1)
    wind = np.hypot(speed + along, across)
    # Friction keeps the share of the torque that it had in the calibration, so that only the gusts move the reading.
    friction = friction_at(rotor.friction, line.temperature_C) * density / line.density_kg_m3
    at_first = (float(wind[0]) - line.offset) / rotor.per_radian
    omega = LevelRotor(rotor, fit, friction, density).mean_omega(np.arange(len(wind)) / RATE, wind, at_first)
    return (
        None if omega is None else 100 * ((rotor.per_radian * omega + line.offset) / float(wind.mean()) - 1)
    )


def overspeeding(
    run: PulseRun,
    wind: tuple[np.ndarray, np.ndarray],
    body: Body,
    signature: Sequence[float],
    model: LevelRotor | None = None,
) -> Overspeeding | None:
    """Return the overspeeding over the whole gusts of a run, or None where it has none (section 3.10).

    Args:
        run: The rotor's pulses.
        wind: The wind's times in s, on the pulses' clock, and its speeds in m/s.
        body: The anemometer.
        signature: The gaps between the pulses of a revolution, over their mean. It is empty if unknown.
        model: The fitted rotor, to simulate in the same wind (section 6.4.3).
    """
    rows = (wind[0] >= run.time[0]) & (wind[0] <= run.time[-1])
    time, speed = wind[0][rows], wind[1][rows]
    # A gust begins as the wind rises through its mean, after it has been well below that.
    state = np.where(speed >= speed.mean(), 1, np.where(speed < speed.mean() - speed.std() / 2, -1, 0))
    marked = np.flatnonzero(state)
    starts = marked[1:][np.diff(state[marked]) > 0]
    if len(starts) < 2:
        return None
    time, speed = time[starts[0] : starts[-1] + 1], speed[starts[0] : starts[-1] + 1]
    duration, turned = float(time[-1] - time[0]), angles(run.time, body.pulses_per_revolution, signature)
    mean = float(integrate.trapezoid(speed, time)) / duration

    def percent(omega: float) -> float:
        return 100 * ((body.per_radian * omega + body.calibration.offset) / mean - 1)

    measured = float(np.ptp(np.interp(time[[0, -1]], run.time, turned))) / duration
    at_first = float(np.interp(time[0], run.time, np.gradient(turned, run.time)))
    simulated = model.mean_omega(time, speed, at_first) if model else None
    return Overspeeding(
        run.name,
        mean,
        float(speed.std()) / mean,
        (len(starts) - 1) / duration,
        percent(measured),
        None if simulated is None else percent(simulated),
    )


def step_tests(runs: Sequence[PulseRun], body: Body, signature: Sequence[float]) -> StepTests:
    """Return the distance constant, in m, from a rotor's release in steady wind (section 3.11).

    Args:
        runs: The runs, each with the tunnel's speed in m/s as its setting.
        body: The anemometer.
        signature: The gaps between the pulses of a revolution, over their mean. It is empty if unknown.

    Raises:
        InputError: If a run does not go from near rest to the rotor's full speed, or a pulse is missing.
    """
    steps = tuple(Step(run.name, run.setting, _distance_constant(run, body, signature)) for run in runs)
    distances = np.array([each.distance_m for each in steps])
    return StepTests(steps, float(distances.mean()), float(distances.std(ddof=1)) if steps[1:] else None)


def _distance_constant(run: PulseRun, body: Body, signature: Sequence[float]) -> float:
    """Fit the distance constant of a step, in m: its time constant times the speed that it settles at.

    The moment of release is fitted too, and so is that speed: held at the stated one, each percent between
    the two would move the result by about six. The mean of the exponential over each gap counts, as gaps may
    be long.
    """
    if len(run.time) < 5:
        raise InputError(f"Run {run.name} has too few pulses.")
    time = run.time - run.time[0]
    rates = np.diff(angles(time, body.pulses_per_revolution, signature, 0.3)) / np.diff(time)
    shares = rates / float(body.angular_speed(np.array(run.setting)))
    if shares[0] > 0.75 or not 0.85 < np.median(shares[-max(3, body.pulses_per_revolution // 4) :]) < 1.15:
        raise InputError(
            f"Run {run.name} must begin near rest, and end near the rotor's speed in {run.setting:g} m/s."
        )

    def misfit(values: np.ndarray) -> np.ndarray:
        tau, lag, final = values
        return np.asarray(final + lag * tau * np.diff(np.exp(-time / tau)) / np.diff(time) - shares)

    found = optimize.least_squares(misfit, [2 / run.setting, 0.8, 1], bounds=([1e-3, 0, 0.5], [100, 3, 2]))
    if abs(found.fun).max() > 0.2:
        at = run.time[int(abs(found.fun).argmax())]
        raise InputError(f"In run {run.name}, a pulse is missing or doubled at {at:g} s.")
    tau, _, final = found.x.tolist()
    offset = body.calibration.offset
    return float(tau * (final * (run.setting - offset) + offset))
