"""Columns that were not recognised, and whose entries show that they could decide the result.

Each is used where it says what it means, and otherwise the table is refused with a question.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from calibration.formats import vocabulary as v
from calibration.formats.comparisons.contributors import is_mark, mark_of, meanings, names_a_contributor
from calibration.formats.comparisons.picks import Picks, entry_picks
from calibration.formats.comparisons.results import Entry, Part, Results
from calibration.formats.comparisons.sections import figure_in, quoted_list, stand_in_heading, text_at
from calibration.formats.tables.cells import as_text
from calibration.formats.tables.columns import key, recognise
from calibration.formats.tables.grids import Cell
from calibration.input_findings import Finding

LONGEST_STATE = 3
"""In words. A longer entry is a remark."""


@dataclass
class UnreadColumn:
    part: Part
    """The first that has it."""
    heading: str
    cells: dict[Entry, Cell] = field(default_factory=dict)

    @cached_property
    def figures(self) -> dict[Entry, float]:
        """Empty unless most of its entries are figures, and they do not merely count the rows."""
        filled = {entry: figure_in(cell) for entry, cell in self.cells.items() if cell != ""}
        found = {entry: figure for entry, figure in filled.items() if figure is not None}
        is_numeric = 2 * len(found) > len(filled)
        return found if is_numeric and not _counts_rows(list(found.values())) else {}


def _counts_rows(figures: Sequence[float]) -> bool:
    """Whether they run 1, 2, 3 and so on, perhaps starting again for each anemometer."""
    if len(figures) < 2 or figures[0] not in (0, 1) or (len(figures) > 2 and len(set(figures)) < 3):
        return False
    return all(later == earlier + 1 or later == figures[0] != earlier for earlier, later in pairwise(figures))


def unread_columns(results: Results) -> list[UnreadColumn]:
    """Return the columns that have entries, but no heading that is known. Dates and the like are known."""
    places = {part: list(_unread_places(part)) for part in results.parts}
    columns: dict[str, UnreadColumn] = {}
    for entry in results.entries if any(places.values()) else ():
        for place, heading in places[entry.part]:
            if heading not in columns:
                columns[heading] = UnreadColumn(entry.part, heading)
            columns[heading].cells[entry] = entry.line.at(place)
    return [column for column in columns.values() if any(cell != "" for cell in column.cells.values())]


def _unread_places(part: Part) -> Iterator[tuple[int, str]]:
    header, seen = part.header, set()
    # Directly beside the table may stand a column without a heading, or else labelled values.
    width = len(header.line.cells)
    is_wider = not part.table.labelled and any(len(line.cells) > width for line in part.table.lines)
    for place in range(width + is_wider):
        heading = text_at(header.line, place)
        if place not in header.headings and not (heading and recognise(heading, v.DETAILS)):
            yield place, heading if heading and heading not in seen else stand_in_heading(place)
            seen.add(heading)


def column_of_states(results: Results, columns: Sequence[UnreadColumn], flag: str) -> str | None:
    """Return the heading of the one column that says who contributes by its entries, such as member and applicant."""
    if results.is_settled(flag):
        return None
    found = []
    for column in columns:
        marks = {mark_of(as_text(cell)) for cell in column.cells.values()}
        if len(marks) > 1 and any(map(names_a_contributor, marks)):
            found += [column.heading] if len(meanings(marks - {""})) == len(marks - {""}) else []
    return found[0] if len(found) == 1 else None


def own_pick(results: Results, picks: Picks, heading: str, flag: str) -> None:
    """Say that the reader chose the column `heading`, where the table reader has noted it as picked."""
    results.picks = picks
    for part in results.parts:
        noted = (
            each
            for each in part.table.findings
            if each.code != "picked_column" or f"“{heading}”" not in each.message
        )
        part.table.findings = list(noted)
    message = f"“{heading}” was read as the column {flag}, since its entries say who counts."
    results.findings.append(Finding("shape", message, "note"))


def ask_about_states(
    results: Results, columns: Sequence[UnreadColumn], flag: str, question: str
) -> list[UnreadColumn]:
    """Ask about each column that could say who contributes, and return the others."""
    if results.picks.rules_out(flag):
        return list(columns)
    has_flag = any(flag in part.places for part in results.parts)
    rest = []
    for column in columns:
        texts = Counter(map(as_text, column.cells.values())).most_common()  # Those who count are the most.
        entries = list({mark_of(text): text for text, _ in texts}.values())
        if not _could_be_states(column, entries, flag if has_flag else None):
            rest.append(column)
            continue
        example = entry_picks(column.heading, entries)
        shown = quoted_list([entry for entry in entries if entry])
        or_no = f"; or the one that means no, as in “{example[-1]}”" if len(entries) > 2 else ""
        cause = (
            f"This column is not known, and its entries ({shown}) could say {question}. If they do, pick the entry "
            f"that means yes as {flag}, for example “{example[0]}”{or_no}. "
            "If not, pick the column as unused, or remove it."
        )
        results.ask(column.part, column.heading, cause, example)
    return rest


def _could_be_states(column: UnreadColumn, entries: Sequence[str], flag: str | None) -> bool:
    marks = [mark_of(entry) for entry in entries if entry]
    if not 2 <= len(entries) <= 6:
        return False
    if all(map(is_mark, marks)):
        # Beside the column of yes and no, it only matters if it divides the rows in another way.
        pairs = {(as_text(cell), as_text(entry.cell(flag or ""))) for entry, cell in column.cells.items()}
        return flag is None or len(pairs) > len(entries) or len({own for _, own in pairs}) < len(entries)
    if flag:
        return False
    if any(map(names_a_contributor, marks)) or key(column.heading) == "status":
        return True
    by_participant: dict[str, set[str]] = {}
    for entry, cell in column.cells.items():
        by_participant.setdefault(entry.participant, set()).add(mark_of(as_text(cell)))
    if len(marks) > 2:  # Members are the most, whatever the others are called.
        counts = Counter(frozenset(own - {""}) for own in by_participant.values())
        is_constant = all(len(own) == 1 for own in counts)
        return not column.figures and is_constant and 2 * max(counts.values()) > len(by_participant)
    if len(marks) == 2:  # Each may be written in its participant's first row only.
        states = [own - {""} for own in by_participant.values()]
    elif len(marks) == 1 and len(marks[0].split()) <= LONGEST_STATE:
        states = list(by_participant.values())
    else:
        return False
    return len(states) > 2 and all(len(own) <= 1 for own in states)


def ask_about_coverage(results: Results, column: UnreadColumn) -> bool:
    """Ask whether a column holds coverage factors, if it could and they would change the uncertainties."""
    figures = set(column.figures.values())
    headings = [heading for heading in column.part.header.headings.values() if heading.column.uncertainty]
    is_stated = "k" in column.part.places or "k" in column.part.table.labelled
    if is_stated or all(heading.coverage_factor for heading in headings):
        return False
    if not figures or figures == {2} or not all(each in (1, 3) or 1.6 <= each <= 2.8 for each in figures):
        return False
    ask_to_pick(results, column, "coverage factors", "k")
    return True


def ask_to_pick(results: Results, column: UnreadColumn, what: str, name: str) -> None:
    """Ask what an unknown column is whose figures could be `what`, unless a pick has settled that."""
    if results.picks.rules_out(name.partition(",")[0]):
        return
    cause = (
        f"This column is not known, and its figures could be {what}. If they count, pick it as {name}. "
        "If not, pick it as unused, or remove it."
    )
    results.ask(column.part, column.heading, cause)
    if name not in column.part.places and "," not in name:
        results.suggested.setdefault(name, column.heading)
