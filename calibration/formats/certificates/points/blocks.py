"""Finding a block of figures in a grid, with the lines of headings over it."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from statistics import fmean, median, pstdev, stdev

from calibration import units
from calibration.errors import InputError
from calibration.formats import vocabulary as v
from calibration.formats.certificates.points.figures import Figures
from calibration.formats.certificates.points.headings import is_unit, proposal
from calibration.formats.tables.cells import as_text, damage_of
from calibration.formats.tables.grids import Cell, Grid, Line
from calibration.formats.tables.header import HEADER_WITHIN_LINES
from calibration.formats.tables.labels import labelled_cells
from calibration.formats.tables.values import Notation, looks_like_number, parse_number

MOST_HEADING_LINES = 8
MOST_COLUMNS = 60
MOST_ROWS = 1100
"""That the arithmetic looks at. It is more than a certificate may have."""
_LABELS = (v.SLOPE, v.OFFSET, v.COVERAGE_FACTOR, *v.DETAILS)
_PLAIN = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")
_DIGITS = re.compile(r"[0-9](?:[.,]([0-9]+))?(?:[eE]([-+]?[0-9]+))?(?![0-9.,])")
_SHAPE = str.maketrans("23456789", "11111111")
_LABEL = re.compile(r"(?!.*\d[.,]\d)(?:[^\W\d_]{4}|[^\W\d\x00-\x7f]{2}).*|.*[:=].*")
_RULE = re.compile(r"[-=_+| ]{3,}")
_ENDS_IN_BRACKETS = re.compile(r"[^\[\]()]+?(?: ?(?:\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\)))+")


@lru_cache(maxsize=8192)
def is_number(cell: Cell) -> bool:
    """Whether a cell is one number, with nothing after it but a unit."""
    if not isinstance(cell, str):
        return isinstance(cell, float)
    if _PLAIN.fullmatch(cell):
        return True
    try:
        rest = parse_number(cell, largest=0)[1] if looks_like_number(cell) else "?"
    except InputError:
        return False
    return not rest or units.is_known(rest)


def is_marked_number(cell: Cell) -> bool:
    """Whether a cell is a figure in brackets, as a point that does not count may be."""
    return isinstance(cell, str) and bool(re.fullmatch(r"[(\[][-+−]?\d+[.,]\d+[)\]]", cell))


def _places(line: Line) -> set[int]:
    return {place for place, cell in enumerate(line.cells[:MOST_COLUMNS]) if is_number(cell)}


@dataclass(frozen=True)
class Block:
    """A table of figures and all that stands around it in its grid."""

    grid: Grid
    above: tuple[Line, ...]
    head: tuple[Line, ...]
    parts: tuple[tuple[str, ...], ...]
    """For each column, the lines of its heading from the top down."""
    body: tuple[Line, ...]
    """Every line under the headings, notes too."""
    numeric: tuple[int, ...]
    """The places of the columns of figures."""

    @cached_property
    def rows(self) -> list[Line]:
        """The lines that surely are points. Arithmetic must not be thrown by a note or a row of means."""
        rows = [line for line in self.body[:MOST_ROWS] if self._has_figures_only(line)]
        end = len(rows)
        while end > 3 and self.unlike_label(rows[end - 1], rows[: end - 1]) is not None:
            end -= 1
        return rows[:end] + [line for line in rows[end:] if self._is_one_more(line, rows[:end])]

    def _is_one_more(self, line: Line, rows: Sequence[Line]) -> bool:
        """Whether a line has figures like those of the rows, and they are no statistic of them."""
        is_statistic = []
        for place in self.numeric:
            values = [_roughly(row.at(place)) for row in rows if is_number(row.at(place))]
            if len(values) < 3 or (spread := max(values) - min(values)) == 0:
                continue
            if (
                not is_number(line.at(place))
                or abs((value := _roughly(line.at(place))) - fmean(values)) > 2 * spread
            ):
                return False
            usual = (fmean(values), median(values), min(values), max(values), stdev(values), pstdev(values))
            is_statistic.append(
                any(abs(value - each) <= 2.01 * _rounding([line.at(place)]) for each in usual)
            )
        return not all(is_statistic)

    def _has_figures_only(self, line: Line) -> bool:
        cells = [line.at(place) for place in self.numeric]
        words = [cell for cell in cells if not is_number(cell) and re.search(r"\w\w\w", str(cell))]
        return not words and sum(map(is_number, cells)) >= max(2, len(cells) // 3)

    def unlike_label(self, line: Line, others: Sequence[Line]) -> str | None:
        """Return the label of a line where it is of another kind than those of the other lines."""
        for place in range(self.numeric[0]):
            kinds = Counter(_kind(other.at(place)) for other in others[:50])
            usual = sum(count for count in kinds.values() if count > 1) >= 0.6 * min(len(others), 50)
            if usual and _kind(line.at(place)) not in kinds:
                return as_text(line.at(place))
        return None

    @cached_property
    def notation(self) -> Notation:
        cells = {cell for line in self.rows[:200] for cell in line.cells if isinstance(cell, str)}
        shapes = {cell.translate(_SHAPE) for cell in cells}
        return Notation.of(((cell, math.inf) for cell in shapes), self.grid.separator)

    def number(self, cell: Cell) -> float | None:
        if isinstance(cell, float):
            return cell if abs(cell) < 1e12 else None
        if not is_number(cell):
            return None
        if "," not in str(cell) and "," not in self.notation.decimal_marks and _PLAIN.fullmatch(str(cell)):
            return value if abs(value := float(str(cell))) < 1e12 else None
        try:
            value = parse_number(str(cell), notation=self.notation)[0]
        except InputError:  # Only a column's size can settle 4,039, and here the column is not known yet.
            value = parse_number(str(cell), largest=0)[0]
        return value if abs(value) < 1e12 else None

    @cached_property
    def columns(self) -> list[Figures]:
        headings = [proposal(parts) for parts in self.parts]
        texts = Counter(heading.text for heading in headings)
        columns = []
        for place, heading in enumerate(headings):
            label = heading.text or f"column {place + 1}"
            if heading.text and texts[heading.text] > 1:
                label = f"{heading.text} (column {place + 1})"
            cells = [line.at(place) for line in self.rows]
            if heading.unit is None and (unit := _unit_in_cells(cells)):
                heading = replace(heading, unit=unit)
            columns.append(Figures(place, label, heading, tuple(map(self.number, cells)), _rounding(cells)))
        return columns

    @property
    def around(self) -> list[Line]:
        """The lines that are not the table's, and what stands beside it."""
        rows, width = {id(line) for line in self.rows}, len(self.parts)
        beside = [Line(line.number, line.cells[width:]) for line in (*self.head, *self.rows)]
        below = [line for line in self.body[:MOST_ROWS] if id(line) not in rows]
        return [*self.above, *(line for line in beside if line.filled), *below]


