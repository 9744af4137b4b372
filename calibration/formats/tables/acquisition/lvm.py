"""A LabVIEW measurement file (.lvm) as a grid: a column per channel with its unit, and the time in seconds.

The format is NI's *Specification for the LabVIEW Measurement File*: a header, then segments, each of which may have a
header of its own. Rows keep the numbers that they have in the file.
"""

import datetime
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from calibration.errors import Fault, InputError
from calibration.formats.files.source import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from calibration.formats.tables import dates
from calibration.formats.tables.grids import Grid, collect, too_large

SIGNATURE = "LabVIEW Measurement"
_X, _COMMENT, _END = "X_Value", "Comment", "***End_of_Header***"
TIME = f"{_X} [s]"
_LABELS = {"UUT_S/N": "Serial number"}
_FREE_TEXT = ("Description", "Notes")

_Row = tuple[int, list[str]]


@dataclass
class _Segment:
    tags: dict[str, list[str]]
    """Its header's lines by their tags. A channel's entry stands in the channel's column."""
    headings: list[str]
    number: int
    """Of the row of headings."""
    rows: list[_Row] = field(default_factory=list)

    def tag(self, name: str, place: int) -> str:
        cells = self.tags.get(name, [])
        return cells[place].strip() if place < len(cells) else ""

    def figure(self, name: str, place: int) -> float | None:
        return _figure(self.tag(name, place))

    def column(self, place: int) -> list[str]:
        return [cells[place] if place < len(cells) else "" for _, cells in self.rows]

    def start(self, place: int) -> float | None:
        """In seconds."""
        day, time = (
            dates.date_of(self.tag("Date", place), "year-first"),
            dates.time_of(self.tag("Time", place)),
        )
        return (day - datetime.date(1970, 1, 1)).days * 86_400 + time[0] if day and time else None


def lvm_grid(text: str) -> Grid:
    """Return the file's samples under one header, with its date and its notes above."""
    headings = re.search(rf"(?m)^{_X}([\t,;])", text)
    separator = headings[1] if headings else "\t"
    if text.count("\n") > MAX_ROWS or text.count(separator) > MAX_CELLS:
        raise too_large()
    above: list[_Row] = []
    segments = [each for each in _segments(text, separator, above) if each.rows]
    if not segments:
        raise InputError(f"The LabVIEW file holds no samples. They stand under a row that starts with {_X}.")
    tables = list(_tables(segments))
    header = list(dict.fromkeys(heading for table in tables for heading in table))
    if len(header) > MAX_COLUMNS or len(header) * sum(len(each.rows) for each in segments) > MAX_CELLS:
        raise too_large()
    rows: list[tuple[int, Sequence[str]]] = [*above[:150], (segments[0].number, header)]
    for segment, table in zip(segments, tables, strict=True):
        empty = [""] * len(segment.rows)
        cells = zip(*(table.get(heading, empty) for heading in header), strict=True)
        rows += zip((number for number, _ in segment.rows), cells, strict=True)
    return Grid(collect(rows), separator="\t")


def _segments(text: str, separator: str, above: list[_Row]) -> list[_Segment]:
    """Adds the labelled values that it meets to `above`."""
    segments: list[_Segment] = []
    segment: _Segment | None = None
    tags: dict[str, list[str]] = {}
    special = dated = False
    for number, line in enumerate(text.split("\n"), 1):
        cells = line.split(separator)
        first = cells[0]
        if special or first == "***Start_Special***":
            special = first != "***End_Special***"
        elif first == _X:
            headings = list(map(_unescaped, cells))
            # Headings without a header of their own go on with the one before, whose start is then past.
            inherited = (
                {k: v for k, v in segment.tags.items() if k not in ("Date", "Time")} if segment else {}
            )
            segment, tags = _Segment(tags if "Channels" in tags else inherited, headings, number), {}
            segments.append(segment)
        elif first[:1].isalpha() and first not in ("NaN", "Inf"):
            tags[first], value = cells, _unescaped("".join(cells[1:2]))
            if first in _FREE_TEXT:
                above += [(number, [note]) for note in value.split("\n")]
            elif first in _LABELS or (first == "Date" and not dated):
                above.append((number, [_LABELS.get(first, first), value]))
                dated |= first == "Date"
        elif first != _END and segment and any(cells):
            if any(cells[len(segment.headings) :]):
                cause = f"The row has {len(cells)} cells, and the row of headings {len(segment.headings)}."
                raise InputError(Fault(cause, row=number))
            segment.rows.append((number, cells))
    return segments


