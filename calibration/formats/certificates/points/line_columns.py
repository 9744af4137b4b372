"""Which column is the reference speed and which the output: the two that lie on a line."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product, starmap

from calibration import units
from calibration.formats.certificates.points.figures import Figures, Pair, agree, line_through, paired

Confirms = Callable[[Pair], bool]


class Unsettled(Exception):
    """Only a person can say which column is which."""

    def __init__(self, cause: str, suggested: dict[str, Figures] | None = None) -> None:
        super().__init__(cause)
        self.suggested = suggested or {}


@dataclass(frozen=True)
class LineColumns:
    pair: Pair
    deviation: Figures | None = None
    """The column that holds this line's residuals, if there is one."""
    by_sign: bool = False
    """Whether it took the sign of the deviations to tell the reference from a sonic's reading."""


def line_columns(
    columns: Sequence[Figures], speed: Figures | None, output: Figures | None, is_stated: Confirms
) -> LineColumns:
    """Find the speed and the output, or raise `Unsettled`.

    `speed` and `output` are the columns that a person has picked, if any. `is_stated` tells whether the
    certificate states the line of a pair.
    """
    numeric = [column for column in columns if column.is_numeric]
    if speed and output:
        return _with_deviation(Pair(speed, output), numeric)
    named = {
        role: [picked]
        if picked
        else [c for c in columns if c.heading.name == role and c not in (speed, output)]
        for role, picked in (("speed", speed), ("output", output))
    }
    on_a_line = _on_a_line(numeric, named, speed, output)
    pairs = _measured(on_a_line, keep=(speed, output))
    pairs = _preferring(pairs, is_stated) if len(pairs) > 1 else pairs
    pairs = _by_deviation(pairs, numeric)

    agreeing = [
        pair
        for pair in pairs
        if pair.speed in (named["speed"] or [pair.speed])
        and pair.output in (named["output"] or [pair.output])
    ]
    if not agreeing:
        if not pairs and len(named["speed"]) == len(named["output"]) == 1:
            return LineColumns(
                Pair(named["speed"][0], named["output"][0])
            )  # The checks will say what is wrong.
        raise _disagreement(_likeliest(pairs), named, on_a_line, numeric)
    likeliest = _likeliest(agreeing)
    if len(likeliest) > 1:
        raise _ambiguity(likeliest)
    pair = likeliest[0]
    _check_not_swapped(pair, pairs, is_stated, picked=bool(speed or output))
    _check_range(pair, numeric, is_stated, trusted=pair.speed in named["speed"])
    line = _with_deviation(pair, numeric)
    is_reversible = abs(pair.fit.slope - 1) < 0.1 and any(p.speed is pair.output for p in on_a_line)
    if not is_reversible or speed or named["output"] or "ref" in pair.speed.heading.text.casefold():
        return line
    # Either of two speeds can be headed “Wind speed”, and a line can be stated either way round.
    if line.deviation and pair.sign_of_deviation(line.deviation) == 1:
        return replace(line, by_sign=True)
    if named["speed"] and is_stated(pair):
        return line
    raise Unsettled(
        f"{_quoted([pair.speed, pair.output], 'and')} are both speeds. No heading or deviation says which is the "
        "reference and which the anemometer's reading.",
        _roles(pair),
    )


def _with_deviation(pair: Pair, numeric: Sequence[Figures]) -> LineColumns:
    found = (c for c in _small(numeric, pair) if pair.over_all and pair.sign_of_deviation(c))
    return LineColumns(pair, next(found, None))


def _small(columns: Sequence[Figures], pair: Pair) -> list[Figures]:
    """The columns that could be deviations: they have both signs."""
    return [c for c in columns if c not in (pair.speed, pair.output) and min(c.given) < 0 < max(c.given)]


def _on_a_line(
    numeric: Sequence[Figures], named: dict[str, list[Figures]], speed: Figures | None, output: Figures | None
) -> list[Pair]:
    free = [c for c in numeric if not c.is_index and c.heading.name in (None, "speed", "output")]
    speeds = [speed] if speed else [c for c in free if c.may_be_speed or c in named["speed"]]
    outputs = [output] if output else [c for c in free if _may_be_output(c) or c in named["output"]]
    pairs = [Pair(s, o) for s, o in product(speeds, outputs) if s is not o and s.given and o.given]
    return [pair for pair in pairs if pair.is_on_a_line and not _is_one_speed_twice(pair)]


def _may_be_output(column: Figures) -> bool:
    heading, largest = column.heading, max(column.given)
    if heading.has_known_unit and not heading.is_in(units.output):
        return False
    if heading.unit in ("V", "kHz"):  # In German, U is a voltage.
        return largest > 0.25 and heading.coverage_factor is None
    # An uncertainty often rises in proportion to the speed too, but it is small.
    return largest > (6 if heading.uncertainty or heading.is_in(units.speed) else 0.5)


