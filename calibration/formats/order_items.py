"""Reading the anemometers of a customer's order from a table, or from a bare list of serial numbers."""

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from calibration.errors import Fault, InputError
from calibration.formats import vocabulary
from calibration.formats.files.source import READ_AS_WESTERN, decode
from calibration.formats.tables.cells import as_text, damage_of, is_figure
from calibration.formats.tables.columns import Column
from calibration.formats.tables.grids import Cell, Grid, Line, collect
from calibration.formats.tables.header import Header, Layout, find_header
from calibration.formats.tables.non_data_rows import not_used
from calibration.formats.tables.reader import Table, grids_of, read_grids
from calibration.input_findings import Finding

_SERIAL_NUMBER = replace(
    vocabulary.SERIAL_NUMBER,
    aliases=f"{vocabulary.SERIAL_NUMBER.aliases}, serial numbers, serials, Seriennummern, números de serie, serienumre",
    informative=False,
    identifies=False,
    longest=100,
)
_COLUMNS = (
    _SERIAL_NUMBER,
    replace(vocabulary.MANUFACTURER, longest=100),
    replace(vocabulary.MODEL, longest=100),
    Column(
        "condition",
        "condition on receipt, Zustand, Eingangszustand, estado, condición, tilstand, stand, état",
        "text",
        longest=300,
    ),
)
_LAYOUT = Layout(_COLUMNS, ("serial_number",), any_names=True)
_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]+)?E[-+][0-9]+|[0-9][.,][0-9]+E[0-9]+", re.IGNORECASE)
_MONTH = r"(?:jan|ene|feb|m[aä]r|mrz|apr|abr|ma[yij]|jun|jul|aug|ago|sep|o[ck]t|nov|de[cz]|dic)"
_DATE = re.compile(
    rf"\d\d?[-. ]+{_MONTH}(?:[-. ]+\d\d(?:\d\d)?)?|{_MONTH}[-. ]\d\d|\d\d?([./])\d\d?\1(?:19|20)\d\d",
    re.IGNORECASE,
)
_FORMATTED = re.compile(r"[0-9]+[.,]00?|[1-9][0-9]{0,2}(?:,[0-9]{3})+|[1-9][0-9]{0,2}(?:\.[0-9]{3}){2,}")
_TOTAL = re.compile(
    r"(?:(?:grand |sub-?)?total[es]?|(?:zwischen|gesamt)?summe|sum|suma|somme"
    r"|(?:ins)?gesamt|anzahl|count|cantidad|i ?alt|antal)"
    r"(?: [^\W\d_]+)?[ :=]*([0-9]*)(?: ?[^\W\d_]+\.?)?",
    re.IGNORECASE,
)
_AS_TEXT = "Format the column as text, and enter the serial number again."
_ONE_TO_A_LINE = (
    "Write one serial number on each line, with a semicolon before its condition. "
    "Any other table needs headings, such as “Serial number; Type; Condition”."
)


@dataclass(frozen=True)
class ListedItem:
    """One anemometer of an order. What its row does not state is empty."""

    serial_number: str
    manufacturer: str = ""
    model: str = ""
    condition: str = ""
    row: int | None = None


@dataclass(frozen=True)
class ItemsReading:
    """The items that a table lists, in the order of its rows."""

    items: tuple[ListedItem, ...]
    findings: tuple[Finding, ...]


def read_items(data: bytes | str) -> ItemsReading:
    """Read an order's items: a table with headings, or lines of a serial number and perhaps its condition.

    Raises:
        InputError: With every fault, such as a serial number that a spreadsheet has rounded or made a date.
    """
    grids, findings = grids_of(data)
    headers = [header for grid in grids if (header := _header_of(grid))]
    if (
        headers and grids[0].sheet is None
    ):  # With no figures to go by, the most headings decide the separator.
        grids = [max(headers, key=lambda each: (each.grid.separator != " ", len(each.headings))).grid]
    table = read_grids(grids if headers else [_with_headings(data, grids)], findings, [_LAYOUT])
    assert table.header
    place = next(p for p, each in table.header.headings.items() if each.column.name == "serial_number")
    totals = _take_totals(table)
    cells = {line.number: line.at(place) for line in table.lines}
    table.faults += [Fault(cause, row=row) for row, cell in cells.items() if (cause := _damage(cell))]
    _refuse_further_cells(table)
    table.raise_faults()
    items = tuple(
        ListedItem(**{name: as_text(v.content) for name, v in row.items()}, row=row["serial_number"].row)
        for row in table.rows
    )
    if not items:
        raise InputError("The table lists no serial number.")
    # Any row that was passed over may be an anemometer.
    noted = (replace(e, severity="warning") if e.code == "ignored_rows" else e for e in table.findings)
    noted = (_with_guessed_texts(each, items) if each.code == "encoding" else each for each in noted)
    above = [line for line in table.header.grid.lines[: table.header.position] if is_figure(line.at(place))]
    return ItemsReading(
        items, (*noted, *map(not_used, above[:5] + totals[:5]), *_doubts(items, list(cells.values())))
    )


def _take_totals(table: Table) -> list[Line]:
    """Take rows such as `Total | 2` out of the table, and return them. A count is no larger than the table."""

    def is_total(line: Line) -> bool:
        found = _TOTAL.fullmatch(text := " ".join(map(as_text, line.filled)))
        if found is None or not re.search(r"^\w+\W*$|[ :=]", text):
            return False
        return found[1][:1] != "0" and len(found[1]) < 6 and int(found[1] or 0) < len(table.lines)

    totals = list(filter(is_total, table.lines))
    numbers = {line.number for line in totals}
    table.lines = [line for line in table.lines if line.number not in numbers]
    table.rows = [row for row in table.rows if row["serial_number"].row not in numbers]
    table.faults = [fault for fault in table.faults if fault.row not in numbers]
    return totals


