"""Where a logger's file has its headings and its records, and what it says of each column."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice

from calibration.errors import Fault, InputError
from calibration.formats.files import source
from calibration.formats.loggers import sensors, splitting, timestamps
from calibration.formats.loggers.headings import LoggerColumn, Row, columns_of, names_in, statistics_in
from calibration.formats.loggers.sensors import Setting
from calibration.formats.tables import dates, time_columns, workbooks
from calibration.formats.tables.cells import as_text
from calibration.input_findings import Finding

__all__ = ["LoggerColumn", "LoggerFile", "Row", "Setting", "open_logger_file"]

MAX_BYTES = 500 * 2**20
MAX_COLUMNS = 2000
HEADER_WITHIN_LINES = 5000
BLOCK = 2**20  # characters that are split into cells at a time
_BINARY = {
    ".rld": "NRG's raw format. Export it as text with SymphoniePRO Desktop or NRG Cloud",
    ".rwd": "NRG's raw format. Export it as text with Symphonie Data Retriever",
    ".ndf": "a Nomad's raw format. Export it as text",
    ".windog": "Windographer's own format. Export it as text",
}
_TIME_HEADING = re.compile(r"(?i)time|date|stamp|zeit|datum|fecha|hora|dato|tid|yyyy|unix|epoch|utc|^ts?$")
_FIGURE = re.compile(r"[0-9]++[.,]?[0-9]*+(?:e\+[0-9]{2})?")
_SHAPE = "A logger's file needs a row of headings, and under it records with a date, a time and three values or more."


@dataclass
class LoggerFile:
    header: Row
    columns: list[LoggerColumn]
    time_places: time_columns.Places
    """That of the timestamp alone, as its `date`; or those of its parts."""
    separator: str | None
    first_row: int
    """The number of its first record's row."""
    text: str = ""
    rows: list[Row] = field(default_factory=list)
    """A sheet's, in place of a text."""
    sheet: str | None = None
    other_sheets: list["LoggerFile"] = field(default_factory=list)
    """Those that hold records too."""
    findings: list[Finding] = field(default_factory=list)

    def blocks(self) -> Iterator[tuple[list[str], float]]:
        """Its records' lines, with the share of the file that is then read."""
        start = 0
        while start < len(self.text):
            end = self.text.find("\n", start + BLOCK) + 1 or len(self.text)
            if end - start > 2 * BLOCK:
                raise InputError(f"A line is longer than the limit of {BLOCK // 2**20} MB.")
            lines = self.text[start:end].removesuffix("\n").split("\n")
            if (
                end == len(self.text)
                and self.text[-1] != "\n"
                and len(self.split(lines[-1:])[0]) < len(self.header)
            ):
                lines[-1] = "(cut off)"
            yield lines, (start := end) / len(self.text)

    def split(self, lines: list[str]) -> list[Row]:
        return splitting.split(lines, self.separator or "")

    def with_columns(self, names: Sequence[str]) -> "LoggerFile":
        """Return the one sheet that has these columns. A text is its own only sheet."""
        fitting = [each for each in (self, *self.other_sheets) if all(map(each.columns_named, names))]
        if fitting[1:]:
            raise InputError(
                f"The sheet “{fitting[1].sheet}” holds more such records, beside “{fitting[0].sheet}”. "
                "Save each sheet as a file, and give them all."
            )
        return fitting[0] if fitting else self

    def columns_named(self, name: str) -> list[LoggerColumn]:
        """By their heading, with or without the unit; or a channel's mean by the logger's name for it, as Ch2."""
        wanted = source.tidy(name).casefold()
        ways: tuple[Callable[[LoggerColumn, str], bool], ...] = (
            lambda column, _: column.heading == name,
            lambda _, heading: wanted in (heading, re.sub(r" ?[(\[].*", "", heading)),
            lambda column, _: wanted in map(str.casefold, column.other_names),
            lambda _, heading: heading.startswith(f"{wanted}_") and "_avg" in heading,
        )
        found = ([each for each in self.columns if fits(each, each.heading.casefold())] for fits in ways)
        return next(filter(None, found), [])

    def column(self, name: str) -> LoggerColumn:
        if len(found := self.columns_named(name)) == 1:
            return found[0]
        if found:
            cause = f"More than one column has this name: {', '.join(f'“{each.heading}”' for each in found[:10])}."
        else:
            means = [each.heading for each in self.columns if each.is_mean][:100]
            others = f", and {len(self.columns) - len(means)} more" if len(self.columns) > len(means) else ""
            cause = f"There is no such column. There are {', '.join(means)}{others}."
        raise InputError(Fault(cause, column=name[:200], sheet=self.sheet))


