"""Values of one quantity from several participants, for `measnet-cal consensus`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean, median

from calibration import units
from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.comparisons import targets, unknown_columns
from calibration.formats.comparisons.contributors import contributors
from calibration.formats.comparisons.picks import Picks
from calibration.formats.comparisons.results import Entry, Results, read_sections
from calibration.formats.comparisons.sections import Section, last_digit
from calibration.formats.comparisons.statements import check_remarks, check_statements
from calibration.formats.comparisons.summary_rows import leave_out_summaries
from calibration.formats.comparisons.target_lines import with_plain_targets
from calibration.formats.comparisons.transposed import transposed
from calibration.formats.comparisons.uncertainty_columns import PERCENT, Settled, settle_twins
from calibration.formats.comparisons.unknown_remarks import settle_doubts
from calibration.formats.coverage import stated_factor
from calibration.formats.tables.columns import Column, Heading
from calibration.formats.tables.grids import Grid
from calibration.formats.tables.header import Layout
from calibration.formats.tables.picking import Picked, UnknownHeader, with_picks
from calibration.formats.tables.reader import grids_of
from calibration.input_findings import Finding
from calibration.proficiency.consensus import AlgorithmA, Measurement, Target, algorithm_a, weighted_mean

MAX_VALUES = 10_000
_VALUE = Column(
    "value",
    "result, x, Wert, Messwert, Ergebnis, valor, værdi",
    quantity=units.as_written,
    bounds=(-1e30, 1e30),
)
_U = Column("u", "u value, u x", quantity=units.as_written, bounds=(1e-30, 1e30), uncertainty=True)
# Its entries are read together, since the meaning of one depends on the others.
_INCLUDE = Column("include", "included, contributes", "text")
_RELATIVE = re.compile(r"(?i)rel|pp[mb]|mille|fraction|‰")
_EXPANDED = re.compile(r"(?i)expand|erweitert|udvidet|ekspanderet")
_LAYOUT = Layout(
    (v.PARTICIPANT, _VALUE, _U, v.COVERAGE_FACTOR, _INCLUDE, targets.TARGET),
    required=("participant", "value"),
    any_names=True,
)
_LABELS = (v.COVERAGE_FACTOR, *targets.LABELS)
_SHAPE = "Values for a consensus need a row for each participant, with its name and its value."


@dataclass(frozen=True)
class MeasurementsReading:
    measurements: tuple[Measurement, ...]
    findings: tuple[Finding, ...]
    target: Target = field(default_factory=Target)
    unit: str | None = None


def read_measurements(
    data: bytes | str, name: str = "table", *, columns: Picked | None = None
) -> MeasurementsReading:
    """Read the participants' values from a file's bytes or from pasted text. `name` is for messages.

    `columns` gives the heading of each column that is not recognised, or that is to be read in place of another.
    """
    try:
        grids, findings = grids_of(data)
        grids = list(map(with_plain_targets, grids))
        picks = Picks.of(columns, "include", grids)
        table = _read(grids, picks)
        others = unknown_columns.unread_columns(table)
        if states := unknown_columns.column_of_states(table, others, "include"):
            table = _read(grids, replace(picks, columns=picks.columns | {"include": states}))
            unknown_columns.own_pick(table, picks, states, "include")
            others = unknown_columns.unread_columns(table)
        (part,) = table.parts
        entries = [entry for entry in table.entries if entry.row]
        values = {entry: v.number(entry.row, "value") for entry in entries if entry.row}
        _check_values(values)
        others = unknown_columns.ask_about_states(table, others, "include", "who is included")
        _check_unread_figures(table, values, others)
        target = targets.target_of(table, values)
        check_statements(
            table, "include", [g for g in grids if g.sheet not in (None, part.header.grid.sheet)]
        )
        check_remarks(table, others, "include")
        settled = settle_twins(table, part, "u", values, _is_standard)
        included = contributors(table, "include", "included")
        measurements = tuple(_measurement(e, included[e.participant], settled.get(e)) for e in entries)
        # A coverage factor that is assumed has its own warning here.
        table.doubts = [doubt for doubt in table.doubts if doubt.participants]
        settle_doubts(table, partial(_could_move_the_consensus, measurements))
        table.raise_faults()
    except InputError as error:
        raise error.in_file(name) from None
    bare = [each.participant for each in measurements if each.included and not each.u]
    if bare and "u" in part.places:
        message = f"There is no uncertainty for {', '.join(bare)}, so the weighted estimators are left out."
        part.table.findings.append(Finding("missing_uncertainty", message))
    unit = part.table.rows[0]["value"].unit if part.table.rows else None
    return MeasurementsReading(
        measurements, (*findings, *table.all_findings()), target, unit.symbol if unit else None
    )


def _could_move_the_consensus(measurements: Sequence[Measurement], left_out: frozenset[str]) -> bool:
    """Whether, without these participants, an estimate moves by more than its uncertainty, or a z crosses 2."""
    rest = [each for each in measurements if each.participant not in left_out]
    if len(rest) < 2:
        return True
    if all(each.u for each in measurements):
        whole, part = weighted_mean(measurements), weighted_mean(rest)
        if abs(whole.mean - part.mean) > whole.u or whole.consistent != part.consistent:
            return True
    before, after = (algorithm_a([each.value for each in some]) for some in (measurements, rest))
    if before.mean is None or after.mean is None:
        return before.mean != after.mean

    def signals(robust: AlgorithmA) -> list[bool]:
        return [abs(each.value - (robust.mean or 0)) > 2 * (robust.sd or 0) for each in measurements]

    return abs(before.mean - after.mean) > (before.u or 0) or signals(before) != signals(after)


def _read(grids: list[Grid], picks: Picks) -> Results:
    try:
        table = read_sections([Section(grid) for grid in grids[:1]], grids[1:], _LAYOUT, _LABELS, picks)
        if not any(entry.row for entry in table.entries):
            table = _read_transposed(grids, picks) or table
    except UnknownHeader as error:
        if not (turned := _read_transposed(grids, picks)):
            raise UnknownHeader([*error.faults, Fault(_SHAPE)], error.choice) from None
        table = turned
    if len(table.entries) > MAX_VALUES:
        raise InputError(f"The table has more than the limit of {MAX_VALUES} values.")
    leave_out_summaries(table, ("value",), "include")
    return table


def _read_transposed(grids: Sequence[Grid], picks: Picks) -> Results | None:
    layout = with_picks([_LAYOUT], picks.columns)[0] if picks.columns else _LAYOUT
    value = [column for column in layout.columns if column.name == "value"]
    turned = {
        position: section
        for position, grid in enumerate(grids)
        if (section := transposed(grid, value, _LABELS))
    }
    for position, section in turned.items():
        others = [
            turned[at].grid if at in turned else grid for at, grid in enumerate(grids) if at != position
        ]
        try:
            table = read_sections(
                [section], [g for g in others if g.sheet is not None], _LAYOUT, _LABELS, picks
            )
        except UnknownHeader:
            continue
        message = "The headings run down a column, so the table was read with rows and columns exchanged."
        table.findings.append(Finding("shape", message, "note"))
        return table
    return None


def _check_values(values: dict[Entry, float]) -> None:
    firsts: dict[str, Entry] = {}
    unit = next((entry.row["value"].unit for entry in values if entry.row), None)
    for entry, value in values.items():
        if (first := firsts.setdefault(entry.participant.casefold().replace(" ", ""), entry)) is not entry:
            entry.refuse("participant", f"{entry.participant} has a value in row {first.line.number} too.")
        if entry.row and entry.row["value"].unit != unit:
            entry.refuse("value", "The values are not all in one unit.")
        if 0 < abs(value) < 1e-30:
            entry.refuse("value", "A value must be zero, or at least 1e-30 in size.")


def _check_unread_figures(
    table: Results, values: dict[Entry, float], columns: Sequence[unknown_columns.UnreadColumn]
) -> None:
    """Ask about unknown columns that could be a second set of values, a target, uncertainties or factors."""
    if not values or not columns:
        return
    centre = median(values.values())
    spread = median(abs(value - centre) for value in values.values()) or abs(centre) / 1000
    low, high = min(values.values()), max(values.values())
    for column in columns:
        pairs = [(figure, values[entry]) for entry, figure in column.figures.items() if entry in values]
        if not pairs or _follows_from_the_values(column, pairs):
            continue
        figures = [figure for figure, _ in pairs]
        near = sum(
            abs(figure - value) <= max(3 * spread, abs(value) / 20) or low <= figure <= high
            for figure, value in pairs
        )
        is_near = 3 * near > 2 * len(pairs)
        could_be_u = min(figures) > 0 and spread / 100 < median(figures) < 20 * spread
        if is_near and len(set(figures)) == 1 and len(pairs) > 1 and "target" not in column.part.places:
            unknown_columns.ask_to_pick(table, column, "a target", "target")
        elif is_near and "value" not in table.picks.columns:
            unknown_columns.ask_to_pick(table, column, "a second set of values", "value")
        elif could_be_u and "u" not in column.part.places and not all(each.is_integer() for each in figures):
            unknown_columns.ask_to_pick(table, column, "uncertainties", "u")
        else:
            unknown_columns.ask_about_coverage(table, column)


def _follows_from_the_values(
    column: unknown_columns.UnreadColumn, pairs: Sequence[tuple[float, float]]
) -> bool:
    """Whether it is a copy of the values, or their deviation from a reference."""
    differences = [value - figure for figure, value in pairs]
    digit = min(last_digit(column.cells[entry]) for entry in column.figures)
    is_shifted = max(differences) - min(differences) <= 2.001 * digit and abs(fmean(differences)) > 5 * digit
    figures = [figure for figure, _ in pairs]
    is_about_zero = abs(median(figures)) < max(figures) - min(figures)
    return not any(differences) or (len(pairs) > 2 and is_shifted and is_about_zero)


def _symbol(heading: Heading) -> str:
    return re.split(r"[(\[]", heading.text)[0].strip()


def _is_standard(heading: Heading) -> bool:
    """By convention u is a standard uncertainty and U an expanded one. A word says neither."""
    return not heading.coverage_factor and _symbol(heading) == "u"


def _measurement(entry: Entry, included: bool, twins: Settled | None) -> Measurement:
    table, row = entry.part.table, entry.row
    assert row is not None
    value = v.number(row, "value")
    if "u" not in row:
        return Measurement(entry.participant, value, included=included)
    stated, heading = v.number(row, "u"), row["u"].heading
    unit, value_unit = row["u"].unit, row["value"].unit
    if unit and unit != value_unit:
        if PERCENT.search(unit.symbol):
            stated *= abs(value) / 100
        elif _RELATIVE.search(unit.symbol) and not twins:
            table.refuse(row["u"], "Give a relative uncertainty in percent, under a heading such as “U [%]”.")
        elif value_unit and not _RELATIVE.search(unit.symbol):
            table.refuse(
                row["u"], f"The uncertainty is in {unit.symbol}, but the value in {value_unit.symbol}."
            )
    if twins:
        return Measurement(entry.participant, value, twins.u, twins.k or 2.0, included)
    k = stated_factor(table, row, row["u"])
    if _is_standard(heading):
        return Measurement(entry.participant, value, stated, k or 2.0, included)
    if k is None:
        symbol = _symbol(heading)
        capital_by_choice = symbol == "U" and not row["value"].heading.text.isupper()
        k = 2.0 if capital_by_choice or _EXPANDED.search(symbol) else 1.0
        message = (
            f"No coverage factor is stated for “{heading.text}”, so k = {k:g} was assumed. A column k "
            "says otherwise."
        )
        table.findings.append(Finding("coverage_factor", message))
    return Measurement(entry.participant, value, stated / k, k if k > 1 else 2.0, included)
