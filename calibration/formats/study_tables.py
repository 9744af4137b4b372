"""A study's table, read a column at a time."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calibration.channels.drift import datetime_from_days
from calibration.errors import Fault, InputError
from calibration.formats import vocabulary
from calibration.formats.tables.cells import check_bounds
from calibration.formats.tables.columns import Column
from calibration.formats.tables.header import Layout
from calibration.formats.tables.long_tables import Numbers, Series
from calibration.formats.tables.picking import Picked
from calibration.formats.tables.values import parse_flag
from calibration.input_findings import Finding

TEMPLATE_VERSION = 1
LARGEST = 1e12

Array = NDArray[np.float64]


@dataclass(frozen=True)
class StudyColumn:
    """A column of a study's table, with the heading and the note that its template has."""

    column: Column
    heading: str
    note: str
    required: bool = True


class StudyTable:
    """The table that a study is computed from.

    Every fault of every column is told at once, before anything is computed. `ignored` columns are recognised
    only so that they are not mistaken for one of `columns`.
    """

    def __init__(
        self,
        columns: Sequence[StudyColumn],
        content: bytes | str,
        picked: Picked | None = None,
        ignored: Sequence[Column] = (),
    ) -> None:
        required = tuple(each.column.name for each in columns if each.required)
        layout = Layout((*ignored, *(each.column for each in columns)), required)
        self._series = series = Series(content, [layout], [Column("template_version")], picked)
        if (vocabulary.optional_number(series.table.labelled, "template_version") or 0) > TEMPLATE_VERSION:
            raise InputError("This template comes from a newer version of measnet-pt.")
        self.findings = series.table.findings
        self._numbers: dict[str, Numbers] = {}
        for each in (each for each in columns if each.column.name in series):
            if each.column.kind in ("number", "date"):
                self._read(each.column, required=each.required)
            else:
                self._check_texts(each.column, required=each.required)
        series.table.raise_faults()

    def _read(self, column: Column, *, required: bool) -> None:
        series = self._series
        reader = (
            series.days
            if column.kind == "date"
            else series.seconds
            if column.name == "time"
            else series.numbers
        )
        self._numbers[column.name] = numbers = reader(column.name)
        series.table.faults += numbers.faults.values()
        low, high = max(column.bounds[0], -LARGEST), min(column.bounds[1], LARGEST)
        for place in np.flatnonzero(~((numbers.values >= low) & (numbers.values <= high))).tolist():
            try:
                if not np.isnan(numbers.values[place]):
                    check_bounds(numbers.values[place], (low, high))
                elif required and place not in numbers.faults:
                    raise InputError("There is no value.")
            except InputError as error:
                series.table.faults.append(self.fault(column.name, place, str(error)))

    def _check_texts(self, column: Column, *, required: bool) -> None:
        for place, text in enumerate(self._series.texts(column.name)):
            try:
                if column.kind == "flag" and text:
                    parse_flag(text)
                elif len(text) > 100 or (required and not text and column.kind == "text"):
                    raise InputError(
                        "The text is longer than 100 characters." if text else "The cell is empty."
                    )
            except InputError as error:
                self._series.table.faults.append(self.fault(column.name, place, str(error)))

    def __len__(self) -> int:
        return len(self._series)

    def has(self, name: str) -> bool:
        """Return whether the table has this column, with something in it."""
        return name in self._series and any(self._series.texts(name))

    def fault(self, name: str, place: int, cause: str) -> Fault:
        """Return a fault that names the file's row and heading. `place` counts the data rows from 0."""
        column = self._series.heading(name).text if name in self._series else name
        return Fault(cause, row=self._series.rows[place], column=column)

    def unit(self, name: str) -> str:
        """Return the symbol of the unit that a column's numbers are in, or an empty text if the file states none."""
        unit = self._numbers[name].unit if name in self._numbers else None
        return unit.symbol if unit else ""

    def common_unit(self, *names: str, given: str = "") -> str:
        """Return the unit that these columns and the `given` unit share. Different units are refused."""
        units = dict.fromkeys(filter(None, [*map(self.unit, names), given]))
        if len(units) > 1:
            raise InputError(
                f"These must be in one unit, but are in {' and '.join(units)}: {', '.join(names)}."
            )
        return next(iter(units), "")

    def numbers(self, name: str, assumed: str = "") -> Array:
        """Return a column's numbers, with NaN where there is none.

        `assumed` is the unit that they are read in if the file states none. A finding then says so.
        """
        if name not in self._numbers:
            return np.full(len(self), np.nan)
        numbers = self._numbers[name]
        if assumed and numbers.unit is None and self.has(name):
            finding = Finding(
                "assumed_unit", f"“{numbers.heading.text}” states no unit, and was read in {assumed}."
            )
            if finding not in self.findings:
                self.findings.append(finding)
        return numbers.values

    def complete_numbers(self, name: str, assumed: str = "") -> Array:
        """Return the numbers of an optional column, and refuse an empty cell."""
        values = self.numbers(name, assumed)
        if (empty := np.flatnonzero(np.isnan(values))).size:
            raise InputError(self.fault(name, int(empty[0]), "There is no value."))
        return values

    def speeds(self, name: str, density: float = 1.2) -> Array:
        """Return a column of speeds or dynamic pressures as speeds, in m/s.

        `density` is that of the air, in kg/m³. The column must state its unit, which is never guessed.
        """
        values, unit = self.numbers(name), self.unit(name)
        if not unit:
            raise InputError(
                Fault("State the unit, such as Pa or m/s.", column=self._numbers[name].heading.text)
            )
        if (bad := np.flatnonzero(values <= 0)).size:
            raise InputError(self.fault(name, int(bad[0]), f"{values[bad[0]]:g} is not possible in a wind."))
        speeds: Array = np.sqrt(2 * values / density) if unit == "Pa" else values
        return speeds

    def texts(self, name: str) -> list[str]:
        """Return a column's cells as text. They are empty if the column is absent."""
        return self._series.texts(name) if name in self._series else [""] * len(self)

    def flags(self, name: str) -> NDArray[np.bool_]:
        """Return a column of yes and no. An empty cell is no."""
        return np.array([bool(text) and parse_flag(text) for text in self.texts(name)])

    def dates(self, name: str) -> list[datetime.date]:
        """Return a column's dates, without the time of day."""
        return [datetime_from_days(day).date() for day in self.numbers(name).tolist()]
