"""What a person may say of a comparison's columns, and the choice that the picker offers for it.

Beside a heading for each column, there are more kinds of pick:

- `unused`, `unused_2` and so on name columns that do not count, or rows, as `row KCRV`;
- `counted`, `counted_2` and so on name rows that are participants, though they look like summaries;
- the column of yes and no may be picked with the entries that mean yes or no: `Status = Mitglied`, `Status != Gast`;
- `k` may be picked as a figure for the whole table: `k = 1`.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

from calibration.errors import InputError
from calibration.formats.comparisons.sections import has_measurements, stand_in_heading, text_at
from calibration.formats.comparisons.stacked_headings import joined
from calibration.formats.tables.cells import as_text, is_figure
from calibration.formats.tables.columns import recognise
from calibration.formats.tables.grids import Grid, Line
from calibration.formats.tables.header import HEADER_WITHIN_LINES, Layout
from calibration.formats.tables.picking import NO_COLUMN, Choice, Picked

EMPTY = "(empty)"
FACTOR_PICKS = ("k = 1", "k = 2")
_SET_ASIDE = re.compile(r"(?:unused|counted)(?:_[0-9]{1,3})?")
_FACTOR = re.compile(r"(?:k ?= ?)?([1-3](?:[.,][0-9]+)?)")


@dataclass(frozen=True)
class PickedEntries:
    """The entries of the column of yes and no that mean one thing. All others mean the opposite."""

    entries: tuple[str, ...]
    mean_yes: bool


@dataclass(frozen=True)
class Picks:
    columns: dict[str, str] = field(default_factory=dict)
    unused: dict[str, str] = field(default_factory=dict)
    entries: PickedEntries | None = None
    rows: dict[str, str] = field(default_factory=dict)
    """The label of each row that was picked, by the pick's name."""
    factor: float | None = None

    @classmethod
    def of(cls, picked: Picked | None, flag: str, grids: Sequence[Grid]) -> Self:
        """Sort what was picked. `flag` is the name of the column of yes and no."""
        if not picked:
            return cls()

        def is_heading(text: str) -> bool:
            lines = (line for grid in grids for line in grid.lines[:HEADER_WITHIN_LINES])
            return any(same(as_text(cell), text) for line in lines for cell in line.cells)

        columns = {name: heading for name, heading in picked.items() if not _SET_ASIDE.fullmatch(name)}
        aside = {name: text for name, text in picked.items() if name not in columns and text != NO_COLUMN}
        rows = {
            name: text.removeprefix("row ")
            for name, text in aside.items()
            if name.startswith("counted") or (text.startswith("row ") and not is_heading(text))
        }
        unused = {name: heading for name, heading in aside.items() if name not in rows}
        if needed := [name for name in ("slope", "offset", "value") if columns.get(name) == NO_COLUMN]:
            raise InputError(f"The column {needed[0]} is needed. Pick its heading.")
        factor = None
        if figure := _FACTOR.fullmatch(columns.get("k", "")):
            factor, columns["k"] = float(figure[1].replace(",", ".")), NO_COLUMN
        entries = None
        parts = re.fullmatch(r"(.+?) ?(!=|=) ?([^=]*)", columns.get(flag, ""))
        if parts and not is_heading(columns[flag]):
            texts = (text.strip() for text in parts[3].split(" | "))
            entries = PickedEntries(tuple("" if text == EMPTY else text for text in texts), parts[2] == "=")
            columns[flag] = parts[1].strip()
        if any(same(one, other) for one in unused.values() for other in columns.values()):
            raise InputError("One heading is picked both as a column and as unused.")
        return cls(columns, unused, entries, rows, factor)

    def labels_picked_as(self, kind: str) -> list[str]:
        """Return the labels of the rows that were picked as `unused`, or as `counted`."""
        return [label for name, label in self.rows.items() if name.startswith(kind)]

    def rules_out(self, name: str) -> bool:
        """Whether the person has said that there is no column `name`, so that none needs to be asked about."""
        return self.columns.get(name) == NO_COLUMN


def same(one: str, other: str) -> bool:
    """Return whether two texts are equal but for case and spacing."""
    return one.casefold().split() == other.casefold().split()


