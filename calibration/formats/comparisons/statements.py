"""Titles, notes and other sheets that could decide a comparison's result: each is used or refused."""

import re
from collections.abc import Sequence
from contextlib import suppress

from calibration import units
from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.comparisons.factor_statements import (
    check_common_factor,
    contradicts,
    factors_in,
    use_factors,
)
from calibration.formats.comparisons.picks import EMPTY
from calibration.formats.comparisons.results import Doubt, Entry, Part, Results
from calibration.formats.comparisons.sections import (
    FOOTNOTE_MARKS,
    names_in,
    quoted_list,
)
from calibration.formats.comparisons.unknown_columns import LONGEST_STATE, UnreadColumn
from calibration.formats.comparisons.unknown_remarks import (
    advice_on_counting,
    doubt_names,
    exceptions_among,
    is_about_counting,
)
from calibration.formats.tables.cells import as_text, is_figure
from calibration.formats.tables.columns import recognise
from calibration.formats.tables.grids import Grid, Line
from calibration.formats.tables.header import HEADER_WITHIN_LINES

_BARE_PERCENT = re.compile(r"(?<![0-9])(?<![0-9] )%")


def check_statements(results: Results, flag: str, other_sheets: Sequence[Grid]) -> None:
    """Use or refuse what titles, notes and other sheets say. `flag` is the column that says who counts."""
    notes = {
        part: {line.number: " ".join(map(as_text, line.filled))[:400] for line in lines_around(part)}
        for part in results.parts
    }
    for part, lines in notes.items():
        use_factors(results, part, lines)
        _check_units(part, lines)
    check_common_factor(results.parts)
    _check_lists(results, other_sheets)
    if not results.is_settled(flag):
        _check_divisions(results, flag)
        _doubt_mentions(results, notes, flag)
        doubt_names(results, flag)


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


def _doubt_mentions(results: Results, notes: dict[Part, dict[int, str]], flag: str) -> None:
    """A note that names a participant may say that it does not count, as in `Not contributing: L07`."""
    if not any(notes.values()):
        return
    names = {entry.participant for entry in results.entries}
    own_lines = _lines_of_a_few(notes)
    for part, lines in notes.items():
        for row, text in list(lines.items())[:100]:
            named = [name for name in names_in(text, names) if name not in part.section.given.values()]
            if not named and (part, row) in own_lines:
                named = [part.section.given["participant"]]
            if not named or len(named) == len(names) or text in names:
                continue
            if factors_in(text) and not is_about_counting(text):
                continue  # It is about a coverage factor, which has been seen to.
            cause = (
                f"“{text[:80]}” is about {quoted_list(named)}. {advice_on_counting(flag)} "
                f"If not, pick “-” as {flag}, or remove the line."
            )
            what = f"Row {row} is about {quoted_list(named)}, and was not used: “{text[:80]}”."
            is_telling = is_about_counting(text) or text.startswith(FOOTNOTE_MARKS)
            results.doubts.append(Doubt(part, what, Fault(cause, row=row), frozenset(named), is_telling))


def _lines_of_a_few(notes: dict[Part, dict[int, str]]) -> set[tuple[Part, int]]:
    """Where each participant has a table of its own, return the part and row of each line that most others lack."""
    owners = {part: name for part in notes if (name := part.section.given.get("participant"))}
    by_start: dict[str, dict[str, tuple[Part, int, str]]] = {}
    for position, (part, owner) in enumerate(owners.items()):
        for row, text in list(notes[part].items())[:100]:
            start = re.split(r"[\s:]", text)[0].casefold()
            is_title = position == 0 and row < part.header.line.number and not is_about_counting(text)
            if not (is_title or text.endswith(owner) or recognise(start, v.DETAILS)):
                by_start.setdefault(start, {}).setdefault(owner, (part, row, text))
    found = set()
    for lines in list(by_start.values())[:200]:
        apart = exceptions_among({name: lines[name][2] if name in lines else "" for name in owners.values()})
        if len(apart) < len(set(owners.values())):
            found |= {lines[name][:2] for name in apart if name in lines}
    return found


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


def _check_units(part: Part, lines: dict[int, str]) -> None:
    """Refuse a title or a note that gives the table another unit."""
    for row, text in lines.items():
        if (unit := _unit_in(text)) and (bare := _without_unit(part, unit)):
            cause = (
                f"“{text[:80]}” speaks of {unit}, but the column “{part.as_written(bare)}” states no unit. "
                f"Write its unit in its heading: “{bare} [{unit}]”, if that is meant."
            )
            part.table.faults.append(Fault(cause, row=row))


def check_remarks(results: Results, columns: Sequence[UnreadColumn], flag: str) -> None:
    """Treat each entry in an unknown column of texts as a note about its row's participant."""
    for column in columns:
        if column.figures:
            continue
        remarks = {entry: as_text(cell)[:400] for entry, cell in column.cells.items() if cell != ""}
        if not _ask_about_figures(results, column, remarks) and not results.is_settled(flag):
            _doubt_remarks(results, column, remarks, flag)


def _ask_about_figures(results: Results, column: UnreadColumn, remarks: dict[Entry, str]) -> bool:
    """Ask about a remark that gives its row another coverage factor or unit, and return whether there is one."""
    for text, entry in {text: entry for entry, text in reversed(remarks.items())}.items():
        if not results.picks.factor and (factors := factors_in(text)) and contradicts(entry.part, factors):
            what, remedy = "a coverage factor", "give each row's factor in a column “k”"
        elif (unit := _unit_in(text)) and _without_unit(entry.part, unit):
            what, remedy = unit, "write the unit after each figure"
        else:
            continue
        cause = (
            f"“{text[:80]}” speaks of {what} for “{entry.participant}”. If that holds for its figures, {remedy}. "
            "If not, pick this column as unused."
        )
        results.ask(column.part, column.heading, cause)
        return True
    return False


def _doubt_remarks(results: Results, column: UnreadColumn, remarks: dict[Entry, str], flag: str) -> None:
    own: dict[str, dict[str, None]] = {entry.participant: {} for entry in results.entries}
    for entry, text in remarks.items():
        own[entry.participant][text] = None
    apart = exceptions_among({name: "; ".join(texts) for name, texts in own.items()})
    if not apart or len(apart) == len(own):
        return
    telling = [name for name, text in apart.items() if is_about_counting(text)]
    name = (telling or list(apart))[0]
    text = next(iter(own[name]), "")
    what = f"The column “{column.heading}” sets {quoted_list(apart)} apart, as with “{text[:80] or EMPTY}”."
    cause = (
        f"{what} If that says who counts, pick the entry that means no as {flag}: "
        f"“{column.heading} != {text[:200] or EMPTY}”. If not, pick the column as unused."
    )
    entries = list(dict.fromkeys(next(iter(own[each]), "") for each in (name, *apart)))[:10]
    answers = [column.heading, *(f"{column.heading} != {entry[:200] or EMPTY}" for entry in entries)]
    question = Fault(cause, row=column.part.header.line.number, column=column.heading)
    results.doubts.append(Doubt(column.part, what, question, frozenset(apart), bool(telling), answers))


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
