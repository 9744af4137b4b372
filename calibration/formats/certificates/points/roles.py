"""What each column of a table of points becomes, and the findings that say so."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from calibration import units
from calibration.formats.certificates.points.blocks import Block
from calibration.formats.certificates.points.figures import Figures, Pair, agree, line_through, paired
from calibration.formats.certificates.points.headings import BY_NAME, UNCERTAINTIES
from calibration.formats.certificates.points.line_columns import (
    Confirms,
    LineColumns,
    Unsettled,
    line_columns,
)
from calibration.formats.certificates.points.rows import marks_some_rows
from calibration.formats.certificates.points.uncertainty_columns import (
    UncertaintyColumns,
    uncertainty_columns,
)
from calibration.formats.tables.columns import Column, Heading, recognise
from calibration.input_findings import Finding

Source = Literal["heading", "numbers", "picked"]
MEANINGS = {
    "speed": "reference speed",
    "output": "anemometer's output",
    "deviation": "deviation from the line",
    "U_speed": "uncertainty of the reference speed",
    "U_output": "uncertainty of the output",
    "U_deviation": "uncertainty of the whole calibration",
    "k": "coverage factor",
    "include": "mark of the points that count",
}
_UNCERTAINTY_NAMES = tuple(column.name for column in UNCERTAINTIES)


@dataclass(frozen=True)
class ColumnUse:
    """What became of one column of a certificate's table."""

    heading: str
    meaning: str
    name: str | None = None
    """The name to pick it by. None for a column that is not used."""
    unit: str | None = None
    source: Source | None = None

    @property
    def known_from(self) -> str:
        return {"heading": "its heading", "numbers": "its numbers", "picked": "your choice", None: ""}[
            self.source
        ]


@dataclass
class Roles:
    pair: Pair
    is_confirmed: bool
    """Whether a column of deviations or the stated line shows that speed and output are the right two."""
    used: dict[str, Figures] = field(default_factory=dict)
    headings: dict[int, Heading] = field(default_factory=dict)
    uses: list[ColumnUse] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def roles_of(block: Block, picked: Mapping[str, Figures | None], is_stated: Confirms) -> Roles:
    """Give each column its role, or raise `Unsettled`. A picked column always has the role it was picked for."""
    taken = {column for name, column in picked.items() if name not in ("speed", "output")}
    columns = [column for column in block.columns if column not in taken]
    line = line_columns(columns, picked.get("speed"), picked.get("output"), is_stated)
    pair = line.pair
    used = {"speed": pair.speed, "output": pair.output}
    free = [column for column in columns if column not in used.values()]
    explained = dict(_explained(free, line))
    free = [column for column in free if column not in explained]
    for column in free:
        name = column.heading.name
        if name and name not in ("speed", "output", "deviation") and name not in picked:
            used.setdefault(name, column)
    for name, column in _ambient_by_unit([column for column in free if not column.heading.name]):
        used.setdefault(name, column)
    free = [column for column in free if column not in used.values()]

    owners = {pair.speed: "speed", pair.output: "output"}
    owners |= {c: "fitted" for c, meaning in explained.items() if meaning == _FITTED}
    owners |= {c: "deviation" for c, meaning in explained.items() if meaning == MEANINGS["deviation"]}
    picked_uncertainties = {name: picked[name] for name in _UNCERTAINTY_NAMES if name in picked}
    uncertainties = uncertainty_columns(free, pair, owners, picked_uncertainties, may_ask=not picked)
    used |= uncertainties.roles | {name: column for name, column in picked.items() if column}
    explained |= {c: f"the same uncertainty as “{same.label}”" for c, same in uncertainties.repeats.items()}
    left = [c for c in free if c not in used.values() and c not in explained]

    has_line = is_stated(pair)
    has_differences = any(c.is_numeric and pair.over_all and pair.has_as_difference(c) for c in explained)
    roles = Roles(pair, line.deviation is not None or has_differences or has_line, used)
    if not has_line or any(marks_some_rows(column, block) for column in left):
        roles.findings += _second_sets_and_marks(left, block, roles, may_ask=not picked and not has_line)
    _describe(roles, block, picked, explained, uncertainties)
    roles.findings += _inference_findings(roles, line, uncertainties)
    roles.findings += _deviation_findings(line, explained, block)
    return roles


_FITTED = "speed on the fitted line"


def _explained(free: Sequence[Figures], line: LineColumns) -> Iterator[tuple[Figures, str]]:
    """Yield the columns that follow from speed and output, or only count the rows."""
    pair = line.pair
    for column in free:
        if column.heading.name == "deviation" or column is line.deviation:
            yield column, MEANINGS["deviation"]
        elif (
            not column.is_numeric or not pair.over_all or column.heading.name not in (None, "speed", "output")
        ):
            continue
        elif column.is_index:
            yield column, "running number"
        elif min(column.given) < 0 and (pair.sign_of_deviation(column) or pair.has_as_difference(column)):
            yield column, MEANINGS["deviation"]
        elif column.heading.is_in(units.dynamic_pressure) and max(column.given) > 4 * min(column.given):
            yield column, "dynamic pressure"
        elif not column.may_be_speed:
            continue
        elif agree(column.speeds, pair.output.speeds, column.rounding + pair.output.rounding):
            yield column, "the output once more"
        elif column.is_round and agree(column.speeds, pair.speed.speeds, 1.0):
            yield column, "set point"
        elif pair.has_as_fitted(column):
            yield column, _FITTED
        elif agree(column.speeds, pair.speed.speeds, column.rounding * column.speed_factor + pair.rounding):
            yield column, "the reference speed once more"


