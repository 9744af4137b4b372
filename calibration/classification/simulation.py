"""The simulation of a fitted rotor in a given wind."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec

import numpy as np

from calibration.classification import fitting, wind
from calibration.classification.models import Model, build_tables
from calibration.classification.rotor import Rotor, friction_at
from calibration.errors import InputError

DISTANCE_CONSTANTS = (0.2, 50.0)  # m
MOST_STEPS = 60  # in one sample at 16 m/s
RUN_IN = 30.0  # s, or 6 time constants at 2 m/s if that is longer

Air = tuple[float, float]
"""Temperature in °C and density in kg/m³."""


def require_numba() -> None:
    """Raise `InputError`, with the command to install it, if the classification extra is missing."""
    if find_spec("numba") is None:
        raise InputError(
            "Classification needs an extra. Install it with: pip install 'measnet-pt[classification]'"
        )


@dataclass(frozen=True)
class Outcome:
    """The means of one simulated wind. Speeds are in m/s.

    `horizontal` and `vector` are the true speeds (section 2.3). `beyond_angles` and `beyond_ratios` are the
    shares of the samples, from 0 to 1, that the measurements do not cover.
    """

    indicated: np.ndarray
    """The mean speed that the anemometer indicates in each air."""
    horizontal: float
    vector: float
    beyond_angles: float
    beyond_ratios: float
    steps: int


class Simulator:
    """A rotor that is fitted to its calibration line, and ready to be run in any wind."""

    def __init__(self, rotor: Rotor, model: Model, airs: Sequence[Air], refinement: int = 1) -> None:
        """Fit the rotor and build its tables.

        Args:
            rotor: The rotor's characteristics.
            model: "trtc" (section 4.3) or "iftc" (section 4.4).
            airs: Pairs of a temperature in °C and a density in kg/m³. The first is the one whose speed ratios
                are counted.
            refinement: The number by which the time step is divided.

        Raises:
            InputError: If the rotor does not fit its line, or its distance constant or its curves are not
                plausible.
        """
        require_numba()
        from calibration.classification import kernel

        if model == "iftc":  # Its own level curve may come from another method, with another equilibrium.
            rotor = replace(
                rotor, torque=next((c for c in rotor.inclined_torque if not c.angle_deg), rotor.torque)
            )
        self.fit = fit = fitting.fit_to_line(rotor)
        if not DISTANCE_CONSTANTS[0] <= fit.distance_constant_m <= DISTANCE_CONSTANTS[1]:
            raise InputError(
                f"The rotor's distance constant would be {fit.distance_constant_m:.3g} m. Check the inertia, the cup's "
                "area and the torque coefficient."
            )
        self.tables = tables = build_tables(rotor, fit, model)
        self._rotor, self._run, self._refinement = rotor, kernel.run, refinement
        self.cores = kernel.CORES
        self._airs = self._columns(airs)
        # In a lull the rotor's own speed sets its time constant, so the steep end of the curve counts for less.
        ratios = np.linspace(0, tables.highest_ratio, tables.torque.shape[1])[1:]
        steepest = float(
            (abs(np.diff(tables.torque)) / ratios[0] * np.minimum(fit.speed_ratio / ratios, 1)).max()
        )
        self._stiffness = float(
            self._airs[0].max() * rotor.radius_m * steepest + abs(self._airs[2]).max() / 4
        )
        if 16 * self._stiffness / wind.RATE / kernel.LARGEST_STEP > MOST_STEPS:
            raise InputError(
                "The torque curve or the friction is too steep to simulate. Is there a jump in it?"
            )

    def _columns(self, airs: Sequence[Air]) -> np.ndarray:
        rotor = self._rotor
        rows = [
            (rotor.torque_scale(density), *friction_at(rotor.friction, celsius)) for celsius, density in airs
        ]
        return np.ascontiguousarray(np.array(rows).T / rotor.inertia_kg_m2)

    def simulate(self, gusts: np.ndarray, speed: float, intensity: float, inclination_deg: float) -> Outcome:
        """Run the rotor through one wind, in each of the airs.

        Args:
            gusts: The wind's fluctuations, as `wind.gusts` gives them.
            speed: The mean speed, in m/s.
            intensity: The turbulence intensity along the wind, as a fraction.
            inclination_deg: The inclination of the mean flow, in degrees.
        """
        rotor, fit, tables = self._rotor, self.fit, self.tables
        *omega, horizontal, vector, angles, ratios, steps = self._run(
            gusts,
            (float(speed), float(speed * intensity), math.radians(inclination_deg)),
            self._airs,
            (tables.response, tables.torque, tables.curve_at, tables.measured_ratios),
            (
                float(rotor.radius_m),
                fit.threshold_speed,
                fit.speed_ratio,
                tables.highest_ratio,
                self._stiffness,
                float(tables.measured_angles[0]),
                float(tables.measured_angles[1]),
            ),
            (1 / wind.RATE, round(wind.RATE * max(RUN_IN, 3 * fit.distance_constant_m)), self._refinement),
        ).tolist()
        indicated = rotor.per_radian * np.array(omega) + rotor.calibration.offset
        return Outcome(indicated, horizontal, vector, angles, ratios, round(steps) * len(omega))
