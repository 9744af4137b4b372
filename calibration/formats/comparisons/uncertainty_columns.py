"""One uncertainty in several columns: at two coverage factors, or both in its unit and in percent."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.comparisons.results import Entry, Part, Results
from calibration.formats.comparisons.sections import last_digit, quoted_list
from calibration.formats.tables.cells import Value, read_cell
from calibration.formats.tables.columns import Heading
from calibration.formats.tables.values import Notation
from calibration.input_findings import Finding

PERCENT = re.compile(r"(?i)%|pct|p(?:er|ro|or) ?[cz]i?ent")
_OTHER_SHARES = {"ppm": 1e-6, "‰": 1e-3}
_STUDENT_FACTORS = (1.6, 4.0)
_MOST_COLUMNS = 4


@dataclass(frozen=True)
class Settled:
    u: float
    """The standard uncertainty, in the unit of the value."""
    k: float | None
    """The coverage factor of the expanded uncertainty among the twins, if one is."""


@dataclass(frozen=True)
class _Stated:
    value: Value
    figure: float
    rounding: float
    size: float
    """Of the speed or the value that it belongs to."""
    k: float | None
    """What a column k or a line says."""

    def standard(self, reading: "_Reading") -> tuple[float, float]:
        """Return the standard uncertainty under one reading of its column, and how far rounding may move it."""
        scale = self.size * share if (share := self.share(reading)) else 1.0
        return self.figure * scale / self.factor(reading), self.rounding * scale / self.factor(reading)

    def factor(self, reading: "_Reading") -> float:
        return self.value.heading.coverage_factor or (1.0 if reading.is_standard else self.k or 2.0)

    def share(self, reading: "_Reading") -> float | None:
        if unit := self.value.unit:
            return 0.01 if PERCENT.search(unit.symbol) else _OTHER_SHARES.get(unit.symbol)
        return 0.01 if reading.is_percent else None


@dataclass(frozen=True)
class _Reading:
    """What a heading leaves open."""

    is_standard: bool
    is_percent: bool
    departures: int
    """From what the heading would mean if it stood alone."""


_Column = dict[Entry, _Stated]


def settle_twins(
    results: Results,
    part: Part,
    name: str,
    of: float | Mapping[Entry, float],
    is_standard: Callable[[Heading], bool] = lambda heading: False,
) -> dict[Entry, Settled]:
    """Return the uncertainty `name` of each entry, from columns that must agree; nothing if it has only one.

    `of` is the speed, or each entry's value. `is_standard` says whether a heading without a coverage factor
    would mean a standard uncertainty by itself.
    """
    twins = {place: heading for place, heading in part.twins.items() if heading.column.name == name}
    if not twins or part.written is None:
        return {}
    headings = {part.places[name]: part.written.headings[part.places[name]], **twins}
    own = [entry for entry in results.entries if entry.part is part and entry.row is not None]
    columns = [_read_column(part, own, place, heading, of) for place, heading in headings.items()]
    names = quoted_list([part.as_written(heading.text) for heading in headings.values()])
    options = [_readings(heading, is_standard(heading)) for heading in headings.values()]
    readings = _agreeing(columns, options) if len(columns) <= _MOST_COLUMNS else None
    by_ratio = None if readings else _by_their_ratio(columns, [each[0] for each in options])
    if readings is None and by_ratio is None:
        cause = (
            f"The columns {names} give different uncertainties: they differ neither by a coverage factor nor as "
            f"a percentage does. Remove one, or pick the one that counts as {name}."
        )
        results.ask(part, next(iter(twins.values())).text, cause)
        return {}
    message = f"The columns {names} agree, and were read as one uncertainty."
    inferred = [
        f" “{part.as_written(heading.text)}” was read as {_in_words(reading)}, since only then do they agree."
        for heading, reading in zip(headings.values(), readings or (), strict=False)
        if reading.departures
    ]
    part.table.findings.append(
        Finding("one_uncertainty", message + "".join(inferred), "warning" if inferred else "note")
    )
    if by_ratio is not None:
        return by_ratio
    settled = {}
    for entry in own:
        if given := [(c[entry], r) for c, r in zip(columns, readings or (), strict=True) if entry in c]:
            best, reading = min(given, key=lambda pair: _rank(*pair, prefers_standard=name == "u"))
            k = max(stated.factor(each) for stated, each in given)
            settled[entry] = Settled(best.standard(reading)[0], k if k > 1 else None)
            if entry.row is not None:
                entry.row[name] = best.value
    return settled


def _read_column(
    part: Part, entries: Sequence[Entry], place: int, heading: Heading, of: float | Mapping[Entry, float]
) -> _Column:
    assert part.written is not None
    lines = {line.number: line for line in part.written.body}
    numeric = {p: h for p, h in part.written.headings.items() if h.column.kind == "number"}
    texts = ((lines[e.line.number].at(p), h.column.largest) for e in entries for p, h in numeric.items())
    notation = Notation.of({(t, size) for t, size in texts if isinstance(t, str)}, part.header.grid.separator)
    cells = {entry: lines[entry.line.number].at(place) for entry in entries}
    finest = min((last_digit(cell) for cell in cells.values() if cell != ""), default=1.0)
    column = {}
    for entry, cell in cells.items():
        try:
            value = read_cell(cell, heading, entry.line.number, notation)
        except InputError as error:
            part.table.faults.append(Fault(str(error), row=entry.line.number, column=heading.text))
            continue
        if value and entry.row is not None and isinstance(figure := value.content, float):
            # A spreadsheet drops the zero of 0.10, so a short figure is not taken to be that coarse.
            scale = value.unit.factor if value.unit else 1.0
            rounding = max(finest * scale, min(last_digit(cell) * scale, figure / 10)) / 2
            k = v.optional_number(entry.row, "k") or v.optional_number(part.table.labelled, "k")
            column[entry] = _Stated(
                value, figure, rounding, abs(of[entry] if isinstance(of, Mapping) else of), k
            )
    return column


def _readings(heading: Heading, usually_standard: bool) -> list[_Reading]:
    """Return the readings that a heading allows, with the usual one first."""
    kinds = [usually_standard] if heading.coverage_factor or usually_standard else [False, True]
    return [
        _Reading(is_standard, is_percent, (is_standard != usually_standard) + is_percent)
        for is_standard in kinds
        for is_percent in ([False] if heading.unit else [False, True])
    ]


def _agreeing(columns: Sequence[_Column], options: Sequence[list[_Reading]]) -> tuple[_Reading, ...] | None:
    """Return the readings nearest to the usual ones under which all columns agree, if they are the only such."""
    found = [readings for readings in product(*options) if _agree(columns, readings)]
    fewest = min((sum(each.departures for each in readings) for readings in found), default=0)
    nearest = [readings for readings in found if sum(each.departures for each in readings) == fewest]
    return nearest[0] if len(nearest) == 1 else None


def _agree(columns: Sequence[_Column], readings: Sequence[_Reading]) -> bool:
    for entry in {entry for column in columns for entry in column}:
        given = [
            c[entry].standard(reading) for c, reading in zip(columns, readings, strict=True) if entry in c
        ]
        if max(u - slack for u, slack in given) > 1.005 * min(u + slack for u, slack in given):
            return False
    return True


def _by_their_ratio(columns: Sequence[_Column], usual: Sequence[_Reading]) -> dict[Entry, Settled] | None:
    """Read a standard and an expanded uncertainty whose factor is not stated, and may be each laboratory's own."""
    if len(columns) != 2 or columns[0].keys() != columns[1].keys():
        return None
    settled = {}
    for entry in columns[0]:
        (small, reading), (large, other) = sorted(
            ((column[entry], each) for column, each in zip(columns, usual, strict=True)),
            key=lambda pair: pair[0].factor(pair[1]),
        )
        if (
            small.factor(reading) != 1
            or large.factor(other) == 1
            or large.k
            or large.value.heading.coverage_factor
        ):
            return None
        u = small.standard(reading)[0]
        k = large.standard(other)[0] * large.factor(other) / u if u else 0.0
        if not _STUDENT_FACTORS[0] <= k <= _STUDENT_FACTORS[1]:
            return None
        settled[entry] = Settled(u, k)
    return settled


def _rank(stated: _Stated, reading: _Reading, *, prefers_standard: bool) -> tuple[bool, bool, bool]:
    """The figure that needs no conversion comes first, unless it is too coarse."""
    is_coarse = stated.rounding > stated.figure / 10
    return is_coarse, stated.share(reading) is not None, (stated.factor(reading) == 1) != prefers_standard


def _in_words(reading: _Reading) -> str:
    if not reading.is_percent:
        return "a standard uncertainty"
    return "a standard uncertainty in percent" if reading.is_standard else "a percentage"
