"""Which lines under the headings are points, and which are summaries, notes or a second calibration."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean, median, pstdev, stdev

from calibration.formats.certificates.points.blocks import Block, is_label, is_marked_number, is_number
from calibration.formats.certificates.points.figures import Figures, Pair
from calibration.formats.certificates.points.shapes import require_one_line
from calibration.formats.tables.cells import as_text, damage_of
from calibration.formats.tables.grids import Line
from calibration.formats.tables.non_data_rows import quoted
from calibration.input_findings import Finding

_STATISTICS: dict[str, Callable[[list[float]], float]] = {
    "mean": fmean,
    "median": median,
    "least value": min,
    "greatest value": max,
    "sum": sum,
    "standard deviation": stdev,
    "population standard deviation": pstdev,
}


@dataclass
class SortedLines:
    points: list[Line] = field(default_factory=list)
    """With the lines that may be damaged points, so that they get their faults."""
    notes: list[Line] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def sorted_lines(block: Block, pair: Pair) -> SortedLines:
    """Sort a block's body. No row of figures is left out without a finding."""
    found, sure = SortedLines(), {id(line) for line in block.rows}
    head = {line.cells for line in block.head}
    sets: list[list[Line]] = [[]]
    for line in block.body:
        if id(line) in sure and all(block.number(line.at(c.place)) == 0 for c in (pair.speed, pair.output)):
            found.findings.append(
                Finding("standstill", f"Row {line.number} is at standstill, and is no point.", "note")
            )
        elif id(line) in sure:
            found.points.append(line)
            sets[-1].append(line)
        elif line.cells in head:
            if any(sets):
                sets.append([])
                message = f"Row {line.number} repeats the header. All points were taken as one calibration."
                found.findings.append(Finding("repeated_header", message))
        elif pair.over_all and (statistic := _statistic_in(line, block, pair)):
            label = next((as_text(cell) for cell in line.filled if not is_number(cell)), "")
            name = f"The row “{label}”" if label else f"Row {line.number}"
            message = f"{name} is the {statistic} of the points above it, and was not taken as a point."
            found.findings.append(Finding("summary_row", message, "note"))
        elif _may_be_a_point(line, block, pair):
            found.points.append(line)
        else:
            found.notes.append(line)
            if sets[-1]:
                sets.append([])
    if pair.over_all:
        if sum(map(bool, sets)) > 1:
            _check_one_calibration(block, pair, sets)
        found.findings += _last_point_like_a_mean(block, pair)
    return found


def _statistic_in(line: Line, block: Block, pair: Pair) -> str | None:
    """Name the statistic of the points that a line holds in the columns of speed and output."""
    stated = [
        column for column in (pair.speed, pair.output) if block.number(line.at(column.place)) is not None
    ]
    for name, statistic in _STATISTICS.items() if stated else ():
        if all(_holds(line, block, column, statistic(column.given)) for column in stated):
            return name
    return None


def _holds(line: Line, block: Block, column: Figures, value: float) -> bool:
    cell = line.at(column.place)
    decimals = len(re.split(r"[.,]", f"{as_text(cell)}.")[1])
    stated = block.number(cell)
    return stated is not None and bool(abs(stated - value) <= column.rounding + 0.51 * 10.0**-decimals)


def _last_point_like_a_mean(block: Block, pair: Pair) -> Iterator[Finding]:
    last, first_column = block.rows[-1], block.columns[block.numeric[0]]
    is_labelled = any(cell != "" for cell in last.cells[: first_column.place])
    if is_labelled or pair.speed.is_round:
        return
    if all(_holds(last, block, column, fmean(column.given[:-1])) for column in (pair.speed, pair.output)):
        message = (
            f"The last row, “{quoted(last)}”, equals the mean of the rows above it. It has no label, so it was "
            "taken as a point. Remove it if it is a summary."
        )
        yield Finding("summary_row", message)


def _may_be_a_point(line: Line, block: Block, pair: Pair) -> bool:
    """A line is a note only if it has neither a speed nor an output of a usual size."""
    cells = [line.at(column.place) for column in (pair.speed, pair.output)]
    if (
        any(map(damage_of, cells))
        or any(map(is_marked_number, cells))
        or not pair.over_all
        or is_number(line.filled[0])
    ):
        return True
    usual = [
        _is_usual(block.number(cell), column)
        for cell, column in zip(cells, (pair.speed, pair.output), strict=True)
    ]
    if all(usual):
        speed, output = (block.number(cell) or 0.0 for cell in cells)
        return abs(speed * pair.speed.speed_factor / pair.fit.at(output) - 1) < 0.1 or len(
            line.filled
        ) >= len(block.numeric)
    first = as_text(line.filled[0])
    if is_label(first):
        # Among the points, a line as wide as theirs has a word in place of a figure.
        return any(usual) and len(line.filled) >= len(block.numeric) and line.number < block.rows[-1].number
    return any(usual) or (first[0].isdigit() and len(line.filled) > 1)


def _is_usual(value: float | None, column: Figures) -> bool:
    return value is not None and 0.5 * min(column.given) <= value <= 2 * max(column.given)


def _check_one_calibration(block: Block, pair: Pair, sets: Sequence[Sequence[Line]]) -> None:
    def part(rows: Sequence[Line]) -> Pair:
        def values(column: Figures) -> Figures:
            return replace(column, values=tuple(block.number(row.at(column.place)) for row in rows))

        return Pair(values(pair.speed), values(pair.output))

    parts = [(rows[0].number, each) for rows in sets if len(rows) >= 3 and (each := part(rows)).is_on_a_line]
    for number, other in parts[1:]:
        require_one_line(parts[0][1], other, f"The rows from {number} on")


def marks_some_rows(column: Figures, block: Block) -> bool:
    """Whether a column sets a few rows apart from the rest, as “valid” or “status” would."""
    cells = Counter(as_text(line.at(column.place)).casefold() for line in block.rows)
    if len(cells) != 2 or any(is_number(cell) and cell not in ("0", "1") for cell in cells):
        return False
    return min(cells.values()) <= len(block.rows) / 3 and bool(column.heading.text)
