"""Columns that a person picks, where their headings are not recognised."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from calibration.errors import Fault, InputError
from calibration.formats.tables.cells import as_text, is_figure
from calibration.formats.tables.columns import recognise
from calibration.formats.tables.grids import Grid
from calibration.formats.tables.header import HEADER_WITHIN_LINES, Header, Layout
from calibration.input_findings import Finding

Picked = Mapping[str, str]
"""A heading for each column's name."""
NO_COLUMN = "-"
"""Picked in place of a heading, it says that the table has no such column."""


@dataclass(frozen=True)
class Choice:
    """What there is to pick from."""

    headings: tuple[str, ...]
    columns: dict[str, str]
    """Each name with the heading that it has so far, if any."""
    required: tuple[str, ...]
    suggested: dict[str, str] = field(default_factory=dict)
    """What the numbers speak for, where a person has to confirm it."""
    first_cells: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """By heading, to recognise a column by."""


class UnknownHeader(InputError):
    """The file may be a sound table whose columns have other names."""

    def __init__(self, faults: str | Fault | Iterable[Fault], choice: Choice | None = None) -> None:
        super().__init__(faults)
        self.choice = choice

    def in_file(self, name: str) -> "UnknownHeader":
        return UnknownHeader(super().in_file(name).faults, self.choice)


def with_picks(layouts: Sequence[Layout], picked: Picked) -> list[Layout]:
    """Only the layouts that have all the picked columns."""
    headings = [heading.casefold() for heading in picked.values() if heading != NO_COLUMN]
    if len(set(headings)) < len(headings):
        raise InputError("One heading is picked for two columns.")
    fitting = [each for each in layouts if {column.name for column in each.columns}.issuperset(picked)]
    if not fitting:
        raise InputError(
            f"The columns to pick are {', '.join(column.name for column in layouts[0].columns)}."
        )
    return [
        replace(
            layout,
            columns=tuple(
                replace(c, heading=picked[c.name], picked=True) if c.name in picked else c
                for c in layout.columns
                if picked.get(c.name) != NO_COLUMN
            ),
            picked=tuple(name for name in picked if picked[name] != NO_COLUMN),
        )
        for layout in fitting
    ]


def picks_noted(header: Header) -> Iterator[Finding]:
    """Yield a note for each picked column that its heading alone would not have given."""
    for heading in header.headings.values():
        if heading.column.picked and not recognise(heading.text, [replace(heading.column, heading=None)]):
            yield Finding(
                "picked_column", f"“{heading.text}” was picked as the column {heading.column.name}.", "note"
            )


def choice_in(grids: Sequence[Grid], layout: Layout) -> Choice | None:
    """Return the headings that a person can pick from, or None if there are none."""
    found_over = headings_over_figures(grids)
    if not (headings := [text for text in found_over if found_over.count(text) == 1]):
        return None
    known = {found.column.name: text for text in headings if (found := recognise(text, layout.columns))}
    columns = {each.name: known.get(each.name, "") for each in layout.columns if not each.informative}
    return Choice(tuple(headings), columns, layout.required)


def headings_over_figures(grids: Sequence[Grid]) -> list[str]:
    """Those of the longest table."""
    best: tuple[tuple[bool, int, int], list[str]] = ((False, 0, 0), [])
    for grid in grids:
        lines = grid.lines[: HEADER_WITHIN_LINES + 3]
        numeric = [(n := sum(map(is_figure, line.filled))) > 1 and 3 * n > len(line.filled) for line in lines]
        if start := next((place for place in range(1, len(lines)) if all(numeric[place : place + 3])), None):
            # Between the header and the figures may stand a row of units.
            wide = [
                line
                for line in lines[max(0, start - 2) : start]
                if len(line.filled) >= len(lines[start].filled)
            ]
            line = wide[0] if wide else lines[start - 1]
            if len(line.filled) > 1 and not all(map(is_figure, line.filled)):
                rank = (grid.separator != " ", len(grid.lines), len(line.filled))
                best = max(best, (rank, list(map(as_text, line.filled))))
    return best[1]
