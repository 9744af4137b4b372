"""Cells in rows, before anything is known of their meaning; and how text splits into them."""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from calibration.errors import InputError
from calibration.formats.files.source import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, tidy

Cell = str | float | bool | datetime.date
"""An empty cell is the empty string."""
CUT_OFF = "#(cut off)"
UNCALCULATED = "=(formula without a stored value)"


@dataclass(frozen=True)
class Line:
    number: int
    cells: tuple[Cell, ...]

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(frozen=True)
class Grid:
    """The lines that are not empty, of one sheet or of one way to split a text."""

    lines: tuple[Line, ...]
    sheet: str | None = None
    separator: str | None = None
    """None for a sheet; a space for aligned columns."""


def collect(rows: Iterable[tuple[int, Sequence[Cell]]]) -> tuple[Line, ...]:
    """Return the rows that are not empty as lines, within the limits on size."""
    lines, count = [], 0
    for number, row in rows:
        cells = [tidy(cell) if isinstance(cell, str) else cell for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            if len(cells) > MAX_COLUMNS or number > MAX_ROWS or (count := count + len(cells)) > MAX_CELLS:
                raise too_large()
            lines.append(Line(number, tuple(cells)))
    return tuple(lines)


def too_large() -> InputError:
    """Return the error for a table beyond the limits."""
    return InputError(
        f"The table is larger than the limit of {MAX_ROWS} rows, {MAX_COLUMNS} columns and "
        f"{MAX_CELLS // 10**6} million cells."
    )


def splittings(text: str) -> list[Grid]:
    """Each way in which the text may be a table. The header decides between them."""
    if re.match(r"(?i)\s*+<(?:\?xml|!doctype|html|table)", text):
        raise InputError(
            "This is HTML or XML, whatever its name. Open it in a spreadsheet and save it as xlsx."
        )
    # A spreadsheet may save a million empty rows.
    text = text[: text.find("\n", len(text.rstrip("\n\t ;,|"))) + 1 or None]
    if text.count("\n") > MAX_ROWS or any(_fewest_cells(text, each) > MAX_CELLS for each in "\t;,|"):
        raise too_large()
    if declared := re.match(r'"?sep=([^"\n])"?[^\S\n]*\n', text, re.IGNORECASE):
        separators, text = declared[1], text[declared.end() - 1 :]
    else:
        separators = "".join(separator for separator in "\t;,|" if separator in text)
    grids = [Grid(collect(_delimited(text, separator)), separator=separator) for separator in separators]
    if declared or any(list(islice(filter(_is_cleanly_split, grid.lines[:1000]), 1, 2)) for grid in grids):
        return grids
    lines = [line.strip() for line in text.split("\n")]
    # A unit in brackets stays with the word before it, unless the line is all units.
    for gap in (r"\s{2,}|\t", r"(?<!\s)\s++(?![(\[])"):
        rows = (
            re.split(r"\s+" if line[:1] in "([" else gap, line, maxsplit=MAX_COLUMNS - 1) for line in lines
        )
        grids.append(Grid(collect(enumerate(rows, 1)), separator=" "))
    return grids


def _fewest_cells(text: str, separator: str) -> int:
    """Before any is made. An empty one takes little room."""
    return text.count(separator) - 3 * text.count(separator * 2) // 2


def _is_cleanly_split(line: Line) -> bool:
    cells = list(map(str, line.cells))
    figures = sum(bool(re.fullmatch(r"[-+−]?[0-9.,]+", cell)) for cell in cells)
    return figures > 1 and not any(re.search(r"[0-9] |\S [-−]?[0-9]+$", cell) for cell in cells)


def _delimited(text: str, separator: str) -> list[tuple[int, list[str]]]:
    def read(source: Iterable[str], *, strict: bool) -> list[list[str]]:
        return list(csv.reader(source, delimiter=separator, skipinitialspace=True, strict=strict))

    try:
        try:
            rows = read(io.StringIO(text), strict=True)
            swallowed = (line for row in rows for cell in row for line in cell.split("\n")[1:])
            stray_quote = any(separator in line and re.search("[0-9][.,][0-9]", line) for line in swallowed)
        except csv.Error:
            stray_quote = True
        if stray_quote:
            # A stray quote must spoil its own line at most, not swallow those after it.
            rows = [read([line], strict=False)[0] for line in text.split("\n")]
    except (csv.Error, ValueError):
        raise InputError("This is not a table: it has a line that cannot be split into cells.") from None
    return list(enumerate(rows, 1))
