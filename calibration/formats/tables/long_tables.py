"""The table reader's way with long tables: a column at a time, into arrays."""

import datetime
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from calibration.errors import Fault, InputError
from calibration.formats.tables import dates, recordings
from calibration.formats.tables.cells import as_text, damage_of, read_cell
from calibration.formats.tables.columns import Column, Heading
from calibration.formats.tables.grids import CUT_OFF, Cell
from calibration.formats.tables.header import Layout
from calibration.formats.tables.picking import Picked, with_picks
from calibration.formats.tables.reader import Body, Table, locate
from calibration.formats.tables.row_marks import mark_column
from calibration.formats.tables.values import parse_date
from calibration.input_findings import Finding
from calibration.units import Unit

DAY = 86_400.0  # s
LARGEST, LONGEST = 1e100, 1e18  # Of any figure, and of a time in s. Beyond them, the arithmetic overflows.
OVERLOAD = (9.89e37, 9.92e37)  # What a SCPI instrument sends for a reading beyond its range, or for none.
_PLAIN = {mark: re.compile(rf"-?[0-9]{{1,15}}(?:[{mark}][0-9]+)?(?:[eE][-+]?[0-9]{{1,2}})?") for mark in ".,"}
_PLAIN_COLUMN = {mark: re.compile(rf"(?:{one.pattern} )*+{one.pattern}") for mark, one in _PLAIN.items()}
_CLOCK = re.compile(
    r"(?<![0-9])(?<!^[0-9]:)(?<!^[0-9]{2}:)(?<!:[0-9]{2}:)"  # Three of four or five fields are no clock.
    r"([0-9]{1,2}):([0-5][0-9]):([0-6][0-9](?:[.,][0-9]+|:[0-9]{3})?+)(?!:?[0-9]) ?(?:([ap])\.? ?m)?",
    re.IGNORECASE,
)
_WITH_DAYS = re.compile(r"([0-9]{1,3}):([01][0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9])[:.,]([0-9]{1,9})")


@dataclass(frozen=True, eq=False)
class Numbers:
    heading: Heading
    values: NDArray[np.float64]
    """NaN where a cell is empty or has a fault."""
    unit: Unit | None
    faults: dict[int, Fault]
    """By the place in `values`."""


