"""The shapes of a round: long or wide, on one sheet or several, in blocks, or transposed.

Each shape is cut into sections that have a row per result, which the table reader then reads.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from calibration.errors import Fault, InputError
from calibration.formats.comparisons import wide
from calibration.formats.comparisons.participant_lines import OwnTable, lines_to_columns
from calibration.formats.comparisons.sections import (
    Section,
    emptied,
    has_measurements,
    mentions,
    quoted_list,
    stand_in_heading,
    text_at,
    with_cells,
)
from calibration.formats.comparisons.stacked_headings import joined
from calibration.formats.comparisons.transposed import transposed
from calibration.formats.tables.cells import as_text, damage_of, is_figure
from calibration.formats.tables.columns import Column, Heading, recognise
from calibration.formats.tables.grids import Grid, Line
from calibration.formats.tables.header import HEADER_WITHIN_LINES
from calibration.formats.tables.labels import labelled_cells
from calibration.formats.tables.picking import UnknownHeader
from calibration.input_findings import Finding

KEYS = ("participant", "anemometer")
MAX_SECTIONS = 1000
_MAX_WIDE_LINES = 1000
_MAX_MISSES = 10
"""Lines that speak of slope and offset and are no header. Each takes long to examine."""
_DITTO = ("", '"', "''", "〃", "„", "”", '-"-')
_NO_RESULT = ("", "-", "–", "—", "n/a", "n.a.", "na")
_DEFAULT_SHEET_NAME = re.compile(r"(?i)(?:sheet|tabelle|hoja|ark|feuil(?:le)?) ?[0-9]+")


@dataclass
class Shape:
    sections: list[Section] = field(default_factory=list)
    other_sheets: list[Grid] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    unnamed_column: str | None = None
    """The heading of a column of names that says neither participant nor anemometer."""


@dataclass
class _Block:
    """A header with the lines that belong to it."""

    source: Section
    before: list[Line]
    header: Line
    body: list[Line]
    headings: dict[int, Heading]
    real_headings: dict[str, str] = field(default_factory=dict)
    label: str = ""
    """In a wide table, what stands over its columns."""
    titles: list[Line] = field(default_factory=list)
    """The lines between it and the block above."""

    def place_of(self, name: str) -> int | None:
        return next((place for place, heading in self.headings.items() if heading.column.name == name), None)

    @property
    def lacks(self) -> list[str]:
        return [name for name in KEYS if self.place_of(name) is None]


def shape_of(grids: Sequence[Grid], columns: Sequence[Column], labels: Sequence[Column]) -> Shape:
    """Return the sections of a round. There are none where no header has a slope and an offset.

    `columns` are those of a round, with the headings that were picked, and `labels` may stand around a table.
    """
    shape, blocks = Shape(), list[_Block]()
    for grid in grids:
        found = _blocks(Section(grid), columns, labels)
        measured = _named(columns, "slope", "offset")
        if not found and (turned := transposed(grid, measured, [*labels, *_named(columns, *KEYS)])):
            found = _blocks(turned, columns, labels)
        if grid.sheet is None and found:  # The other grids are other ways to split the same text.
            if not blocks or min(len(each.lacks) for each in found) < min(len(each.lacks) for each in blocks):
                blocks = found
            if grid.separator != " " or not found[0].lacks:
                break
        elif found:
            blocks += found
        if len(blocks) > MAX_SECTIONS:
            raise InputError(f"The file has more than the limit of {MAX_SECTIONS} tables.")
    blocks = _those_with_results(blocks)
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


def _named(columns: Sequence[Column], *names: str) -> list[Column]:
    return [column for column in columns if column.name in names]


def _headings(line: Line, columns: Sequence[Column]) -> dict[int, Heading]:
    found = {place: h for place in range(len(line.cells)) if (h := recognise(text_at(line, place), columns))}
    plain = {heading.column.name for heading in found.values() if not heading.tentative}
    return {place: h for place, h in found.items() if not (h.tentative and h.column.name in plain)}


def _header_positions(lines: Sequence[Line], columns: Sequence[Column]) -> list[int]:
    slope, offset = _named(columns, "slope", "offset")
    positions: list[int] = []
    misses = 0
    for position, line in enumerate(lines):
        if position >= HEADER_WITHIN_LINES and not positions:
            break
        if len(line.cells) < 2 or has_measurements(line):
            continue
        slopes = [place for place, cell in enumerate(line.cells) if mentions(cell, slope)]
        if not slopes or not any(mentions(cell, offset) for cell in line.cells):
            continue
        if len(positions) > MAX_SECTIONS:
            raise InputError(f"The file has more than the limit of {MAX_SECTIONS} tables.")
        names = {heading.column.name for heading in _headings(line, columns).values()}
        if names >= {"slope", "offset"} or wide.groups_in_headings(line, columns):
            positions.append(position)
        elif (misses := misses + 1) > _MAX_MISSES:
            break
    return positions


def _blocks(source: Section, columns: Sequence[Column], labels: Sequence[Column]) -> list[_Block]:
    lines = source.grid.lines
    positions = _header_positions(lines, columns)
    if not positions:
        return []
    first = lines[positions[0]]
    is_complete = {heading.column.name for heading in _headings(first, columns).values()} >= {*KEYS}
    if is_complete and all(lines[position].cells == first.cells for position in positions):
        positions = positions[:1]  # The table reader skips a header that only stands again.
    starts = [0]
    for previous, position in pairwise(positions):
        starts.append(_start_of_titles(lines, previous, position))
    # What the first block has above it, such as a coverage factor, holds for the others too.
    common = [
        line for line in lines[: positions[0]] if any(labelled_cells([line], labels, source.grid.separator))
    ]
    blocks = []
    for start, position, end in zip(starts, positions, [*starts[1:], len(lines)], strict=True):
        titles = list(lines[start:position])
        states_its_own = start == 0 or any(labelled_cells(titles, labels, source.grid.separator))
        before = titles if states_its_own else [*common, *titles]
        block = _Block(source, before, lines[position], list(lines[position + 1 : end]), {}, titles=titles)
        blocks += _side_by_side(block, columns, labels)
        if len(blocks) > MAX_SECTIONS:
            break
    return blocks


def _start_of_titles(lines: Sequence[Line], previous: int, position: int) -> int:
    """Return where the titles begin that stand above the header at `position`, after another header's rows."""
    start = position
    while start - 1 > previous and not has_measurements(line := lines[start - 1]):
        set_apart = line.number > lines[start - 2].number + 1
        if len(line.filled) > 2 and line.cells[0] != "" and not set_apart and start == position:
            break  # It may be a damaged row of results.
        start -= 1
    return start


