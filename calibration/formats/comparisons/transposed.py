"""Tables whose headings run down a column, with a participant or an anemometer in each further column."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from calibration.formats.comparisons.sections import (
    FIRST_TURNED_ROW,
    TURNED_ROWS,
    Section,
    has_measurements,
    mentions,
)
from calibration.formats.files.source import MAX_COLUMNS
from calibration.formats.tables.cells import as_text, is_figure
from calibration.formats.tables.columns import Column, recognise
from calibration.formats.tables.grids import Grid, Line

_HEADING_COLUMNS = 3
"""The headings are within so many filled cells from the left."""


def transposed(grid: Grid, measured: Sequence[Column], labels: Sequence[Column]) -> Section | None:
    """Return the grid with rows and columns exchanged, if each of the `measured` columns heads a row of figures.

    Titles and notes stay as they are, before and after their table. Tables under one another are turned one by one.
    A line of one of the `labels` and its value is no row of a table.
    """
    if grid.separator == " " or len(grid.lines) > 10 * MAX_COLUMNS:
        return None
    if not all(any(_is_row_of(line, column) for line in grid.lines) for column in measured):
        return None
    runs = _runs(grid.lines, labels)
    tables = [run for run in runs if _has_rows_of(run, measured)]
    if not 0 < len(tables) < TURNED_ROWS or any(len(table) > MAX_COLUMNS for table in tables):
        return None
    names: list[Line] = []
    lines: list[Line] = []
    rows: dict[tuple[int, str], int] = {}
    numbers = count()
    for run in runs:
        if _has_rows_of(run, measured):
            table, number = [*names, *run] if _starts_with_figures(run, measured) else run, next(numbers)
            lines += _turned(table, FIRST_TURNED_ROW + number * TURNED_ROWS)
            rows |= {(number, as_text(cell)): line.number for line in table for cell in line.filled[:2]}
        elif (
            run[0].number < tables[0][0].number
            and len(run[0].filled) > 2
            and not any(map(has_measurements, run))
        ):
            names = run  # They stand once, above tables that have a title each.
        else:
            lines += run
    return Section(replace(grid, lines=tuple(lines)), heading_rows=rows)


def _starts_with_figures(run: Sequence[Line], measured: Sequence[Column]) -> bool:
    return has_measurements(run[0]) or any(_is_row_of(run[0], column) for column in measured)


def _is_row_of(line: Line, column: Column) -> bool:
    cells = line.filled
    return any(mentions(cell, column) for cell in cells[:_HEADING_COLUMNS]) and is_figure(cells[-1])


def _has_rows_of(run: Sequence[Line], measured: Sequence[Column]) -> bool:
    rows = [[line for line in run if _is_row_of(line, column)] for column in measured]
    return all(rows) and (len(run) > 1 or len(run[0].filled) > 2)


def _runs(lines: Sequence[Line], labels: Sequence[Column]) -> list[list[Line]]:
    """Split the lines into tables, and the single lines between them."""
    runs: list[list[Line]] = []
    table: list[Line] = []
    # A table may have one column only, if its participant missed the other anemometers.
    corners = {line.cells[0] for line in lines if len(line.filled) > 2 and not has_measurements(line)}
    for line, following in zip(lines, [*lines[1:], None], strict=True):
        is_narrow_start = len(line.filled) == 2 and following is not None and len(following.filled) > 1
        is_narrow_start &= not table and line.cells[0] in ("", *corners)
        if len(line.filled) > 2 or is_narrow_start:
            if not table or (line.cells[0] == table[0].cells[0] and _is_new_header(line, table)):
                runs.append(table := [])
            table.append(line)
        elif table and _goes_on(table, line, following, labels):
            table.append(line)
        else:
            runs.append([line])
            table = []
    return runs


def _is_new_header(line: Line, table: Sequence[Line]) -> bool:
    return not has_measurements(line) and any(map(has_measurements, table))


def _goes_on(table: Sequence[Line], line: Line, following: Line | None, labels: Sequence[Column]) -> bool:
    """Whether a line of one or two cells is a row of the table above it, with one entry or none."""
    if len(line.filled) == 2 and line.at(1) == "" != line.at(0):
        return True
    if line.number > table[-1].number + 1:
        return False
    if len(line.filled) == 2:
        is_narrow = len(table[0].filled) == 2 and len(table) == 1
        return is_narrow or not recognise(as_text(line.filled[0]).rstrip(":"), labels)
    is_title = following is not None and any(following.cells[0] == row.cells[0] for row in table)
    return not is_title and any(map(has_measurements, table))


def _turned(table: Sequence[Line], first_number: int) -> list[Line]:
    columns = (
        Line(first_number + place, tuple(line.at(place) for line in table))
        for place in range(max(len(line.cells) for line in table))
    )
    return [line for line in columns if line.filled]
