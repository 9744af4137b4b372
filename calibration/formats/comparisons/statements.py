"""Titles, notes and other sheets that could decide a comparison's result: each is used or refused."""

import re
from collections.abc import Sequence
from contextlib import suppress

from calibration import units
from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.comparisons.results import Entry, Part, Results
from calibration.formats.comparisons.sections import (
    mentions,
    quoted_list,
)
from calibration.formats.comparisons.unread import LONGEST_STATE
from calibration.formats.tables.cells import Value, as_text, is_figure
from calibration.formats.tables.columns import Column, Heading, coverage_in, recognise
from calibration.formats.tables.grids import Grid, Line
from calibration.formats.tables.header import HEADER_WITHIN_LINES
from calibration.input_findings import Finding

_FACTOR = re.compile(r"(?<![^\W_])k ?= ?([1-3](?:[.,][0-9]+)?)(?![0-9])")
_BARE_PERCENT = re.compile(r"(?<![0-9])(?<![0-9] )%")
_ABOUT_COUNTING = Column("contribut", "includ, exclud, member, reference")
"""Parts of the names of the column of yes and no."""
_STANDARD = re.compile(r"(?i)standard|std|estándar|típica")
_FOOTNOTE_MARKS = ("*", "†", "‡", "¹", "²")


def check_statements(results: Results, flag: str, other_sheets: Sequence[Grid]) -> None:
    """Use or refuse what titles, notes and other sheets say. `flag` is the column that says who counts."""
    for part in results.parts:
        _use_statements(part)
    _check_common_factor(results.parts)
    _check_lists(results, other_sheets)
    if not results.is_settled(flag):
        _check_divisions(results, flag)
        _check_mentions(results, flag)


def _has_open_factor(part: Part) -> bool:
    """Whether it has uncertainties, and nothing so far gives their coverage factor."""
    uncertainties = [heading for heading in part.header.headings.values() if heading.column.uncertainty]
    is_stated = "k" in part.places or "k" in part.table.labelled
    return bool(uncertainties) and not is_stated and not any(each.coverage_factor for each in uncertainties)


def _check_common_factor(parts: Sequence[Part]) -> None:
    """A line at one of several tables may be meant for that table, or for all."""
    if not any(map(_has_open_factor, parts)):
        return
    for part in parts:
        if (k := part.table.labelled.get("k")) and k.content != 2:
            cause = (
                f"k = {as_text(k.content)} is stated here, and no coverage factor for another of the tables. "
                "State it in each table's headings, as in “U10 (k=1)”."
            )
            part.table.faults.append(Fault(cause, row=k.row))
            return


def _check_lists(results: Results, sheets: Sequence[Grid]) -> None:
    """Refuse another sheet that gives the participants a column which the results lack."""
    columns = results.parts[0].header.layout.columns
    present = {name for part in results.parts for name in (*part.places, *part.section.given)}
    for grid in sheets:
        for line in grid.lines[:HEADER_WITHIN_LINES]:
            known = {
                h.column.name: h.text for cell in line.filled if (h := recognise(as_text(cell), columns))
            }
            further = [text for name, text in known.items() if name not in present]
            if further and "participant" in known and not any(map(is_figure, line.filled)):
                cause = (
                    f"This sheet has {quoted_list(further)} for the participants, which could decide the result. "
                    "Move that into the table of results, or remove or hide the sheet."
                )
                results.faults.append(Fault(cause, row=line.number, sheet=grid.sheet))
                break


def _check_mentions(results: Results, flag: str) -> None:
    """A note that names a participant may say that it does not count, as in `Not contributing: L07`."""
    names = {entry.participant for entry in results.entries}
    for part in results.parts:
        for line in lines_around(part)[:100]:
            text = " ".join(map(as_text, line.filled))[:400]
            words = {word for word in re.split(r"[\s,;:.()]+", text) if len(word) > 1 and not word.isdigit()}
            marked = (name for name in names if name.endswith(text[0])) if text[0] in _FOOTNOTE_MARKS else ()
            named = sorted((words & names).union(marked).difference(part.section.given.values()))
            if not named or len(named) == len(names) or text in names:
                continue
            advice = f"If that says who counts, say it with yes or no in a column “{flag}”."
            if mentions(text[:200], _ABOUT_COUNTING):
                cause = f"“{text[:80]}” is about {quoted_list(named)}. {advice} If not, remove the line."
                part.table.faults.append(Fault(cause, row=line.number))
            else:
                message = f"Row {line.number} is about {quoted_list(named)}, and was not used: “{text[:80]}”. {advice}"
                part.table.findings.append(Finding("unused_text", message))


