"""A section: one plain table that was cut from a sheet, and the way back to the sheet's own rows and headings."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from calibration.errors import Fault, InputError
from calibration.formats.tables.cells import as_text
from calibration.formats.tables.columns import Column, key
from calibration.formats.tables.grids import Cell, Grid, Line
from calibration.formats.tables.values import looks_like_number, parse_number

FIRST_TURNED_ROW, TURNED_ROWS = 9_000_000, 1000
"""The columns of a transposed table become lines with numbers that no row of a file has: so many for each table."""
FOOTNOTE_MARKS = ("*", "†", "‡", "¹", "²")
_TURNED_ROW = re.compile(r"(?:(?P<word>[Rr])ow |(?<=[A-Z], )|(?<=[0-9], ))(?P<number>9[0-9]{6})\b")
_DIGITS = re.compile(
    r"[0-9]*(?:[.,][0-9]{3}(?=[.,]))*(?:[.,]([0-9]+)|[0-9])(?:[eE]([+-]?[0-9]{1,3}))?(?![0-9.,])"
)
_PLAIN = re.compile(r"-?[0-9]{1,30}(?:[.,][0-9]+)?")
_DECIMALS = re.compile(r"[0-9][.,][0-9]*[1-9]|^[.,][0-9]|[0-9][eE]-[0-9]")


@dataclass(frozen=True)
class Section:
    grid: Grid
    given: Mapping[str, str] = field(default_factory=dict)
    """The participant or anemometer that all its rows belong to, by the name of the column that it lacks."""
    real_headings: Mapping[str, str] = field(default_factory=dict)
    """The file's own words, for each heading that was put together or taken apart."""
    heading_rows: Mapping[tuple[int, str], int] = field(default_factory=dict)
    """For transposed tables, the row of each heading, by the table's number and the heading."""

    def located(self, fault: Fault) -> Fault:
        """Return the fault with its sheet, row and column as the file has them."""
        row, column = fault.row, fault.column and self.real_headings.get(fault.column, fault.column)
        cause = in_file_terms(fault.cause)
        if row is not None and row >= FIRST_TURNED_ROW:
            cause = f"Beside “{column}”: {cause}" if column else cause
            table, place = divmod(row - FIRST_TURNED_ROW, TURNED_ROWS)
            row, column = self.heading_rows.get((table, column or "")), column_letters(place)
        return replace(fault, cause=cause, row=row, column=column, sheet=fault.sheet or self.grid.sheet)


def in_file_terms(message: str) -> str:
    """Return a message in which the rows of a transposed table are called the columns that they are."""

    def as_column(match: re.Match[str]) -> str:
        word = {"R": "Column ", "r": "column ", None: ""}[match["word"]]
        return word + column_letters(int(match["number"]) % TURNED_ROWS)

    return _TURNED_ROW.sub(as_column, message)


def column_letters(place: int) -> str:
    """Return a spreadsheet's name for the column at `place`, which counts from zero."""
    before, last = divmod(place, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def stand_in_heading(place: int) -> str:
    """Return what a column without a heading is called, in messages and in the picker."""
    return f"column {column_letters(place)}"


def has_decimals(cell: Cell) -> bool:
    """Return whether a cell holds a number with a decimal part."""
    if isinstance(cell, str):
        return _DECIMALS.search(cell) is not None and looks_like_number(cell)
    return isinstance(cell, float) and not cell.is_integer()


def has_measurements(line: Line) -> bool:
    """Whether a line has a figure with decimals. Headings and serial numbers have none."""
    return any(map(has_decimals, line.cells))


def figure_in(cell: Cell) -> float | None:
    """Return the number in a cell that is only compared, not used. A single comma or point is the decimal mark."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, float) else None
    if _PLAIN.fullmatch(cell):
        return float(cell.replace(",", "."))
    try:
        return parse_number(cell, largest=0)[0] if cell else None
    except InputError:
        return None


def last_digit(cell: Cell) -> float:
    """Return what the last digit of a figure is worth: 0.01 for 10.02."""
    match = _DIGITS.search(as_text(cell)[:60])
    return 10.0 ** max(-300, min(300, int(match[2] or 0) - len(match[1] or ""))) if match else 1.0


def mentions(cell: Cell, column: Column) -> bool:
    """Whether one of the column's names is anywhere in a cell. This is much quicker than recognising it."""
    if not isinstance(cell, str) or not 0 < len(cell) <= 200:
        return False
    letters = key(cell)
    return any(name in letters for name in ([key(column.heading)] if column.heading else column.keys))


def names_in(text: str, names: Collection[str]) -> list[str]:
    """Return those of `names` that a text has as whole words, or by the mark of its footnote."""
    mark = text[0] if text.startswith(FOOTNOTE_MARKS) else None

    def is_there(name: str) -> bool:
        if mark and mark in name[-3:]:
            return True
        if len(name) < 2 or name.isdigit() or name not in text:
            return False
        return re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text) is not None

    return sorted(filter(is_there, names))


@lru_cache(maxsize=1024)
def label_style(label: str) -> str:
    """Return `code` and its pattern for L01 or 7, `capitals` for CRES, and `word` for any other label, or for Ø."""
    if re.search("[0-9]", label):
        return "code " + re.sub(r"[0-9]+", "9", re.sub(r"[^\W\d_]+", "a", label))
    return "capitals" if label.isupper() and (len(label) > 1 or label.isascii()) else "word"


def with_cells(line: Line, cells: Mapping[int, Cell]) -> Line:
    """Return the line with other cells at some places."""
    width = max(len(line.cells), max((p + 1 for p, cell in cells.items() if cell != ""), default=0))
    return Line(line.number, tuple(cells.get(place, line.at(place)) for place in range(width)))


def emptied(line: Line, places: Collection[int]) -> Line:
    """Return the line with nothing at `places`. The other cells keep theirs."""
    return Line(line.number, tuple("" if place in places else cell for place, cell in enumerate(line.cells)))


def text_at(line: Line, place: int) -> str:
    """Return a line's cell as text."""
    return as_text(line.at(place))


def quoted_list(names: Collection[str], most: int = 12) -> str:
    """Return the first names in quotation marks, for a message."""
    shown = ", ".join(f"“{name[:60]}”" for name in list(names)[:most])
    return f"{shown}, …" if len(names) > most else shown
