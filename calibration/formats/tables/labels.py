"""Values that stand outside a table, each with its label: `Serial number: 123`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from calibration import units
from calibration.errors import InputError
from calibration.formats.tables.cells import as_text, is_figure
from calibration.formats.tables.columns import Column, Heading, coverage_in, recognise, without_brackets
from calibration.formats.tables.grids import Cell, Line
from calibration.formats.tables.values import looks_like_number, parse_number


@dataclass(frozen=True)
class Labelled:
    heading: Heading
    cell: Cell
    row: int
    rival: Cell | None = None
    """A second value after the label, as in a column per anemometer."""


def labelled_cells(
    lines: Sequence[Line], labels: Sequence[Column], separator: str | None
) -> Iterator[Labelled]:
    """A value follows its label in the same cell or the next one, or stands under it."""
    for line, below in zip_longest(lines, lines[1:]):
        cells = line.filled
        if separator == " ":
            cells = _words_joined(cells)
        elif separator == ",":
            cells = _decimal_commas_joined(cells)
        found = list(_beside(cells, labels, line.number))
        yield from found or _under(line, below, labels)


def _beside(cells: Sequence[Cell], labels: Sequence[Column], row: int) -> Iterator[Labelled]:
    def label_in(cell: Cell) -> tuple[Heading, list[Cell]] | None:
        if not isinstance(cell, str) or len(cell) > 300:
            return None
        if heading := recognise(cell.rstrip(":= "), labels):
            return heading, []
        parts = re.fullmatch(r"(.+?) ?[:=] ?([^:=]+)", cell)
        return (heading, [parts[2]]) if parts and (heading := recognise(parts[1], labels)) else None

    groups: list[tuple[Heading, list[Cell]]] = []
    for cell in cells:
        awaits_text = groups and not groups[-1][1] and groups[-1][0].column.kind == "text"
        if (found := label_in(cell)) and not (
            awaits_text and found[0].unit
        ):  # A serial number may be "K 12".
            groups.append(found)
        elif groups[1:] and groups[-1][0].column.name == "k" and units.is_known(as_text(cell)):
            groups[-2][1].append(cell)  # U10 | 0.7 | k=2 | %
        elif groups:
            groups[-1][1].append(cell)
    for heading, following in groups:
        if following:
            yield _value_of(heading, following, row)


def _value_of(heading: Heading, following: list[Cell], row: int) -> Labelled:
    """Beside a number may stand its unit, its coverage factor, or its own uncertainty."""
    if heading.column.kind != "number":
        return Labelled(heading, following[0], row)
    following = [part for cell in following for part in _without_uncertainty(cell)]
    figures = [cell for cell in following if is_figure(cell) and not str(cell).startswith("±")]
    if not figures:
        return Labelled(heading, following[0], row)
    unit, factor = heading.unit, heading.coverage_factor
    for text in (as_text(cell) for cell in following if not is_figure(cell)):
        rest, stated = coverage_in(text)
        factor = factor or (stated if heading.column.uncertainty else None)
        if (
            heading.column.quantity
            and not unit
            and re.fullmatch(r"[^\s±]{1,16}|.*[/%].*", rest)
            and (not stated or units.is_known(rest))
        ):
            unit = without_brackets(rest)
    rival = next((cell for cell in figures[1:] if _is_rival(heading.column, figures[0], cell)), None)
    return Labelled(Heading(heading.column, heading.text, unit, factor), figures[0], row, rival)


def _without_uncertainty(cell: Cell) -> list[Cell]:
    """`0.17 ± 0.01 km/h` as the figure and its unit."""
    if not isinstance(cell, str) or "±" not in cell:
        return [cell]
    figure, _, uncertainty = cell.partition("±")
    rest = coverage_in(re.sub(r"^ ?[\d.,]+(?:[eE][-+−]?\d+)?(?: ?%)?", "", uncertainty))[0]
    value = figure.strip() or cell
    return [value, rest] if "/" in rest or units.is_known(rest) else [value]


def _is_rival(column: Column, first: Cell, other: Cell) -> bool:
    try:
        sizes = [abs(parse_number(as_text(cell), largest=column.largest)[0]) for cell in (first, other)]
    except InputError:
        return True
    # An offset's uncertainty can be as large as the offset. Two lines show in their slopes.
    return column.name != "offset" and sizes[1] != sizes[0] and sizes[1] > 0.01 * sizes[0]


def _under(line: Line, below: Line | None, labels: Sequence[Column]) -> Iterator[Labelled]:
    headings = {place: h for place, cell in enumerate(line.cells) if (h := recognise(as_text(cell), labels))}
    if below and len({heading.column.name for heading in headings.values()}) > 1:
        for place, heading in headings.items():
            yield Labelled(heading, below.at(place), below.number)


def _words_joined(cells: Sequence[Cell]) -> list[Cell]:
    """Split at spaces, `Standard error of slope: 6e-5` would have a cell that says `slope:`."""
    words = re.sub(r"(?<=\t)([-+−])\t(?=\d)", r"\1", "\t".join(map(as_text, cells))).split("\t")
    marks = [place + 1 for place, word in enumerate(words) if word.endswith((":", "="))]
    figures = [
        place for place, word in enumerate(words) if place and looks_like_number(word) and word[0] != "±"
    ]
    if (
        len(marks) > 1
        or not (splits := marks or figures[-1:])
        or (not marks and len(figures) > 1 and words[0][0] not in "Uu")
    ):
        return list(words)
    return [" ".join(words[: splits[0]]), " ".join(words[splits[0] :])]


def _decimal_commas_joined(cells: Sequence[Cell]) -> list[Cell]:
    """Split at commas, `Offset: 0,24` would be an offset of 0."""
    joined: list[Cell] = []
    for cell in map(as_text, cells):
        ends_in_whole_number = joined and re.search(r"(?:^|[:=]) ?[-+−]?[0-9]+$", str(joined[-1]))
        if ends_in_whole_number and re.match(r"[0-9]+(?![0-9.])", cell):
            joined[-1] = f"{joined[-1]},{cell}"
        else:
            joined.append(cell)
    return joined