class Series:
    """A fault in a cell stays with its place, so that the caller can say which part of the data it spoils."""

    def __init__(
        self,
        data: bytes | str,
        layouts: Sequence[Layout],
        labels: Sequence[Column] = (),
        picked: Picked | None = None,
        *,
        recording: recordings.Recording | None = None,
        keep_marked: bool = False,
    ) -> None:
        """`recording` holds the grids of `data`, if the caller has them.

        Rows that the file marks as bad are refused, unless the caller deals with them and says `keep_marked`.
        """
        grids, findings = recording or recordings.grids_of_recording(data)
        grids, layouts = recordings.fitted(grids, with_picks(layouts, picked) if picked else layouts)
        table, body = locate(grids, list(findings), layouts, labels)
        if body is None or not body.lines:
            raise InputError("There are no rows under the header.")
        self.table: Table = table
        self._body: Body = body
        self._places = {heading.column.name: place for place, heading in body.header.headings.items()}
        self.rows = [line.number for line in body.lines]
        table.faults += [
            Fault(cause, row=line.number) for line in body.lines if (cause := body.fault_of(line))
        ]
        table.faults += [
            Fault(cause, row=line.number, column=heading.text)
            for place, heading in body.header.headings.items()
            if heading.column.kind in ("text", "flag")
            for line in body.lines
            if (cell := line.at(place)) != CUT_OFF and (cause := damage_of(cell))
        ]
        self.epochs: dict[str, datetime.datetime] = {}
        """The first moment of each column that counts from an epoch, as Unix time does."""
        for name in () if keep_marked else self.mark_columns:
            table.faults += (
                replace(f, cause=f"{f.cause} Remove the row, or rename the column if the row counts.")
                for f in self.marked(name).values()
            )
        table.raise_faults()
        ending = data[-4:].encode(errors="replace") if isinstance(data, str) else data[-4:]
        self._cut_off = not ending.rstrip(b"\0").endswith((b"\n", b"\r")) and self._last_line_is_short()

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def mark_columns(self) -> list[str]:
        """The names of the columns that mark rows as good or bad."""
        return [name for name in self._places if name.startswith(recordings.MARK)]

    def marked(self, name: str) -> dict[int, Fault]:
        """Return a fault for each row that this column marks as bad, by the row's place."""
        texts, mark = self.texts(name), mark_column(self.heading(name).text)
        bad = mark.bad_cells(Counter(texts)) if mark else set()
        return {
            place: self._fault(
                name,
                place,
                f"“{text[:40]}” marks the row as bad." if text else "The row is not marked as good.",
            )
            for place, text in enumerate(texts)
            if text in bad
        }

    @property
    def sheet(self) -> str | None:
        return self._body.header.grid.sheet

    def missing(self, name: str, remark: str) -> Fault:
        """Return the fault of a column that the table lacks, with the header that it has."""
        line = self._body.header.line
        found = ", ".join(f"“{as_text(cell)[:40]}”" for cell in line.filled[:20])
        return Fault(f"{remark} The header has {found}.", row=line.number, column=name, sheet=self.sheet)

    def unused_headings(self) -> Iterator[str]:
        header = self._body.header
        return (
            as_text(cell)
            for place, cell in enumerate(header.line.cells)
            if cell != "" and place not in header.headings
        )

    def cells(self, name: str) -> list[Cell]:
        place = self._places[name]
        return [line.at(place) for line in self._body.lines]

    def texts(self, name: str) -> list[str]:
        return list(map(as_text, self.cells(name)))

    def numbers(self, name: str) -> Numbers:
        """In the unit that the column's quantity works in."""
        return self._numbers(name, self.cells(name))

    def seconds(self, name: str) -> Numbers:
        """Elapsed times as they are; times of day from the first midnight on."""
        heading, cells = self.heading(name), self.cells(name)
        if not heading.unit and re.fullmatch("(?:19|20)[0-9]{12}", as_text(cells[0])):
            cells = [" ".join(dates.split(as_text(cell))).strip() for cell in cells]
        clock = list(map(_time_of_day, cells))
        period = DAY
        if all(each is None for each in clock):
            clock = list(map(_elapsed_with_days, cells))
        if all(each is None for each in clock):
            clock, period = list(map(_minutes_and_seconds, cells)), 3600
        if all(each is None for each in clock):
            return self._from_epoch(name, cells) or self._from_serials(self._numbers(name, cells, LONGEST))
        values = np.array([np.nan if each is None else each for each in clock])
        known = ~np.isnan(values)
        days = _days_apart([as_text(cell) for cell, has in zip(cells, known, strict=True) if has])
        values[known] = (
            np.unwrap(values[known], period=period) if days is None else values[known] + DAY * days
        )
        faults = {
            place: self._fault(name, place, damage_of(cells[place]) or _no_time(as_text(cells[place])))
            for place in np.flatnonzero(~known).tolist()
            if cells[place] != ""
        }
        return Numbers(heading, values, Unit("s"), faults)

    def days(self, name: str, orders: Sequence[dates.Order] = ()) -> Numbers:
        """Dates, with or without a time of day, in days from 1 January 1970.

        `orders` are those of day and month that are open, if more than this column settles that.
        """
        heading, texts = self.heading(name), self.texts(name)
        if counted := self._since_1970(name, self.cells(name)):
            return replace(counted, values=counted.values / DAY, unit=None)
        parts = list(map(dates.split, texts))
        orders, ordinals = orders or dates.orders_of(day for day, _ in parts), {}
        values, faults = np.full(len(texts), np.nan), {}
        for place, (text, (day, rest)) in enumerate(zip(texts, parts, strict=True)):
            try:
                if cause := damage_of(text):
                    raise InputError(cause)
                if text and day not in ordinals:
                    ordinals[day] = _days_since_1970(parse_date(text, orders))
                if not (time := dates.time_of(rest or "0:00")):
                    raise InputError(_no_time(rest))
                if text:
                    values[place] = ordinals[day] + time[0] / DAY
            except InputError as error:
                faults[place] = self._fault(name, place, str(error))
        if serial := next(filter(dates.is_serial, texts), None):
            message = (
                f"“{heading.text}” was read as a spreadsheet's dates: {serial} is {dates.split(serial)[0]}."
            )
            self.table.findings.append(Finding("serial_date", message))
        return Numbers(heading, values, None, faults)

    def _from_epoch(self, name: str, cells: list[Cell]) -> Numbers | None:
        """From the first midnight on, as a time of day is."""
        if (counted := self._since_1970(name, cells)) is None:
            return None
        return replace(counted, values=(counted.values - np.nanmin(counted.values) // DAY * DAY).round(6))

    def _since_1970(self, name: str, cells: list[Cell]) -> Numbers | None:
        """In seconds, if the column holds Unix times or their like."""
        first = next((as_text(cell) for cell in cells if cell != ""), "")
        if not re.fullmatch(r"[0-9]{9,19}(?:[.,][0-9]*)?|[0-9][.,][0-9]+[eE]\+?[0-9]{1,2}", first):
            return None
        heading, epoch = self.heading(name), dates.epoch_of(float(first.replace(",", ".")))
        if epoch is None or dates.are_packed_dates([as_text(cell) for cell in cells if cell != ""]):
            return None
        if (
            heading.unit
            and heading.column.quantity
            and heading.column.quantity(heading.unit).factor != epoch[1]
        ):
            return None  # Such as the milliseconds since a logger was switched on.
        bare = Heading(Column(name), heading.text)  # The size of the figures shows their unit.
        counts = self._numbers(name, cells, heading=bare)
        seconds, faults = counts.values * epoch[1] + epoch[2], dict(counts.faults)
        for place in np.flatnonzero((seconds < dates.COUNTED[0]) | (seconds >= dates.COUNTED[1])).tolist():
            faults[place] = self._fault(
                name, place, f"“{as_text(cells[place])}” is no {epoch[0]}, as the others are."
            )
            seconds[place] = np.nan
        if np.isnan(seconds).all():
            return None
        self.epochs[name] = start = dates.moment_of(float(seconds[~np.isnan(seconds)][0]))
        message = f"“{heading.text}” was read as {epoch[0]}: {first} is {start} UTC."
        self.table.findings.append(Finding("unix_time", message, "note"))
        return Numbers(heading, seconds, Unit("s"), faults)

    def _from_serials(self, times: Numbers) -> Numbers:
        """Nothing that is timed in seconds starts at such a figure and is over within two."""
        known = times.values[~np.isnan(times.values)]
        low, high = dates.SERIALS
        if (
            times.unit
            or not known.size
            or not (low <= known.min() < known.max() < min(high, known.min() + 2))
        ):
            return times
        message = f"“{times.heading.text}” was read as a spreadsheet's dates and times, in days."
        self.table.findings.append(Finding("serial_date", message))
        return replace(times, values=((times.values - known.min() // 1) * DAY).round(3), unit=Unit("s"))

    def _fault(self, name: str, place: int, cause: str) -> Fault:
        return Fault(cause, row=self.rows[place], column=self.heading(name).text, sheet=self.sheet)

    def heading(self, name: str) -> Heading:
        return self._body.header.headings[self._places[name]]

    def _numbers(
        self, name: str, cells: list[Cell], largest: float = LARGEST, heading: Heading | None = None
    ) -> Numbers:
        heading, notation = heading or self.heading(name), self._body.notation
        quantity = heading.column.quantity
        unit = quantity(heading.unit) if quantity and heading.unit else None
        factor, shift = (unit.factor, unit.shift) if unit else (1.0, 0.0)
        mark = "," if "," in notation.decimal_marks else "."
        unmixed = len(notation.decimal_marks) < 2 and mark not in notation.grouping_marks
        plain = _PLAIN[mark].fullmatch if unmixed else lambda cell: None
        values, faults, units, with_unit = np.full(len(cells), np.nan), {}, {unit}, 0
        cells = [*cells[:-1], CUT_OFF] if self._cut_off else cells
        if (figures := _all_plain(cells, mark if unmixed else None)) is not None:
            values, cells = figures * factor + shift, []
        for place, cell in enumerate(cells):
            if isinstance(cell, float):
                values[place] = cell * factor + shift
            elif isinstance(cell, str) and plain(cell):
                values[place] = float(cell.replace(",", ".")) * factor + shift
            else:
                try:
                    if value := read_cell(cell, heading, self.rows[place], notation):
                        assert isinstance(value.content, float)
                        values[place] = value.content
                        units.add(value.unit)
                        with_unit += value.unit is not None
                except InputError as error:
                    faults[place] = self._fault(name, place, str(error))
        sent = abs(values - shift) / factor
        for place in np.flatnonzero((sent > OVERLOAD[0]) & (sent < OVERLOAD[1])).tolist():
            faults[place] = self._fault(name, place, "The instrument reports an overload or an open input.")
            values[place] = np.nan
        for place in np.flatnonzero(abs(values) > largest).tolist():
            faults[place] = self._fault(name, place, f"{values[place]:g} is not possible here.")
            values[place] = np.nan
        if len(stated := units - {None}) > 1:
            raise InputError(Fault("The cells are in different units.", column=heading.text))
        own = next(iter(stated), None)
        if own and not unit and (own.factor, own.shift) != (1, 0) and with_unit < (~np.isnan(values)).sum():
            cause = "Some cells state a unit and others none. State it in the heading."
            raise InputError(Fault(cause, column=heading.text))
        return Numbers(heading, values, own, faults)

    def _last_line_is_short(self) -> bool:
        """Of a text without a last line end: it lacks cells, or digits that every line before it has."""
        *before, last = self._body.lines[-50:]
        grid = self._body.header.grid
        if grid.sheet is not None or last is not grid.lines[-1] or len(before) < 10:
            return False

        def extent(cells: Sequence[Cell]) -> tuple[int, int]:
            decimals = re.search(r"[.,]([0-9]*)$", as_text(cells[-1]))
            return len(cells), len(decimals[1]) if decimals else -1

        usual = {extent(line.cells) for line in before}
        return extent(last.cells)[0] < min(usual)[0] or (len(usual) == 1 and extent(last.cells) < min(usual))


def _all_plain(cells: list[Cell], mark: str | None) -> NDArray[np.float64] | None:
    """A column at once, if it has nothing but plain figures. `mark` is the decimal mark, if there is but one."""
    kinds = set(map(type, cells))
    if kinds == {float}:
        return np.array(cells, dtype=float)
    if kinds != {str} or mark is None or not _PLAIN_COLUMN[mark].fullmatch(text := " ".join(map(str, cells))):
        return None
    figures = text.replace(",", ".").split(" ")
    return np.array(list(map(float, figures))) if len(figures) == len(cells) else None


def _days_since_1970(date: datetime.date) -> int:
    if not 1950 <= date.year <= 2200:
        raise InputError(f"The year {date.year} is not possible here.")
    return (date - datetime.date(1970, 1, 1)).days


def _days_apart(stamps: Sequence[str]) -> NDArray[np.int64] | None:
    """From the first one's day, if all have a date that is beyond doubt and not all the same."""
    days = [dates.split(stamp)[0] for stamp in stamps]
    if not dates.is_day(days[0]) or len(set(days)) == 1:
        return None
    try:
        orders = dates.orders_of(days)
        ordinals = {day: parse_date(day, orders).toordinal() for day in dict.fromkeys(days)}
    except InputError:
        return None
    return np.array([ordinals[day] - ordinals[days[0]] for day in days])


def _no_time(text: str) -> str:
    return f"“{text[:60]}” is not a time of day. Write it as 13:50:00."


def _elapsed_with_days(cell: Cell) -> float | None:
    """Return the seconds in days:hours:minutes:seconds:milliseconds."""
    if not (match := isinstance(cell, str) and ":" in cell and _WITH_DAYS.fullmatch(cell)):
        return None
    if cell.count(":") == 4 and len(match[5]) != 3:  # After a colon, 12 may be 12 ms or 120 ms.
        return None
    days, hours, minutes, seconds = map(int, match.groups()[:4])
    return DAY * days + 3600 * hours + 60 * minutes + seconds + float(f"0.{match[5]}")


def _minutes_and_seconds(cell: Cell) -> float | None:
    """As Excel saves a time that has fractions of a second."""
    match = isinstance(cell, str) and ":" in cell and re.fullmatch(r"([0-9]{1,2}):([0-9]{2}[.,][0-9]+)", cell)
    return 60 * int(match[1]) + float(match[2].replace(",", ".")) if match else None


def _time_of_day(cell: Cell) -> float | None:
    """It needs its seconds, or a date before it: on its own, 10:30 could be minutes and seconds."""
    if isinstance(cell, datetime.date):
        cell = cell.strftime("%H:%M:%S.%f")
    if not isinstance(cell, str):
        return None
    if cell.isascii() and " " not in cell and ":" not in cell:
        return None
    if cell.count(":") > 1 and (time := dates.time_of(cell)):
        return time[0]
    if dates.is_day((parts := dates.split(cell))[0]) and parts[1] and (time := dates.time_of(parts[1])):
        return time[0]
    if ":" not in cell or not (match := _CLOCK.search(cell)):
        return None
    hour = int(match[1]) if not match[4] else int(match[1]) % 12 + 12 * (match[4].lower() == "p")
    return 3600 * hour + 60 * int(match[2]) + float(match[3].replace(",", ".").replace(":", "."))