def _ambient_by_unit(columns: Sequence[Figures]) -> Iterator[tuple[str, Figures]]:
    """Air temperature, pressure and humidity show in their units and their sizes."""
    for column in (each for each in columns if each.is_numeric and not each.heading.uncertainty):
        for name, low, high in (
            ("temperature_c", 5, 45),
            ("pressure_hpa", 700, 1100),
            ("humidity_percent", 8, 100),
        ):
            quantity = BY_NAME[name].quantity
            if quantity and column.heading.is_in(quantity):
                unit = quantity(column.heading.unit or "")
                if all(low <= unit.convert(value) <= high for value in column.given):
                    yield name, column


def _second_sets_and_marks(
    left: Sequence[Figures], block: Block, roles: Roles, *, may_ask: bool
) -> Iterator[Finding]:
    """A column that could decide the result is never passed over with a note."""
    pair, suggested = roles.pair, dict(roles.used)
    for column in left:
        if marks_some_rows(column, block) and "include" not in roles.used:
            cause = f"“{column.label}” sets some rows apart from the others. It may say which points count."
        elif pair.over_all and column.is_numeric and _is_second_output(column, pair):
            cause = f"“{column.label}” may be a second set of outputs, beside “{pair.output.label}”."
        elif pair.over_all and column.is_numeric and _is_second_speed(column, pair):
            cause = f"“{column.label}” may be the reference speed too, beside “{pair.speed.label}”."
        else:
            continue
        if may_ask and not _is_a_component(column, pair):
            raise Unsettled(cause, suggested)
        yield Finding("unknown_columns", f"{cause} It was not used.")


def _is_second_output(column: Figures, pair: Pair) -> bool:
    rows = paired(column.values, pair.output.values)
    is_sonic = abs(pair.fit.slope - 1) < 0.1
    return not is_sonic and len(rows) >= 3 and all(abs(a - b) <= 0.1 * abs(b) for a, b in rows)


def _is_second_speed(column: Figures, pair: Pair) -> bool:
    """Such as the speed with and without a correction. One that is computed from the output is none."""
    rows = paired(column.speeds, pair.speed.speeds)
    is_near = column.may_be_speed and len(rows) >= 3 and all(abs(a - b) <= 0.1 * b for a, b in rows)
    own = Pair(column, pair.output)
    return is_near and own.is_on_a_line and (own.fit.rsd > 0.6 * own.rounding or pair.fit.rsd < pair.rounding)


def _is_a_component(column: Figures, pair: Pair) -> bool:
    return abs(pair.fit.slope - 1) < 0.1 and len(column.heading.words) == 1


def _describe(
    roles: Roles,
    block: Block,
    picked: Mapping[str, Figures | None],
    explained: Mapping[Figures, str],
    uncertainties: UncertaintyColumns,
) -> None:
    names = {column: name for name, column in roles.used.items()}
    for column in block.columns:
        if name := names.get(column):
            source: Source = (
                "picked" if picked.get(name) else "heading" if _is_named(column, name) else "numbers"
            )
            heading = _heading(column, name, source, roles, uncertainties)
            roles.headings[column.place] = heading
            meaning = MEANINGS.get(name, name.removesuffix("_c").removesuffix("_hpa").split("_")[0])
            roles.uses.append(
                ColumnUse(column.label, meaning, name, heading.unit or column.heading.unit, source)
            )
        elif column in explained or column in uncertainties.doubtful:
            # With a heading, the table reader does not report the column as unknown a second time.
            unused = Column(f"unused {column.place}", kind="text", informative=True)
            roles.headings[column.place] = Heading(unused, column.label)
            roles.uses.append(ColumnUse(column.label, explained.get(column, "not used")))
        elif column.heading.text or column.given:
            roles.uses.append(ColumnUse(column.label, "not used"))


def _is_named(column: Figures, name: str) -> bool:
    heading = column.heading
    if name not in _UNCERTAINTY_NAMES:
        return heading.name == name
    return heading.uncertainty and (
        f"U_{heading.owner}" == name or bool(recognise(heading.text, UNCERTAINTIES))
    )


