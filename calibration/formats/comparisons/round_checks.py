"""What a round's numbers say of its names, its headings and its units."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import median

from calibration import display, units
from calibration.certificate_checks import (
    LARGEST_USUAL_PERCENT,
    NOMINAL_OFFSET_TOLERANCE,
    PLAUSIBLE_UNCERTAINTY,
    explain_slope,
)
from calibration.errors import Fault
from calibration.formats import vocabulary as v
from calibration.formats.comparisons import unknown_columns
from calibration.formats.comparisons.results import Entry, Results
from calibration.formats.comparisons.sections import figure_in, quoted_list
from calibration.formats.tables.cells import as_text
from calibration.formats.tables.columns import Column, recognise
from calibration.formats.tables.grids import Grid
from calibration.formats.tables.header import HEADER_WITHIN_LINES
from calibration.input_findings import Finding
from calibration.limit_comparison import exceeds
from calibration.proficiency.inputs import NOMINAL_SPEEDS, Result

_OTHER_TYPE = 0.1
"""No two laboratories differ by this share in one anemometer's slope, but two types of anemometer do."""
_BARE_UNCERTAINTY = Column("U", quantity=units.speed_uncertainty, uncertainty=True)


def check_names(table: Results) -> None:
    """Refuse two rows for one result, and one name in two spellings, which would count as two."""
    results: dict[tuple[str, str], Entry] = {}
    sheets: dict[tuple[str | None, str | None], Entry] = {}
    entries = [entry for entry in table.entries if entry.row]
    for entry in entries:
        first = results.setdefault((entry.participant, entry.anemometer), entry)
        if first is entry:
            continue
        pair = first.part.section.grid.sheet, entry.part.section.grid.sheet
        if pair[0] != pair[1]:
            sheets.setdefault(pair, entry)
            continue
        cause = f"{entry.participant} has a result for {entry.anemometer} in row {first.line.number} too."
        entry.refuse("anemometer" if "anemometer" in entry.part.places else "participant", cause)
        if entry.part.section.given and not table.doubtful:
            table.offer(())  # Another column may hold the names that were taken from a title.
    for (one, other), entry in sheets.items():
        cause = (
            f"The sheets “{one}”, “{other}” each hold a result of {entry.participant} for {entry.anemometer}. "
            "Keep the sheet that counts, and remove or hide the other."
        )
        table.faults.append(Fault(cause))
    for column in ("participant", "anemometer"):
        _refuse_other_spellings(entries, column)
    if len(table.parts) > 1:
        _refuse_copies(table, entries)


def _refuse_other_spellings(entries: Sequence[Entry], column: str) -> None:
    first_rows: dict[str, Entry] = {}
    for entry in entries:
        first_rows.setdefault(getattr(entry, column), entry)
    spellings: dict[str, str] = {}
    for name, entry in first_rows.items():
        if (usual := spellings.setdefault(name.casefold().replace(" ", ""), name)) != name:
            entry.refuse(
                column, f"“{name}” is written “{usual}” in {first_rows[usual].place_seen_from(entry)}."
            )


def _refuse_copies(table: Results, entries: Sequence[Entry]) -> None:
    """A copy of a sheet, such as “A1 (2)”, would count as a further anemometer or participant."""
    seen: dict[tuple[str, object, object], Entry] = {}
    same: dict[tuple[str, str], int] = {}
    for entry in entries:
        for column, name in entry.part.section.given.items():
            other = entry.anemometer if column == "participant" else entry.participant
            first = seen.setdefault((other, entry.cell("slope"), entry.cell("offset")), entry)
            for earlier in first.part.section.given.values():
                if earlier != name:
                    same[earlier, name] = same.get((earlier, name), 0) + 1
    sizes = {name: len(part.table.rows) for part in table.parts for name in part.section.given.values()}
    for (one, other), count in same.items():
        if count > max(1, sizes[other] / 2):
            cause = f"“{one}” and “{other}” have the same slope and offset in {count} rows. Remove the copy."
            table.faults.append(Fault(cause))