def _roughly(cell: Cell) -> float:
    """A number before the table's notation is known: a single mark is taken for the decimal one."""
    value = cell if isinstance(cell, float) else parse_number(str(cell), largest=0)[0]
    return max(-1e12, min(value, 1e12))


def _kind(cell: Cell) -> str:
    return "0" if is_number(cell) else re.sub(r"\d+", "0", as_text(cell))


def _unit_in_cells(cells: Sequence[Cell]) -> str | None:
    first = cells[0] if cells else ""
    return parse_number(first, largest=0)[1] or None if isinstance(first, str) and is_number(first) else None


def _rounding(cells: Sequence[Cell]) -> float:
    """Half a unit of the last digit. A spreadsheet drops trailing zeros, so the longest figure counts."""
    found = (_DIGITS.search(as_text(cell)) for cell in cells[:200] if is_number(cell))
    decimals = [len(match[1] or "") - int(match[2] or 0) for match in found if match]
    return 0.5 * 10.0 ** -max(-9, min(max(decimals, default=0), 9))


def blocks_in(grid: Grid) -> Iterator[Block]:
    """Yield a block for each run of three or more lines that have figures in the same places."""
    lines = grid.lines
    places = [_places(line) for line in lines[: HEADER_WITHIN_LINES + 40]]
    start = 0
    while start < len(places) - 2:
        end = start + 1
        while end < len(places) and len(places[end] & places[start]) >= max(2, len(places[end]) / 3):
            end += 1
        counts = Counter(place for each in places[start:end] for place in each)
        numeric = tuple(sorted(place for place, n in counts.items() if n >= max(3, (end - start) / 2 - 1)))
        # A running number is a label, and may have words in it, as in “1-first”.
        if len(numeric) > 2 and _counts_rows([line.at(numeric[0]) for line in lines[start:end]]):
            numeric = numeric[1:]
        if len(numeric) < 2 or _starts_with_a_word(lines[start], numeric):
            start += 1
            continue
        yield _block(grid, start, end, numeric)
        start = end