def _heading(
    column: Figures, name: str, source: Source, roles: Roles, uncertainties: UncertaintyColumns
) -> Heading:
    expected, unit = BY_NAME[name], column.heading.unit
    if expected.quantity is None:
        return Heading(expected, column.label)
    is_forgiven = source == "numbers" or (source == "picked" and name in ("output", "U_output"))
    if (
        unit
        and not column.heading.has_known_unit
        and is_forgiven
        and (name != "speed" or column.spans_4_to_16)
    ):
        reading = "as it stands" if "output" in name else "as m/s"
        message = f"The unit “{unit}” in “{column.label}” is not known. The column was read {reading}."
        roles.findings.append(Finding("assumed_unit", message))
        unit = None
    if column in uncertainties.percent:
        unit = "%"
    elif expected.uncertainty and unit in (None, "-", "1") and column.heading.is_relative and column.given:
        unit = "%" if max(column.given) > 0.05 else "fraction"
        reading = "in percent" if unit == "%" else "as a fraction"
        message = f"“{column.label}” is relative but has no unit. By its size, it was read {reading}."
        roles.findings.append(Finding("assumed_unit", message))
    owner = roles.pair.output if name == "U_output" else roles.pair.speed
    owners_unit = owner.heading.unit or ""
    is_converted = (
        units.measures(expected.quantity, owners_unit) and expected.quantity(owners_unit).factor != 1
    )
    if expected.uncertainty and unit is None and is_converted:
        unit = owners_unit
        message = f"“{column.label}” has no unit. It was read in {unit}, like “{owner.label}”."
        roles.findings.append(Finding("assumed_unit", message, "note"))
    factor = column.heading.coverage_factor or uncertainties.factors.get(column)
    return Heading(expected, column.label, unit, factor if expected.uncertainty else None)


def _inference_findings(
    roles: Roles, line: LineColumns, uncertainties: UncertaintyColumns
) -> Iterator[Finding]:
    for use in roles.uses:
        if use.source == "picked" and use.name and not _is_named(roles.used[use.name], use.name):
            yield Finding("picked_column", f"“{use.heading}” was picked as the column {use.name}.", "note")
    inferred = [use for use in roles.uses if use.source == "numbers"]
    if of_line := [use for use in inferred if use.name in ("speed", "output")]:
        speed = roles.pair.speed
        # Units leave no doubt which of the two is the speed, unless both are in m/s.
        has_units = speed.heading.is_in(units.speed) and not roles.pair.output.may_be_speed
        message = f"{_listed(of_line)}, because speed and output lie on a line."
        if line.by_sign:
            message += (
                " Both are speeds. They are the other way round if the certificate's deviation is not reference "
                "minus fitted speed."
            )
        if not speed.heading.unit:
            message += " The speed has no unit, and was read in m/s."
        is_sure = (roles.is_confirmed and not line.by_sign) or has_units
        yield Finding("inferred_columns", message, "note" if is_sure else "warning")
    if of_uncertainty := [use for use in inferred if use.name in _UNCERTAINTY_NAMES]:
        columns = [roles.used[use.name or ""] for use in of_uncertainty]
        guessed = [column for column in columns if not column.heading.uncertainty]
        message = f"{_listed(of_uncertainty)}."
        if guessed:
            message += " No heading that we know says so: check that, and its coverage factor."
        yield Finding("inferred_columns", message, "warning" if guessed else "note")
    for column, same in uncertainties.repeats.items():
        message = (
            f"“{column.label}” is the same uncertainty as “{same.label}” in another form, and was not needed."
        )
        if k := uncertainties.factors.get(same):
            message += f" Their ratio shows that “{same.label}” has k = {k:g}."
        yield Finding("repeated_uncertainty", message, "note")
    if uncertainties.doubtful:
        labels = ", ".join(f"“{column.label}”" for column in uncertainties.doubtful)
        yield Finding("unknown_columns", f"These columns may be uncertainties, but were not used: {labels}.")


def _listed(uses: Sequence[ColumnUse]) -> str:
    first, *others = uses
    rest = "".join(f", and “{use.heading}” as the {use.meaning}" for use in others)
    return f"“{first.heading}” was taken as the {first.meaning}{rest}"


def _deviation_findings(
    line: LineColumns, explained: Mapping[Figures, str], block: Block
) -> Iterator[Finding]:
    """A printed deviation that is not the point's distance from a line shows a mistyped figure."""
    pair = line.pair
    for column in (c for c in explained if c.heading.name == "deviation" and c.is_numeric):
        if line.deviation or not pair.over_all:
            return
        misses = []
        for values, rounding in pair.as_speed_differences(column):
            for sign in (1, -1):
                # Speed less deviation lies on a line, whichever line the laboratory has used.
                rows = zip(pair.speed.speeds, values, strict=True)
                on_line = [None if v is None or d is None else v - sign * d for v, d in rows]
                if fit := line_through(pair.output.values, on_line):
                    points = enumerate(zip(pair.output.values, on_line, strict=True))
                    gaps = [
                        (abs(y - fit.at(x)), row) for row, (x, y) in points if x is not None and y is not None
                    ]
                    misses.append((max(gaps)[0] - 2 * (pair.rounding + rounding), max(gaps)[1]))
        if misses and min(misses)[0] > 0.002:
            speed = pair.speed.values[min(misses)[1]]
            message = (
                f"“{column.label}” does not agree with the points' distance from their line, most of all at the "
                f"speed {speed:g}. Is a figure mistyped?"
            )
            yield Finding("deviation_column", message)
