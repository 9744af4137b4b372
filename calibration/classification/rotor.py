"""A cup anemometer's measured characteristics. The fields are the keys of a rotor file."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from calibration.settings_model import Settings

MAX_POINTS = 2000
Faults = Iterator[tuple[str, str]]


def _require_rising(name: str, values: Sequence[float], fewest: int) -> Faults:
    if not fewest <= len(values) <= MAX_POINTS or any(b - a < 1e-9 for a, b in pairwise(values)):
        yield name, f"Give from {fewest} to {MAX_POINTS} values, each larger than the one before."


@dataclass(frozen=True, kw_only=True)
class CalibrationLine(Settings):
    """A rotor's calibration and the air in which it was made. The slope is in m/s per Hz, and the offset in m/s."""

    slope: float
    offset: float
    temperature_C: float
    density_kg_m3: float

    BOUNDS = {"slope": (1e-4, 10), "offset": (-1, 2), "temperature_C": (-50, 60), "density_kg_m3": (0.5, 1.6)}


@dataclass(frozen=True, kw_only=True)
class Torque(Settings):
    """The aerodynamic torque coefficient against the speed ratio, without friction, at one inclination (4.2)."""

    speed_ratio: tuple[float, ...]
    coefficient: tuple[float, ...]
    angle_deg: float = 0.0

    BOUNDS = {"speed_ratio": (0, 10), "coefficient": (-1e4, 1e4), "angle_deg": (-89, 89)}

    def contradictions(self) -> Faults:
        """Yield (field, cause) unless the table is in order and falls through zero exactly once."""
        yield from _require_rising("speed_ratio", self.speed_ratio, 3)
        if len(self.coefficient) != len(self.speed_ratio):
            yield "coefficient", "Give one for each speed ratio."
        elif not (crossings := self._crossings()):
            yield "coefficient", "The curve never falls through zero, so the rotor has no speed to settle at."
        elif len(crossings) > 1 or self.coefficient[-1] > 0:
            yield "coefficient", "The curve crosses zero more than once. Smooth it, or cut it short."

    def _crossings(self) -> list[float]:
        points = pairwise(zip(self.speed_ratio, self.coefficient, strict=True))
        return [
            x0 + (x1 - x0) * c0 / (c0 - c1)
            for (x0, c0), (x1, c1) in points
            if c0 > 0 >= c1 and self.coefficient[-1] != 0
        ]

    @property
    def equilibrium(self) -> float:
        """The speed ratio at which the coefficient falls through zero."""
        return self._crossings()[0]


@dataclass(frozen=True, kw_only=True)
class Tilt(Settings):
    """The tilt response: the indicated speed over the length of the wind's vector, by angle (section 3.5).

    Wind from below has a positive angle. `speeds` are in m/s.
    """

    angle_deg: tuple[float, ...]
    response: tuple[float, ...] | tuple[tuple[float, ...], ...]
    """One list, or one for each of `speeds`."""
    speeds: tuple[float, ...] = ()

    BOUNDS = {"angle_deg": (-90, 90), "speeds": (1, 50)}

    def contradictions(self) -> Faults:
        """Yield (field, cause) unless there is a ratio for each angle and speed, which is 1 in level flow."""
        yield from _require_rising("angle_deg", self.angle_deg, 2)
        yield from _require_rising("speeds", self.speeds, 0)
        rows = self.rows
        if len(rows) != max(1, len(self.speeds)) or any(len(row) != len(self.angle_deg) for row in rows):
            yield "response", "Give one for each angle. With speeds, give such a list for each speed."
        elif not all(0 <= value <= 2 for row in rows for value in row):
            yield "response", "A response is a ratio from 0 to 2, not a percentage."
        elif self.angle_deg and any(abs(np.interp(0, self.angle_deg, row) - 1) > 0.02 for row in rows):
            yield "response", "In level flow it must be 1."

    @property
    def rows(self) -> list[tuple[float, ...]]:
        """The response as one row per speed, also where it is given as a single list."""
        nested = [each for each in self.response if isinstance(each, tuple)]
        return nested or [tuple(each for each in self.response if not isinstance(each, tuple))]


