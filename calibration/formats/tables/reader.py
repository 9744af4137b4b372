"""The one table reader, for CSV, workbooks, TDMS and pasted text.

A format describes its columns; this module finds them, whatever the encoding, separator, decimal mark,
title rows and units, and collects every fault rather than stopping at the first.
"""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from calibration.errors import Fault, InputError
from calibration.formats.files import source
from calibration.formats.tables import non_data_rows, workbooks
from calibration.formats.tables.cells import Value, as_text, is_figure, read_cell
from calibration.formats.tables.columns import Column, Heading
from calibration.formats.tables.grids import Cell, Grid, Line, splittings
from calibration.formats.tables.header import HEADER_WITHIN_LINES, Header, Layout, find_header
from calibration.formats.tables.labels import Labelled, labelled_cells
from calibration.formats.tables.picking import (
    Choice,
    Picked,
    UnknownHeader,
    choice_in,
    picks_noted,
    with_picks,
)
from calibration.formats.tables.values import Notation
from calibration.formats.tables.workbooks.book import NOT_READ
from calibration.input_findings import Finding

MAX_FAULTS = 50
_TWO_FIGURES = re.compile(r"[-+−]?[0-9.,]+ [-+−]?[0-9.,]+(?: |$)")
_SHAPE = str.maketrans("23456789", "11111111")

Row = dict[str, Value]
"""The cells that hold a value, by column name."""


@dataclass
class Table:
    layout: Layout | None = None
    """None where the file has labelled values only."""
    columns: frozenset[str] = frozenset()
    rows: list[Row] = field(default_factory=list)
    labelled: Row = field(default_factory=dict)
    """Values such as `Serial number: 123` above or below the table."""
    findings: list[Finding] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    header_again: int | None = None
    """The first row that repeats the header."""
    header: Header | None = None
    lines: list[Line] = field(default_factory=list)
    """The lines of data, as they stand in the file."""

    def refuse(self, value: Value, cause: str) -> None:
        self.faults.append(Fault(cause, row=value.row, column=value.heading.text))

    def raise_faults(self) -> None:
        faults = sorted(self.faults, key=lambda fault: fault.row or 0)
        if more := len(faults[MAX_FAULTS:]):
            faults[MAX_FAULTS:] = [Fault(f"There are {more} more faults.")]
        if faults:
            sheet = self.header.grid.sheet if self.header else None
            raise InputError(replace(fault, sheet=fault.sheet or sheet) for fault in faults)


@dataclass(frozen=True)
class Body:
    """A table's lines of data, not yet read."""

    header: Header
    lines: list[Line]
    notation: Notation
    labelled_rows: Collection[int]

    def fault_of(self, line: Line) -> str | None:
        width, separator = len(self.header.line.cells), self.header.grid.separator
        counts = f"The row has {len(line.cells)} cells and the header {width}."
        if separator == "," and len(line.cells) > width and line.number not in self.labelled_rows:
            return f"{counts} With decimal commas, separate the columns by semicolons or tabs."
        if separator == " " and len(line.cells) != width:
            return f"{counts} Spaces cannot show which cell is empty: separate the columns by tabs or semicolons."
        if not self.header.layout.any_names and (word := non_data_rows.summary_word(line)):
            return f"“{word}” looks like a summary of other rows, which would count as data. Remove the row."
        return None


def read_table(
    data: bytes | str, layouts: Sequence[Layout], labels: Sequence[Column] = (), picked: Picked | None = None
) -> Table:
    """Read the first of `layouts` that the data has, and the values labelled as in `labels`.

    Rows with a fault are left out. The caller adds the faults that only it can see, then calls
    `raise_faults`.
    """
    return read_grids(*grids_of(data), layouts, labels, picked)


def read_grids(
    grids: list[Grid],
    findings: list[Finding],
    layouts: Sequence[Layout],
    labels: Sequence[Column] = (),
    picked: Picked | None = None,
) -> Table:
    """Read a table as `read_table` does, from cells that a format may have rearranged."""
    table, body = locate(grids, findings, layouts, labels, picked, also=_read_other_columns)
    return _with_rows(table, body) if body else table


