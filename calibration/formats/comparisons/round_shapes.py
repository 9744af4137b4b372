"""The shapes of a round: long or wide, on one sheet or several, in blocks, or transposed.

Each shape is cut into sections that have a row per result, which the table reader then reads.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from calibration.errors import Fault, InputError
from calibration.formats.comparisons.participant_lines import OwnTable, lines_to_columns
from calibration.formats.comparisons.round_blocks import (
    KEYS,
    MAX_SECTIONS,
    Block,
    columns_named,
    find_blocks,
    headings_in,
    names_in,
    those_with_results,
)
from calibration.formats.comparisons.sections import (
    Section,
    has_measurements,
    quoted_list,
    stand_in_heading,
    text_at,
    with_cells,
)
from calibration.formats.comparisons.transposed import transposed
from calibration.formats.tables.cells import as_text, is_figure
from calibration.formats.tables.columns import Column, recognise
from calibration.formats.tables.grids import Grid
from calibration.formats.tables.picking import UnknownHeader
from calibration.input_findings import Finding

_DITTO = ("", '"', "''", "〃", "„", "”", '-"-')
_DEFAULT_SHEET_NAME = re.compile(r"(?i)(?:sheet|tabelle|hoja|ark|feuil(?:le)?) ?[0-9]+")


@dataclass
class Shape:
    sections: list[Section] = field(default_factory=list)
    other_sheets: list[Grid] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    unnamed_column: str | None = None
    """The heading of a column of names that says neither participant nor anemometer."""


def shape_of(grids: Sequence[Grid], columns: Sequence[Column], labels: Sequence[Column]) -> Shape:
    """Return the sections of a round. There are none where no header has a slope and an offset.

    `columns` are those of a round, with the headings that were picked, and `labels` may stand around a table.
    """
    shape, blocks = Shape(), list[Block]()
    for grid in grids:
        found = find_blocks(Section(grid), columns, labels)
        measured = columns_named(columns, "slope", "offset")
        if not found and (turned := transposed(grid, measured, [*labels, *columns_named(columns, *KEYS)])):
            found = find_blocks(turned, columns, labels)
        if grid.sheet is None and found:  # The other grids are other ways to split the same text.
            if not blocks or min(len(each.lacks) for each in found) < min(len(each.lacks) for each in blocks):
                blocks = found
            if grid.separator != " " or not found[0].lacks:
                break
        elif found:
            blocks += found
        if len(blocks) > MAX_SECTIONS:
            raise InputError(f"The file has more than the limit of {MAX_SECTIONS} tables.")
    blocks = those_with_results(blocks)
    given = _given_names(blocks, columns, shape)
    if given is None:
        return Shape()
    _with_lines_as_columns(blocks, given, columns, bool(shape.unnamed_column))
    shape.sections = [_section(block, names, shape) for block, names in zip(blocks, given, strict=True)]
    if any(block.source.heading_rows for block in blocks):
        message = "The headings run down a column, so the table was read with rows and columns exchanged."
        shape.findings.insert(0, Finding("shape", message, "note"))
    used = {block.source.grid.sheet for block in blocks}
    shape.other_sheets = [grid for grid in grids if grid.sheet is not None and grid.sheet not in used]
    return shape


def _given_names(blocks: list[Block], columns: Sequence[Column], shape: Shape) -> list[dict[str, str]] | None:
    """Return for each block the name that its title, sheet or group gives, or None if there is none to be had."""
    lacking = [block for block in blocks if block.lacks]
    if not lacking:
        if len(sheets := dict.fromkeys(block.source.grid.sheet or "" for block in blocks)) > 1:
            message = f"The sheets {quoted_list(sheets)} were read as one round."
            shape.findings.append(Finding("shape", message, "note"))
        return [{} for _ in blocks] if blocks else None
    titles = {id(block): _stated_name(block, columns) for block in lacking}
    if len(blocks) == 1 and not any(titles.values()):
        return None
    given: dict[int, dict[str, str]] = {}
    origins: dict[str, list[str]] = {}
    for block in lacking:
        kind, name, origin = titles[id(block)] or _unstated_name(block, blocks)
        if len(block.lacks) == 2:
            _name_the_first_column(block, kind, columns, shape)
        if not name or kind not in ("", *block.lacks):
            cause = (
                f"Nothing says which {block.lacks[0]} this table belongs to. Give it a title or that column."
            )
            raise InputError(block.source.located(Fault(cause, row=block.header.number)))
        given[id(block)] = {block.lacks[0]: name}
        origins.setdefault(f"{block.lacks[0]}s are named by {origin}", []).append(name)
    for origin, names in origins.items():
        message = f"The {origin}: {quoted_list(dict.fromkeys(names))}."
        if origin.startswith("anemometer") and not any(map(str.isdigit, "".join(names))):  # As found, as left
            message += (
                " If these are two sets of results for one anemometer, remove the set that does not count."
            )
            shape.findings.append(Finding("shape", message))
        else:
            shape.findings.append(Finding("shape", message, "note"))
    return [given.get(id(block), {}) for block in blocks]


def _stated_name(block: Block, columns: Sequence[Column]) -> tuple[str, str, str] | None:
    """Return (column, name, where it stands) for a title or a label such as `Anemometer: A1`."""
    keys = [replace(column, heading=None) for column in columns_named(columns, *block.lacks)]
    titles = [" ".join(map(as_text, line.filled)) for line in reversed(block.titles) if len(line.filled) <= 2]
    origin = "the headings over their columns" if block.label else "the titles above their tables"
    for text in [block.label] if block.label else titles:
        for gap in reversed(list(re.finditer(r" ?[:=] ?| ", text[:60]))):
            if (heading := recognise(text[: gap.start()], keys)) and (
                name := text[gap.end() :].lstrip(":= ")
            ):
                # “Lab 3” and “Anemometer 2” are whole names.
                is_whole = gap[0] == " " and (name.isdigit() or len(name) == 1)
                return heading.column.name, text if is_whole else name, origin
    return None


def _unstated_name(block: Block, blocks: Sequence[Block]) -> tuple[str, str, str]:
    if block.label:
        return "", block.label, "the headings over their columns"
    sheet = block.source.grid.sheet
    neighbours = [other for other in blocks if other.source.grid.sheet == sheet]
    if len(neighbours) == 1 and sheet and not _DEFAULT_SHEET_NAME.fullmatch(sheet):
        return "", sheet, "their sheets"
    rivals = [each for each in (neighbours if len(neighbours) > 1 else blocks) if each.lacks]
    for depth in (1, 2, 3):  # The nearest title that is another one for each table.
        titles = [_title(each, depth) for each in rivals]
        if all(titles) and len(set(titles)) == len(titles):
            return "", _title(block, depth), "the titles above their tables"
    return "", (sheet or "") if len(neighbours) == 1 else "", "their sheets"


def _title(block: Block, depth: int) -> str:
    lines = [line for line in block.titles if len(line.filled) <= 2 and not has_measurements(line)]
    return " ".join(map(as_text, lines[-depth].filled)).rstrip(":") if len(lines) >= depth else ""


def _name_the_first_column(block: Block, titled: str, columns: Sequence[Column], shape: Shape) -> None:
    """Take the one column left of the figures for the names that the titles do not give."""
    rows = [line for line in block.body if has_measurements(line)]
    left = range(min(place for place, heading in block.headings.items() if heading.column.quantity))
    places = [p for p in left if p not in block.headings and rows and all(line.at(p) != "" for line in rows)]
    if len(places) != 1 or any(column.heading for column in columns_named(columns, *KEYS)):
        raise UnknownHeader(
            block.source.located(
                Fault(
                    "This column is missing. The header has "
                    f"{quoted_list([as_text(cell) for cell in block.header.filled], 20)}.",
                    row=block.header.number,
                    column="anemometer" if titled == "participant" else "participant",
                )
            )
        )
    name = "anemometer" if titled == "participant" else "participant"
    written = text_at(block.header, places[0]) or stand_in_heading(places[0])
    block.header = with_cells(block.header, {places[0]: name})
    block.real_headings = {**block.real_headings, name: written}
    block.headings = headings_in(block.header, columns)
    if titled:
        shape.findings.append(Finding("shape", f"“{written}” was read as the column {name}.", "note"))
    else:
        shape.unnamed_column = written


def _with_lines_as_columns(
    blocks: Sequence[Block], given: Sequence[dict[str, str]], columns: Sequence[Column], roles_open: bool
) -> None:
    """Where each block is one participant's, turn what its lines say of that participant into columns.

    With `roles_open`, the slopes are yet to show whether the blocks' names are participants or anemometers.
    """
    if len(blocks) < 2:
        return
    tables = []
    for block, names in zip(blocks, given, strict=True):
        own = (
            set(names.values())
            if roles_open or "participant" in names
            else set(names_in(block, "participant"))
        )
        own.discard("")
        if len(own) != 1 or block.label or block.source.heading_rows:
            return
        tables.append(
            OwnTable(own.pop(), block.before, block.header, block.body, block.source.grid.separator)
        )
    lines_to_columns(tables, columns)
    for block, table in zip(blocks, tables, strict=True):
        block.before, block.header, block.body = table.before, table.header, table.body


def _section(block: Block, given: dict[str, str], shape: Shape) -> Section:
    for name in KEYS:
        if _fill_down(block, name):
            message = f"Each {name} is named in its first row only. The name holds for the rows under it."
            shape.findings.append(Finding("shape", message, "note"))
    grid = replace(block.source.grid, lines=(*block.before, block.header, *block.body))
    return replace(block.source, grid=grid, given=given, real_headings=block.real_headings)


def _fill_down(block: Block, name: str) -> bool:
    """Repeat each name in the rows under it, if no name is written twice. Otherwise an empty cell is a slip."""
    place, slope, factor = block.place_of(name), block.place_of("slope"), block.place_of("k")
    if place is None or slope is None or block.source.grid.separator == " ":
        return False
    if all(line.at(place) not in _DITTO for line in block.body):
        return False
    rows = [position for position, line in enumerate(block.body) if is_figure(line.at(slope))]
    names = [block.body[position].at(place) for position in rows]
    written = [each for each in names if each not in _DITTO]
    if len(written) in (0, len(names)) or names[0] in _DITTO or len(set(written)) < len(written):
        return False
    first = block.body[rows[0]]
    for position in rows:
        line = block.body[position]
        if line.at(place) not in _DITTO:
            first = line
            continue
        cells = {place: first.at(place)}
        if name == "participant" and factor is not None and line.at(factor) in _DITTO:
            cells[factor] = first.at(factor)
        block.body[position] = with_cells(line, cells)
    return True
