"""A round's results, from a table in any of its usual shapes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.comparisons import unknown_columns
from calibration.formats.comparisons.contributors import contributors
from calibration.formats.comparisons.factor_statements import doubt_small_u
from calibration.formats.comparisons.picks import Picks, choice_among, likely_headings
from calibration.formats.comparisons.results import Entry, Results, read_sections
from calibration.formats.comparisons.round_checks import (
    check_names,
    check_other_sheets,
    check_roles,
    check_unread_figures,
    odd_figures,
)
from calibration.formats.comparisons.round_shapes import Shape, shape_of
from calibration.formats.comparisons.sections import Section
from calibration.formats.comparisons.statements import check_remarks, check_statements
from calibration.formats.comparisons.summary_rows import leave_out_summaries
from calibration.formats.comparisons.uncertainty_columns import Settled, settle_twins
from calibration.formats.comparisons.unknown_remarks import could_change_a_verdict, settle_doubts
from calibration.formats.coverage import Coverage, uneven_statements
from calibration.formats.tables.grids import Grid
from calibration.formats.tables.header import Layout
from calibration.formats.tables.picking import Choice, Picked, UnknownHeader, with_picks
from calibration.formats.tables.reader import grids_of
from calibration.frames import frame_of
from calibration.input_findings import Finding
from calibration.proficiency.inputs import NOMINAL_SPEEDS, Result

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_PARTICIPANTS, MAX_ANEMOMETERS = 300, 100
# Its entries are read together, since the meaning of one depends on the others.
_CONTRIBUTES = replace(v.CONTRIBUTES, kind="text", aliases=f"{v.CONTRIBUTES.aliases}, include, included")
_LAYOUT = Layout(
    (v.PARTICIPANT, v.ANEMOMETER, v.SLOPE, v.OFFSET, v.U7, v.U10, v.U13, v.COVERAGE_FACTOR, _CONTRIBUTES),
    required=("participant", "anemometer", "slope", "offset"),
    any_names=True,
)
_LABELS = (v.COVERAGE_FACTOR,)
_SHAPES = (
    "A round needs a row for each participant and anemometer, with its slope and offset. In place of a column, "
    "the anemometer or the participant may be named by a sheet, by a title above each table, or by a heading over "
    "each pair of slope and offset."
)


@dataclass(frozen=True)
class RoundReading:
    results: tuple[Result, ...]
    findings: tuple[Finding, ...]

    def to_frame(self) -> "DataFrame":
        """Return the results as the pandas DataFrame that `evaluate` takes, with U in m/s at k = 2."""
        frame = frame_of(Result, self.results, without=["uncertainty_table"])
        return frame.rename(columns={"contributes": "reference"})


def read_round(data: bytes | str, name: str = "table", *, columns: Picked | None = None) -> RoundReading:
    """Read a round from a file's bytes or from pasted text. `name` is for messages.

    `columns` gives the heading of each column that is not recognised, or that is to be read in place of another.
    """
    try:
        grids, findings = grids_of(data)
        table, results = _sound_results(grids, Picks.of(columns, "reference", grids))
        if not results:
            raise InputError("There are no results under the header.")
    except InputError as error:
        raise error.in_file(name) from None
    for part in table.parts:
        part.table.findings += [] if part.twins else uneven_statements(part.table)
    return RoundReading(results, (*findings, *table.all_findings(), *odd_figures(results)))


def round_choice(data: bytes | str) -> Choice | None:
    """Return what there is to pick in a file that could be read, if a heading of it is not recognised."""
    try:
        table = _sound_results(grids_of(data)[0], Picks())[0]
    except UnknownHeader as error:
        return error.choice
    except InputError:
        return None
    table.doubtful = len(unknown_columns.unread_columns(table))
    table.further_picks += [answer for doubt in table.doubts for answer in doubt.answers]
    choice = table.choice()
    return choice if choice and set(choice.headings).difference(choice.columns.values()) else None


def check_extent(results: Sequence[Result]) -> None:
    """Refuse a round with more participants or anemometers than the limit."""
    participants, anemometers = {each.participant for each in results}, {each.anemometer for each in results}
    if len(participants) > MAX_PARTICIPANTS or len(anemometers) > MAX_ANEMOMETERS:
        raise InputError(
            f"A round has at most {MAX_PARTICIPANTS} participants and {MAX_ANEMOMETERS} anemometers."
        )


def _sound_results(grids: list[Grid], picks: Picks) -> tuple[Results, tuple[Result, ...]]:
    """Return the table and its results, or raise its faults and questions."""
    table, contributes, settled = _examined(grids, picks)
    coverage = Coverage()
    results = tuple(_result(e, contributes[e.participant], coverage, settled) for e in table.entries if e.row)
    check_extent(results)
    settle_doubts(table, partial(could_change_a_verdict, results))
    table.raise_faults()
    return table, results


def _examined(
    grids: list[Grid], picks: Picks
) -> tuple[Results, dict[str, bool], dict[tuple[Entry, int], Settled]]:
    """Return the rows with their faults, who contributes, and the uncertainties that stand in several columns."""
    table, shape = _read(grids, picks)
    columns = unknown_columns.unread_columns(table)
    if states := unknown_columns.column_of_states(table, columns, "reference"):
        table, shape = _read(grids, replace(picks, columns=picks.columns | {"reference": states}))
        unknown_columns.own_pick(table, picks, states, "reference")
        columns = unknown_columns.unread_columns(table)
    check_names(table)
    check_other_sheets(table, shape.other_sheets)
    columns = unknown_columns.ask_about_states(table, columns, "reference", "who contributes")
    check_unread_figures(table, columns)
    check_statements(table, "reference", shape.other_sheets)
    check_remarks(table, columns, "reference")
    doubt_small_u(table)
    settled: dict[tuple[Entry, int], Settled] = {}
    for part in table.parts:
        for speed in NOMINAL_SPEEDS if part.twins else ():
            found = settle_twins(table, part, f"U{speed}", speed)
            settled |= {(entry, speed): each for entry, each in found.items()}
    return table, contributors(table, "reference", "contributing"), settled


def _read(grids: list[Grid], picks: Picks) -> tuple[Results, Shape]:
    layout = with_picks([_LAYOUT], picks.columns)[0] if picks.columns else _LAYOUT
    try:
        shape = shape_of(grids, layout.columns, _LABELS)
    except UnknownHeader as error:
        choice = choice_among(likely_headings(grids, _LAYOUT), _LAYOUT, picks)
        raise UnknownHeader([*error.faults, Fault(_SHAPES)], choice) from None
    sections, others = shape.sections, shape.other_sheets
    if not sections or (len(sections) == 1 and sections[0].grid.separator == " " and not sections[0].given):
        # The table reader says what is missing, and knows best how to split a text at its spaces.
        sections, others = [Section(grid) for grid in grids[:1]], grids[1:]
    try:
        table = read_sections(sections, others, _LAYOUT, _LABELS, picks)
    except UnknownHeader as error:
        if shape.sections:
            raise
        raise UnknownHeader([*error.faults, Fault(_SHAPES)], error.choice) from None
    table.findings += shape.findings
    leave_out_summaries(table, ("slope", "offset"), "reference")
    check_roles(table, shape.unnamed_column)
    return table, shape


def _result(
    entry: Entry, contributes: bool, coverage: Coverage, settled: dict[tuple[Entry, int], Settled]
) -> Result:
    row = entry.row
    assert row is not None
    U7, U10, U13 = (
        2 * twins.u
        if (twins := settled.get((entry, speed)))
        else coverage.read(entry.part.table, row, f"U{speed}", of=speed)
        for speed in NOMINAL_SPEEDS
    )
    return Result(
        participant=entry.participant,
        anemometer=entry.anemometer,
        slope=v.number(row, "slope"),
        offset=v.number(row, "offset"),
        contributes=contributes,
        U7=U7,
        U10=U10,
        U13=U13,
    )
