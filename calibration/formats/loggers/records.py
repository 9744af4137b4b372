"""The columns that a campaign needs, from all of its files."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from calibration import units
from calibration.errors import Fault, InputError
from calibration.field.campaign import Campaign
from calibration.field.records import DAY, Array, Records, Trace, datetime_from_seconds
from calibration.field.screening import find_impossible, logging_interval
from calibration.formats.loggers import splitting
from calibration.formats.loggers.layout import LoggerColumn, LoggerFile, Row, Setting, open_logger_file
from calibration.formats.loggers.marks import Marks
from calibration.formats.loggers.timestamps import Timestamps, order_of
from calibration.formats.tables import time_columns
from calibration.formats.tables.cells import damage_of
from calibration.formats.tables.values import Notation, parse_number
from calibration.input_findings import Finding

MAX_RECORDS = 5_000_000
_NINES = (999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 99999)
CODES = (*_NINES, *(-each for each in (*_NINES, 99, 99.9, 99.99)))
FASTEST = 99.0  # m/s; 99.9 is a code too
_NO_VALUE = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "---", "?", "inf", "-inf"}
_RECORD = "A record needs a time such as 2026-03-14 13:50, and no more cells than there are headings."
_QUANTITIES = {"direction": units.angle, "temperature": units.temperature, "anemometer": units.signal}

Progress = Callable[[float], None]


@dataclass
class _Part:
    """What one file gave."""

    name: str
    columns: list[LoggerColumn]
    roles: list[str]
    marks: Marks
    sheet: str | None
    findings: list[Finding]
    stamps: Timestamps = field(default_factory=Timestamps)
    values: list[Array] = field(default_factory=list)
    rows: list[np.ndarray] = field(default_factory=list)
    bad_cells: list[Fault] = field(default_factory=list)
    bad_count: int = 0
    notation: Notation = field(default_factory=Notation)


def read_records(
    files: Iterable[tuple[str, bytes]], campaign: Campaign, progress: Progress = lambda share: None
) -> tuple[Records, list[Finding]]:
    """`files` are names with their bytes. `progress` is told how many files are read, with fractions."""
    parts: list[_Part] = []
    for name, data in files:
        try:
            room = MAX_RECORDS - sum(len(rows) for part in parts for rows in part.rows)
            file = open_logger_file(data, name).with_columns(campaign.columns)
            parts.append(_read(file, name, campaign, room, lambda share: progress(len(parts) + share)))
            del file  # Its text may be large.
        except InputError as error:
            raise error.in_file(name) from None
    times = _times(parts, campaign)
    if worst := next((part for part in parts if 2 * part.bad_count > sum(map(len, part.rows))), None):
        raise InputError(worst.bad_cells)
    time, findings = np.concatenate(times), list(_findings(parts, times))
    order = np.argsort(time, kind="stable")[: int((~np.isnan(time)).sum())]
    traces = {
        name: _trace(parts, times, place, _role(name, campaign), campaign, order)
        for place, name in enumerate(campaign.columns)
    }
    for name, trace in traces.items():
        if trace.unit == "pulses":
            traces[name] = replace(trace, values=trace.values / logging_interval(time[order]), unit="Hz")
    if campaign.screen:
        findings += _drop_impossible([traces[each.column] for each in campaign.sensors], time[order])
    return Records(time=time[order], traces=traces, unreadable=len(time) - len(order)), findings


def _drop_impossible(anemometers: Sequence[Trace], time: Array) -> list[Finding]:
    """Make them missing values."""
    findings = []
    for trace, mask in zip(anemometers, find_impossible([each.values for each in anemometers]), strict=True):
        if mask.any():
            first = int(mask.argmax())
            when = datetime_from_seconds(time[first])
            message = (
                f"“{trace.heading}” reads {trace.values[first]:g} at {when:%Y-%m-%d %H:%M}, "
                f"far more than the other anemometers show. Such values count as missing: {mask.sum()} in all."
            )
            findings.append(Finding("impossible", message))
            trace.values[mask] = np.nan
    return findings


def _read(file: LoggerFile, name: str, campaign: Campaign, room: int, progress: Progress) -> _Part:
    roles = [_role(each, campaign) for each in campaign.columns]
    columns, number = _columns(file, campaign), file.first_row
    part = _Part(name, columns, roles, Marks(file.columns, columns), file.sheet, list(file.findings))
    if file.rows:
        _add_rows(part, file, file.rows, number)
    for lines, share in file.blocks():
        if not _add_plain_lines(part, file, lines, number):
            _add_rows(part, file, file.split(lines), number)
        number += len(lines)
        if sum(map(len, part.rows)) > room:
            break
        progress(share)
    if sum(map(len, part.rows)) > room:
        raise InputError(f"There are more than {MAX_RECORDS} records.")
    part.values = [np.concatenate(part.values, axis=1)] if part.marks else part.values
    part.findings += part.marks.apply(part.values[0], insist=campaign.screen)
    return part


def _add_plain_lines(part: _Part, file: LoggerFile, lines: list[str], number: int) -> bool:
    """Three times as fast, for lines that are all whole, begin with their time, and have plain numbers."""
    separator, width = file.separator or " ", len(file.header)
    if separator not in "\t;,|" or file.time_places != {"date": 0} or part.notation.decimal_marks - {"."}:
        return False
    if {line.count(separator) for line in lines} != {width - 1}:
        return False
    places = [column.place for column in part.columns]
    try:
        values = np.loadtxt(lines, delimiter=separator, usecols=places, quotechar='"', comments=None, ndmin=2)
    except ValueError:
        return False
    if len(values) != len(lines) or (
        separator == ";" and not part.notation.decimal_marks
    ):  # 1.234 may be 1234.
        return False
    part.stamps.add([line[: line.find(separator)].strip('"') for line in lines])
    part.rows.append(np.arange(number, number + len(lines), dtype=np.int32))
    part.values.append(values.T)
    part.marks.add(lambda place: [line.split(separator, place + 1)[place].strip('" ') for line in lines])
    return True


def _add_rows(part: _Part, file: LoggerFile, block: list[Row], number: int) -> None:
    width = len(file.header)
    numbered = [(n, row) for n, row in enumerate(block, number) if any(row) and not _is_header(row, file, n)]
    # A row with too many cells has slipped, or is two rows in one. Without its time it counts as unreadable.
    fewest = width if splitting.hides_empty_cells(file.separator) else 0
    rows = [[] if any(row[width:]) or len(row) < fewest else row for _, row in numbered]

    def cells_at(place: int) -> list[str]:
        return [row[place] if place < len(row) else "" for row in rows]

    part.stamps.add(time_columns.joined({name: cells_at(place) for name, place in file.time_places.items()}))
    part.marks.add(cells_at)
    part.rows.append(np.array([n for n, _ in numbered], dtype=np.int32))
    cells = [cells_at(column.place) for column in part.columns]
    if not part.notation.decimal_marks:
        sizes = (np.inf if role == "anemometer" else 999 for role in part.roles)  # 355,100° is no thousand.
        sample = ((cell, size) for each, size in zip(cells, sizes, strict=True) for cell in each[:300])
        part.notation = Notation.of(sample, file.separator)
    part.values.append(np.array([_numbers(part, *each) for each in enumerate(cells)]))


def _columns(file: LoggerFile, campaign: Campaign) -> list[LoggerColumn]:
    columns = [file.column(name) for name in campaign.columns]
    if twice := next((each for each in columns if columns.count(each) > 1), None):
        raise InputError(Fault("This column is given twice.", column=twice.heading))
    return columns


def _is_header(row: Row, file: LoggerFile, number: int) -> bool:
    """Files that were joined repeat theirs."""
    if row[0] != file.header[0] or not row[0]:
        return False
    if row + [""] * (len(file.header) - len(row)) != file.header:
        raise InputError(Fault("The columns change here. Give the two parts as two files.", row=number))
    return True


def _numbers(part: _Part, index: int, cells: list[str]) -> Array:
    notation = part.notation
    comma = notation.decimal_marks == {","}
    try:
        if len(notation.decimal_marks) < 2 and not (comma and any("." in cell for cell in cells)):
            return np.array([float((cell.replace(",", ".") if comma else cell) or "nan") for cell in cells])
    except ValueError:
        pass
    values, suffixes, causes = np.full(len(cells), np.nan), {}, {}
    for place, cell in enumerate(map(str.strip, cells)):
        if cell.casefold() not in _NO_VALUE:
            try:
                values[place], suffixes[place] = parse_number(cell, notation=notation)
            except InputError as error:
                causes[place] = damage_of(cell) or str(error)
    allowed = _units_in_cells(part, index, Counter(suffixes.values()))
    causes |= {
        p: f"“{cells[p].strip()[:60]}” is not a number." for p in suffixes if suffixes[p] not in allowed
    }
    if causes:
        values[list(causes)], first = np.nan, min(causes)
        part.bad_count += len(causes)
        fault = Fault(
            causes[first], part.name, int(part.rows[-1][first]), part.columns[index].heading, part.sheet
        )
        part.bad_cells = part.bad_cells or [fault]
    return values


def _units_in_cells(part: _Part, index: int, suffixes: Counter[str]) -> set[str]:
    """What may follow a column's figures. A unit that most of them state is the column's; a rare one is damage."""
    column, quantity = part.columns[index], _QUANTITIES[part.roles[index]]
    stated = {text: replace(column, unit=text).unit_as(quantity) for text in suffixes if text}
    for text, count in suffixes.most_common(1):
        if text and 2 * count > suffixes.total() and units.is_known(text):
            if column.unit_as(quantity) not in (None, stated[text]):
                raise InputError(
                    Fault(f"It is in {column.unit}, but has cells in {text}.", column=column.heading)
                )
            part.columns[index] = column = replace(column, unit=text, certain=True)
    own = column.unit_as(quantity)
    return {"", column.unit * column.certain, *(text for text, unit in stated.items() if own and unit == own)}


def _times(parts: Sequence[_Part], campaign: Campaign) -> list[Array]:
    """A file that cannot settle its own order of day and month takes that of all together."""
    together = order_of(day for part in parts for day in part.stamps.days)
    found = []
    for part in parts:
        try:
            stated = campaign.dates or order_of(part.stamps.days) or together or part.stamps.order_shown
            time, offsets = part.stamps.seconds(stated)
            if 2 * np.isnan(time).sum() > len(time):
                row = int(np.concatenate(part.rows)[np.isnan(time).argmax()])
                order = f" with the {campaign.dates.replace('-', ' ')}" if campaign.dates else ""
                raise InputError(
                    Fault(
                        f"Most rows cannot be read{order}, from this one on. {_RECORD}",
                        row=row,
                        sheet=part.sheet,
                    )
                )
            if len(time) > 3 and (time % DAY == 0).all() and 2 * len(np.unique(time)) < len(time):
                raise InputError("No time of day was found beside its dates. Write it as 13:50.")
            if (
                campaign.dates
                and order_of(part.stamps.days) not in (None, campaign.dates)
                and np.isnan(time).any()
            ):
                raise InputError(f"Some of its dates cannot be {campaign.dates}.")
        except InputError as error:
            raise error.in_file(part.name) from None
        found.append((time, offsets))
    usual = next((each[~np.isnan(each)][0] for _, each in found if not np.isnan(each).all()), 0)
    return [time - np.nan_to_num(offsets - usual) for time, offsets in found]  # Summer time is taken out.


def _findings(parts: Sequence[_Part], times: Sequence[Array]) -> Iterator[Finding]:
    if counted := next((part for part in parts if part.stamps.reading), None):
        yield Finding("unix_time", f"{counted.name}: {counted.stamps.reading}", "note")
    for part, time in zip(parts, times, strict=True):
        yield from (replace(each, message=f"{part.name}: {each.message}") for each in part.findings)
        if (rows := np.concatenate(part.rows)[np.isnan(time)]).size:
            message = (
                f"{part.name}: {len(rows)} of its rows cannot be read as records. The first is row {rows[0]}."
            )
            yield Finding("unreadable", message)
        if part.bad_cells:
            yield Finding(
                "unreadable", f"{part.bad_cells[0]} Such cells count as missing: {part.bad_count} in all."
            )


def _role(name: str, campaign: Campaign) -> str:
    return (
        "direction"
        if name == campaign.direction
        else "temperature"
        if name == campaign.temperature
        else "anemometer"
    )


def _unit(column: LoggerColumn, role: str, values: Array) -> units.Unit:
    if column.unit.casefold() == "a" and 2 * (values > 0.5).sum() > (values > 0).sum():
        return units.Unit("")  # The letter is a name: no sensor gives half an ampere.
    unit = column.unit_as(_QUANTITIES[role])
    if (
        unit is None
        and column.unit
        and (column.certain or column.unit_as(*_QUANTITIES.values(), units.pressure, units.humidity))
    ):
        raise InputError(
            Fault(f"It is in {column.unit}, which is no unit for the {role}.", column=column.heading)
        )
    return unit or units.Unit("")


def _trace(
    parts: Sequence[_Part],
    times: Sequence[Array],
    place: int,
    role: str,
    campaign: Campaign,
    order: np.ndarray,
) -> Trace:
    pieces, symbols, settings = [], set(), set()
    for part, time in zip(parts, times, strict=True):
        column, values = part.columns[place], np.concatenate([block[place] for block in part.values])
        try:
            unit = _unit(column, role, values)
        except InputError as error:
            raise error.in_file(part.name) from None
        values[np.isin(values, (*CODES, *campaign.missing)) | ~np.isfinite(values)] = np.nan
        pieces.append(values * unit.factor + unit.shift)
        symbols.add(unit.symbol)
        for each in _in_force(column.history, time) if role == "anemometer" else ():
            settings.add(
                (each.serial_number, each.line and (each.line[0] * unit.factor, each.line[1] * unit.factor))
            )
    heading, values = parts[0].columns[place].heading, np.concatenate(pieces)[order]
    if len(symbols - {""}) > 1 or len(settings) > 1:
        cause = "Its unit, serial number, slope or offset changes within these data. Take the parts one at a time."
        raise InputError(Fault(cause, column=heading))
    symbol, (serial_number, line) = max(symbols), next(iter(settings), ("", None))
    low, high = {"direction": (-180, 540), "temperature": (-90, 70)}.get(
        role, (0, FASTEST if symbol == "m/s" else 1e9)
    )
    if role == "temperature" and not symbol and np.nanmax(values, initial=0) > 55:
        raise InputError(Fault("It states no unit, and is too high for °C.", column=heading))
    if role == "anemometer" and not symbol and (values < 50).sum() > 9 * (values >= 50).sum():
        values[np.isin(values, (99.9, 99.99))] = np.nan
    values[(values < low) | (values > high)] = np.nan
    return Trace(heading=heading, values=values, unit=symbol, serial_number=serial_number, line=line)


def _in_force(history: Sequence[Setting], time: Array) -> list[Setting]:
    first, last = (f"{datetime_from_seconds(each)}" for each in (np.nanmin(time), np.nanmax(time)))
    entries = sorted(history, key=lambda each: each.since)
    at_the_start = [each for each in entries if each.since <= first][-1:] or entries[:1]
    return [*at_the_start, *(each for each in entries if first < each.since <= last)]