def entry_picks(heading: str, entries: Iterable[str]) -> list[str]:
    """Return the picks that say which of a column's entries means yes; and, among three or more, which means no."""
    shown = [entry or EMPTY for entry in entries]
    signs = ("=", "!=") if len(shown) > 2 else ("=",)
    return [f"{heading} {sign} {entry}" for sign in signs for entry in shown]


def choice_among(
    headings: Iterable[str], layout: Layout, picks: Picks, doubtful: int = 0, doubtful_rows: int = 0
) -> Choice | None:
    """Return the picker's choice, with a place for each further column or row that is in doubt."""
    picked = [*picks.unused.values(), *(f"row {label}" for label in picks.rows.values())]
    offered = tuple(
        dict.fromkeys(filter(None, (*headings, *picked, *(FACTOR_PICKS if picks.factor else ()))))
    )
    if not offered:
        return None
    known = {
        found.column.name: text
        for text in reversed(offered)
        if text not in FACTOR_PICKS and (found := recognise(text, layout.columns))
    }
    columns = {each.name: known.get(each.name, "") for each in layout.columns}
    columns |= dict.fromkeys([*picks.unused, *picks.rows], "")
    for kind, count in (("unused", doubtful), ("counted", doubtful_rows)):
        names = (kind if number == 1 else f"{kind}_{number}" for number in range(1, 1000))
        for _ in range(min(count, 20)):
            columns[next(name for name in names if name not in columns)] = ""
    return Choice(offered, columns, layout.required)


def likely_headings(grids: Sequence[Grid], layout: Layout) -> list[str]:
    """Return what may be the headings of a table that was not understood: over its figures, or beside them."""
    best: tuple[tuple[bool, int, int], list[str]] = ((False, 0, 0), [])
    for grid in grids:
        lines = grid.lines[:HEADER_WITHIN_LINES]
        rows = [
            position for position, line in enumerate(lines) if len(line.filled) > 1 and has_measurements(line)
        ]
        widest = max((len(lines[position].filled) for position in rows), default=0)
        rows = [position for position in rows if 2 * len(lines[position].filled) > widest]
        if not rows or not (
            above := [line for line in lines[max(0, rows[0] - 3) : rows[0]] if line.filled[1:]]
        ):
            continue
        found = _over(above, lines[rows[0]], layout)
        if _is_transposed([lines[position] for position in rows]):
            beside = (line for line in lines[lines.index(above[0]) :] if line.filled[1:])
            found = [
                as_text(cell) for line in beside for cell in line.filled[:1] if not is_figure(cell)
            ] + found
        best = max(best, ((grid.separator != " ", len(rows), len(above[-1].filled)), found))
    return [*best[1], *_recurring_words(best[1])]


def _over(above: Sequence[Line], first_row: Line, layout: Layout) -> list[str]:
    main = max(reversed(above), key=lambda line: sum(not is_figure(cell) for cell in line.filled))
    at = above.index(main)
    lines = [main, *(line for line in above if line is not main)]
    lines[0] = joined(
        above[at - 1] if at else None, main, next(iter(above[at + 1 :]), None), layout.columns
    ).line
    found = [as_text(cell) for line in lines for cell in line.filled if not is_figure(cell)]
    unheaded = (p for p in range(len(lines[0].cells)) if lines[0].at(p) == "" and text_at(first_row, p))
    return [*found, *map(stand_in_heading, unheaded)] if found else []


def _is_transposed(rows: Sequence[Line]) -> bool:
    """Whether each row is a name and figures, which is how a transposed table looks, but also a wide one."""
    return all(not is_figure(line.filled[0]) and is_figure(line.filled[-1]) for line in rows) and any(
        all(map(is_figure, line.filled[1:])) for line in rows
    )


def _recurring_words(headings: Sequence[str]) -> list[str]:
    """Return `Pente` for a wide table's `A1 Pente` and `A2 Pente`."""
    distinct = [words for text in dict.fromkeys(headings) if len(words := re.split(r"[ _]", text)) > 1]
    parts = [" ".join(part) for words in distinct for part in (words[1:], words[:-1])]
    return [part for part in dict.fromkeys(parts) if parts.count(part) > 1 and part[:1].isalpha()]