def _counts_rows(cells: Sequence[Cell]) -> bool:
    counted = [re.sub(r"\W*[^\W\d_]+$|\.0*$", "", as_text(cell)[:40]) for cell in cells[:3]]
    return counted in (["0", "1", "2"], ["1", "2", "3"])


def _starts_with_a_word(line: Line, numeric: Sequence[int]) -> bool:
    return bool(re.search(r"[^\W\d_]{3}", as_text(line.at(numeric[0])))) and not is_number(
        line.at(numeric[0])
    )


def _block(grid: Grid, start: int, end: int, numeric: tuple[int, ...]) -> Block:
    lines = grid.lines
    usual_width = Counter(len(line.cells) for line in lines[start:end]).most_common(1)[0][0]
    width = max(min(usual_width, MOST_COLUMNS), numeric[-1] + 1)
    # Damaged rows and subheadings between the headings and the first sound row belong to the body.
    first = next(
        (
            place
            for place in range(start, max(start - 30, 0), -1)
            if not _is_damaged_row(lines[place - 1], numeric) and not _is_subheading(lines, place - 1)
        ),
        max(start - 30, 0),
    )
    top = first
    while top and first - top < MOST_HEADING_LINES and _is_heading_line(grid, top - 1, first, numeric, width):
        top -= 1
    if top == first and not any(_is_damaged_row(line, numeric) for line in lines[first:start]):
        top = first = start
    head = [_in_columns(line, grid, width) for line in lines[top:first] if not _is_rule(line)]
    if not head and top and (split := _split_at_brackets(lines[top - 1], width)):
        top, head = top - 1, [split]
    parts = _parts(head, width)
    if grid.separator == " ":
        parts = _with_loose_units(parts, lines[max(top - 1, 0) : top])
    return Block(grid, lines[:top], lines[top:first], parts, lines[first:], numeric)


def _is_rule(line: Line) -> bool:
    return bool(_RULE.fullmatch("".join(map(as_text, line.cells)))) and any(
        len(str(c)) > 2 for c in line.cells
    )


def _is_damaged_row(line: Line, numeric: Sequence[int]) -> bool:
    cells = [line.at(place) for place in numeric]
    if any(map(damage_of, cells)) or sum(map(is_marked_number, cells)) > 1:
        return True
    if not any(map(is_number, cells)) or any(labelled_cells([line], _LABELS, None)):
        return False
    return not is_label(line.filled[0]) or bool(line.filled[3:])


def is_label(cell: Cell) -> bool:
    """Whether a cell is words that name a value, such as “Slope”, and not a spoilt figure, such as “about 4.0”."""
    return bool(_LABEL.fullmatch(as_text(cell)[:300]))


def _is_subheading(lines: Sequence[Line], place: int) -> bool:
    """Such as “Rising”, alone in a line under the headings."""
    cells, above = lines[place].cells, lines[place - 1]
    is_alone = len(cells) == 1 and len(text := as_text(cells[0])) < 30 and not is_unit(text)
    return place > 0 and is_alone and len(above.filled) > 1 and not _places(above)