def read_under(header: Header, grids: Sequence[Grid], labels: Sequence[Column]) -> Table:
    """Read a table as `read_table` does, where a format has worked out its header. `grids` are the whole file's."""
    table = Table()
    return _with_rows(table, _around(table, header, grids, [], labels, _read_other_columns))


def _with_rows(table: Table, body: Body) -> Table:
    for line in body.lines:
        _read_row(table, body, line)
    table.header_again = next((e.number for e in body.header.body if e.cells == body.header.line.cells), None)
    table.findings += _lone_units(table.rows)
    return table


def _read_other_columns(table: Table, header: Header, labels: Sequence[Column]) -> None:
    """For their faults, where some headings are at fault."""
    faulty, lines = {fault.column for fault in table.faults}, non_data_rows.split_body(header, labels)[0]
    sound = replace(header, headings={p: h for p, h in header.headings.items() if h.text not in faulty})
    body = Body(sound, lines, _notation(_cells(sound, lines), header.grid), ())
    for line in lines:
        _read_row(table, body, line)


def _cells(header: Header, lines: Sequence[Line]) -> Iterator[tuple[Heading, Cell]]:
    return ((heading, line.at(place)) for line in lines for place, heading in header.headings.items())


def _lone_units(rows: Sequence[Row]) -> Iterator[Finding]:
    """A unit in one cell may be meant for the bare figures of its column too."""
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row[name] for row in rows if name in row]
        stated = next((value for value in values if value.unit and not value.unit.is_usual), None)
        if stated and (bare := next((value for value in values if value.unit is None), None)):
            message = (
                f"In “{stated.heading.text}”, row {stated.row} states a unit and row {bare.row} none. "
                "Figures without one were not converted."
            )
            yield Finding("assumed_unit", message)


def grids_of(data: bytes | str) -> tuple[list[Grid], list[Finding]]:
    """Return a grid for each sheet, or for each way to split the text, and the findings on decoding."""
    source.check_size(data)
    if isinstance(data, bytes) and source.is_workbook(data):
        return workbooks.sheets(data), []
    if isinstance(data, bytes) and source.is_tdms(data):
        from calibration.formats.tables.acquisition.tdms import tdms_grids  # Slow to import.

        return tdms_grids(data), []
    text, findings = source.decode(data)
    return splittings(text), findings


def locate(
    grids: list[Grid],
    findings: list[Finding],
    layouts: Sequence[Layout],
    labels: Sequence[Column],
    picked: Picked | None = None,
    also: Callable[[Table, Header, Sequence[Column]], None] | None = None,
) -> tuple[Table, Body | None]:
    """Find the table and read what stands around it. `also` may add faults before a header is refused."""
    table, layouts = Table(findings=findings), with_picks(layouts, picked) if picked else layouts
    candidates = _headers(grids, layouts)
    header = _choose([candidate for candidate in candidates if not candidate.missing])
    if header is None:
        return _labelled_only(table, grids, candidates, layouts, labels), None
    return table, _around(table, header, grids, candidates, labels, also)


def _around(
    table: Table,
    header: Header,
    grids: Sequence[Grid],
    candidates: Sequence[Header],
    labels: Sequence[Column],
    also: Callable[[Table, Header, Sequence[Column]], None] | None,
) -> Body:
    table.layout, table.header = header.layout, header
    table.columns = frozenset(heading.column.name for heading in header.headings.values())
    table.faults += header.faults()
    table.findings += picks_noted(header)
    if table.faults and also:
        also(table, header, labels)
    table.raise_faults()
    data_lines, notes = non_data_rows.split_body(header, labels)
    table.lines = data_lines
    outside = [*header.grid.lines[: header.position], *notes]
    longer = (line for line in data_lines if len(line.cells) > max(header.headings) + 1)
    sides = [side for line in (header.line, *longer) if (side := non_data_rows.beside(header, line)).filled]
    pairs = [
        pair for lines in (outside, sides) for pair in labelled_cells(lines, labels, header.grid.separator)
    ]
    used_rows = {pair.row for pair in pairs}
    table.findings += non_data_rows.unused(header, data_lines, notes, used_rows)
    pairs += _from_other_sheets(table, header, grids, candidates, labels)

    cells = chain(_cells(header, data_lines), ((pair.heading, pair.cell) for pair in pairs))
    notation = _notation(cells, header.grid)
    _read_labelled(table, pairs, notation)
    return Body(header, data_lines, notation, used_rows)


