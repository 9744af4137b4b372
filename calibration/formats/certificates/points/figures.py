"""A column as numbers, and the arithmetic that relates one column to another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from calibration import units
from calibration.certificate import REGRESSION_RANGE
from calibration.errors import InputError
from calibration.formats.certificates.points.headings import Proposal
from calibration.regression import LineFit, fit_line

ON_A_LINE = 0.998
"""The least correlation of speed and output. A calibration has 0.99995, and one mistyped digit leaves this."""
SLACK = 0.0005
"""In m/s. A laboratory computes with more digits than it prints."""

Values = Sequence[float | None]


@dataclass(frozen=True, eq=False)
class Figures:
    """One column of a table."""

    place: int
    label: str
    """Its heading, or “column 3”. No other column has the same."""
    heading: Proposal
    values: tuple[float | None, ...]
    """As they are written, in the column's own unit."""
    rounding: float = 0.0
    """Half a unit of the last printed digit."""

    @cached_property
    def given(self) -> list[float]:
        return [value for value in self.values if value is not None]

    @property
    def is_numeric(self) -> bool:
        return len(self.given) >= max(3, len(self.values) / 2)

    @cached_property
    def speed_factor(self) -> float:
        """What turns it into m/s, if it is a speed."""
        return units.speed(self.heading.unit or "").factor if self.heading.is_in(units.speed) else 1.0

    @cached_property
    def speeds(self) -> list[float | None]:
        return [None if value is None else value * self.speed_factor for value in self.values]

    @cached_property
    def speed_range(self) -> tuple[float, float]:
        return min(self.given) * self.speed_factor, max(self.given) * self.speed_factor

    @property
    def may_be_speed(self) -> bool:
        """Whether its unit and its size are those of wind speeds in a tunnel."""
        low, high = self.speed_range
        if self.heading.has_known_unit:
            return self.heading.is_in(units.speed) and 0 <= low < 13 and 6 < high < 80
        return 0 <= low <= 6.5 and 12 <= high <= 45

    @property
    def spans_4_to_16(self) -> bool:
        low, high = self.speed_range
        return self.may_be_speed and REGRESSION_RANGE[0] < low < 4.9 and 14.9 < high < REGRESSION_RANGE[1]

    @cached_property
    def is_index(self) -> bool:
        """Whether it counts the rows. Whole speeds from 4 on are set points."""
        first = self.given[0]
        return first in (0, 1, 2 if self.values[0] is None else 1) and all(
            value == first + count for count, value in enumerate(self.given)
        )

    @cached_property
    def is_round(self) -> bool:
        return all((4 * value).is_integer() for value in self.given)


def paired(*columns: Values) -> list[tuple[float, ...]]:
    """Return the rows in which every column has a value."""
    return [row for row in zip(*columns, strict=True) if None not in row]


def line_through(x: Values, y: Values) -> LineFit | None:
    """Regress y on x. None where the values define no line."""
    rows = paired(x, y)
    try:
        return fit_line([row[0] for row in rows], [row[1] for row in rows])
    except (InputError, OverflowError):
        return None


def agree(first: Values, second: Values, tolerance: float) -> bool:
    """Whether two columns are the same within `tolerance`, in at least three rows."""
    rows = paired(first, second)
    return len(rows) >= 3 and all(abs(a - b) <= tolerance + 1e-9 for a, b in rows)