def lines_around(part: Part) -> list[Line]:
    """Return the titles and notes of a part that gave no labelled value."""
    header = part.header
    used = {value.row for value in part.table.labelled.values()}
    around = list(header.grid.lines[: header.position])
    if len(header.body) > len(part.table.lines):
        used |= {line.number for line in part.table.lines}
        around += [line for line in header.body if line.cells != header.line.cells]
    return [line for line in around if line.number not in used]


def _check_divisions(results: Results, flag: str) -> None:
    """Refuse a title or a sheet that puts some participants apart from the others, as `Applicants` would."""
    titles = {part: _titles(part, results.parts) for part in results.parts}
    if len(results.parts) == 1 and len(titles[results.parts[0]]) < 2:
        return
    divisions: dict[str, dict[str, Entry]] = {}
    for entry in results.entries:
        title = next(text for row, text in reversed(titles[entry.part]) if row < entry.line.number)
        divisions.setdefault(title, {}).setdefault(entry.participant, entry)
    if len(divisions) != 2:
        return
    first, (title, second) = next(iter(divisions.values())), list(divisions.items())[1]
    if first.keys().isdisjoint(second) and len(first) + len(second) > 2:
        cause = (
            f"“{title}” puts {quoted_list(second)} apart from the other participants. "
            f"Add a column “{flag}” that says with yes or no who counts, or make one plain table."
        )
        next(iter(second.values())).refuse(None, cause)


def _titles(part: Part, parts: Sequence[Part]) -> list[tuple[int, str]]:
    """Return (row, text) of what the part is called, and of each short title among its rows."""
    lines = [line for line in lines_around(part) if len(line.filled) == 1]
    short = [(line.number, as_text(line.filled[0])) for line in lines]
    short = [(row, text) for row, text in short if len(text.split()) <= LONGEST_STATE and text[0].isalpha()]
    above = [text for row, text in short if row < part.header.line.number]
    sheets = {each.header.grid.sheet for each in parts}
    name = ""
    if len(sheets) > 1 and part.header.grid.sheet not in part.section.given.values():
        name = part.header.grid.sheet or ""
    elif len(parts) > 1 and not part.section.given:
        name = "".join(above[-1:])
    return [(0, name), *((row, text) for row, text in short[:100] if row > part.header.line.number)]


def _use_statements(part: Part) -> None:
    """Use a title or a note such as `All at k = 1`, and refuse one that gives the table another unit."""
    lines = {line.number: " ".join(map(as_text, line.filled))[:400] for line in lines_around(part)}
    factors = {float(k.replace(",", ".")): row for row, text in lines.items() for k in _FACTOR.findall(text)}
    if factors and _has_open_factor(part):
        (k, row), *others = factors.items()
        if others:
            cause = "The lines around the table state several coverage factors. State each in its column's heading."
            part.table.faults.append(Fault(cause, row=row))
        else:
            part.table.labelled["k"] = Value(k, Heading(v.COVERAGE_FACTOR, "k"), row)
            unused = f"Row {row} was not used"
            part.table.findings = [
                each for each in part.table.findings if not each.message.startswith(unused)
            ]
            message = f"Row {row} says k = {k:g}, which was used for the uncertainties."
            part.table.findings.append(Finding("coverage_factor", message, "note" if k == 2 else "warning"))
    for row, text in lines.items():
        is_standard = _STANDARD.search(text) and coverage_in(text)[1] == 1 and not re.search("2", text)
        if is_standard and _has_open_factor(part):
            cause = (
                f"“{text[:80]}” speaks of standard uncertainties. If the table has those, add a line “k = 1”."
            )
            part.table.faults.append(Fault(f"{cause} If not, add a line “k = 2”.", row=row))
        if (unit := _unit_in(text)) and (bare := _without_unit(part, unit)):
            cause = (
                f"“{text[:80]}” speaks of {unit}, but the column “{part.as_written(bare)}” states no unit. "
                f"Write its unit in its heading: “{bare} [{unit}]”, if that is meant."
            )
            part.table.faults.append(Fault(cause, row=row))


def _unit_in(text: str) -> str | None:
    """Return a unit that a sentence names without a figure before it, unless it is m/s."""
    if _BARE_PERCENT.search(text) and not re.search(r"%\W*[0-9]", text):
        return "%"
    for word in re.findall(r"(?<![0-9] )\b(?:[a-z]+/[a-z]+|mph|knots)\b", text):
        with suppress(InputError):
            if (unit := units.speed(word)).factor != 1:
                return unit.symbol
    return None


def _without_unit(part: Part, unit: str) -> str | None:
    """Return a heading that could be in `unit` and says nothing of its own, nor do its cells."""
    for heading in part.header.headings.values():
        column = heading.column
        fits = (
            column.uncertainty if unit == "%" else column.quantity in (units.speed, units.speed_uncertainty)
        )
        if fits and any(column.name in row and row[column.name].unit is None for row in part.table.rows):
            return heading.text
    return None
