"""From a file's grids to its table of points, with what each column became and why."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from calibration.errors import Fault, InputError
from calibration.formats.certificates.points import stated_line
from calibration.formats.certificates.points.blocks import Block
from calibration.formats.certificates.points.figures import Figures, Pair
from calibration.formats.certificates.points.headings import COLUMNS
from calibration.formats.certificates.points.line_columns import Unsettled
from calibration.formats.certificates.points.roles import Roles, roles_of
from calibration.formats.certificates.points.rows import sorted_lines
from calibration.formats.certificates.points.shapes import Shaped
from calibration.formats.certificates.points.text import Number, TextLine, numbers_in
from calibration.formats.tables.cells import as_text
from calibration.formats.tables.columns import Column
from calibration.formats.tables.grids import Grid, Line
from calibration.formats.tables.header import Header, Layout
from calibration.formats.tables.picking import NO_COLUMN, Choice, Picked, UnknownHeader
from calibration.formats.tables.reader import Table, read_under

LAYOUT = Layout(COLUMNS, required=("speed", "output"))
_TO_PICK = ("speed", "output", "U_speed", "U_output", "U_deviation", "k", "include")
_MOST_TEXT_LINES = 600


@dataclass(frozen=True)
class PointsReading:
    table: Table
    roles: Roles
    text: list[TextLine]
    """What stands around the table."""
    numbers: list[Number]
    """Those in `text`."""


def read_points(
    shaped: Shaped,
    grids: Sequence[Grid],
    labels: Sequence[Column],
    picked: Picked,
    text: Sequence[TextLine] | None = None,
) -> PointsReading:
    """Read a block as a certificate's points. `text` is what stands around it, if that is not in `grids`.

    Raises `UnknownHeader` where a person has to say which column is which. The caller calls
    `raise_faults` on the table.
    """
    block = shaped.block
    around = list(text) if text is not None else _text_around(block, grids)
    numbers = numbers_in(around)
    roles = _roles_or_question(block, picked, numbers)
    lines = sorted_lines(block, roles.pair)
    header = _header(block, roles, lines.points, lines.notes)
    try:
        table = read_under(header, grids, labels)
    except InputError as error:
        raise InputError(_in_their_rows(error.faults, shaped)) from None
    table.faults = _in_their_rows(table.faults, shaped)
    table.findings[:0] = [*shaped.findings, *roles.findings, *lines.findings]
    return PointsReading(table, roles, around, numbers)


def choice_for(shaped: Shaped, grids: Sequence[Grid], text: Sequence[TextLine] | None = None) -> Choice:
    """Return what there is to pick in a block, with what each column is taken for if nothing is picked."""
    block = shaped.block
    numbers = numbers_in(text if text is not None else _text_around(block, grids))
    try:
        roles = _roles_or_question(block, {}, numbers)
    except UnknownHeader as question:
        return question.choice or _choice(block, {}, {})
    return _choice(block, {name: column.label for name, column in roles.used.items()}, {})


def _text_around(block: Block, grids: Sequence[Grid]) -> list[TextLine]:
    other_sheets = [grid for grid in grids if grid.sheet is not None and grid.sheet != block.grid.sheet]
    lines = [*block.around, *(Line(0, line.cells) for grid in other_sheets for line in grid.lines[:100])]
    joint = " " if block.grid.separator == " " else " | "
    return [TextLine(line.number, joint.join(map(as_text, line.filled))) for line in lines[:_MOST_TEXT_LINES]]


def _roles_or_question(block: Block, picked: Picked, numbers: Sequence[Number]) -> Roles:
    def is_stated(pair: Pair) -> bool:
        return pair.over_all is not None and stated_line.agreeing_in(numbers, pair) is not None

    try:
        return roles_of(block, _picked_columns(block, picked), is_stated)
    except Unsettled as question:
        suggested = {name: column.label for name, column in question.suggested.items()}
        row = block.head[0].number if block.head else None
        fault = Fault(f"{question} Pick the columns.", row=row, sheet=block.grid.sheet)
        raise UnknownHeader(fault, _choice(block, {}, suggested)) from None


def _choice(block: Block, known: dict[str, str], suggested: dict[str, str]) -> Choice:
    filled = [c for c in block.columns if any(line.at(c.place) != "" for line in block.rows)]
    return Choice(
        headings=tuple(column.label for column in filled),
        columns={name: known.get(name, "") for name in _TO_PICK},
        required=LAYOUT.required,
        suggested=suggested,
        first_cells={c.label: tuple(as_text(line.at(c.place)) for line in block.rows[:3]) for c in filled},
    )


def _picked_columns(block: Block, picked: Picked) -> dict[str, Figures | None]:
    found: dict[str, Figures | None] = {}
    for name, heading in picked.items():
        found[name] = None if heading == NO_COLUMN else _headed(block, heading)
        if found[name] is None and (heading != NO_COLUMN or name in LAYOUT.required):
            headings = ", ".join(f"“{column.label}”" for column in block.columns[:20])
            cause = f"This column is missing: no single column is headed “{heading[:80]}”. The table has {headings}."
            fault = Fault(cause, column=name, sheet=block.grid.sheet)
            raise UnknownHeader(fault, _choice(block, {}, {}))
    columns = [column for column in found.values() if column]
    if len(set(columns)) < len(columns):
        raise UnknownHeader("One heading is picked for two columns.", _choice(block, {}, {}))
    return found


def _headed(block: Block, heading: str) -> Figures | None:
    """A column is picked by its whole heading, by that without the unit, by one of its lines, or by its number."""
    wanted = " ".join(heading.split())
    for fold in (str, str.casefold):
        for names in (
            lambda c: [c.label],
            lambda c: [c.heading.words, *block.parts[c.place]],
            lambda c: [f"column {c.place + 1}", str(c.place + 1)],
        ):
            matching = [column for column in block.columns if fold(wanted) in map(fold, names(column))]
            if len(matching) == 1:
                return matching[0]
    return None


def _header(block: Block, roles: Roles, points: Sequence[Line], notes: Sequence[Line]) -> Header:
    """Put one line of headings over the points, and all notes above it, for the shared table reader."""
    width = len(block.parts)
    labels = [c.label if c.heading.text or c.given else "" for c in block.columns]
    beside = block.head[0].cells[width:] if block.head and block.grid.separator != " " else ()
    number = block.head[0].number if block.head else block.body[0].number - 1
    line = Line(number, (*labels, *beside))
    grid = replace(block.grid, lines=(*block.above, *notes, line, *points))
    return Header(grid, LAYOUT, len(block.above) + len(notes), roles.headings)


def _in_their_rows(faults: Sequence[Fault], shaped: Shaped) -> list[Fault]:
    """In a table that runs across, a heading has a row of its own."""
    rows = {
        shaped.block.columns[place].label: row
        for place, row in shaped.row_of_heading.items()
        if place < len(shaped.block.columns)
    }
    return [replace(fault, row=rows.get(fault.column or "", fault.row)) for fault in faults]
