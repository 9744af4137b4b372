"""One cell, read as what its column holds."""

import datetime
import math
import re
from dataclasses import dataclass

from calibration.errors import InputError
from calibration.formats.tables.columns import Heading
from calibration.formats.tables.grids import CUT_OFF, UNCALCULATED, Cell
from calibration.formats.tables.values import (
    Notation,
    looks_like_number,
    parse_date,
    parse_flag,
    parse_number,
)
from calibration.units import Unit

MAX_TEXT = 200
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,20})?")
_NOT_GIVEN = {"", "-", "–", "—", "n/a", "n.a.", "na", "nan", "none", "null"}
# In English, German, Spanish and Danish Excel, and in LibreOffice. Hashes stand for a figure too wide to show.
_SPREADSHEET_ERROR = re.compile(
    r"#[¡¿]?(?:DIV(?:ISION)?/0|N/[AD]|NV|I/T|NAME|NOMBRE|NAVN|NULL?|NULO|NUM|ZAHL|REF|REFERENCE|BEZUG|VALUE|WERT"
    r"|VALOR|VÆRDI|SPILL|ÜBERLAUF|CALC)(?![^!?])|#{3,}$|(?:Err|Fehler):[57][0-9]{2}$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Value:
    """A number is converted to the unit that its quantity works in."""

    content: Cell
    heading: Heading
    row: int
    unit: Unit | None = None
    written: str = ""
    """For a yes or no, how it was spelt."""


def read_cell(cell: Cell, heading: Heading, row: int, notation: Notation) -> Value | None:
    """The value, None for a cell that gives none, or `InputError`."""
    kind = heading.column.kind
    if cause := damage_of(cell):
        raise InputError(cause)
    # A laboratory may well be called NA.
    if cell == "" or (kind in ("number", "date") and str(cell).casefold() in _NOT_GIVEN):
        return None
    if kind == "number":
        return _number(cell, heading, row, notation)
    if kind == "flag":
        return Value(parse_flag(as_text(cell)), heading, row, written=as_text(cell))
    if kind == "date":
        return Value(parse_date(as_text(cell)), heading, row)
    if len(text := as_text(cell)) > (longest := heading.column.longest or MAX_TEXT):
        raise InputError(f"The text is longer than {longest} characters.")
    return Value(text, heading, row)


def damage_of(cell: Cell) -> str | None:
    """Why a cell has no value, whatever its column."""
    if cell == CUT_OFF:
        return "The file is cut off here."
    if cell == UNCALCULATED:
        return "The formula has no stored value. Open the workbook, let it calculate, and save it."
    if isinstance(cell, str) and _SPREADSHEET_ERROR.match(cell):
        return f"The cell holds the spreadsheet error {cell[:20]}."
    return None


def is_figure(cell: Cell) -> bool:
    """Return whether a cell is a number, or a text that looks like one."""
    return isinstance(cell, float) or (isinstance(cell, str) and looks_like_number(cell))


def as_text(cell: Cell) -> str:
    """Return a cell as text, without a float's rounding noise."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _number(cell: Cell, heading: Heading, row: int, notation: Notation) -> Value:
    column = heading.column
    if isinstance(cell, datetime.date):
        raise InputError(
            f"The cell holds the date {cell}, not a number. The spreadsheet may have converted it."
        )
    if isinstance(cell, float):
        number, suffix = cell, ""
    elif "," not in notation.decimal_marks and not notation.grouping_marks and _PLAIN.fullmatch(str(cell)):
        number, suffix = float(cell), ""
    else:
        number, suffix = parse_number(str(cell), largest=column.largest, notation=notation)
    unit = column.quantity(heading.unit) if column.quantity and heading.unit else None
    if suffix:
        if column.quantity is None or suffix == "-":  # That may be a minus sign behind the number.
            raise InputError(f"“{as_text(cell)[:60]}” is not a number.")
        if not re.search(r"[^\W\d]|[%°/]", suffix):
            raise InputError(
                f"“{as_text(cell)[:60]}” has a mark after it. Remove the mark, or the row if it does not count."
            )
        try:
            own = column.quantity(suffix)
        except InputError as error:
            raise InputError(f"“{as_text(cell)[:60]}” is not a number with a unit: {error}") from None
        if unit and own != unit:
            raise InputError(f"The cell is in {own.symbol}, but the heading says {unit.symbol}.")
        unit = own
    value = unit.convert(number) if unit else number
    check_bounds(value, column.bounds)
    return Value(value, heading, row, unit)


def check_bounds(value: float, bounds: tuple[float, float]) -> None:
    """Refuse a value outside its bounds."""
    low, high = bounds
    if value <= 0 < low:
        raise InputError(f"{value:g} is not possible here: the value must be greater than zero.")
    if not (math.isfinite(value) and low <= value <= high):
        raise InputError(f"{value:g} is not possible here: the value must be from {low:g} to {high:g}.")