def _is_one_speed_twice(pair: Pair) -> bool:
    """Such as in m/s and in km/h."""
    tolerance = sum(column.rounding * column.speed_factor for column in (pair.speed, pair.output))
    in_other_unit = pair.speed.speed_factor != pair.output.speed_factor
    return (
        in_other_unit
        and pair.output.heading.is_in(units.speed)
        and agree(pair.speed.speeds, pair.output.speeds, tolerance)
    )


def _measured(pairs: Sequence[Pair], keep: Sequence[Figures | None]) -> list[Pair]:
    """Leave out the pairs with a column that was not measured: a set point, or the speed on the line."""
    columns = list(dict.fromkeys(column for pair in pairs for column in (pair.speed, pair.output)))
    if len(columns) < 3:
        return list(pairs)
    set_points = [column for column in columns if column not in keep and _is_set_point(column, pairs)]
    pairs = [pair for pair in pairs if pair.speed not in set_points and pair.output not in set_points]
    fitted = [
        column
        for column in columns
        if column.may_be_speed and column not in keep and any(_is_fitted(column, pair) for pair in pairs)
    ]
    return [pair for pair in pairs if pair.speed not in fitted and pair.output not in fitted] or list(pairs)


def _is_fitted(column: Figures, pair: Pair) -> bool:
    if column in (pair.speed, pair.output) or not pair.has_as_fitted(column):
        return False
    return not agree(column.speeds, pair.output.speeds, column.rounding + pair.output.rounding)


def _is_set_point(column: Figures, pairs: Sequence[Pair]) -> bool:
    """Round speeds are set points where two other columns make a line that is at least as good."""
    if not column.may_be_speed or not (column.is_round or column.heading.is_set_point):
        return False
    own = [pair for pair in pairs if pair.speed is column]
    return any(
        column not in (pair.speed, pair.output)
        and all(abs(a - b) < 0.1 * a + 0.3 for a, b in paired(column.speeds, pair.speed.speeds))
        and not agree(pair.speed.speeds, pair.output.speeds, pair.rounding)
        and not _is_computed(pair, own)
        and any(
            mine.output is pair.output and (column.heading.name is None or pair.fit.rsd < 0.7 * mine.fit.rsd)
            for mine in own
        )
        for pair in pairs
    )


def _is_computed(pair: Pair, own: Sequence[Pair]) -> bool:
    """Whether the speed of `pair` is only the line through the round speeds, which then are the reference."""
    tolerance = 1.5 * pair.rounding + 0.002
    return any(
        mine.output is pair.output
        and any(agree(pair.speed.speeds, fitted, tolerance) for fitted in mine.fitted)
        for mine in own
    )


def _preferring(pairs: Sequence[Pair], test: Confirms) -> list[Pair]:
    return [pair for pair in pairs if test(pair)] or list(pairs)


def _by_deviation(pairs: Sequence[Pair], numeric: Sequence[Figures]) -> list[Pair]:
    """A deviation is reference minus fitted speed. For a sonic, the other way round it has the other sign."""
    if len(pairs) < 2:
        return list(pairs)
    signs = {
        pair: {pair.sign_of_deviation(c) for c in _small(numeric, pair) if not pair.has_as_difference(c)}
        for pair in pairs
    }
    matching = _preferring(pairs, lambda pair: bool(signs[pair] - {0}))
    return _preferring(matching, lambda pair: 1 in signs[pair])


def _likeliest(pairs: Sequence[Pair]) -> list[Pair]:
    """Narrow down by what a calibration is like. Where that decides nothing, several pairs are left."""
    if len(pairs) < 2:
        return list(pairs)
    # An anemometer's signal is printed finely enough to calibrate it. An uncertainty that rises with it is not.
    pairs = _preferring(pairs, lambda pair: abs(pair.fit.slope) * pair.output.rounding < 0.04)
    largest = max(max(pair.output.given) for pair in pairs)
    pairs = _preferring(
        pairs, lambda pair: bool(pair.output.heading.unit) or max(pair.output.given) > min(3, largest / 100)
    )
    pairs = _preferring(pairs, lambda pair: not pair.output.heading.uncertainty)
    pairs = _preferring(pairs, lambda pair: pair.speed.heading.is_in(units.speed))
    pairs = _preferring(pairs, lambda pair: pair.speed.spans_4_to_16 and _has_usual_offset(pair, pairs))
    pairs = _preferring(pairs, lambda pair: not _is_converted_signal(pair, pairs))
    first = min(pairs, key=lambda pair: (pair.speed.speed_factor != 1, pair.speed.rounding))
    tolerance = 2 * max(pair.speed.rounding * pair.speed.speed_factor for pair in pairs)
    if all(p.output is first.output and agree(p.speed.speeds, first.speed.speeds, tolerance) for p in pairs):
        return [first]
    return list(pairs)


def _has_usual_offset(pair: Pair, pairs: Sequence[Pair]) -> bool:
    """A current of 4 to 16 mA can look like the speeds. Then the line does not pass near zero."""
    is_reversible = any((other.speed, other.output) == (pair.output, pair.speed) for other in pairs)
    return abs(pair.fit.offset) < 1.5 or not is_reversible


