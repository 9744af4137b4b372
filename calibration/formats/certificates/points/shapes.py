"""Choosing the table of points among a file's blocks of figures, and bringing it into one row per point."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, permutations

from calibration import units
from calibration.errors import Fault, InputError
from calibration.formats.certificates.points.blocks import Block, blocks_in, is_label, is_number
from calibration.formats.certificates.points.figures import Figures, Pair, line_through, paired
from calibration.formats.tables.cells import as_text
from calibration.formats.tables.grids import Cell, Grid, Line
from calibration.formats.tables.header import HEADER_WITHIN_LINES
from calibration.input_findings import Finding

ONE_CALIBRATION = 0.005
"""Two sets of points whose lines differ by more than this share of the speed are not of one calibration."""
_MOST_BLOCKS = 12
_TWO_FIGURES = re.compile(r"[-+−]?[0-9.,]+ [-+−]?[0-9.,]+(?: |$)")


@dataclass(frozen=True)
class Shaped:
    block: Block
    findings: tuple[Finding, ...] = ()
    row_of_heading: dict[int, int] = field(default_factory=dict)
    """For a table that ran across: the file's row for each of our columns."""


def table_of_points(grids: Sequence[Grid], *, any_block: bool = False) -> Shaped | None:
    """Return the block that looks most like a calibration. `any_block` takes one that does not look like one."""
    grids = [_in_rows(grid) for grid in grids]
    found = [
        Shaped(block) for grid in grids for block in islice(blocks_in(_plus_minus_apart(grid)), _MOST_BLOCKS)
    ]
    # Read the wrong way round, a table has more columns than rows, and they too may lie on a line.
    if not any(_is_calibration(each.block) and not _is_wide(each.block) for each in found):
        across = [shaped for grid in grids for shaped in islice(transposed_in(grid), _MOST_BLOCKS)]
        found = [
            each for each in across if _is_calibration(each.block) and not _is_wide(each.block)
        ] or found + across
    best = max(found, key=lambda each: _merit(each.block), default=None)
    if best is None or not (_is_calibration(best.block) or any_block):
        return None
    _refuse_other_sheets(best.block, [each.block for each in found])
    # Of two tables under one another the first is taken. Its body holds the second, which is then judged.
    alike = (e for e in found if e.block.grid is best.block.grid and _is_calibration(e.block))
    return stacked(next((e for e in alike if _is_named(e.block) or not _is_named(best.block)), best))


def _is_named(block: Block) -> bool:
    return {column.heading.name for column in block.columns} >= {"speed", "output"}


def _is_calibration(block: Block) -> bool:
    return _is_named(block) or any(True for _ in lines_in(block.columns))


def _is_wide(block: Block) -> bool:
    if any(column.is_numeric and column.spans_4_to_16 for column in block.columns):
        return False
    has_headings = sum(bool(block.parts[place]) for place in block.numeric) > len(block.numeric) / 2
    is_numbered = len({re.sub(r"\d+", "", "".join(block.parts[place])) for place in block.numeric}) == 1
    return len(block.numeric) > len(block.rows) and (is_numbered or not has_headings)


def _in_rows(grid: Grid) -> Grid:
    """Pasted from a word processor, a table may have each cell in a line of its own, the headings first."""
    if any(len(line.cells) > 1 for line in grid.lines):
        return grid
    cells = [line.cells[0] for line in grid.lines]
    width = next((place for place, cell in enumerate(cells) if is_number(cell)), 0)
    if width < 2 or len(cells) % width or not all(map(is_number, cells[width:])):
        return grid
    rows = (
        Line(grid.lines[start].number, tuple(cells[start : start + width]))
        for start in range(0, len(cells), width)
    )
    return replace(grid, lines=tuple(rows), separator="\t")


def _plus_minus_apart(grid: Grid) -> Grid:
    """Give the uncertainty in cells such as `4.039 ± 0.046` a column of its own."""
    lines = grid.lines[:HEADER_WITHIN_LINES]
    found = Counter(
        p for line in lines for p, cell in enumerate(line.cells) if "±" in str(cell) and _both(cell)
    )
    places = {place for place, count in found.items() if count >= 3}
    if not places:
        return grid

    def apart(line: Line) -> Line:
        is_row = any(_both(line.at(place)) for place in places)
        if not is_row and (
            len(line.cells) <= max(places)
            or any(map(is_number, line.cells))
            or re.search(r"\d ?±", str(line.cells))
        ):
            return line
        cells: list[Cell] = []
        for place, cell in enumerate(line.cells):
            cells += [cell] if place not in places else _both(cell) or [cell, cell and f"± {cell}"]
        return Line(line.number, _trimmed(cells))

    return replace(grid, lines=tuple(map(apart, grid.lines)))