@dataclass(frozen=True, eq=False)
class Pair:
    """Two columns taken as reference speed and output, with the line through them."""

    speed: Figures
    output: Figures

    @cached_property
    def over_all(self) -> LineFit | None:
        return line_through(self.output.values, self.speed.speeds)

    @cached_property
    def fit(self) -> LineFit:
        """In m/s per unit of the output as written, over 4 to 16 m/s where the points allow."""
        low, high = REGRESSION_RANGE
        inside = [speed if speed is not None and low < speed < high else None for speed in self.speed.speeds]
        fit = self.over_all if inside == self.speed.speeds else line_through(self.output.values, inside)
        found = fit or self.over_all
        assert found is not None
        return found

    @property
    def is_on_a_line(self) -> bool:
        return self.over_all is not None and self.over_all.r >= ON_A_LINE

    @cached_property
    def rounding(self) -> float:
        """In m/s: how far the printed digits can move a point off the line."""
        output_share = abs(self.fit.slope) * self.output.rounding
        return self.speed.rounding * self.speed.speed_factor + output_share + SLACK

    @cached_property
    def fitted(self) -> list[list[float | None]]:
        """The speeds on the line, in m/s. A laboratory may have regressed over all points, or over 4 to 16 m/s."""
        fits = dict.fromkeys(fit for fit in (self.fit, self.over_all) if fit)
        return [[None if x is None else fit.at(x) for x in self.output.values] for fit in fits]

    @cached_property
    def residuals(self) -> list[list[float | None]]:
        return [differences(self.speed.speeds, fitted) for fitted in self.fitted]

    def has_as_fitted(self, column: Figures) -> bool:
        """Whether `column` holds the speeds on this line, and not the reference speeds again."""
        own = column.rounding * column.speed_factor
        line = line_through(self.output.values, column.speeds)
        if line is None or agree(column.speeds, self.speed.speeds, own + self.speed.rounding * 1.01):
            return False
        # It may come from a rounded slope and offset, so it only has to be near our line, but exactly straight.
        straight = [None if x is None else line.at(x) for x in self.output.values]
        return agree(column.speeds, straight, 1.5 * (own + abs(line.slope) * self.output.rounding)) and any(
            agree(straight, fitted, 1.5 * self.rounding + own + 0.002) for fitted in self.fitted
        )

    def sign_of_deviation(self, column: Figures) -> int:
        """Return 1 where `column` is reference minus fitted speed, −1 where it is the opposite, and else 0."""
        for values, rounding in self.as_speed_differences(column):
            tolerance = 1.5 * self.rounding + rounding + 0.0015
            size = math.sqrt(math.fsum(value**2 for (value,) in paired(values)) / len(column.given))
            for sign in (1, -1):
                signed = [None if value is None else sign * value for value in values]
                for residuals in self.residuals:
                    misses = [a - b for a, b in paired(signed, residuals)]
                    miss = math.sqrt(math.fsum(each**2 for each in misses) / max(len(misses), 1))
                    if agree(signed, residuals, tolerance) and miss < 0.6 * size:
                        return sign
        return 0

    def has_as_difference(self, column: Figures) -> bool:
        """Whether `column` is the difference of a sonic's reading and the reference, with no line between."""
        plain = differences(self.speed.speeds, self.output.speeds)
        opposite = differences(self.output.speeds, self.speed.speeds)
        return any(
            agree(values, each, self.rounding + rounding)
            for values, rounding in self.as_speed_differences(column)
            for each in (plain, opposite)
        )

    def as_speed_differences(self, column: Figures) -> list[tuple[list[float | None], float]]:
        """Return the column in m/s with its rounding, for each unit that it may be in."""
        readings = []
        if not column.heading.is_in(units.percentage):
            factor = column.speed_factor if column.heading.unit else self.speed.speed_factor
            values = [None if value is None else value * factor for value in column.values]
            readings.append((values, column.rounding * factor))
        if not column.heading.is_in(units.speed):
            rows = zip(column.values, self.speed.speeds, strict=True)
            values = [None if part is None or speed is None else part * speed / 100 for part, speed in rows]
            readings.append((values, column.rounding * self.speed.speed_range[1] / 100))
        return readings


def differences(first: Values, second: Values) -> list[float | None]:
    """Return the first values less the second, with None where either is missing."""
    return [None if a is None or b is None else a - b for a, b in zip(first, second, strict=True)]