def choice_of(data: bytes | str, layouts: Sequence[Layout]) -> Choice | None:
    """For a file that could be read: what there is to pick, if a heading of it is not recognised."""
    try:
        grids, _ = grids_of(data)
    except InputError:
        return None
    header = _nearest(_headers(grids, layouts))
    choice = choice_in(grids, header.layout if header else layouts[0])
    return choice if choice and set(choice.headings).difference(choice.columns.values()) else None


def _headers(grids: Sequence[Grid], layouts: Sequence[Layout]) -> list[Header]:
    return [header for layout in layouts for grid in grids if (header := find_header(grid, layout))]


def _nearest(headers: Sequence[Header]) -> Header | None:
    return min(headers, key=lambda each: (len(each.missing), -len(each.headings)), default=None)


def _from_other_sheets(
    table: Table,
    header: Header,
    grids: Sequence[Grid],
    candidates: Sequence[Header],
    labels: Sequence[Column],
) -> Iterator[Labelled]:
    """A cover sheet's labelled values count. A sheet that looks like another such table is reported."""
    for grid in grids if header.grid.sheet is not None else ():
        if grid.sheet == header.grid.sheet or not grid.lines:
            continue
        lines = grid.lines[:HEADER_WITHIN_LINES]
        similar = any(
            c.grid is grid and c.layout is header.layout and len(c.headings) > 1 for c in candidates
        )
        pairs = [] if similar else list(labelled_cells(lines, labels, None))
        yield from pairs
        used_rows = {pair.row for pair in pairs}
        words = [line for line in lines if line.number not in used_rows and not is_figure(line.filled[0])]
        is_unread = (grid.sheet or "").endswith(NOT_READ)
        doubtful = similar or is_unread or any(map(non_data_rows.may_matter, words))
        taken = ", ".join(f"“{pair.heading.text}”" for pair in pairs) or "nothing"
        message = f"The table is on the sheet “{header.grid.sheet}”. From “{grid.sheet}”, {taken} was taken."
        table.findings.append(Finding("other_sheet", message, "warning" if doubtful else "note"))


def _choose(headers: list[Header]) -> Header | None:
    """Among the first layout that has figures under it: the one sheet, or the best way to split the text."""

    def figures(header: Header) -> int:
        return sum(non_data_rows.has_figures(header, line) for line in header.body)

    filled = [header for header in headers if figures(header)] or headers[:1]
    rivals = [header for header in filled if header.layout is filled[0].layout]
    if len(rivals) > 1 and rivals[0].grid.sheet is not None:
        names = ", ".join(f"“{header.grid.sheet}”" for header in rivals)
        raise InputError(f"The sheets {names} each hold such a table. Keep one, or paste the one you mean.")
    if rivals and _is_aligned(rivals[0]):  # Split at every space, "Serial number" would be two columns.
        return rivals[0]
    return max(
        rivals,
        key=lambda header: (header.grid.separator != " ", len(header.headings), figures(header)),
        default=None,
    )


def _is_aligned(header: Header) -> bool:
    """Spaces give each row of figures a cell for each heading, and no cell two figures."""
    rows = [
        line.cells for line in header.body[:HEADER_WITHIN_LINES] if non_data_rows.has_figures(header, line)
    ]
    return header.grid.separator == " " and all(
        len(cells) == len(header.line.cells) and not any(_TWO_FIGURES.match(str(cell)) for cell in cells)
        for cells in rows
    )


