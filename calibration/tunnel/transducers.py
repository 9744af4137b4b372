"""A channel's own calibration, which a tunnel's settings apply to what a run's file holds."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from numpy.polynomial.polynomial import polyval

from calibration.settings_model import Settings

Channel = Literal[
    "dp", "dp2", "dp3", "dp4", "dp5", "dp6", "dp7", "dp8", "temperature", "pressure", "humidity"
]


@dataclass(frozen=True, kw_only=True)
class Transducer(Settings):
    """The polynomial that turns the raw readings of one column, in `reading_unit`, into its quantity."""

    column: Channel
    reading_unit: str
    coefficients: tuple[float, ...]
    """From the constant up. They give Pa for a Pitot tube, and °C, hPa or % for the air."""
    lowest: float | None = None
    highest: float | None = None
    """The readings that the calibration covers."""

    BOUNDS = {"coefficients": (-1e12, 1e12)}

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) unless there are 2 to 6 coefficients that depend on the reading."""
        if not 2 <= len(self.coefficients) <= 6 or not any(self.coefficients[1:]):
            yield "coefficients", "Give 2 to 6 coefficients, from the constant up."

    def convert(self, readings: Any) -> Any:
        """Return the values for raw readings: in Pa for a Pitot tube, and in °C, hPa or % for the air."""
        return polyval(readings, self.coefficients)