def _is_converted_signal(pair: Pair, pairs: Sequence[Pair]) -> bool:
    """Whether the output is in m/s, and was only computed from a signal that the table has too."""
    for other in pairs:
        if other.speed is pair.speed and abs(pair.fit.slope - 1) < 0.1 < abs(other.fit.slope - 1):
            line = line_through(other.output.values, pair.output.values)
            if line and line.rsd < pair.output.rounding + abs(line.slope) * other.output.rounding:
                return True
    return False


def _check_not_swapped(pair: Pair, pairs: Sequence[Pair], is_stated: Confirms, *, picked: bool) -> None:
    swapped = next((p for p in pairs if (p.speed, p.output) == (pair.output, pair.speed)), None)
    low, high = pair.speed.speed_range
    unusual = (low > 4.9 and high > 17) or high < 12
    if swapped and swapped.speed.spans_4_to_16 and unusual and not picked and not is_stated(pair):
        raise Unsettled(
            f"“{pair.output.label}” runs from 4 to 16, and “{pair.speed.label}” from {low:.3g} to {high:.3g} m/s. "
            "Are speed and output swapped?",
            _roles(swapped),
        )


def _check_range(pair: Pair, numeric: Sequence[Figures], is_stated: Confirms, *, trusted: bool) -> None:
    """Speeds in knots or mph lie on a line as well. Without a unit, only their range shows that they are in m/s."""
    low, high = pair.speed.speed_range
    if trusted or pair.speed.heading.is_in(units.speed) or pair.speed.spans_4_to_16 or is_stated(pair):
        return
    if not (low < 4.9 and high > 12):
        raise Unsettled(
            f"“{pair.speed.label}” may be the reference speed, but it has no unit and runs from {low:.3g} to "
            f"{high:.3g}, not from 4 to 16. If it is not in m/s, write its unit in a heading.",
            _roles(pair),
        )


def _roles(pair: Pair) -> dict[str, Figures]:
    return {"speed": pair.speed, "output": pair.output}


def _quoted(columns: Sequence[Figures], joint: str) -> str:
    return f" {joint} ".join(f"“{column.label}”" for column in dict.fromkeys(columns))


def _ambiguity(pairs: Sequence[Pair]) -> Unsettled:
    speeds, outputs = {pair.speed: None for pair in pairs}, {pair.output: None for pair in pairs}
    if len(speeds) > 1:
        suggested = {"output": pairs[0].output} if len(outputs) == 1 else {}
        return Unsettled(
            f"The reference speed could be {_quoted(list(speeds), 'or')}. No heading or figure says which.",
            suggested,
        )
    return Unsettled(
        f"The anemometer's output could be {_quoted(list(outputs), 'or')}: each lies on a line with the speed.",
        {"speed": pairs[0].speed},
    )


def _disagreement(
    pairs: Sequence[Pair],
    named: dict[str, list[Figures]],
    on_a_line: Sequence[Pair],
    numeric: Sequence[Figures],
) -> Unsettled:
    measured = [column for column in numeric[:12] if not column.is_index and max(column.given) > 3]
    if not pairs and (
        line := next((p for p in starmap(Pair, combinations(measured, 2)) if p.is_on_a_line), None)
    ):
        return Unsettled(
            f"{_quoted([line.speed, line.output], 'and')} lie on a line, but are not from 4 to 16 m/s. "
            "If the speeds are in another unit, write it in their heading."
        )
    if not pairs:
        return Unsettled(
            f"No two of the columns {_quoted(numeric[:12], 'and')} lie on a line, as reference speeds of 4 to 16 m/s "
            "and an anemometer's output do. Is a figure mistyped?",
            {role: columns[0] for role, columns in named.items() if len(columns) == 1},
        )
    pair = pairs[0]
    role, found = (
        ("speed", pair.speed)
        if named["speed"] and pair.speed not in named["speed"]
        else ("output", pair.output)
    )
    headed = named[role][0]
    what = {"speed": "reference speed", "output": "anemometer's output"}[role]
    if headed in (pair.speed, pair.output):
        reason = "Are speed and output swapped?"
        if any(pair.sign_of_deviation(column) == 1 for column in _small(numeric, pair)):
            reason = f"A deviation is reference speed minus fitted speed. {reason}"
    elif headed.given and pair.has_as_fitted(headed):
        reason = f"“{headed.label}” holds the speeds on the fitted line."
    elif headed.given and headed.is_round:
        reason = f"“{headed.label}” looks like set points."
    elif any(headed in (each.speed, each.output) for each in on_a_line):
        reason = "The deviations or the stated line belong to that column."
    else:
        reason = f"“{headed.label}” does not lie on their line. Is a figure mistyped?"
    return Unsettled(
        f"By its heading, “{headed.label}” is the {what}, but by the numbers “{found.label}” is. {reason}",
        _roles(pair) if len(pairs) == 1 else {},
    )