def open_logger_file(data: bytes, name: str) -> LoggerFile:
    """Find the layout of a logger's file, or refuse a binary one with advice."""
    if kind := _BINARY.get(name[name.rfind(".") :].lower()):
        raise InputError(f"This is {kind}.")
    if data.startswith(b'"TOB'):
        raise InputError("This is Campbell's binary format. Convert it to TOA5 with CardConvert.")
    if len(data) > MAX_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_BYTES // 2**20} MB.")
    return _workbook(data) if source.is_workbook(data) else _text(data)


def _text(data: bytes) -> LoggerFile:
    text, findings = _decoded(data)
    ends = [match.end() for match in islice(re.finditer("\n", text), HEADER_WITHIN_LINES)]
    head = text[: min(ends[-1], BLOCK) if len(ends) == HEADER_WITHIN_LINES else BLOCK].split("\n")
    located = (_located(splitting.split(head, each), each) for each in splitting.SEPARATORS)
    if not (found := _kintech(head) or next(filter(None, located), None)):
        raise InputError(f"No records were found. {_SHAPE}{_start_of(head)}")
    # A degree sign in Windows-1252 is in most loggers' files, and no guess.
    findings = [each for each in findings if each is not source.READ_AS_WESTERN]
    return replace(found, text=text[ends[found.first_row - 2] :], findings=findings)


def _start_of(lines: Sequence[str]) -> str:
    """The first line with figures in it and the one above, which would be a record and its headings."""
    filled = [(number, " ".join(line.split())) for number, line in enumerate(lines[:500], 1) if line.strip()]
    first = next((n for n, (_, line) in enumerate(filled) if len(re.findall("[0-9]+", line[:500])) > 6), 0)
    return "".join(
        f" Row {number} is “{line[:120]}”." for number, line in filled[max(0, first - 1) : first + 1]
    )


def _kintech(head: list[str]) -> LoggerFile | None:
    """An Atlas file has a checksum, its channels, their short names, their full names and then the records."""
    top = next((n for n, line in enumerate(head[:3]) if line.startswith(sensors.KINTECH)), None)
    if top is None or len(head) < top + 4 or not head[top + 2].startswith("DateTime") or not head[top + 3]:
        return None
    separator = head[top + 2][8:9] if head[top + 2][8:9] in ("\t", ";") else splitting.SPACE
    (header,) = splitting.split([head[top + 2].rstrip()], separator)
    if len(header) > MAX_COLUMNS:
        raise _too_wide()
    columns = columns_of(header, [], sensors.kintech_channels(head[top], top + 1)[:MAX_COLUMNS])
    (short_names,) = splitting.split([head[top + 1].rstrip()], separator)
    if len(short_names) == len(header):  # The list of channels may lack some of these names.
        columns = [
            replace(each, other_names=(*each.other_names, short_names[each.place])) if each.is_mean else each
            for each in columns
        ]
    return LoggerFile(header, columns[1:], {"date": 0}, separator, top + 4)


def _workbook(data: bytes) -> LoggerFile:
    found, starts = [], []
    for grid in workbooks.sheets(data):
        rows: list[Row] = [[] for _ in range(grid.lines[-1].number if grid.lines else 0)]
        for line in grid.lines:
            rows[line.number - 1] = [
                c.isoformat() if hasattr(c, "isoformat") else as_text(c) for c in line.cells
            ]
        if own := _located(rows[:HEADER_WITHIN_LINES], None):
            found.append(replace(own, rows=rows[own.first_row - 1 :], sheet=grid.sheet))
        elif grid.sheet and grid.sheet.endswith(workbooks.NOT_READ):
            raise InputError(f"The sheet “{grid.sheet}” may hold records. Save it as CSV, or remove it.")
        elif rows:
            starts.append(
                f" On the sheet “{grid.sheet}”:{_start_of([' | '.join(row) for row in rows[:500]])}"
            )
    if not found:
        raise InputError(f"No records were found. {_SHAPE}{''.join(starts[:3])}")
    first = replace(found[0], other_sheets=found[1:])
    return first.with_columns([each.heading for each in first.columns])


def _decoded(data: bytes) -> tuple[str, list[Finding]]:
    try:
        return source.decode(data)
    except InputError:
        if source.is_pdf(data) or b"\n" not in data[:20_000] or b"\0" in data[:200]:
            raise InputError("This is not text. Export the logger's data as text, CSV or Excel.") from None
    # A power cut leaves such bytes in a logger's file. They spoil their own row.
    return source.decode(re.sub(rb"[\x00-\x08\x0e-\x1a]+", b"?", data))


def _located(rows: Sequence[Row], separator: str | None) -> LoggerFile | None:
    """A bare figure is a timestamp only where no cell looks more like one, and under a heading that says so."""
    if not any(len(row) >= 4 for row in rows):
        return None
    return (
        _first_record(rows, separator, figures=False)
        or _first_record_in_parts(rows, separator)
        or _first_record(rows, separator, figures=True)
    )