def _both(cell: Cell) -> list[Cell]:
    parts: list[Cell] = [part.strip() for part in str(cell).split("±")]
    return parts if len(parts) == 2 and all(map(is_number, parts)) else []


def _merit(block: Block) -> tuple[bool, bool, bool, bool, int]:
    """Rank the ways to split one text, and the blocks of one sheet."""
    cells = [cell for line in block.rows[:20] for cell in line.filled]
    is_split = not any(isinstance(cell, str) and _TWO_FIGURES.match(cell) for cell in cells)
    # Decimal commas, split at commas, give whole numbers only.
    has_decimals = any(not column.is_round for column in block.columns if column.given)
    return (
        _is_calibration(block),
        is_split and has_decimals,
        block.grid.separator != " ",
        _is_named(block),
        len(block.rows),
    )


def best_line(columns: Sequence[Figures]) -> Pair | None:
    """Return the two columns that lie best on a line. Set points come last."""
    return max(
        lines_in(columns),
        key=lambda pair: (not pair.speed.is_round, not pair.output.is_round, pair.fit.r),
        default=None,
    )


def lines_in(columns: Sequence[Figures]) -> Iterator[Pair]:
    """Yield each two columns that lie on a line, of which the first can be a wind speed."""
    numeric = [column for column in columns if column.is_numeric and not column.is_index]
    for speed, output in permutations(numeric, 2):
        if speed.may_be_speed and max(output.given) > 0.25 and (pair := Pair(speed, output)).is_on_a_line:
            yield pair


def _refuse_other_sheets(best: Block, blocks: Sequence[Block]) -> None:
    others = (block for block in blocks if block.grid.sheet != best.grid.sheet)
    rivals = [
        block for block in others if _is_named(block) or (_is_calibration(block) and not _is_named(best))
    ]
    if rivals:
        names = ", ".join(dict.fromkeys(f"“{block.grid.sheet}”" for block in (best, *rivals)))
        raise InputError(f"The sheets {names} each hold such a table. Keep one, or paste the one you mean.")


def transposed_in(grid: Grid) -> Iterator[Shaped]:
    """Yield the tables that have a row for each quantity and a column for each point."""
    lines, start = grid.lines, 0
    while start < min(len(lines), HEADER_WITHIN_LINES):
        end = start
        while end < len(lines) and end < start + 40 and sum(map(is_number, lines[end].cells)) >= 3:
            end += 1
        if end - start >= 2:
            rows = [_label_in_one_cell(line) if grid.separator == " " else line for line in lines[start:end]]
            width = max(len(line.cells) for line in rows)
            turned = [Line(rows[0].number, _trimmed([line.at(p) for line in rows])) for p in range(width)]
            turned = [line for line in turned if line.cells]
            for block in islice(blocks_in(Grid(tuple(turned), grid.sheet)), 1):
                whole = replace(
                    block, grid=replace(grid, separator=_unaligned(grid)), above=lines[:start] + lines[end:]
                )
                note = Finding(
                    "transposed", "The table has a column for each point, and was read across.", "note"
                )
                yield Shaped(whole, (note,), {place: line.number for place, line in enumerate(rows)})
        start = end + 1


def _unaligned(grid: Grid) -> str | None:
    return "\t" if grid.separator == " " else grid.separator


def _label_in_one_cell(line: Line) -> Line:
    first = next(place for place, cell in enumerate(line.cells) if is_number(cell))
    return Line(line.number, (" ".join(map(as_text, line.cells[:first])), *line.cells[first:]))


def _trimmed(cells: list[Cell]) -> tuple[Cell, ...]:
    while cells and cells[-1] == "":
        cells.pop()
    return tuple(cells)


