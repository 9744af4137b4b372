"""Lines such as `Member | no` around tables that each hold one participant. They are read as a column would be."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from calibration.formats import vocabulary as v
from calibration.formats.comparisons.contributors import is_mark, mark_of, names_a_contributor
from calibration.formats.comparisons.sections import has_decimals, has_measurements, with_cells
from calibration.formats.tables.cells import as_text
from calibration.formats.tables.columns import Column, recognise
from calibration.formats.tables.grids import Line

_MOST_LABELS = 20


@dataclass
class OwnTable:
    """The table of one participant, with the lines around it."""

    participant: str
    before: list[Line]
    header: Line
    body: list[Line]
    separator: str | None


def lines_to_columns(tables: Sequence[OwnTable], columns: Sequence[Column]) -> None:
    """Move each labelled line that could say who contributes into its table, as a further column."""
    if len({table.participant for table in tables}) < 2:
        return
    stated = [_labelled(table, columns) for table in tables]
    labels = list(dict.fromkeys(label for own in stated for label in own))
    moved = 0
    for label in labels[: 10 * _MOST_LABELS]:
        entries = {
            table.participant: own[label][2] if label in own else ""
            for table, own in zip(tables, stated, strict=True)
        }
        if moved < _MOST_LABELS and _could_be_states(label, list(entries.values()), columns):
            moved += 1
            heading = next(own[label][1] for own in stated if label in own)
            for table, own in zip(tables, stated, strict=True):
                line, _, entry = own.get(label, (None, "", ""))
                _add_column(table, heading, entry, line)


def _labelled(table: OwnTable, columns: Sequence[Column]) -> dict[str, tuple[Line | None, str, str]]:
    """Return (line, label, entry) for each label with a short entry, by the label in small letters.

    The line is None where it holds other labels too, and so must stay.
    """
    known = [*v.DETAILS, *(column for column in columns if column.name != "reference")]
    notes = [line for line in table.body if len(line.filled) <= 2]
    found = {}
    for line in (*table.before, *notes):
        texts = [as_text(cell).rstrip(": ") for cell in line.filled[: 2 * _MOST_LABELS]]
        is_alone = len(texts) < 4
        for text in (
            [": ".join(texts)] if is_alone else map(": ".join, zip(texts[::2], texts[1::2], strict=False))
        ):
            pair = re.fullmatch(r"([^\W\d_][^:]{0,60}): ?([^:]{1,60})", text)
            if pair and not has_decimals(pair[2]) and not recognise(label := pair[1].strip(), known):
                found[label.casefold()] = line if is_alone else None, label, pair[2].strip()
    return found


def _could_be_states(label: str, entries: Sequence[str], columns: Sequence[Column]) -> bool:
    """A contact's name differs for everyone, and the round's name for no one."""
    marks = [mark_of(entry) for entry in entries if entry]
    heading = recognise(label, columns)
    if heading and (heading.column.picked or all(map(is_mark, marks))):
        return True
    if len(set(map(mark_of, entries))) < 2:
        return False
    if any(is_mark(mark) or names_a_contributor(mark) for mark in marks):
        return True
    return len(set(marks)) < len(marks)


def _add_column(table: OwnTable, heading: str, entry: str, source: Line | None) -> None:
    table.before = [line for line in table.before if line is not source]
    body = [line for line in table.body if line is not source]
    place = len(table.header.cells)
    if table.separator not in (
        ",",
        " ",
    ):  # With these, a row of another length is a fault, and must stay one.
        place = max(place, *(len(line.cells) for line in body), 0)

    def takes_it(line: Line) -> bool:
        fits = len(line.cells) == place if table.separator == " " else len(line.cells) <= place
        return fits and has_measurements(line) and len(line.filled) > 2

    table.header = with_cells(table.header, {place: heading})
    table.body = [with_cells(line, {place: entry}) if takes_it(line) else line for line in body]