@dataclass(frozen=True, kw_only=True)
class Friction(Settings):
    """The bearings' friction torque at one temperature, as a parabola in the angular speed (section 4.3)."""

    temperature_C: float
    coefficients: tuple[float, float, float]
    """The coefficients of 1, ω and ω², for ω in rad/s and a torque in N m."""

    BOUNDS = {"temperature_C": (-60, 80), "coefficients": (-1, 1)}


def friction_at(curves: Sequence[Friction], temperature: float) -> np.ndarray:
    """Return the three friction coefficients at a temperature in °C (section 4.3).

    They are linear between the curves, and those of the nearest curve beyond them. Without curves they are
    zero.
    """
    if not curves:
        return np.zeros(3)
    ordered = sorted(curves, key=lambda each: each.temperature_C)
    temperatures = [each.temperature_C for each in ordered]
    return np.array(
        [np.interp(temperature, temperatures, [each.coefficients[n] for each in ordered]) for n in range(3)]
    )


@dataclass(frozen=True, kw_only=True)
class Body(Settings):
    """What is known of an anemometer before any test of its characteristics."""

    name: str = "Cup anemometer"
    radius_m: float
    """The distance from the axis to a cup's centre."""
    cup_area_m2: float
    """The frontal area of one cup."""
    pulses_per_revolution: int
    calibration: CalibrationLine

    BOUNDS = {
        "radius_m": (0.005, 1),
        "cup_area_m2": (1e-5, 0.5),
        "pulses_per_revolution": (1, 2000),
        "inertia_kg_m2": (1e-8, 1),
    }

    def contradictions(self) -> Faults:
        """Yield (field, cause) for a name that is empty or too long."""
        if not 0 < len(self.name) <= 200:
            yield "name", "Give up to 200 characters."

    @property
    def per_radian(self) -> float:
        """The calibration's slope in m/s per rad/s."""
        return self.calibration.slope * self.pulses_per_revolution / (2 * math.pi)

    def angular_speed(self, speed: np.ndarray) -> np.ndarray:
        """Return the rotor's angular speed on its calibration line, in rad/s, for wind speeds in m/s."""
        return np.asarray((speed - self.calibration.offset) / self.per_radian)

    def torque_scale(self, density: float) -> float:
        """Return ½ρAR for a density in kg/m³. Times U² and the torque coefficient, it is the torque in N m (4.2)."""
        return density * self.cup_area_m2 * self.radius_m / 2


@dataclass(frozen=True, kw_only=True)
class Rotor(Body):
    """All that is measured of a cup anemometer for its classification: body, inertia, torque, tilt and friction."""

    inertia_kg_m2: float
    torque: Torque
    tilt: Tilt | None = None
    friction: tuple[Friction, ...] = ()
    inclined_torque: tuple[Torque, ...] = ()

    def contradictions(self) -> Faults:
        """Yield (field, cause) for curves that are missing or doubled, and for friction that would drive."""
        yield from super().contradictions()
        if self.torque.angle_deg:
            yield "torque.angle_deg", "This curve is for level flow. Others go under inclined_torque."
        if self.tilt is None and not self.inclined_torque:
            yield "tilt", "Give the tilt response, or torque curves in inclined flow."
        for key, values in (
            ("friction", [each.temperature_C for each in self.friction]),
            ("inclined_torque", [each.angle_deg for each in self.inclined_torque]),
        ):
            if len(set(values)) < len(values) or len(values) > 60:
                yield key, "Give up to 60 curves, and no two for one temperature or angle."
        omega = self.angular_speed(np.linspace(4, 16, 13))
        for each in self.friction:
            if (torque := np.polyval(each.coefficients[::-1], omega)).min() < -0.1 * abs(torque).max():
                yield (
                    "friction",
                    f"At {each.temperature_C:g} °C it would drive the rotor. Friction is positive.",
                )