def _tables(segments: Sequence[_Segment]) -> Iterator[dict[str, list[str]]]:
    """The columns of each segment by their headings. Time counts on from segment to segment."""
    origin, shift, last = None, 0.0, None
    for segment in segments:
        places = [p for p, name in enumerate(segment.headings) if name.strip() not in ("", _X, _COMMENT)]
        columns = {place: segment.column(place) for place in places}
        counts = {place: len(cells) - cells.count("") for place, cells in columns.items()}
        fastest = max(places, key=counts.__getitem__, default=0)
        table: dict[str, list[str]] = {}
        times = _times(segment, fastest, single=len(segments) == 1)
        if known := [time for time in times if time is not None]:
            start = segment.start(fastest)
            origin = start if origin is None else origin
            if last is not None and known[0] <= last and start is not None and origin is not None:
                shift = start - origin  # The axis starts anew, at the segment's own time stamp.
            last = known[-1]
            table[TIME] = ["" if time is None else f"{time + shift:.6f}" for time in times]
        for place in (each for each in places if counts[each]):
            cells = _at_their_times(segment, place, fastest, columns[place], times)
            heading = _heading(segment, place)
            while heading in table:  # Kept apart, so that the table reader refuses the two.
                heading += " "
            table[heading] = [cell.replace(",", ".") for cell in cells]
        if _COMMENT in segment.headings and any(comments := segment.column(segment.headings.index(_COMMENT))):
            table[_COMMENT] = list(map(_unescaped, comments))
        yield table


def _heading(segment: _Segment, place: int) -> str:
    name, unit = segment.headings[place].strip(), _unescaped(segment.tag("Y_Unit_Label", place))
    return name if not unit or name.endswith((f"({unit})", f"[{unit}]")) else f"{name} [{unit}]"


def _own_times(segment: _Segment, place: int) -> list[float | None]:
    """From the nearest column of X values on its left."""
    return list(map(_figure, segment.column(max(p for p in range(place + 1) if segment.headings[p] == _X))))


def _times(segment: _Segment, place: int, *, single: bool) -> list[float | None]:
    """Empty where the file has no time axis."""
    if segment.tag("X_Dimension", place) not in ("", "Time"):
        return []
    written = _own_times(segment, place)
    if any(each is not None for each in written):
        return written
    interval, count = segment.figure("Delta_X", place), len(segment.rows)
    # For values that are written one at a time, LabVIEW states an interval of 1 whatever it was.
    if not interval or (segment.figure("Samples", place) == 1 and (count > 1 or single)):
        return []
    first = segment.figure("X0", place) or 0.0
    return [first + interval * index for index in range(count)]


def _at_their_times(
    segment: _Segment, place: int, fastest: int, cells: list[str], times: list[float | None]
) -> list[str]:
    """A slower channel fills the first rows of each block. Move its readings to the rows of their times."""
    if place == fastest or not times or None in times:
        return cells
    axis = [time for time in times if time is not None]
    if segment.headings.count(_X) > 1:
        if (own := _own_times(segment, place)) == times:
            return cells
        half = (axis[-1] - axis[0]) / len(axis) / 2
        targets = [
            index if time is None else bisect_left(axis, time - half) for index, time in enumerate(own)
        ]
    else:
        slow, fast = (segment.figure("Delta_X", each) for each in (place, fastest))
        block = int(segment.figure("Samples", fastest) or 0)
        if (
            not slow
            or not fast
            or not 1 < slow / fast < 1e9
            or not 0 < (segment.figure("Samples", place) or 0) < block
        ):
            return cells
        targets = [n - n % block + min(round(n % block * slow / fast), block - 1) for n in range(len(cells))]
    moved = [""] * len(cells)
    for target, cell in zip(targets, cells, strict=True):
        if cell and target < len(moved):
            moved[target] = cell
    return moved


def _figure(text: str) -> float | None:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if abs(value) < 1e18 else None


def _unescaped(text: str) -> str:
    r"""A separator or a line end within a text is written as its code: \2C for a comma."""
    return re.sub(r"\\(0[9AD]|2C|5C)", lambda code: chr(int(code[1], 16)), text)