def check_other_sheets(table: Results, sheets: Sequence[Grid]) -> None:
    """Refuse a sheet that has no usable header, yet holds slopes under the names of the participants."""
    if not sheets:
        return
    first = table.parts[0]
    by_sheet = len({part.section.grid.sheet for part in table.parts}) > 1 or any(
        len({getattr(entry, name) for entry in table.entries}) == 1 for name in ("participant", "anemometer")
    )
    for grid in sheets if by_sheet else ():
        for line in grid.lines[:HEADER_WITHIN_LINES]:
            known = {
                h.column.name
                for cell in line.filled
                if (h := recognise(as_text(cell), first.header.layout.columns))
            }
            if (
                known & {"slope", "offset"}
                and len(known) > 1
                and (missing := set(first.header.layout.required) - known)
            ):
                cause = (
                    f"This sheet seems to hold results too, but it lacks the column {', '.join(sorted(missing))}. "
                    f"Its header has {quoted_list([as_text(cell) for cell in line.filled])}. Give it the headings of "
                    f"the sheet “{first.section.grid.sheet}”, or remove or hide it."
                )
                table.faults.append(Fault(cause, row=line.number, sheet=grid.sheet))
                break


def check_roles(table: Results, unnamed_column: str | None) -> None:
    """Tell participants from anemometers by the slopes, which agree for one anemometer and differ between types.

    `unnamed_column` is the heading of a column that was read as the participants for want of any other sign.
    """
    entries = [entry for entry in table.entries if entry.row]
    if not entries or (not unnamed_column and {"participant", "anemometer"} & set(table.picks.columns)):
        return
    by_anemometer = _scatter(entries, lambda entry: entry.anemometer)
    if not unnamed_column and (by_anemometer or 0) < _OTHER_TYPE:
        return
    by_participant = _scatter(entries, lambda entry: entry.participant)
    scatters = sorted((by_anemometer or 0, by_participant or 0))
    is_clear = None not in (by_anemometer, by_participant) and scatters[1] > max(_OTHER_TYPE, 5 * scatters[0])
    is_exchanged = is_clear and by_participant == scatters[0]
    part = entries[0].part
    if unnamed_column and is_clear:
        role = "anemometer" if is_exchanged else "participant"
        message = f"“{unnamed_column}” was read as the column {role}, since the slopes of one anemometer then agree."
        table.findings.append(Finding("shape", message))
        if is_exchanged:
            table.exchange_names()
    elif unnamed_column:
        cause = "Does this column name the participants or the anemometers? Give it that heading, or pick it."
        table.ask(part, unnamed_column, cause)
    elif is_exchanged:
        name = "participant" if "participant" in part.places else "anemometer"
        cause = (
            "The slopes agree for each participant and differ for each anemometer, so the two seem to be exchanged. "
            "Correct the headings, or pick the columns."
        )
        table.ask(part, part.heading_of(name), cause)


def _scatter(entries: Iterable[Entry], name_of: Callable[[Entry], str]) -> float | None:
    """Return the usual relative range of the slopes that share a name, or None where none do."""
    slopes: dict[str, list[float]] = {}
    for entry in entries:
        slopes.setdefault(name_of(entry), []).append(v.number(entry.row or {}, "slope"))
    ranges = [max(own) / min(own) - 1 for own in slopes.values() if len(own) > 1]
    return median(ranges) if ranges else None


def check_unread_figures(table: Results, columns: Sequence[unknown_columns.UnreadColumn]) -> None:
    """Ask about unknown columns that could be a second set of results, uncertainties, or coverage factors."""
    for column in columns:
        if not column.figures:
            continue
        if name := _missing_uncertainty(column):
            unknown_columns.ask_to_pick(table, column, "uncertainties", name)
        elif name := _second_set(table, column):
            unknown_columns.ask_to_pick(table, column, f"a second set of {name}s", name)
        else:
            unknown_columns.ask_about_coverage(table, column)


