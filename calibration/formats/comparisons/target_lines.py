"""A target as people write it, put into the labelled lines that the table reader knows."""

import re
from collections.abc import Iterator
from dataclasses import replace

from calibration import units
from calibration.formats.comparisons.factor_statements import FACTOR
from calibration.formats.comparisons.sections import mentions
from calibration.formats.comparisons.targets import LABELS, TARGET
from calibration.formats.tables.cells import as_text, is_figure
from calibration.formats.tables.columns import Column, coverage_in, recognise
from calibration.formats.tables.grids import Grid, Line

_NEAR_AN_END = 30
"""In lines. A target farther inside the file is refused, if it is not written plainly."""
_BARE_U = Column("U", quantity=units.as_written, uncertainty=True)
_FIGURE = r"[-+−]?[0-9][0-9.,]*(?:[eE][-+−]?[0-9]+)?"
_UNIT = r"[^\s0-9±|(][^\s±|]{0,15}"
_STATEMENT = re.compile(
    rf"(?P<label>[^:=|]+?) ?[:=|][ |]*(?P<value>{_FIGURE})(?:[ |]*(?P<unit>{_UNIT}))??"
    rf"(?:[ |]*(?:±|(?P<symbol>[Uu])[ :=|]+)[ |]*(?P<u>{_FIGURE})(?:[ |]*(?P<u_unit>{_UNIT}))?)?[ |]*"
)


def with_plain_targets(grid: Grid) -> Grid:
    """Return the grid with each target, and the uncertainty that belongs to it, under a label of its own."""
    lines = grid.lines
    if len(lines) > 2 * _NEAR_AN_END:
        start, end = lines[:_NEAR_AN_END], lines[-_NEAR_AN_END:]
        return replace(grid, lines=(*_plain(start), *lines[_NEAR_AN_END:-_NEAR_AN_END], *_plain(end)))
    return replace(grid, lines=tuple(_plain(lines)))


def _plain(lines: tuple[Line, ...]) -> Iterator[Line]:
    under_target = False
    for line in lines:
        first = line.filled[0]
        if under_target and any(map(is_figure, line.filled[1:] or as_text(first).split(":")[1:])):
            line = _as_uncertainty_of_target(line)
        under_target = mentions(first, TARGET) and bool(recognise(_label(line), [TARGET]))
        yield from (_spelt_out(line),) if under_target else _apart_from_the_header(line)


def _label(line: Line) -> str:
    return re.split(r":|(?<!\bk)(?<!\bk )=", as_text(line.filled[0]))[0].strip()


def _as_uncertainty_of_target(line: Line) -> Line:
    """Read a bare `U (k=2)` directly under the target as the target's."""
    label = _label(line)
    heading = None if recognise(label, LABELS) else recognise(label, [_BARE_U])
    if not heading or sum(map(is_figure, line.filled)) > 1:
        return line
    renamed = _heading_of_u(label[0] if label[1:2] in ("", " ", "(") else "U", heading.coverage_factor)
    rest = [part.strip() for part in as_text(line.filled[0]).split(":")[1:]]
    unit = f" [{heading.unit}]" if heading.unit else ""
    return Line(line.number, (renamed + unit, *filter(None, rest), *line.filled[1:]))


def _heading_of_u(symbol: str, factor: float | None) -> str:
    return f"{symbol} target (k={factor:g})" if factor else f"{symbol} target"


def _spelt_out(line: Line) -> Line:
    """Take `Target: 10.00 ± 0.02 m/s (k=2)` apart. Its coverage factor is the target's, and no one else's."""
    text = " | ".join(map(as_text, line.filled)).replace("+/-", "±")
    text = re.sub(r"\bk \| ", "k=", text)
    if len(FACTOR.findall(text)) > 1 or not re.search("±|k ?=|95 ?%|[| ][Uu][ :=]", text):
        return line
    rest, factor = coverage_in(text)
    found = _STATEMENT.fullmatch(rest)
    if not found or (found["u"] and not factor and found["symbol"] != "u"):
        return line
    unit = found["unit"] or (found["u_unit"] if found["u_unit"] != "%" else None)
    cells = [found["label"], _with_unit(found["value"], unit)]
    if found["u"]:
        cells += [
            _heading_of_u(found["symbol"] or "U", factor),
            _with_unit(found["u"], found["u_unit"] or unit),
        ]
    return Line(line.number, tuple(cells))


def _with_unit(figure: str, unit: str | None) -> str:
    return f"{figure.rstrip(',')} {unit.rstrip(',;')}" if unit else figure.rstrip(",")


def _apart_from_the_header(line: Line) -> Iterator[Line]:
    """Move `Target | 10` from the end of a header to a line of its own, since it heads no column."""
    place = next((place for place, cell in enumerate(line.cells) if is_figure(cell)), 0) - 1
    if place >= 2 and any(line.cells[:place]) and recognise(as_text(line.cells[place]).rstrip(":"), LABELS):
        yield _spelt_out(Line(line.number, line.cells[place:]))
        width = max(before for before in range(place) if line.cells[before] != "") + 1
        line = Line(line.number, line.cells[:width])
    yield line
