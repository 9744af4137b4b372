"""The terms of an uncertainty budget, as a laboratory states them: version 1, section 11.4."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from calibration.settings_model import Settings

MAX_TUBES = 8

Quantity = Literal[
    "k_f", "k_b", "k_c", "head_coefficient", "dp", "temperature", "pressure", "humidity", "density", "speed", "output"
]  # fmt: skip
QUANTITIES: dict[Quantity, tuple[str, str]] = {
    "k_f": ("Flow correction k_f", ""),
    "k_b": ("Blockage correction k_b", ""),
    "k_c": ("Calibration factor k_c", ""),
    "head_coefficient": ("Head coefficient C_h", ""),
    "dp": ("Dynamic pressure", "Pa"),
    "temperature": ("Temperature", "K"),
    "pressure": ("Air pressure", "Pa"),
    "humidity": ("Humidity", "fraction of 1"),
    "density": ("Air density", "kg/m³"),
    "speed": ("Reference speed", "m/s"),
    "output": ("Anemometer output", "as read"),
}
"""What a term can apply to, with its name and unit."""
PER_TUBE = ("k_c", "head_coefficient", "dp")

Distribution = Literal["normal", "rectangular", "triangular", "u-shaped"]
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "u-shaped": math.sqrt(2)}

Statement = Literal["standard", "half_width", "expanded"]
STATEMENTS: dict[Statement, str] = {
    "standard": "relative",
    "half_width": "relative_half_width",
    "expanded": "relative_expanded",
}
"""The field for each way to state an absolute size, with the field for its relative part."""


@dataclass(frozen=True, kw_only=True)
class Term(Settings):
    """One source of error, as a laboratory states it.

    Its absolute and relative parts add, as in "0.1 % of reading + 0.05 Pa". An absolute size is in the unit
    that `QUANTITIES` gives, and a relative size is a fraction of the value.
    """

    name: str
    applies_to: Quantity
    standard: float | None = None
    half_width: float | None = None
    expanded: float | None = None
    relative: float | None = None
    relative_half_width: float | None = None
    relative_expanded: float | None = None
    distribution: Distribution = "normal"
    k: float | None = None
    conversion_factor: float | None = None
    """For a link of a measurement chain: its factor K, of which the absolute size is the uncertainty."""
    scale: float | None = None
    """For a size in the unit of a link's signal: the quantity's units per unit of that signal."""
    tube: int | None = None
    """The number of the Pitot tube that it belongs to. Without one, the error is common to all tubes."""
    output_unit: Literal["Hz", "V", "mA", "m/s"] | None = None
    """For a term of the output: it counts only where the output is read in this unit."""
    unreviewed: bool = False
    """Whether it comes from an example, and the laboratory has not yet confirmed it for its own tunnel."""

    BOUNDS = {
        **dict.fromkeys(STATEMENTS, (0, 1e6)),
        **dict.fromkeys(STATEMENTS.values(), (0, 1e6)),
        "k": (1, 4),
        "conversion_factor": (1e-12, 1e12),
        "scale": (1e-12, 1e12),
        "tube": (1, MAX_TUBES),
    }

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) where the size is stated ambiguously, or does not suit the quantity."""
        if not 0 < len(self.name.strip()) <= 100:
            yield "name", "Give the term a name of up to 100 characters."
        if len(self._statements()) != 1:
            yield (
                "standard",
                "State the size in one way: as a standard uncertainty, a half-width or expanded.",
            )
        elif self.statement == "half_width" and self.distribution == "normal":
            yield "distribution", "A half-width needs its distribution: rectangular, triangular or u-shaped."
        elif (self.statement == "expanded") != (self.k is not None):
            yield "k", "An expanded uncertainty needs its coverage factor k, and no other takes one."
        elif self.conversion_factor and self.scale:
            yield "scale", "Give a conversion factor or a scale, not both."
        elif self.sizes[1] > 0.1:
            yield STATEMENTS[self.statement], "This is over 10 % of the value. As a fraction, 0.2 % is 0.002."
        elif self.applies_to == "humidity" and self.sizes[0] > 0.25:
            yield self.statement, "Humidity is a fraction of 1 here: write 0.025 for 2.5 %."
        if self.tube and self.applies_to not in PER_TUBE:
            yield "tube", f"Only a term of {', '.join(PER_TUBE)} can belong to one Pitot tube."
        if self.output_unit and self.applies_to != "output":
            yield "output_unit", "Only a term of the output can be limited to a unit."

    def _statements(self) -> list[Statement]:
        return [
            absolute
            for absolute, relative in STATEMENTS.items()
            if getattr(self, absolute) is not None or getattr(self, relative) is not None
        ]

    @property
    def statement(self) -> Statement:
        """The way in which the size is stated: as a standard uncertainty, a half-width or expanded."""
        return self._statements()[0]

    @property
    def sizes(self) -> tuple[float, float]:
        """The standard uncertainty: its part in the quantity's unit, and its part as a fraction of the value."""
        statement = self.statement
        divisor = DIVISORS[self.distribution] if statement == "half_width" else self.k or 1.0
        absolute = (getattr(self, statement) or 0.0) / divisor
        relative = (getattr(self, STATEMENTS[statement]) or 0.0) / divisor
        if self.conversion_factor:
            return 0.0, relative + absolute / self.conversion_factor
        return absolute * (self.scale or 1.0), relative


@dataclass(frozen=True, kw_only=True)
class Correlation(Settings):
    """A correlation coefficient that holds between each two of the terms that it names."""

    between: tuple[str, ...]
    coefficient: float

    BOUNDS = {"coefficient": (-1, 1)}

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) unless two or more different terms are named."""
        if len(self.between) < 2 or len(set(self.between)) < len(self.between):
            yield "between", "Name two or more different terms."


def correlation_matrix(names: Sequence[str], correlations: Sequence[Correlation]) -> NDArray[np.float64]:
    """Return the correlation coefficients between the named terms, in their order. Those not stated are zero."""
    matrix = np.eye(len(names))
    for correlation in correlations:
        places = [names.index(name) for name in correlation.between if name in names]
        matrix[np.ix_(places, places)] = correlation.coefficient
    np.fill_diagonal(matrix, 1)
    return matrix