def _missing_uncertainty(column: unknown_columns.UnreadColumn) -> str | None:
    missing = [speed for speed in NOMINAL_SPEEDS if f"U{speed}" not in column.part.places]
    if not missing or not all(0 < figure < 5 for figure in column.figures.values()):
        return None
    numbers = re.findall("[0-9]+", column.heading)
    if named := [speed for speed in missing if str(speed) in numbers]:
        return f"U{named[0]}"
    if recognise(column.heading, [_BARE_UNCERTAINTY]) and len(missing) == len(NOMINAL_SPEEDS):
        return "U7, U10 or U13; or copy it into three columns with those headings"
    return None


def _second_set(table: Results, column: unknown_columns.UnreadColumn) -> str | None:
    figures = column.figures
    if len({(entry.anemometer, figure) for entry, figure in figures.items()}) == len(
        {e.anemometer for e in figures}
    ):
        return None  # One figure for each anemometer, such as its nominal slope.
    for name, share in (("slope", 0.03), ("offset", 0.2)):
        pairs = [(figure, own) for entry, figure in figures.items() if (own := figure_in(entry.cell(name)))]
        near = sum(abs(figure / own - 1) < share for figure, own in pairs)
        if name not in table.picks.columns and 3 * near > 2 * len(pairs) and any(a != b for a, b in pairs):
            return name
    return None


def odd_figures(results: Sequence[Result]) -> Iterator[Finding]:
    """Yield a warning for each slope, offset or uncertainty that suggests a slip or another unit."""
    by_anemometer: dict[str, list[Result]] = {}
    for result in results:
        by_anemometer.setdefault(result.anemometer, []).append(result)
    slopes = {name: median(each.slope for each in own) for name, own in by_anemometer.items()}
    offsets = {name: median(each.offset for each in own) for name, own in by_anemometer.items()}
    for result in results:
        usual = slopes[result.anemometer]
        if abs(result.slope / usual - 1) > 0.2:
            yield Finding(
                "odd_slope",
                f"{result.participant}, {result.anemometer}: the slope {result.slope:.5g} is far from the median, "
                f"{usual:.5g}. {explain_slope(result.slope, usual)}".strip(),
            )
        if abs(result.offset - offsets[result.anemometer]) > NOMINAL_OFFSET_TOLERANCE:
            who = f"{result.participant}, {result.anemometer}"
            yield Finding("odd_offset", f"{who}: the offset {result.offset:.4g} m/s is far from the others'.")
    yield from _odd_uncertainties(results)


def _odd_uncertainties(results: Sequence[Result]) -> Iterator[Finding]:
    """Yield one warning for each participant, with its oddest uncertainty."""
    odd: dict[str, list[tuple[float, float, int, str]]] = {}
    for result in results:
        for speed, U in zip(NOMINAL_SPEEDS, (result.U7, result.U10, result.U13), strict=True):
            if U is not None and not PLAUSIBLE_UNCERTAINTY[0] <= U <= speed * LARGEST_USUAL_PERCENT / 100:
                percent = 100 * U / speed
                if PLAUSIBLE_UNCERTAINTY[0] > U or exceeds(percent, LARGEST_USUAL_PERCENT):
                    odd.setdefault(result.participant, []).append((percent, U, speed, result.anemometer))
    for participant, found in odd.items():
        percent, U, speed, anemometer = max(found)
        message = f"{participant}, {anemometer}: U{speed} is {display.uncertainty(U)} m/s (k = 2), which is "
        if percent > LARGEST_USUAL_PERCENT:
            message += (
                f"{display.against_limit(percent, LARGEST_USUAL_PERCENT, 1)} % of the speed. Above "
                f"{LARGEST_USUAL_PERCENT:g} % is unusual, and E can then hardly fail. If {U:g} % is meant, write "
                "% after the figure or in its heading."
            )
        else:
            message += (
                f"{display.uncertainty(percent)} % of the speed. That is unusually small: is it in m/s?"
            )
        if found[1:]:
            message += f" {participant} has {len(found) - 1} more such figures."
        yield Finding("implausible_uncertainty", message)