def stacked(shaped: Shaped) -> Shaped:
    """Put groups of columns that stand side by side, such as rising and falling speeds, under one another."""
    block = shaped.block
    groups = _repeated_groups([block.columns[place] for place in block.numeric])
    if not groups:
        return shaped
    where = [f"“{group[0].label}” to “{group[-1].label}”" for group in groups]
    starts = [group[0].place for group in groups]
    shared, width = starts[0], groups[0][-1].place + 1 - starts[0]

    def is_point(line: Line) -> bool:
        figures = [sum(is_number(line.at(column.place)) for column in group) for group in groups]
        is_stated_value = not any(figures[1:]) and is_label(line.filled[0])
        return any(figures) and not is_stated_value and block.unlike_label(line, block.rows) is None

    def part(line: Line, start: int) -> Line | None:
        cells = [line.at(start + place) for place in range(width)]
        is_empty = not any(cell != "" and cell not in ("-", "–", "—") for cell in cells)
        return None if is_empty else Line(line.number, _trimmed([*line.cells[:shared], *cells]))

    points = list(filter(is_point, block.body))
    body = [new for start in starts for line in points if (new := part(line, start))]
    taken = {id(line) for line in points}
    end = groups[-1][-1].place + 1
    beside = [Line(line.number, line.cells[end:]) for line in (*block.head, *points) if line.cells[end:]]
    joined = replace(
        block,
        grid=replace(block.grid, separator=_unaligned(block.grid)),
        above=(*block.above, *beside, *(line for line in block.body if id(line) not in taken)),
        head=tuple(Line(line.number, line.cells[: shared + width]) for line in block.head),
        parts=block.parts[: shared + width],
        body=tuple(body),
        numeric=tuple(place for place in block.numeric if place < shared + width),
    )
    message = f"The columns {' and '.join(where)} stand side by side. All their points were taken as one calibration."
    return replace(shaped, block=joined, findings=(*shaped.findings, Finding("side_by_side", message)))


def _repeated_groups(columns: Sequence[Figures]) -> list[list[Figures]] | None:
    for count in (2, 3, 4):
        for shared in range(3):
            width, rest = divmod(len(columns) - shared, count)
            if rest or width < 2:
                continue
            groups = [list(columns[shared + n * width : shared + (n + 1) * width]) for n in range(count)]
            if all(_repeats(groups[0], other) for other in groups[1:]):
                return groups
    return None


def _repeats(first: Sequence[Figures], second: Sequence[Figures]) -> bool:
    """Whether two groups of columns hold the same quantities. Raises if they are two calibrations."""
    if len({b.place - a.place for a, b in zip(first, second, strict=True)}) > 1:
        return False
    if not all(_are_alike(a, b) for a, b in zip(first, second, strict=True)):
        return False
    twin = dict(zip(first, second, strict=True))
    pair = best_line(first)
    if pair is None or pair.output.heading.uncertainty:
        return False
    other = Pair(twin[pair.speed], twin[pair.output])
    if not other.is_on_a_line or abs(other.fit.slope / pair.fit.slope - 1) > 0.2:
        return False
    # Set point, reference, a sonic's reading and its fitted speed are four speeds, but no two groups.
    same_speeds = all(abs(a - b) < 0.4 for a, b in paired(pair.speed.speeds, other.speed.speeds))
    is_headed_alike = (
        pair.speed.heading.words and pair.speed.heading.words[:5] == other.speed.heading.words[:5]
    )
    if same_speeds and abs(pair.fit.slope - 1) < 0.1 and not is_headed_alike:
        return False
    measured = [each for each in lines_in(first) if not each.speed.is_round and _may_be_signal(each.output)]
    for each in [each for each in measured if each.speed.speed_range[1] < 17] or [pair]:
        if (twins := Pair(twin[each.speed], twin[each.output])).is_on_a_line:
            require_one_line(each, twins, f"The columns “{twins.speed.label}” and “{twins.output.label}”")
    return True


def _may_be_signal(column: Figures) -> bool:
    return not column.is_round and not column.heading.uncertainty and max(column.given) > 1


def _are_alike(first: Figures, second: Figures) -> bool:
    if not second.given or not first.given:
        return False
    first_unit, second_unit = first.heading.unit, second.heading.unit
    if first_unit and second_unit and not units.are_same(first_unit, second_unit):
        return False
    sizes = sorted(max(map(abs, column.given)) for column in (first, second))
    whole = all(value.is_integer() for value in (*first.given, *second.given))
    return sizes[1] <= 3 * sizes[0] or sizes[1] < 1 or whole


def gap_between(first: Pair, second: Pair) -> float:
    """Return by what share of the speed the lines of two sets of points differ, at most, where both have points."""
    rows = paired(second.output.values, second.speed.speeds)
    line = line_through([row[0] for row in rows], [row[1] for row in rows])
    low, high = min(first.output.given), max(first.output.given)
    shared = [x for x, _ in rows if low <= x <= high]
    gaps = [abs(line.at(x) - first.fit.at(x)) / max(line.at(x), 8.0) for x in shared] if line else []
    return max(gaps, default=0.0)


def require_one_line(first: Pair, second: Pair, where: str) -> None:
    """Refuse a second set of points that lies on another line than the first."""
    if (gap := gap_between(first, second)) > ONE_CALIBRATION:
        cause = (
            f"{where} hold a second set of points, whose line differs from the first by {100 * gap:.1f} %. "
            "Give one calibration at a time."
        )
        raise InputError(Fault(cause))
