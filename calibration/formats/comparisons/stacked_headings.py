"""Headings that take more than one row, such as `Uncertainty [%]` above `7 m/s`, `10 m/s` and `13 m/s`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from calibration import units
from calibration.formats.comparisons.sections import has_measurements, text_at, with_cells
from calibration.formats.tables.cells import is_figure
from calibration.formats.tables.columns import Column, Heading, coverage_in, recognise, without_brackets
from calibration.formats.tables.grids import Line

_NOMINAL_SPEED = re.compile(r"(?:(?:at|bei|ved|a) |@ ?)?(?:7|10|13)(?:[.,]0+)?(?: ?m/s)?")
_QUALIFIERS = re.compile(r"(?:[ ,]*(?:\([^()]*\)|\[[^][]*\]|(?:\b[ie]n )?(?:%|\bm/s)|\bk ?= ?[0-9.,]+))*$")


@dataclass
class JoinedHeader:
    line: Line
    real_headings: dict[str, str] = field(default_factory=dict)
    uses_above: bool = False
    uses_below: bool = False

    def put(self, place: int, text: str, *parts: str) -> None:
        self.line = with_cells(self.line, {place: text})
        self.real_headings[text] = " / ".join(part for part in parts if part)


def split_qualifiers(text: str) -> tuple[str, str]:
    """Return a heading's name, and the unit and coverage factor that follow it."""
    start = match.start() if len(text) <= 120 and (match := _QUALIFIERS.search(text)) else len(text)
    return text[:start].strip(), text[start:].strip(" ,")


def joined(above: Line | None, line: Line, below: Line | None, columns: Sequence[Column]) -> JoinedHeader:
    """Return the header `line`, completed by what the lines above and below it say of its columns."""
    header = JoinedHeader(line)
    if below and not has_measurements(below):
        _take_speeds_from_below(header, below, columns)
    if above and not has_measurements(above):
        _take_from_above(header, above, columns)
    return header


def _take_speeds_from_below(header: JoinedHeader, below: Line, columns: Sequence[Column]) -> None:
    line = header.line
    speeds = [p for p in range(len(below.cells)) if _NOMINAL_SPEED.fullmatch(text_at(below, p))]
    if len(speeds) < 3 or any(is_figure(cell) for p, cell in enumerate(below.cells) if p not in speeds):
        return
    header.uses_below = True
    for run in _adjacent(speeds):
        for place in run:
            top = _spanning(line, run, place)
            header.put(place, _combined(top, text_at(below, place)), top, text_at(below, place))
    for place in range(len(below.cells)):
        top, lower = text_at(line, place), text_at(below, place)
        if place in speeds or lower in ("", "-", "[-]", top):
            continue
        known = recognise(top, columns)
        if known and known.column.quantity:  # The lower cell is its unit.
            header.put(place, f"{top} {lower if lower[0] in '([' else f'[{lower}]'}", top, lower)
        elif not known:
            header.put(place, f"{top} {lower}".strip(), top, lower)


def _take_from_above(header: JoinedHeader, above: Line, columns: Sequence[Column]) -> None:
    line = header.line
    known = {place: recognise(text_at(line, place), columns) for place in range(len(line.cells))}
    uncertain = [
        place
        for place, heading in known.items()
        if (heading.column.uncertainty if heading else _NOMINAL_SPEED.fullmatch(text_at(line, place)))
    ]
    for run in _adjacent(uncertain):
        for place in run:
            top, own = _spanning(above, run, place), text_at(line, place)
            if not top or top == own or (run[0] == 0 and len(above.filled) == 1):
                continue
            heading = known[place]
            if text := _qualified(heading, top) if heading else _combined(top, own):
                header.put(place, text, top, own)
                header.uses_above = True
    if len(above.filled) < 2:  # One cell alone is a title.
        return
    is_wide = sum(bool(heading and heading.column.name == "slope") for heading in known.values()) > 1
    for place in range(len(above.cells)):
        top = text_at(above, place)
        heading = recognise(top, columns)
        # In the corner of a wide table, “Anemometer” may well describe the names beside it.
        is_corner = is_wide and heading is not None and heading.column.name == "anemometer"
        if top and line.at(place) == "" and not is_corner and (heading or place >= len(line.cells)):
            header.put(place, top, top)
            header.uses_above = True


def _qualified(own: Heading, top: str) -> str | None:
    """Return the heading with the unit and the coverage factor of the cell above, where it has none itself."""
    rest, factor = coverage_in(top)
    unit = without_brackets(re.sub(r"^[ie]n ", "", split_qualifiers(rest)[1]))
    added = []
    if factor and not own.coverage_factor:
        added.append(f"(k={factor:g})")
    if units.is_known(unit) and not own.unit:
        added.append(f"[{unit}]")
    return " ".join([own.text, *added]) if added else None


def _combined(top: str, speed: str) -> str:
    name, qualifiers = split_qualifiers(top)
    return " ".join(part for part in (name, re.sub(r"[.,]0+|@ ?", "", speed), qualifiers) if part)


def _spanning(line: Line, run: Sequence[int], place: int) -> str:
    """Return the text that stands over `place`: in its own cell, merged from the left, or centred over the run."""
    nearest_first = [*(p for p in reversed(run) if p <= place), *(p for p in run if p > place)]
    return next((text for p in nearest_first if (text := text_at(line, p))), "")


def _adjacent(places: Sequence[int]) -> list[list[int]]:
    runs = groupby(enumerate(places), key=lambda pair: pair[1] - pair[0])
    return [[place for _, place in run] for _, run in runs]
