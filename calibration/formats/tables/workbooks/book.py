"""A workbook's cells, gathered into grids within the limits."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile

from calibration import units
from calibration.errors import InputError
from calibration.formats.files.source import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from calibration.formats.tables.cells import is_figure
from calibration.formats.tables.grids import Cell, Grid, Line, collect, too_large

MAX_SHEETS = 200
NOT_READ = "(too large to read)"
"""What follows the name of such a sheet."""
_HEAD = 200  # rows that are kept of a sheet that is too large, at most


class _BeyondTheLimit(Exception):
    """A cell lies outside the rows and columns that a sheet may have."""


class Book:
    """Takes one sheet after the other. Rows and columns count from zero."""

    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.too_large: list[str] = []
        """The names of the sheets that were not read."""
        self._rows: dict[int, list[Cell]] = {}
        self._merged: list[tuple[int, int, int, int]] = []
        self._room = MAX_CELLS

    def put(self, row: int, column: int, value: Cell, height: int = 1, width: int = 1) -> None:
        """An empty cell costs nothing, however far out it is."""
        if value == "":
            return
        if min(row, column) < 0 or min(height, width) < 1:
            raise ValueError("no such cell")
        if row + height > MAX_ROWS or column + width > MAX_COLUMNS:
            raise _BeyondTheLimit
        # One long text can stand in any number of cells.
        self._spend(height * width * (1 + (len(value) // 100 if isinstance(value, str) else 0)))
        for number in range(row, row + height):
            cells = self._rows.setdefault(number, [])
            if (gap := column - len(cells)) > 0:
                self._spend(gap)
                cells += [""] * gap
            cells[column : column + width] = [value] * width

    def merge(self, top: int, left: int, bottom: int, right: int) -> None:
        """Ends included."""
        self._spend(1)
        self._merged.append((top, left, bottom, right))

    @contextmanager
    def sheet(self, name: str) -> Iterator[None]:
        """Gather the cells that are put meanwhile as one sheet."""
        if len(self.grids) == MAX_SHEETS:
            raise InputError(f"The workbook has more than the limit of {MAX_SHEETS} sheets.")
        try:
            yield
        except _BeyondTheLimit:
            self._pass_over(name[:100])
        else:
            self._end_sheet(name[:100])
        self._rows, self._merged = {}, []

    def check_sizes(self) -> None:
        """Refuse a sheet that is too large, unless another one has a table of figures."""
        rows_of_figures = (sum(map(_has_figures, grid.lines[:_HEAD])) for grid in self.grids)
        if self.too_large and max(rows_of_figures) < 2:
            raise InputError(f"On the sheet “{self.too_large[0]}”: {too_large()}")

    def _pass_over(self, name: str) -> None:
        """Keep its headings but none of its figures, so that it is reported if it rivals the table that is read."""
        head = collect((number + 1, self._rows[number]) for number in sorted(self._rows)[:_HEAD])
        words = takewhile(lambda line: not any(map(is_figure, line.cells)), head)
        lines = tuple(words) or (Line(1, ("(not read)",)),)
        self.too_large.append(name)
        self.grids.append(Grid(lines, sheet=f"{name} {NOT_READ}"))

    def _end_sheet(self, name: str) -> None:
        """A merged cell holds for all its rows. A figure, unit or coverage factor holds for all its columns too."""
        used = sorted(self._rows)  # A row with nothing of its own is no row.
        for top, left, bottom, right in self._merged:
            for value in self._rows.get(top, [])[left : left + 1]:
                width = min(right, MAX_COLUMNS - 1) + 1 - left if _spreads(value) else 1
                for row in used[bisect_left(used, top) : bisect_right(used, bottom)]:
                    self.put(row, left, value, 1, width)
        rows = ((number + 1, self._rows.pop(number)) for number in used)
        self.grids.append(Grid(collect(rows), sheet=name))

    def _spend(self, cells: int) -> None:
        self._room -= cells
        if self._room < 0:
            raise too_large()


def _has_figures(line: Line) -> bool:
    return sum(map(is_figure, line.cells)) > 1


def _spreads(value: Cell) -> bool:
    if not isinstance(value, str):
        return isinstance(value, float)
    match = re.fullmatch(r"[(\[]?(?:k ?= ?[\d.,]+|[\d.e+-]* ?%|m/s)[)\]]?|[\d.e+-]+ (.+)", value[:100])
    return match is not None and (not match[1] or units.is_known(match[1]))
