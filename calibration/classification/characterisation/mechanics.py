"""Bearing friction from flywheel runs, and inertia from oscillation: sections 3.12 and 3.13."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import integrate

from calibration.classification.characterisation.pulses import PulseRun, require_every_pulse
from calibration.classification.rotor import Body, Friction
from calibration.errors import InputError

AIR_FRICTION = 0.009  # kg/(m² √s), Table 3-4
GRAVITY = 9.81
SAME_TEMPERATURE = 2.0  # K


@dataclass(frozen=True)
class FrictionTest:
    """The bearings' friction at one temperature, as the mean of some flywheel runs. Torques are in N m."""

    friction: Friction
    runs: int
    at_10: float
    """The torque at the rotor's speed in 10 m/s."""
    sd_at_10: float | None


def inertia(period: float, mass: float, string_radius: float, string_length: float) -> float:
    """Return a rotor's moment of inertia from its oscillation on three strings, in kg m² (section 3.13).

    Args:
        period: The time of one oscillation, in s.
        mass: The rotor's mass, in kg.
        string_radius: The distance of the strings from the axis, in m.
        string_length: The length of the strings, in m.
    """
    return period**2 * mass * GRAVITY * string_radius**2 / (4 * math.pi**2 * string_length)


def bearing_friction(
    runs: Sequence[PulseRun], body: Body, flywheel_inertia: float, radius: float
) -> list[FrictionTest]:
    """Return the bearings' friction at each temperature, from how a flywheel slows down (section 3.12).

    The air's friction on the flywheel is taken off. Runs within 2 K of each other are averaged.

    Args:
        runs: The runs, each with its temperature in °C as its setting.
        body: The anemometer.
        flywheel_inertia: The flywheel's moment of inertia, in kg m².
        radius: The flywheel's radius, in m.

    Raises:
        InputError: If a run does not cover the rotor's speeds from 16 to 4 m/s, or the friction is negative.
    """
    groups: list[list[PulseRun]] = []
    for run in sorted(runs, key=lambda each: each.setting):
        if not groups or run.setting > groups[-1][0].setting + SAME_TEMPERATURE:
            groups.append([])
        groups[-1].append(run)
    found = []
    for group in groups:
        fits = np.array([_coefficients(run, body, flywheel_inertia, radius) for run in group])
        at_ten = fits @ body.angular_speed(np.array(10.0)) ** np.arange(3)
        if at_ten.mean() < 0:
            raise InputError(
                f"Run {group[0].name} slows less than the air alone would make it. Check the flywheel."
            )
        f0, f1, f2 = (float(f"{each:.5g}") for each in fits.mean(axis=0))
        curve = Friction(
            temperature_C=round(float(np.mean([run.setting for run in group])), 1), coefficients=(f0, f1, f2)
        )
        found.append(
            FrictionTest(
                curve, len(group), float(at_ten.mean()), float(at_ten.std(ddof=1)) if group[1:] else None
            )
        )
    return found


def _coefficients(run: PulseRun, body: Body, flywheel_inertia: float, radius: float) -> np.ndarray:
    """Fit the friction's parabola. The equation of motion is integrated, which spares differentiating the speed."""
    count = body.pulses_per_revolution
    turns = run.time[::count]  # Whole revolutions have no signature.
    time, omega = (turns[1:] + turns[:-1]) / 2, 2 * math.pi / np.diff(turns)
    low, high = body.angular_speed(np.array([4.0, 16.0]))
    released = np.arange(len(omega)) >= (omega.argmax() if len(omega) else 0)
    used = np.flatnonzero(released & (omega >= low) & (omega <= high))
    if len(used) < 20 or omega[used].max() < 0.85 * high or omega[used].min() > 1.25 * low:
        raise InputError(
            f"Run {run.name} must slow from the rotor's speed in 16 m/s to that in 4, over 20 revolutions."
        )
    pulses = run.time[count * used[0] : count * (used[-1] + 1) + 1]
    require_every_pulse(PulseRun(name=run.name, time=pulses), count)
    time, omega = time[used], omega[used]
    integrals = [integrate.cumulative_trapezoid(omega**power, time, initial=0) for power in (0, 1, 2, 1.5)]
    design = np.column_stack([*integrals[:3], np.ones(len(time))])
    lost = -flywheel_inertia * omega - AIR_FRICTION * radius**4 * integrals[3]
    scales = design.max(axis=0)
    return np.asarray((np.linalg.lstsq(design / scales, lost)[0] / scales)[:3])