def _with_guessed_texts(note: Finding, items: Sequence[ListedItem]) -> Finding:
    """Make the note on a code page a warning that shows the texts, if certificates would print a doubtful guess.

    Single accents within Western words are no doubt.
    """
    texts = (
        text for each in items for text in (each.serial_number, each.manufacturer, each.model, each.condition)
    )
    guessed = [text for text in dict.fromkeys(texts) if not text.isascii()]
    unusual = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÖØ-öø-ÿ°º–’]|[a-z][À-Þ]")
    if not guessed or (note == READ_AS_WESTERN and not any(map(unusual.search, guessed))):
        return note
    message = (
        f"The file is not UTF-8, so its letters had to be guessed: {_some(guessed)}. "
        "If that is wrong, correct the items. Pasted rows and workbooks need no guess."
    )
    return Finding("encoding", message)


def _header_of(grid: Grid) -> Header | None:
    """Return the grid's header. “S/N: 1002” is an item, though it starts like a heading."""
    if (header := find_header(grid, _LAYOUT)) is None:
        return None
    texts = [each.text for each in header.headings.values()]
    if grid.separator == " " or len(header.line.filled) == 2:
        texts = list(map(as_text, header.line.filled))
    return None if re.search(r"\d", "".join(texts)) else header


def _with_headings(data: bytes | str, grids: Sequence[Grid]) -> Grid:
    """Return a list without headings as a table. Refuse whatever could be meant in another way."""
    if grids and grids[0].separator is None:
        filled = [grid for grid in grids if grid.lines]
        if filled[1:]:
            raise InputError("Several sheets are filled, and none has the heading “Serial number”.")
        lines = filled[0].lines if filled else ()
    elif grids and grids[0].separator in ("\t", ";"):
        lines = grids[0].lines
    else:
        lines = collect((number, [line]) for number, line in enumerate(decode(data)[0].split("\n"), 1))
    margin = min((line.cells.index(line.filled[0]) for line in lines), default=0)
    lines = tuple(Line(line.number, line.cells[margin:]) for line in lines)
    for line in lines:
        first, second = as_text(line.at(0)), as_text(line.at(1))
        is_list = re.search(r"[,|]|\d\S* \S*\d\S* \S*\d", first) and not _damage(first)
        if is_list or line.cells[2:] or re.fullmatch(r"[^\s\d]*\d\S*", second):
            raise InputError([Fault(_ONE_TO_A_LINE, row=line.number)])
    numbered = [bool(re.search(r"\d", as_text(line.at(0)))) for line in lines]
    if any(numbered) and not numbered[0] and lines[0].at(0) != "":
        cause = f"“{as_text(lines[0].at(0))[:40]}” is no heading that is known. Write “Serial number”."
        raise InputError([Fault(cause, row=lines[0].number)])
    return Grid((Line(0, ("Serial number", "Condition")), *lines), separator="\t")


def _damage(cell: Cell) -> str:
    """Say how a spreadsheet has spoilt a serial number, or return an empty text."""
    text = as_text(cell)
    if isinstance(cell, datetime.date) or _DATE.fullmatch(text):
        return f"“{text}” is a date, into which a spreadsheet may have turned the serial number. {_AS_TEXT}"
    if _ROUNDED.fullmatch(text) or (isinstance(cell, float) and cell % 1):
        return f"“{text}” is a number that may have lost digits in a spreadsheet. {_AS_TEXT}"
    if isinstance(cell, bool) or _FORMATTED.fullmatch(text):
        return f"“{text}” is written as a spreadsheet shows a value. {_AS_TEXT}"
    if text.startswith(("'", "=")) or (text and not re.search(r"[^\W_]", text)):
        return (
            ""
            if damage_of(cell)
            else f"“{text[:40]}” is no serial number. Write it as the anemometer shows it."
        )
    return ""


def _refuse_further_cells(table: Table) -> None:
    """A separator within a serial number would cut it short."""
    assert table.header
    if table.header.grid.separator in (";", "|"):
        for line in table.lines:
            if len(line.cells) > len(table.header.line.cells):
                cause = "The row has more cells than the header. Put quotes round a text with a separator."
                table.faults.append(Fault(cause, row=line.number))


def _doubts(items: Sequence[ListedItem], cells: Sequence[Cell]) -> Iterator[Finding]:
    names = [item.serial_number for item in items]
    digits = [name for name in names if name.isdigit()]
    lengths = set(map(len, digits))
    if numbers := [as_text(cell) for cell in cells if isinstance(cell, float)]:
        message = (
            f"The workbook holds serial numbers as numbers, which keep no leading zeros: {_some(numbers)}. "
            "Compare them with the anemometers."
        )
        yield Finding("serial_number", message)
    elif short := [name for name in digits if name[0] != "0" and 3 < len(name) < max(lengths)]:
        message = (
            f"Some serial numbers are shorter than others, and may have lost leading zeros: {_some(short)}."
        )
        yield Finding("serial_number", message)
    if cut := [name for name in digits if name.lstrip("0")[15:] and not name.lstrip("0")[15:].strip("0")]:
        yield Finding(
            "serial_number", f"A spreadsheet keeps 15 digits, and puts zeros after them: {_some(cut)}."
        )
    if words := [name for name in names if re.search(r"^\D+$| [^\W\d_]{4}", name)]:
        yield Finding(
            "serial_number", f"These were read as serial numbers, though they are words: {_some(words)}."
        )


def _some(names: Sequence[str]) -> str:
    return ", ".join(f"“{name}”" for name in names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