def _first_record(rows: Sequence[Row], separator: str | None, *, figures: bool) -> LoggerFile | None:
    def is_stamp(cell: str) -> bool:
        return figures == bool(_FIGURE.fullmatch(cell.strip())) and timestamps.is_timestamp(cell)

    filled = [n for n, row in enumerate(rows) if any(map(str.strip, row)) and row[0] != "TOA5"]
    names = cache(lambda n: names_in(rows[n]))
    for rank, start in enumerate(filled):
        row = rows[start]
        stamped = [n for n, cell in enumerate(row) if is_stamp(cell)] if len(row) >= 4 else []
        if not stamped or any(cell.strip().endswith(":") for cell in row[: stamped[0]]):
            continue
        if start and len(rows[start - 1]) == len(row) and any(map(is_stamp, rows[start - 1])):
            continue  # The first record had no headings over it.
        top = max(reversed(filled[max(0, rank - 4) : rank]), key=names, default=None)
        if top is None:
            continue
        # Over a row of Avg and SD, one name serves several columns.
        fewest = 3 if statistics_in(rows[top + 1 : start]) else max(3, (len(row) - row.count("")) / 2)
        if names(top) < fewest:
            continue
        header = rows[top]
        if splitting.hides_empty_cells(separator):
            widest = max(rows[start : start + 20], key=len)
            if len(header := splitting.over(header, widest, stamped[0])) != len(widest):
                continue
        headed = (n for n in stamped if not figures or _TIME_HEADING.search("".join(header[n : n + 1])))
        if (place := next(headed, len(header))) < len(header):
            return _file(rows, top, header, start, _time_places(header, row, place), separator)
    return None


def _time_places(header: Row, row: Row, place: int) -> time_columns.Places:
    """The time of day may stand beside its date whatever its heading, or elsewhere under headings that say so."""
    places = {"date": place}
    if not dates.split(row[place])[1].strip("0:"):
        beside = (n for n in (place + 1, place - 1) if 0 <= n < len(row))
        clock = next(
            (n for n in beside if not _FIGURE.fullmatch(row[n].strip()) and timestamps.is_time(row[n])), None
        )
        if clock is not None:
            places["time"] = clock
        else:
            named = ["date" if n == place else heading for n, heading in enumerate(header)]
            if (parts := time_columns.places_in(named, row, packed=True)).get("date") == place:
                return parts
    after = max(places.values()) + 1
    return places | {"half": after} if dates.half_of_day("".join(row[after : after + 1])) else places


def _first_record_in_parts(rows: Sequence[Row], separator: str | None) -> LoggerFile | None:
    """Its year, month and day have a column each."""
    for top, header in enumerate(rows):
        words = (cell for cell in header[:100] if not cell[:1].isdigit())
        if len(header) >= 5 and "year" in map(time_columns.part_named, words):
            for start, row in enumerate(rows[top + 1 : top + 5], top + 1):
                whole = len(row) == len(header) or not splitting.hides_empty_cells(separator)
                if whole and "year" in (places := time_columns.places_in(header, row, packed=True)):
                    return _file(rows, top, header, start, places, separator)
    return None


def _file(
    rows: Sequence[Row], top: int, header: Row, start: int, places: time_columns.Places, separator: str | None
) -> LoggerFile:
    below = rows[top + 1 : start]
    if max(map(len, (header, *below))) > MAX_COLUMNS:
        raise _too_wide()
    if splitting.hides_empty_cells(separator):
        below = [_under(header, row, places) for row in below if any(row) and row[0].strip("-=_")]
    columns = columns_of(header, below, sensors.nrg_channels(rows[:top])[:MAX_COLUMNS])
    width = max((each.place + 1 for each in columns), default=0)
    columns = [each for each in columns if each.place not in places.values()]
    return LoggerFile([*header, *[""] * (width - len(header))], columns, places, separator, start + 1)


def _under(header: Row, row: Row, places: time_columns.Places) -> Row:
    """A row of units that is set by spaces, with a cell for each heading. The time need not have one."""
    values = [place for place in range(len(header)) if place not in places.values()]
    if len(row) < len(values) or len(row) > len(header) + 1:
        raise InputError(
            f"Spaces cannot show to which columns “{' '.join(row)[:100]}” belongs. "
            "Separate the columns by tabs, commas or semicolons."
        )
    if len(row) == len(header):
        return row
    cells = dict(zip(values, row[len(row) - len(values) :], strict=True))
    return [cells.get(place, "") for place in range(len(header))]


def _too_wide() -> InputError:
    return InputError(f"The file has more than {MAX_COLUMNS} columns.")
