"""What an acquisition program wrote, made ready for the table reader.

A recording may be a LabVIEW file or a scanner's export, have its time in several columns, and mark its rows as good
or bad. Its grids are put in order here, and a format's layouts are told about its headings.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from calibration.formats.files import source
from calibration.formats.tables import time_columns
from calibration.formats.tables.acquisition import benchlink, lvm
from calibration.formats.tables.cells import as_text
from calibration.formats.tables.columns import Column, recognise
from calibration.formats.tables.grids import Cell, Grid, Line
from calibration.formats.tables.header import HEADER_WITHIN_LINES, Layout
from calibration.formats.tables.reader import grids_of
from calibration.formats.tables.row_marks import mark_column
from calibration.input_findings import Finding

MARK = "row mark"
"""The start of the names of columns that mark rows."""
_MOST_MARKS = 64
_MOST_ROWS_ABOVE = 25  # of figures, in a table that stands above the header
_CLOCK = re.compile(
    r"(?i)(?:x_value|(?:unix|epoch|posix)[ _]?(?:time)?(?:[ _]?stamp)?|time[ _](?:unix|epoch))(?![a-z])"
)

Recording = tuple[list[Grid], list[Finding]]


def grids_of_recording(data: bytes | str) -> Recording:
    """Return the grids of a file, as `grids_of` does, and of a LabVIEW measurement file too."""
    start = data[:60] if isinstance(data, str) else data[:60].replace(b"\0", b"").decode("latin-1")
    if lvm.SIGNATURE in start[:25]:
        source.check_size(data)
        text, findings = source.decode(data)
        return [lvm.lvm_grid(text)], findings
    grids, findings = grids_of(data)
    return list(map(benchlink.without_setup, grids)), findings


def heading_lines(grid: Grid) -> Iterator[tuple[int, list[str]]]:
    """Yield the lines that may be a header, each with its place in the grid: most of their cells have a letter."""
    records = 0
    for place, line in enumerate(grid.lines[:HEADER_WITHIN_LINES]):
        words = [cell for cell in line.cells if isinstance(cell, str) and cell and not _ends_in_figures(cell)]
        if len(words) > 1 and 2 * len(words) >= len(line.filled):
            records = 0
            yield place, list(map(as_text, line.cells))
        elif len(line.cells) > 3 and (records := records + 1) > _MOST_ROWS_ABOVE:
            return


def _ends_in_figures(cell: str) -> bool:
    return cell[-1].isdigit() and not cell[0].isalpha()


def fitted(grids: Sequence[Grid], layouts: Sequence[Layout]) -> tuple[list[Grid], list[Layout]]:
    """Return the grids with their time in one column, and the layouts with the headings that they need for them."""
    scans = benchlink.scan_headings(grids)
    layouts = [
        replace(each, columns=benchlink.with_channel_names(each.columns, scans)) if scans else each
        for each in layouts
    ]
    fitted_grids = []
    for grid in grids:
        for place, headings in heading_lines(grid):
            telling = any(time_columns.part_named(h) or mark_column(h) or _CLOCK.match(h) for h in headings)
            if telling and _is_header(headings, layouts):
                grid, headings, clock = _with_one_time(grid, place, headings, layouts[0].columns)
                layouts = [_with_headings(each, headings, clock) for each in layouts]
                break
        fitted_grids.append(grid)
    return fitted_grids, list(layouts)


def _is_header(headings: Sequence[str], layouts: Sequence[Layout]) -> bool:
    """It has the needed columns of one of the layouts, but for the time."""
    for layout in layouts:
        names = {found.column.name for text in headings if (found := recognise(text, layout.columns))}
        if names.issuperset(c.name for c in layout.columns if c.name in layout.required and not _is_clock(c)):
            return True
    return False


def _is_clock(column: Column) -> bool:
    return column.name in ("time", "date")


def _with_one_time(
    grid: Grid, position: int, headings: list[str], columns: Sequence[Column]
) -> tuple[Grid, list[str], str | None]:
    """Also its headings then, and that of its time if the layouts may not know it."""
    unjoined = grid, headings, next(filter(_CLOCK.match, headings), None)
    body = grid.lines[position + 1 :]
    first = next(
        (line for line in body[:5] if any(as_text(cell)[:1].isdigit() for cell in line.cells[:2])), None
    )
    if first is None or sum(map(_is_clock, columns)) != 1:
        return unjoined
    places = time_columns.places_in(headings, list(map(as_text, first.cells)))
    meanings = {place: recognise(headings[place], columns) for place in places.values()}
    if not places or any(found and not _is_clock(found.column) for found in meanings.values()):
        return unjoined
    kept = next((place for place, found in meanings.items() if found), min(places.values()))
    gone = set(places.values()) - {kept}
    # A line that ends with the time's columns, or before them, is a note.
    rows = [line for line in body if len(line.cells) > len(places) and len(line.cells) > max(places.values())]
    times = time_columns.joined({part: [as_text(line.at(p)) for line in rows] for part, p in places.items()})

    def with_time(line: Line, time: Cell) -> Line:
        cells = [
            time if place == kept else cell for place, cell in enumerate(line.cells) if place not in gone
        ]
        return Line(line.number, tuple(cells))

    header = with_time(grid.lines[position], headings[kept])
    changed = {header.number: header}
    for line, time in zip(rows, times, strict=True):
        if line.cells == grid.lines[position].cells:
            changed[line.number] = Line(line.number, header.cells)
        else:  # A row of units has no time.
            timed = any(as_text(line.at(place))[:1].isdigit() for place in places.values())
            changed[line.number] = with_time(line, time if timed else "")
    lines = (*grid.lines[:position], *(changed.get(line.number, line) for line in grid.lines[position:]))
    joined = replace(grid, lines=tuple(line for line in lines if line.filled))
    return joined, list(map(as_text, header.cells)), headings[kept]


def _with_headings(layout: Layout, headings: Sequence[str], clock: str | None) -> Layout:
    columns = layout.columns
    meanings = {text: found.column for text in headings if (found := recognise(text, columns))}
    if (
        clock
        and not any(map(_is_clock, meanings.values()))
        and (own := next(filter(_is_clock, columns), None))
    ):
        name = re.sub(r" ?[(\[].*", "", clock).replace(",", " ")
        columns = tuple(
            replace(each, aliases=f"{each.aliases},{name}") if each is own else each for each in columns
        )
    marks = [
        Column(f"{MARK} {text}", kind="text", informative=True, heading=text)
        for text in dict.fromkeys(headings)
        if text not in meanings and (mark := mark_column(text)) and mark.is_about(meanings)
    ]
    return replace(layout, columns=(*columns, *marks[:_MOST_MARKS]))
