"""Fitting the threshold speed and torque correction that put a rotor on its calibration line (4.3, step 8)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import interpolate, optimize

from calibration.classification.rotor import Rotor, Torque, friction_at
from calibration.errors import InputError

SPEEDS = np.arange(4.0, 17.0)
WITHIN = 0.01  # m/s
LARGEST_SHIFT = 0.15  # of the speed ratio at equilibrium

Curve = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Fit:
    """What puts a rotor's model on its calibration line. The threshold speed U_t is in m/s."""

    threshold_speed: float
    torque_correction: float
    """The amount that is added to the torque coefficient."""
    speed_ratio: float
    """The speed ratio at which the corrected coefficient is zero."""
    distance_constant_m: float
    """The distance constant for small changes, in the calibration's air."""


def interpolate_torque(torque: Torque, correction: float = 0.0) -> Curve:
    """Return the torque coefficient, plus `correction`, as a function of the speed ratio (section 4.3).

    The curve is smooth, since a kink at the equilibrium would look like overspeeding.

    Below its table it goes on along its tangent if it falls there, and else is held. Above it the torque is
    held: that of the lowest wind which the table covers.
    """
    within = interpolate.PchipInterpolator(torque.speed_ratio, np.add(torque.coefficient, correction))
    low, high = torque.speed_ratio[0], torque.speed_ratio[-1]
    reach = min(
        0.03, (torque.equilibrium - low) / 2
    )  # A measured curve's very end is its least certain part.
    slope = min(float(within(low + reach) - within(low)) / reach, 0)
    return lambda ratio: np.asarray(
        within(np.clip(ratio, low, high)) * np.maximum(ratio / high, 1) ** 2
        + slope * np.minimum(ratio - low, 0)
    )


def steady_reading(
    rotor: Rotor, curve: Curve, threshold: float, speeds: np.ndarray, temperature: float, density: float
) -> np.ndarray:
    """Return the speeds that a rotor indicates in level flow without turbulence, in m/s.

    They are found by bisection on the balance of aerodynamic torque and friction (section 4.3).

    Args:
        rotor: The rotor's characteristics.
        curve: Its torque coefficient as a function of the speed ratio.
        threshold: The threshold speed, in m/s.
        speeds: The true wind speeds, in m/s.
        temperature: The air temperature, in °C.
        density: The air density, in kg/m³.
    """
    friction, scale = friction_at(rotor.friction, temperature)[::-1], rotor.torque_scale(density) * speeds**2
    low, high = np.zeros(len(speeds)), np.full(len(speeds), 2 * rotor.torque.speed_ratio[-1])
    for _ in range(48):
        ratio = (low + high) / 2
        omega = ratio * (speeds - threshold) / rotor.radius_m
        driven = scale * curve(ratio) > np.polyval(friction, omega)
        low, high = np.where(driven, ratio, low), np.where(driven, high, ratio)
    return np.asarray(rotor.per_radian * omega + rotor.calibration.offset)


def fit_to_line(rotor: Rotor) -> Fit:
    """Fit the threshold speed and the torque correction to the rotor's calibration line (section 4.3, step 8).

    Raises:
        InputError: If the simulated calibration cannot be brought within 0.01 m/s of the line from 4 to 16
            m/s.
    """
    line, on_line, measured = rotor.calibration, rotor.radius_m / rotor.per_radian, rotor.torque.equilibrium
    if (
        abs(on_line / measured - 1) > LARGEST_SHIFT
        or not rotor.torque.speed_ratio[0] < on_line < rotor.torque.speed_ratio[-1]
    ):
        raise InputError(
            f"The calibration line has a speed ratio of {on_line:.3f}, but the torque is zero at {measured:.3f}. "
            "Check the radius, the pulses per revolution and the slope."
        )

    def deviations(values: np.ndarray) -> np.ndarray:
        curve = interpolate_torque(rotor.torque, values[1])
        read = steady_reading(rotor, curve, values[0], SPEEDS, line.temperature_C, line.density_kg_m3)
        return np.asarray(read - SPEEDS)

    start = [min(line.offset, 1.9), -float(interpolate_torque(rotor.torque)(np.array(on_line)))]
    found = optimize.least_squares(
        deviations, start, bounds=([-1.5, -np.inf], [1.95, np.inf]), x_scale=(1, 0.1)
    )
    if abs(found.fun).max() > 0.9 * WITHIN:  # What counts is the largest deviation.
        found = optimize.minimize(
            lambda values: abs(deviations(values)).max(),
            found.x,
            method="Nelder-Mead",
            bounds=((-1.5, 1.95), (None, None)),
            options={"initial_simplex": found.x + np.array([[0, 0], [0.01, 0], [0, 0.002]]), "xatol": 1e-6},
        )
    if (worst := float(np.max(abs(found.fun)))) > WITHIN:
        raise InputError(
            f"The simulated calibration misses the line by {worst:.3f} m/s, and {WITHIN} is allowed. So it cannot be "
            "classified. Check the friction and its unit, and the torque curve."
        )
    threshold, correction = found.x.tolist()
    curve = interpolate_torque(rotor.torque, correction)
    ratios = np.linspace(0.7 * on_line, 2 * rotor.torque.speed_ratio[-1], 20_001)
    ratio = float(ratios[int((curve(ratios) <= 0).argmax())])
    steepness = float(np.diff(curve(ratio * np.array([1.01, 0.99])))[0]) / (0.02 * ratio)
    if steepness <= 0:
        raise InputError("The torque curve does not fall where the calibration line has its speed ratio.")
    distance = rotor.inertia_kg_m2 / (rotor.torque_scale(line.density_kg_m3) * rotor.radius_m * steepness)
    return Fit(threshold, correction, ratio, distance)
