"""A synthetic rotor whose torque coefficient is a straight line, so that what it does has a closed form."""

import math

import numpy as np

from calibration.classification.rotor import Body, CalibrationLine, Friction, Rotor, Tilt, Torque

RADIUS, AREA, DENSITY = 0.06, 0.004, 1.2
THRESHOLD, RATIO, FALL = 0.2, 0.3, 1.5
PER_RADIAN = RADIUS / RATIO
INERTIA_PER_M = DENSITY * AREA * RADIUS**2 * FALL / 2
"""The inertia for each metre of the distance constant."""


def straight(ratio):
    return FALL * (RATIO - ratio)


def on_line(speed):
    """The angular speed in a steady wind, without friction."""
    return (speed - THRESHOLD) / PER_RADIAN


def curve(coefficient=straight, low=0.0, high=0.6, points=7, angle=0.0):
    ratios = np.linspace(low, high, points)
    return Torque(speed_ratio=tuple(ratios), coefficient=tuple(coefficient(ratios)), angle_deg=angle)


def friction(celsius, *coefficients):
    return Friction(temperature_C=celsius, coefficients=(*coefficients, 0, 0)[:3])


def body(pulses=2, ratio=RATIO, offset=THRESHOLD):
    slope = 2 * math.pi * RADIUS / ratio / pulses
    line = CalibrationLine(slope=slope, offset=offset, temperature_C=20, density_kg_m3=DENSITY)
    return Body(radius_m=RADIUS, cup_area_m2=AREA, pulses_per_revolution=pulses, calibration=line)


def rotor(distance=2.0, **changes):
    flat = Tilt(angle_deg=(-40, 40), response=(1, 1))
    usual = {"inertia_kg_m2": distance * INERTIA_PER_M, "torque": curve(), "tilt": flat}
    return Rotor(**vars(body()) | usual | changes)


def steady(speed, f0=0.0, f1=0.0, f2=0.0, density=DENSITY, threshold=THRESHOLD, correction=0.0):
    """The steady reading. The balance of the torques is a quadratic equation in the angular speed."""
    scale = density * AREA * RADIUS * speed**2 / 2
    b, c = scale * FALL * RADIUS / (speed - threshold) + f1, scale * (FALL * RATIO + correction) - f0
    return PER_RADIAN * 2 * c / (b + np.sqrt(b * b + 4 * f2 * c)) + THRESHOLD
