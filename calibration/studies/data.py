"""A study's table, read a column at a time."""

import datetime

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
from calibration.studies.kinds import Kind

TEMPLATE_VERSION = 1
LARGEST = 1e12

Array = NDArray[np.float64]


class Data:
    """Every fault of every column is told at once, before anything is computed."""

    def __init__(self, kind: Kind, content: bytes | str, picked: Picked | None = None) -> None:
        required = tuple(entry.column.name for entry in kind.entries if entry.required)
        layout = Layout((*kind.unused, *(entry.column for entry in kind.entries)), required)
        self._series = series = Series(content, [layout], [Column("template_version")], picked)
        if (vocabulary.optional_number(series.table.labelled, "template_version") or 0) > TEMPLATE_VERSION:
            raise InputError("This template comes from a newer version of measnet-pt.")
        self.findings = series.table.findings
        self._numbers: dict[str, Numbers] = {}
        for entry in (entry for entry in kind.entries if entry.column.name in series):
            if entry.column.kind in ("number", "date"):
                self._read(entry.column, required=entry.required)
            else:
                self._check_texts(entry.column, required=entry.required)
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
        """Whether the column holds anything."""
        return name in self._series and any(self._series.texts(name))

    def fault(self, name: str, place: int, cause: str) -> Fault:
        column = self._series.heading(name).text if name in self._series else name
        return Fault(cause, row=self._series.rows[place], column=column)

    def unit(self, name: str) -> str:
        unit = self._numbers[name].unit if name in self._numbers else None
        return unit.symbol if unit else ""

    def one_unit(self, *names: str, given: str = "") -> str:
        units = dict.fromkeys(filter(None, [*map(self.unit, names), given]))
        if len(units) > 1:
            raise InputError(
                f"These must be in one unit, but are in {' and '.join(units)}: {', '.join(names)}."
            )
        return next(iter(units), "")

    def numbers(self, name: str, assumed: str = "") -> Array:
        """NaN where there is none. `assumed` is the unit that it works in, which is told if none is stated."""
        if name not in self._numbers:
            return np.full(len(self), np.nan)
        numbers = self._numbers[name]
        if assumed and numbers.unit is None and self.has(name):
            finding = Finding(
                "assumed_unit", f"“{numbers.heading.text}” states no unit, and was read in {assumed}."
            )
            self.findings += [finding] * (finding not in self.findings)
        return numbers.values

    def filled(self, name: str, assumed: str = "") -> Array:
        """Of an optional column, where it is used at all."""
        values = self.numbers(name, assumed)
        if (empty := np.flatnonzero(np.isnan(values))).size:
            raise InputError(self.fault(name, int(empty[0]), "There is no value."))
        return values

    def speeds(self, name: str, density: float = 1.2) -> Array:
        """From speeds or dynamic pressures. Which of the two is never guessed."""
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
        return self._series.texts(name) if name in self._series else [""] * len(self)

    def flags(self, name: str) -> NDArray[np.bool_]:
        return np.array([bool(text) and parse_flag(text) for text in self.texts(name)])

    def dates(self, name: str) -> list[datetime.date]:
        return [datetime_from_days(day).date() for day in self.numbers(name).tolist()]