def _side_by_side(block: _Block, columns: Sequence[Column], labels: Sequence[Column]) -> list[_Block]:
    """Return the block with its header on one line: as it is, or as one block for each group of its columns."""
    above = [line for line in reversed(block.titles[-2:]) if not has_measurements(line)]
    if block.source.grid.separator == " ":  # Spaces do not show what stands over what.
        block.headings = _headings(block.header, columns)
        return _under_titles(block)
    _join_header(block, above[0] if above else None, columns)
    counts = Counter(heading.column.name for heading in block.headings.values())
    groups: list[wide.Group] = []
    if counts["participant"] == counts["anemometer"] == 1:
        return [block]  # Any groups would be two sets of the same results, which the table reader refuses.
    if block.body and (groups := wide.groups_by_column(block.header, block.body[0], columns)):
        labels_line = block.body.pop(0)
        free = [place for place in range(len(labels_line.cells)) if block.header.at(place) == ""]
        block.header = with_cells(block.header, {place: labels_line.at(place) for place in free})
    else:
        groups = wide.groups_in_headings(block.header, columns)
        repeated = wide.repeated_groups(block.header, block.headings)
        for line in above:
            if not groups:
                groups = wide.labelled(repeated, line, columns) or wide.groups_by_column(
                    block.header, line, columns
                )
                block.before = [each for each in block.before if each is not line or not groups]
        if not groups and counts["participant"] * counts["anemometer"] > 1:
            groups = repeated  # Each group has its own column of names.
    if not groups:
        return _under_titles(block)
    if len(block.body) > _MAX_WIDE_LINES:
        raise InputError(f"A wide table has at most {_MAX_WIDE_LINES} rows.")
    return [_group_as_block(block, group, groups, columns, labels) for group in groups]


def _under_titles(block: _Block) -> list[_Block]:
    """Split the rows under one header at their titles, if the same names then come back under each."""
    starts = [position for position, line in enumerate(block.body) if len(line.filled) == 1]
    ends = [*starts[1:], len(block.body)]
    starts = [
        s for s, end in zip(starts, ends, strict=False) if any(map(has_measurements, block.body[s + 1 : end]))
    ]
    if len(block.lacks) != 1 or not 2 <= len(starts) <= MAX_SECTIONS:
        return [block]
    units = block.body[: starts[0]]
    parts = [
        replace(block, body=[*units, *block.body[start + 1 : end]], titles=[block.body[start]])
        for start, end in pairwise([*starts, len(block.body)])
    ]
    (other,) = set(KEYS).difference(block.lacks)
    names = [set(_names_in(part, other)) for part in parts]
    # A laboratory without results is a line of one cell too, but the names after it are new.
    if any(map(has_measurements, units)) or any(one.isdisjoint(later) for one, later in pairwise(names)):
        return [block]
    return parts


