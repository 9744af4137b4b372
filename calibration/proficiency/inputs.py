"""The inputs of a round's evaluation: the participants' results, and the conventions."""

import math
import re
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal, Self

from calibration.certificate import OFFSET_BOUNDS, OUTPUT_BOUNDS, SLOPE_BOUNDS, Certificate
from calibration.errors import InputError

NOMINAL_SPEEDS = (7, 10, 13)  # m/s, step 2


@dataclass(frozen=True, kw_only=True)
class Result:
    """One participant's calibration of one anemometer: speed = slope × output + offset.

    The slope is in m/s per unit of output. The offset and the uncertainties are in m/s. `U7`, `U10` and `U13`
    are the expanded uncertainties at 7, 10 and 13 m/s.
    """

    participant: str
    anemometer: str
    slope: float
    offset: float
    contributes: bool = True
    """Whether it enters the reference wind speed. Every result is scored."""
    U7: float | None = None
    U10: float | None = None
    U13: float | None = None
    uncertainty_table: tuple[tuple[float, float], ...] = ()
    """(speed, U) pairs, for the speeds without a U7, U10 or U13. All uncertainties are at k = 2."""

    def __post_init__(self) -> None:
        for name, value, (low, high) in (
            ("slope", self.slope, SLOPE_BOUNDS),
            ("offset", self.offset, OFFSET_BOUNDS),
        ):
            if not low <= value <= high:
                raise InputError(f"The {name} {value:g} of {self.anemometer} is outside {low:g} to {high:g}.")
        uncertainties = (self.U7, self.U10, self.U13, *(U for _, U in self.uncertainty_table))
        if not all(U is None or 0 < U < math.inf for U in uncertainties):
            raise InputError(f"An uncertainty of {self.anemometer} is not a positive number.")

    @classmethod
    def from_certificate(
        cls, certificate: Certificate, *, participant: str, anemometer: str, contributes: bool = True
    ) -> Self:
        """Return a participant's result with the line and the uncertainties of its certificate."""
        slope, offset = certificate.line()
        return cls(
            participant=participant,
            anemometer=anemometer,
            slope=slope,
            offset=offset,
            contributes=contributes,
            U7=certificate.U7,
            U10=certificate.U10,
            U13=certificate.U13,
            uncertainty_table=certificate.uncertainty_table(),
        )

    def speed_at(self, output: float) -> float:
        """Return the wind speed that this calibration gives for an output, in m/s (Annex A, step 3)."""
        return self.slope * output + self.offset

    def output_at(self, speed: float) -> float:
        """Return the output at which this calibration gives a wind speed, which is in m/s."""
        return (speed - self.offset) / self.slope

    def uncertainty_at(self, nominal_speed: int, speed: float) -> float | None:
        """Return the laboratory's expanded uncertainty U_L, in m/s (Annex B).

        It is the one stated for the nominal speed, or else is interpolated in the table. It is never
        extrapolated.

        Args:
            nominal_speed: 7, 10 or 13 m/s.
            speed: The laboratory's own speed V_L at that point, in m/s.

        Returns:
            None where no uncertainty is known at that speed.
        """
        stated = (self.U7, self.U10, self.U13)[NOMINAL_SPEEDS.index(nominal_speed)]
        if stated is not None or not self.uncertainty_table:
            return stated
        speeds = sorted({at for at, _ in self.uncertainty_table})
        if not speeds[0] <= speed <= speeds[-1]:
            return None
        above = bisect_left(speeds, speed)
        if speeds[above] == speed:
            return self._tabulated(speed)
        low, high = speeds[above - 1], speeds[above]
        share = (speed - low) / (high - low)
        return (1 - share) * self._tabulated(low) + share * self._tabulated(high)

    def _tabulated(self, speed: float) -> float:
        # Rising and falling steps can meet at one speed.
        return fmean(U for at, U in self.uncertainty_table if at == speed)


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """The choices that the procedure leaves open."""

    u_pt_factor: Literal[1, 2] = 1
    """U_PT = factor × σ/√N. Annex B calls it expanded, yet prints no factor 2."""
    e_rule: Literal["max", "mean"] = "max"
    """How a participant's E follows from the E of each point."""
    outputs: Mapping[str, tuple[float, float, float]] = field(default_factory=dict)
    """Step 2's output values for the anemometers whose plan fixes them."""

    def __post_init__(self) -> None:
        if self.u_pt_factor not in (1, 2):
            raise InputError("The factor of U_PT must be 1 or 2.")
        if self.e_rule not in ("max", "mean"):
            raise InputError("The rule for E must be max or mean.")
        low, high = OUTPUT_BOUNDS
        for anemometer, outputs in self.outputs.items():
            if len(outputs) != 3 or not low <= outputs[0] < outputs[1] < outputs[2] <= high:
                raise InputError(f"{anemometer} needs three rising output values, for 7, 10 and 13 m/s.")


def natural_order(name: str) -> tuple[list[str], str]:
    """Return a key for sorting names that puts A2 before A10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())], name