def _is_heading_line(grid: Grid, place: int, first: int, numeric: Sequence[int], width: int) -> bool:
    """Whether a line is one more of the headings, which so far reach from under it to the line `first`."""
    line, below = grid.lines[place], grid.lines[place + 1 : first]
    if _is_rule(line):
        return True
    cells = [cell for at in numeric if (cell := line.at(at)) != ""]
    if not cells or any(is_number(cell) and cell not in ("1", 1.0) for cell in cells):
        return False
    if grid.separator == " ":
        return _in_columns(line, grid, width) is not None and len(line.cells) >= width
    is_spread = len(cells) > 1 or line.at(0) == ""  # A title is not.
    if not below:
        return is_spread or is_unit(as_text(cells[0]))
    stands_apart = below[0].number > line.number + 1 and not all(is_unit(as_text(c)) for c in below[0].filled)
    is_label = as_text(line.filled[0]).endswith(":") or _is_labelled_value(line)
    return is_spread and not stands_apart and not is_label


def _is_labelled_value(line: Line) -> bool:
    """`Serial number | A-17` is, and the headings `Serial number | Speed | Output` are not."""
    values = [pair.cell for pair in labelled_cells([line], _LABELS, None)]
    return (
        any(not isinstance(value, str) or re.search(r"\d", value) for value in values) and not line.filled[4:]
    )


def _in_columns(line: Line, grid: Grid, width: int) -> tuple[Cell, ...] | None:
    """Split at spaces, a line of headings counts only if it has one for each column."""
    if grid.separator != " " or len(line.cells) == width:
        return line.cells
    return _split_at_brackets(line, width)


def _split_at_brackets(line: Line, width: int) -> tuple[Cell, ...] | None:
    """`Wind speed [m/s] Frequency [Hz]` has two headings, wherever its spaces are."""
    text = " ".join(map(as_text, line.filled))[:1000]
    found = tuple(match[0].strip() for match in _ENDS_IN_BRACKETS.finditer(text))
    return found if len(found) == width else None


def _parts(head: Sequence[tuple[Cell, ...] | None], width: int) -> tuple[tuple[str, ...], ...]:
    rows = [list(map(as_text, cells)) for cells in head if cells]
    # The table reaches as far as its headings do, but not to a label that has its value beside it.
    for row in rows:
        end = next((p for p in range(width, len(row)) if not row[p] or is_number(row[p])), len(row))
        width = max(width, min(MOST_COLUMNS, end - (end < len(row) and is_number(row[end]))))
    for row in rows:
        width = next((p for p in range(2, min(width, len(row) - 1)) if _is_label_beside(row, p)), width)
    rows = [(row + [""] * width)[:width] for row in rows]
    if len(rows) > 1:
        rows[0] = _spread(rows[0], rows[1])
    return tuple(
        tuple(dict.fromkeys(row[place] for row in rows if row[place] not in ("", "-", "[-]", "(-)", "–")))
        for place in range(width)
    )


def _is_label_beside(row: Sequence[str], place: int) -> bool:
    return not row[place - 1] and bool(row[place]) and is_number(row[place + 1])


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """Headings that are merged over several columns stand in the first of them."""
    open_ends = [p for p in range(1, len(upper)) if upper[p - 1] and not upper[p] and lower[p]]
    if len(open_ends) < 2:
        return upper
    spread = list(upper)
    for place in range(1, len(upper)):
        if not upper[place] and lower[place]:
            spread[place] = spread[place - 1]
    return spread


def _with_loose_units(
    parts: tuple[tuple[str, ...], ...], above: Sequence[Line]
) -> tuple[tuple[str, ...], ...]:
    """Text that was copied from a PDF may have one unit for each quantity together with its uncertainty."""
    cells = [as_text(cell) for line in above for cell in line.cells]
    owners = [place for place, each in enumerate(parts) if not proposal(each).uncertainty]
    if len(cells) != len(owners) or owners[:1] != [0] or not all(c == "-" or is_unit(c) for c in cells):
        return parts
    unit_of = [cells[sum(owner <= place for owner in owners) - 1] for place in range(len(parts))]
    return tuple(each if unit == "-" else (unit, *each) for unit, each in zip(unit_of, parts, strict=True))