def _join_header(block: _Block, above: Line | None, columns: Sequence[Column]) -> None:
    header = joined(above, block.header, block.body[0] if block.body else None, columns)
    if header.uses_below:
        del block.body[0]
    if header.uses_above:
        block.before = [line for line in block.before if line is not above]
    picked = {column.heading.casefold() for column in columns if column.heading}
    unheaded = {
        place: stand_in_heading(place)
        for place in range(len(header.line.cells) + 1)
        if picked and header.line.at(place) == "" and stand_in_heading(place).casefold() in picked
    }
    block.header, block.real_headings = with_cells(header.line, unheaded), header.real_headings
    block.headings = _headings(block.header, columns)


def _group_as_block(
    block: _Block,
    group: wide.Group,
    groups: Sequence[wide.Group],
    columns: Sequence[Column],
    labels: Sequence[Column],
) -> _Block:
    foreign = {place for other in groups if other is not group for place in other.headings}
    header = emptied(with_cells(block.header, group.headings), foreign)
    headings = _headings(header, columns)
    figures = [place for place in group.headings if place in headings and headings[place].column.quantity]
    any_figures = [place for other in groups for place in other.headings]
    body = []
    for line in block.body:
        if any(labelled_cells([line], labels, block.source.grid.separator)) and not has_measurements(line):
            body.append(line)
        elif any(text_at(line, place).casefold() not in _NO_RESULT for place in figures):
            body.append(emptied(line, foreign))
        elif not any(line.at(place) != "" for place in any_figures) and len(line.filled) == 1:
            body.append(line)  # A note.
    real = dict(block.real_headings)
    for place, text in group.headings.items():
        written = block.real_headings.get(text_at(block.header, place), text_at(block.header, place))
        is_labelled = not group.label or (group.label in written and written not in (text, group.label))
        real[text] = written if is_labelled else f"{group.label} / {real.get(text, text)}"
    return replace(block, header=header, body=body, headings=headings, real_headings=real, label=group.label)


def _those_with_results(blocks: list[_Block]) -> list[_Block]:
    """Leave out empty forms, and a list of the anemometers' nominal lines beside the table of all results."""

    def has_figures(block: _Block) -> bool:
        places = [place for place, heading in block.headings.items() if heading.column.quantity]
        cells = (line.at(place) for line in block.body for place in places)
        return any(is_figure(cell) or damage_of(cell) for cell in cells)

    if len(blocks) < 2:
        return blocks
    blocks = [block for block in blocks if has_figures(block)] or blocks[:1]
    whole = [block for block in blocks if not block.lacks]
    if any(len(set(_names_in(block, "participant"))) > 1 for block in whole):
        sheets = {block.source.grid.sheet for block in whole}
        return [b for b in blocks if b.source.grid.sheet in sheets or "participant" not in b.lacks]
    return blocks


def _names_in(block: _Block, name: str) -> Iterator[str]:
    place = block.place_of(name)
    return (text_at(line, place) for line in block.body if place is not None and has_measurements(line))


def _given_names(
    blocks: list[_Block], columns: Sequence[Column], shape: Shape
) -> list[dict[str, str]] | None:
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


def _stated_name(block: _Block, columns: Sequence[Column]) -> tuple[str, str, str] | None:
    """Return (column, name, where it stands) for a title or a label such as `Anemometer: A1`."""
    keys = [replace(column, heading=None) for column in _named(columns, *block.lacks)]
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


def _unstated_name(block: _Block, blocks: Sequence[_Block]) -> tuple[str, str, str]:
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


def _title(block: _Block, depth: int) -> str:
    lines = [line for line in block.titles if len(line.filled) <= 2 and not has_measurements(line)]
    return " ".join(map(as_text, lines[-depth].filled)).rstrip(":") if len(lines) >= depth else ""


def _name_the_first_column(block: _Block, titled: str, columns: Sequence[Column], shape: Shape) -> None:
    """Take the one column left of the figures for the names that the titles do not give."""
    rows = [line for line in block.body if has_measurements(line)]
    left = range(min(place for place, heading in block.headings.items() if heading.column.quantity))
    places = [p for p in left if p not in block.headings and rows and all(line.at(p) != "" for line in rows)]
    if len(places) != 1 or any(column.heading for column in _named(columns, *KEYS)):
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
    block.headings = _headings(block.header, columns)
    if titled:
        shape.findings.append(Finding("shape", f"“{written}” was read as the column {name}.", "note"))
    else:
        shape.unnamed_column = written


def _with_lines_as_columns(
    blocks: Sequence[_Block], given: Sequence[dict[str, str]], columns: Sequence[Column], roles_open: bool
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
            else set(_names_in(block, "participant"))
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


def _section(block: _Block, given: dict[str, str], shape: Shape) -> Section:
    for name in KEYS:
        if _fill_down(block, name):
            message = f"Each {name} is named in its first row only. The name holds for the rows under it."
            shape.findings.append(Finding("shape", message, "note"))
    grid = replace(block.source.grid, lines=(*block.before, block.header, *block.body))
    return replace(block.source, grid=grid, given=given, real_headings=block.real_headings)


def _fill_down(block: _Block, name: str) -> bool:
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
