"""Finding a table's header among title rows, sheets and possible separators."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from calibration import units
from calibration.errors import Fault, InputError
from calibration.formats.tables.cells import as_text, is_figure
from calibration.formats.tables.columns import Column, Heading, coverage_in, key, recognise, without_brackets
from calibration.formats.tables.grids import Grid, Line
from calibration.formats.tables.values import looks_like_number

HEADER_WITHIN_LINES = 200
_BARE = Column("U", quantity=units.as_written, uncertainty=True)


@dataclass(frozen=True)
class Layout:
    """One kind of table: its columns, and those among them that every row must fill."""

    columns: tuple[Column, ...]
    required: tuple[str, ...]
    any_names: bool = False
    """Whether a row may be named like a summary, such as Ref or Total."""
    picked: tuple[str, ...] = ()
    """The columns that a person has picked, which must be there too."""
    present: tuple[str, ...] = ()
    """The columns that the header must have, although a row may leave them empty."""


@dataclass(frozen=True)
class Header:
    grid: Grid
    layout: Layout
    position: int
    """Of the header in `grid.lines`."""
    headings: dict[int, Heading]
    """By the column's place in the line."""
    height: int = 1

    @property
    def line(self) -> Line:
        return self.grid.lines[self.position]

    @property
    def body(self) -> tuple[Line, ...]:
        return self.grid.lines[self.position + self.height :]

    @property
    def missing(self) -> list[str]:
        found = {heading.column.name for heading in self.headings.values()}
        needed = self.layout.required + self.layout.present + self.layout.picked
        return [name for name in dict.fromkeys(needed) if name not in found]

    def faults(self) -> list[Fault]:
        """Units that are not the column's, and columns that stand twice."""
        faults = []
        seen: dict[str, Heading] = {}
        for heading in self.headings.values():
            column = heading.column
            first = seen.setdefault(column.name, heading)
            try:
                if first is not heading:
                    raise InputError(f"It means the same as “{first.text}”. Remove or rename one of the two.")
                if column.quantity and heading.unit:
                    column.quantity(heading.unit)
            except InputError as error:
                if not column.informative:
                    faults.append(Fault(str(error), row=self.line.number, column=heading.text))
        return faults


def find_header(grid: Grid, layout: Layout) -> Header | None:
    """The first line that names every required column; failing that, the one that comes nearest."""
    nearest = None
    for position, line in enumerate(grid.lines[:HEADER_WITHIN_LINES]):
        header = Header(grid, layout, position, _headings(line, layout.columns))
        # "Slope | 0.046 | Offset | 0.24" has the names of a header, but is none.
        if sum(is_figure(line.at(place + 1)) for place in header.headings) > 1:
            continue
        if not header.missing:
            return _with_given_units(_with_unit_row(header))
        if len(header.headings) > (len(nearest.headings) if nearest else 0):
            nearest = header
    return nearest


def _headings(line: Line, columns: Sequence[Column]) -> dict[int, Heading]:
    found = {
        place: heading
        for place, cell in enumerate(line.cells)
        if isinstance(cell, str) and cell and (heading := recognise(cell, columns))
    }
    plainly_named = {heading.column.name for heading in found.values() if not heading.tentative}
    found = {p: h for p, h in found.items() if not (h.tentative and h.column.name in plainly_named)}
    # Certificates print "Uncertainty" after each of several columns. Each belongs to the one before it.
    bare = [place for place, cell in enumerate(line.cells) if _is_bare_uncertainty(as_text(cell))]
    if len(bare) > 1:
        for place in bare:
            if before := found.get(place - 1):
                text = as_text(line.cells[place])
                owner = next((c for c in columns if f"u{key(before.column.name)}" in c.keys), None)
                if owner and (heading := recognise(text, [replace(owner, aliases="U")])):
                    found[place] = replace(heading, column=owner)
    return found


def _with_given_units(header: Header) -> Header:
    """What the file itself states comes first."""
    headings = {place: replace(h, unit=h.unit or h.column.unit) for place, h in header.headings.items()}
    return replace(header, headings=headings)


def _is_bare_uncertainty(text: str) -> bool:
    return recognise(text, [_BARE]) is not None and key(text) not in ("ureference", "uoutput", "udeviation")


def _with_unit_row(header: Header) -> Header:
    """Take in a row of units, or of coverage factors, under the header."""
    if not header.body or header.height > 5:
        return header
    line = header.body[0]
    # A heading that is merged over both rows stands in this one too.
    numeric = {p: h for p, h in header.headings.items() if h.column.kind == "number" and line.at(p) != h.text}
    if any(
        not isinstance(cell := line.at(p), str) or (looks_like_number(cell) and "/" not in cell)
        for p in numeric
    ):
        return header
    headings = dict(header.headings)
    understood = all(cell in ("-", "[-]", "(-)") for cell in line.filled)
    for place, heading in numeric.items():
        rest, factor = coverage_in(as_text(line.at(place)))
        unit = without_brackets(rest)
        if heading.column.quantity and (unit or factor):
            headings[place] = replace(
                heading, unit=unit or heading.unit, coverage_factor=factor or heading.coverage_factor
            )
            try:
                stated = heading.column.quantity(unit) if unit else None
                if stated and heading.unit and stated != heading.column.quantity(heading.unit):
                    headings[place] = replace(heading, unit=f"{heading.unit}” and “{unit}")
                understood |= unit != "-"
            except InputError:
                if unit == "-":
                    headings[place] = heading
    return (
        _with_unit_row(replace(header, headings=headings, height=header.height + 1)) if understood else header
    )