def _notation(cells: Iterable[tuple[Heading, Cell]], grid: Grid) -> Notation:
    numbers = (
        (cell, h.column.largest) for h, cell in cells if h.column.kind == "number" and isinstance(cell, str)
    )
    # Only where three digits follow its mark does a number's size count. A long table has few shapes.
    shapes = {
        (cell if largest < math.inf and cell[-4:-3] in ",." else cell.translate(_SHAPE), largest)
        for cell, largest in numbers
    }
    return Notation.of(shapes, grid.separator)


def _read_row(table: Table, body: Body, line: Line) -> None:
    header, notation = body.header, body.notation
    if cause := body.fault_of(line):
        table.faults.append(Fault(cause, row=line.number))
        return
    row: Row = {}
    faults_before = len(table.faults)
    for place, heading in header.headings.items():
        try:
            if value := _read(table, line.at(place), heading, line.number, notation):
                row[heading.column.name] = value
            elif heading.column.name in header.layout.required:
                cell = as_text(line.at(place))
                raise InputError(f"“{cell}” is not a number." if cell else "The cell is empty.")
        except InputError as error:
            table.faults.append(Fault(str(error), row=line.number, column=heading.text))
    if len(table.faults) == faults_before:
        table.rows.append(row)


def _read(table: Table, cell: Cell, heading: Heading, row: int, notation: Notation) -> Value | None:
    try:
        return read_cell(cell, heading, row, notation)
    except InputError as error:
        if not heading.column.informative:
            raise
        if not any(f"“{heading.text}”" in finding.message for finding in table.findings):
            table.findings.append(Finding("unread_value", f"“{heading.text}” was left out. {error}", "note"))
        return None


def _read_labelled(table: Table, pairs: Sequence[Labelled], notation: Notation) -> None:
    for pair in pairs:
        column = pair.heading.column
        try:
            if pair.rival is not None and not column.informative:
                raise InputError("Several values follow this label. Give one calibration at a time.")
            if value := _read(table, pair.cell, pair.heading, pair.row, notation):
                first = table.labelled.setdefault(column.name, value)
                if first.content != value.content and (column.identifies or not column.informative):
                    raise InputError(f"Row {first.row} gives another value. Give one calibration at a time.")
        except InputError as error:
            table.faults.append(Fault(str(error), row=pair.row, column=pair.heading.text))


def _labelled_only(
    table: Table,
    grids: list[Grid],
    candidates: list[Header],
    layouts: Sequence[Layout],
    labels: Sequence[Column],
) -> Table:
    """A file without a header may still state a layout's required values, each beside its label."""
    for grid in grids:
        pairs = list(labelled_cells(grid.lines[:HEADER_WITHIN_LINES], labels, grid.separator))
        names = {pair.heading.column.name for pair in pairs}
        is_table = sum(all(map(is_figure, line.filled)) and len(line.filled) > 1 for line in grid.lines) > 2
        if is_table:
            break
        if any(names.issuperset(layout.required) for layout in layouts):
            _read_labelled(table, pairs, _notation([(pair.heading, pair.cell) for pair in pairs], grid))
            rows, headings = {pair.row for pair in pairs}, {pair.heading.text for pair in pairs}
            left = (
                line for line in grid.lines if line.number not in rows and headings.isdisjoint(line.cells)
            )
            table.findings += map(
                non_data_rows.not_used, islice(filter(non_data_rows.may_matter, left), MAX_FAULTS)
            )
            return table
    wanted = "; or ".join(", ".join(layout.required + layout.present) for layout in layouts)
    header = _nearest(candidates)
    choice = choice_in(grids, header.layout if header else layouts[0])
    if header is None:
        cause = "None of the headings was recognised" if choice else "No header row was found"
        raise UnknownHeader(f"{cause}. The table needs the columns {wanted}.", choice)
    row = header.line.number
    found = ", ".join(f"“{as_text(cell)[:40]}”" for cell in header.line.filled[:20])
    raise UnknownHeader(
        [
            Fault(f"This column is missing. The header has {found}.", None, row, name, header.grid.sheet)
            for name in header.missing
        ],
        choice,
    )
