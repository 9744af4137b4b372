"""The scans of a Keysight 34970A, 34972A or DAQ970A, as BenchLink, BenchVue and the instrument itself export them.

Their headings are channel numbers, with the name that the user gave and the unit: `101 <dp> (VDC)`, `101 (Vdc)- dp`
or `Chan 101 (VDC)`. The columns of a format learn which of them are theirs.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from calibration.errors import InputError
from calibration.formats.tables.cells import as_text
from calibration.formats.tables.columns import Column, recognise
from calibration.formats.tables.grids import Grid, Line
from calibration.formats.tables.header import HEADER_WITHIN_LINES

_FIRST = ("Scan", "Sweep #", "Scan Number", "Scan Sweep Time (Sec)", "Scan Sweep Time")
_CHANNEL = re.compile(
    r"(?:Chan )?(?P<number>[1-8][0-9]{2,3}) ?(?:<(?P<name>[^<>]*)>)? ?(?:\((?P<unit>[^()]*)\))?(?: ?- ?(?P<after>.*))?"
)
_TIME = re.compile(
    r"Time|Scan Sweep Time.*|(?:Chan )?[0-9]{3,4} ?(?:<[^<>]*> ?)?(?:\(Time ?stamp\)|Time \(Sec\))",
    re.IGNORECASE,
)


def _header_place(grid: Grid) -> int | None:
    for place, line in enumerate(grid.lines[:HEADER_WITHIN_LINES]):
        if line.cells[0] in _FIRST and any(_channel(as_text(cell)) for cell in line.cells):
            return place
    return None


def _channel(heading: str) -> re.Match[str] | None:
    match = _CHANNEL.fullmatch(heading) if len(heading) < 200 and not _TIME.fullmatch(heading) else None
    return match if match and (match["name"] or match["unit"]) and match["unit"] != "Seconds" else None


def scan_headings(grids: Sequence[Grid]) -> list[str]:
    """Return the headings of the scans, or nothing if this is no such export."""
    found = (grid.lines[place] for grid in grids if (place := _header_place(grid)) is not None)
    return next((list(map(as_text, line.filled)) for line in found), [])


def without_setup(grid: Grid) -> Grid:
    """Return the grid without the instrument's setup above the scans, whose gains and offsets are applied already."""
    if (place := _header_place(grid)) is None:
        return grid
    comments = [
        Line(line.number, line.cells[1:]) for line in grid.lines[:place] if line.cells[0] == "Comments:"
    ]
    setup = any(
        line.cells[0] in ("Total Channels:", "Total Channels", "Address", "Channel")
        for line in grid.lines[:place]
    )
    kept = tuple(line for line in comments if line.cells) if setup else grid.lines[:place]
    header = grid.lines[place]
    # A heading that starts with its number would pass for a figure.
    headings = tuple(f"Chan {cell}" if as_text(cell)[:1].isdigit() else cell for cell in header.cells)
    rest = (
        replace(line, cells=headings) if line.cells == header.cells else line for line in grid.lines[place:]
    )
    return replace(grid, lines=(*kept, *rest))


def with_channel_names(columns: Sequence[Column], headings: Sequence[str]) -> tuple[Column, ...]:
    """Return the columns, each with the heading and the unit of the channel that bears its name or is mapped to it."""
    if not headings or headings[0] not in _FIRST:
        return tuple(columns)
    channels = [match for heading in headings if (match := _channel(heading))]
    taken: dict[str, re.Match[str]] = {}
    for column in columns:
        wanted = (column.heading or "").strip().casefold()
        if wanted and (named := [each for each in channels if wanted in _ways_to_name(each)]):
            taken[column.name] = _only(named, column)
    free = [each for each in channels if each not in taken.values()]
    meanings = [(each, _meaning(each, columns)) for each in free]
    for column in columns:
        if not column.heading and (named := [each for each, name in meanings if name == column.name]):
            taken[column.name] = _only(named, column)
    clock = next(filter(_TIME.fullmatch, headings), None)

    def with_heading(column: Column) -> Column:
        if channel := taken.get(column.name):
            return replace(column, heading=channel[0], unit=_unit(channel, column), picked=False)
        return replace(column, heading=column.heading or clock) if column.name == "time" else column

    return tuple(map(with_heading, columns))


def _name(channel: re.Match[str]) -> str:
    return (channel["name"] or channel["after"] or "").strip()


def _ways_to_name(channel: re.Match[str]) -> set[str]:
    without_unit = channel[0].partition("(")[0].strip()
    names = (channel[0], without_unit, channel["number"], _name(channel))
    return {form.casefold() for name in names for form in (name, name.removeprefix("Chan "))}


def _meaning(channel: re.Match[str], columns: Sequence[Column]) -> str | None:
    name = _name(channel)
    # With its unit first: T [C] is a temperature, and t [s] a time.
    found = recognise(f"{name} [{channel['unit'] or ''}]", columns) or recognise(name, columns)
    return found.column.name if found else None


def _only(channels: Sequence[re.Match[str]], column: Column) -> re.Match[str]:
    if channels[1:]:
        first, second = channels[:2]
        raise InputError(
            f"The channels {first['number']} and {second['number']} could both be the column {column.name}. "
            f'Give the number of the right one in the tunnel\'s columns, as in {column.name} = "{first["number"]}".'
        )
    return channels[0]


def _unit(channel: re.Match[str], column: Column) -> str | None:
    """The file's. A channel that is scaled may keep the label VDC, so a unit that the user states replaces that."""
    if column.quantity is None:
        return None
    in_name = recognise(_name(channel), [replace(column, heading=None)])
    for text in filter(None, (channel["unit"], column.unit, in_name.unit if in_name else None)):
        try:
            column.quantity(text)
        except InputError:
            continue
        return str(text)
    return channel["unit"]
