"""Finding the blocks of results in a round's sheet: below each other, or side by side."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from calibration.errors import InputError
from calibration.formats.comparisons import wide
from calibration.formats.comparisons.sections import (
    Section,
    emptied,
    has_measurements,
    mentions,
    stand_in_heading,
    text_at,
    with_cells,
)
from calibration.formats.comparisons.stacked_headings import joined
from calibration.formats.tables.cells import damage_of, is_figure
from calibration.formats.tables.columns import Column, Heading, recognise
from calibration.formats.tables.grids import Line
from calibration.formats.tables.header import HEADER_WITHIN_LINES
from calibration.formats.tables.labels import labelled_cells

KEYS = ("participant", "anemometer")
MAX_SECTIONS = 1000
_MAX_WIDE_LINES = 1000
_MAX_MISSES = 10
"""Lines that speak of slope and offset and are no header. Each takes long to examine."""
_NO_RESULT = ("", "-", "–", "—", "n/a", "n.a.", "na")


@dataclass
class Block:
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


def columns_named(columns: Sequence[Column], *names: str) -> list[Column]:
    return [column for column in columns if column.name in names]


def headings_in(line: Line, columns: Sequence[Column]) -> dict[int, Heading]:
    found = {place: h for place in range(len(line.cells)) if (h := recognise(text_at(line, place), columns))}
    plain = {heading.column.name for heading in found.values() if not heading.tentative}
    return {place: h for place, h in found.items() if not (h.tentative and h.column.name in plain)}


def _header_positions(lines: Sequence[Line], columns: Sequence[Column]) -> list[int]:
    slope, offset = columns_named(columns, "slope", "offset")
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
        names = {heading.column.name for heading in headings_in(line, columns).values()}
        if names >= {"slope", "offset"} or wide.groups_in_headings(line, columns):
            positions.append(position)
        elif (misses := misses + 1) > _MAX_MISSES:
            break
    return positions


def find_blocks(source: Section, columns: Sequence[Column], labels: Sequence[Column]) -> list[Block]:
    lines = source.grid.lines
    positions = _header_positions(lines, columns)
    if not positions:
        return []
    first = lines[positions[0]]
    is_complete = {heading.column.name for heading in headings_in(first, columns).values()} >= {*KEYS}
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
        block = Block(source, before, lines[position], list(lines[position + 1 : end]), {}, titles=titles)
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


def _side_by_side(block: Block, columns: Sequence[Column], labels: Sequence[Column]) -> list[Block]:
    """Return the block with its header on one line: as it is, or as one block for each group of its columns."""
    above = [line for line in reversed(block.titles[-2:]) if not has_measurements(line)]
    if block.source.grid.separator == " ":  # Spaces do not show what stands over what.
        block.headings = headings_in(block.header, columns)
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


def _under_titles(block: Block) -> list[Block]:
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
    names = [set(names_in(part, other)) for part in parts]
    # A laboratory without results is a line of one cell too, but the names after it are new.
    if any(map(has_measurements, units)) or any(one.isdisjoint(later) for one, later in pairwise(names)):
        return [block]
    return parts


def _join_header(block: Block, above: Line | None, columns: Sequence[Column]) -> None:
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
    block.headings = headings_in(block.header, columns)


def _group_as_block(
    block: Block,
    group: wide.Group,
    groups: Sequence[wide.Group],
    columns: Sequence[Column],
    labels: Sequence[Column],
) -> Block:
    foreign = {place for other in groups if other is not group for place in other.headings}
    header = emptied(with_cells(block.header, group.headings), foreign)
    headings = headings_in(header, columns)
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


def those_with_results(blocks: list[Block]) -> list[Block]:
    """Leave out empty forms, and a list of the anemometers' nominal lines beside the table of all results."""

    def has_figures(block: Block) -> bool:
        places = [place for place, heading in block.headings.items() if heading.column.quantity]
        cells = (line.at(place) for line in block.body for place in places)
        return any(is_figure(cell) or damage_of(cell) for cell in cells)

    if len(blocks) < 2:
        return blocks
    blocks = [block for block in blocks if has_figures(block)] or blocks[:1]
    whole = [block for block in blocks if not block.lacks]
    if any(len(set(names_in(block, "participant"))) > 1 for block in whole):
        sheets = {block.source.grid.sheet for block in whole}
        return [b for b in blocks if b.source.grid.sheet in sheets or "participant" not in b.lacks]
    return blocks


def names_in(block: Block, name: str) -> Iterator[str]:
    place = block.place_of(name)
    return (text_at(line, place) for line in block.body if place is not None and has_measurements(line))
