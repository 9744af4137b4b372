"""A comparison's sections, read as tables and put together as one list of rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from calibration.errors import Fault, InputError
from calibration.formats.comparisons.picks import Picks, choice_among, likely_headings, same
from calibration.formats.comparisons.sections import (
    Section,
    emptied,
    in_file_terms,
    stand_in_heading,
    text_at,
    with_cells,
)
from calibration.formats.tables.cells import Value, as_text
from calibration.formats.tables.columns import Column, Heading
from calibration.formats.tables.grids import Cell, Grid, Line
from calibration.formats.tables.header import Header, Layout, find_header
from calibration.formats.tables.picking import Choice, UnknownHeader, with_picks
from calibration.formats.tables.reader import MAX_FAULTS, Row, Table, read_grids
from calibration.input_findings import Finding


@dataclass(eq=False)
class Part:
    """A section and what was read from it."""

    section: Section
    table: Table
    header: Header
    places: dict[str, int]
    """Of each column that was recognised, by its name."""
    twins: dict[int, Heading]
    """Further columns that have the name of an uncertainty in `places`."""
    written: Header | None
    """The header and its lines as the file has them, where twins or unused columns were taken out."""

    def heading_of(self, name: str) -> str:
        return self.header.headings[self.places[name]].text

    def as_written(self, heading: str) -> str:
        return self.section.real_headings.get(heading, heading)

    def line_numbered(self, number: int) -> Line | None:
        return next((line for line in self.header.grid.lines if line.number == number), None)


@dataclass(eq=False, slots=True)
class Entry:
    """A line of data. Its `row` is None where a cell could not be read."""

    part: Part
    line: Line
    row: Row | None
    participant: str
    anemometer: str

    def cell(self, name: str) -> Cell:
        place = self.part.places.get(name)
        return "" if place is None else self.line.at(place)

    def refuse(self, name: str | None, cause: str) -> None:
        heading = self.part.heading_of(name) if name in self.part.places else None
        self.part.table.faults.append(Fault(cause, row=self.line.number, column=heading))

    def place_seen_from(self, other: "Entry") -> str:
        sheet = self.part.section.grid.sheet
        elsewhere = f" of the sheet “{sheet}”" if sheet != other.part.section.grid.sheet else ""
        return f"row {self.line.number}{elsewhere}"


@dataclass(frozen=True)
class Doubt:
    """A remark that may say that some participants do not count; or, without any, that uncertainties are at k = 1."""

    part: Part
    subject: str
    """A sentence that says what stands where."""
    question: Fault
    participants: frozenset[str] = frozenset()
    is_telling: bool = False
    """Whether its form or its words make that likely, so that it is asked about even if no verdict depends on it."""
    answers: Sequence[str] = ()
    """The picks to offer with the question."""


@dataclass
class Results:
    layout: Layout
    picks: Picks
    parts: list[Part] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    """Those that belong to no one part."""
    doubtful: int = 0
    """How many columns the picker must settle."""
    doubtful_rows: int = 0
    further_picks: list[str] = field(default_factory=list)
    suggested: dict[str, str] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)

    def is_settled(self, name: str) -> bool:
        """Whether the column `name` is there, or was picked as not being there."""
        return self.picks.rules_out(name) or any(name in part.places for part in self.parts)

    def ask(self, part: Part, heading: str, cause: str, offer: Iterable[str] = ()) -> None:
        """Refuse the file with a question about one column, which a pick answers."""
        part.table.faults.append(Fault(cause, row=part.header.line.number, column=heading))
        self.offer([heading, *offer])

    def ask_about_row(self, entry: Entry, cause: str) -> None:
        """Refuse the file with the question whether a row is a participant's, which a pick answers."""
        pick = f"row {entry.participant}"
        advice = (
            f"If it is a real participant, pick “{pick}” as counted. If not, pick it as unused, or remove it."
        )
        entry.refuse("participant", f"{cause} {advice}")
        self.doubtful_rows += 1
        self.offer([pick])

    def offer(self, picks: Iterable[str]) -> None:
        self.doubtful += 1
        self.further_picks += picks

    def leave_out(self, entries: Sequence[Entry]) -> None:
        """Take out lines that are no results, and the faults of their cells."""
        gone = set(entries)
        self.entries = [entry for entry in self.entries if entry not in gone]
        for part in {entry.part for entry in entries}:
            rows, table = {entry.line.number for entry in entries if entry.part is part}, part.table
            table.faults = [fault for fault in table.faults if fault.row not in rows]
            table.rows = [row for row in table.rows if _number_of(row) not in rows]

    def exchange_names(self) -> None:
        """Read the participants as anemometers, and the anemometers as participants."""
        other = {"participant": "anemometer", "anemometer": "participant"}
        for entry in self.entries:
            entry.participant, entry.anemometer = entry.anemometer, entry.participant
        for part in self.parts:
            part.places = {other.get(name, name): place for name, place in part.places.items()}
            part.section = replace(
                part.section, given={other[k]: name for k, name in part.section.given.items()}
            )
        self.findings = [
            replace(each, message=each.message.replace("The anemometers are", "The participants are"))
            for each in self.findings
        ]

    def choice(self) -> Choice | None:
        headers = (part.written or part.header for part in self.parts)
        headings = [as_text(cell) for header in headers for cell in header.line.filled]
        offered = [*headings, *self.further_picks]
        choice = choice_among(offered, self.layout, self.picks, self.doubtful, self.doubtful_rows)
        if choice is None:
            return None
        given = {name for part in self.parts for name in part.section.given}
        required = tuple(name for name in choice.required if name not in given)
        return replace(choice, required=required, suggested=self.suggested)

    def raise_faults(self) -> None:
        faults = [*self.faults]
        for part in self.parts:
            faults += map(part.section.located, sorted(part.table.faults, key=lambda fault: fault.row or 0))
        faults = list(dict.fromkeys(faults))  # The groups of a wide table share some cells.
        if more := len(faults[MAX_FAULTS:]):
            faults[MAX_FAULTS:] = [Fault(f"There are {more} more faults.")]
        if faults:
            raise UnknownHeader(faults, self.choice()) if self.doubtful else InputError(faults)

    def all_findings(self) -> list[Finding]:
        found = [finding for finding in self.findings if finding.code == "shape"]
        sheets = {part.section.grid.sheet for part in self.parts}
        for part in self.parts:
            for finding in part.table.findings:
                if finding.code == "other_sheet" and part is not self.parts[0]:
                    continue
                if len(sheets) > 1 and "row " in finding.message.casefold():
                    finding = replace(
                        finding, message=f"Sheet “{part.section.grid.sheet}”: {finding.message}"
                    )
                found.append(finding)
        found += self.findings
        return list(dict.fromkeys(replace(each, message=in_file_terms(each.message)) for each in found))


def read_sections(
    sections: Sequence[Section],
    others: Sequence[Grid],
    layout: Layout,
    labels: Sequence[Column],
    picks: Picks,
) -> Results:
    """Read each section. `others` are the other sheets, or the other ways to split the text."""
    results = Results(layout, picks)
    met: set[str] = set()
    for section in sections:
        try:
            part = _read(section, others, results, labels, met, is_alone=len(sections) == 1)
        except InputError as error:
            grids = [section.grid, *others]
            own = (section.located(f) if f.sheet in (None, section.grid.sheet) else f for f in error.faults)
            choice = choice_among(likely_headings(grids, layout), layout, picks, 1)
            raise UnknownHeader(own, choice) from None
        results.parts.append(part)
        results.entries += _entries(part)
    for name, heading in (picks.columns | picks.unused).items():
        if name not in met and not picks.rules_out(name):
            results.faults.append(
                Fault(f"No column has the heading “{heading}”, which was picked as {name}.")
            )
            results.offer(())
    for heading in picks.unused.values():
        results.findings.append(Finding("picked_column", f"“{heading}” was picked as unused.", "note"))
    _use_picked_rows(results)
    return results


def _use_picked_rows(results: Results) -> None:
    for name, label in results.picks.rows.items():
        kind = name.partition("_")[0]
        if not (entries := [entry for entry in results.entries if same(entry.participant, label)]):
            results.faults.append(Fault(f"No row has the name “{label}”, which was picked as {kind}."))
            results.offer(())
        elif kind == "unused":
            results.leave_out(entries)
        results.findings.append(Finding("picked_column", f"The row “{label}” was picked as {kind}.", "note"))


def _read(
    section: Section,
    others: Sequence[Grid],
    results: Results,
    labels: Sequence[Column],
    met: set[str],
    *,
    is_alone: bool,
) -> Part:
    layout, picks = results.layout, results.picks
    if section.given:
        layout = replace(
            layout, required=tuple(name for name in layout.required if name not in section.given)
        )
    if picks.columns:  # Among several sections, one may lack a picked column.
        layout = with_picks([layout], picks.columns)[0]
        layout = layout if is_alone else replace(layout, picked=())
    own = find_header(section.grid, layout)
    if own and not own.missing and section.grid.separator not in (None, " "):
        others = ()  # No other way to split the text can be better.
    prepared = [_prepared(section.grid, own, picks, met)]
    prepared += [_prepared(grid, find_header(grid, layout), picks, met) for grid in others]
    table = read_grids([grid for grid, _, _ in prepared], [], [layout], labels)
    header = table.header
    if header is None:
        raise InputError(f"There is no table with the columns {', '.join(layout.required)}.")
    _, twins, written = next(each for each in prepared if each[0] is header.grid)
    if header.grid is not prepared[0][0]:
        section = Section(header.grid)
    places = {heading.column.name: place for place, heading in header.headings.items()}
    met.update(places)
    return Part(section, table, header, places, twins, written)


def _prepared(
    grid: Grid, header: Header | None, picks: Picks, met: set[str]
) -> tuple[Grid, dict[int, Heading], Header | None]:
    """Return the grid without unused columns and twins, the twins, and the header as it was if any were there."""
    if header is None:
        return grid, {}, None
    if picks.columns or picks.unused:
        header = _with_stand_ins(header, picks) or header
    unused = set()
    for name, heading in picks.unused.items():
        if places := [p for p in range(len(header.line.cells)) if same(text_at(header.line, p), heading)]:
            met.add(name)
            unused.update(places)
    picked = ((p, h) for p, h in header.headings.items() if h.column.name in picks.columns)
    exact = {p: h.column.name for p, h in picked if same(picks.columns[h.column.name], h.text)}
    twins, seen = {}, set()
    for place, found in header.headings.items():
        column = found.column
        if column.name in exact.values() and place not in exact:
            unused.add(place)  # Of “U10” and “U10 [%]”, the one that was picked.
        elif place not in unused and column.uncertainty:
            if column.name in seen:
                twins[place] = found
            seen.add(column.name)
    if not (gone := unused | set(twins)):
        return header.grid, {}, None
    lines = header.grid.lines
    width = len(header.line.filled) // 2
    rest = (emptied(line, gone) if len(line.filled) > width else line for line in lines[header.position :])
    kept = (*lines[: header.position], *(line for line in rest if line.filled))
    return replace(grid, lines=kept), twins, header


def _with_stand_ins(header: Header, picks: Picks) -> Header | None:
    """Give a column that was picked by its letter that letter as its heading."""
    picked = [*picks.columns.values(), *picks.unused.values()]
    cells = {
        place: stand_in_heading(place)
        for place in range(len(header.line.cells) + 1)
        if header.line.at(place) == "" and any(same(stand_in_heading(place), each) for each in picked)
    }
    if not cells:
        return None
    lines = list(header.grid.lines)
    lines[header.position] = with_cells(header.line, cells)
    return find_header(replace(header.grid, lines=tuple(lines)), header.layout)


def _entries(part: Part) -> list[Entry]:
    rows = {_number_of(row): row for row in part.table.rows}

    def names(column: str) -> list[str]:
        if (place := part.places.get(column)) is None:
            return [part.section.given.get(column, "")] * len(part.table.lines)
        return [as_text(line.at(place)) for line in part.table.lines]

    return [
        Entry(part, line, rows.get(line.number), participant, anemometer)
        for line, participant, anemometer in zip(
            part.table.lines, names("participant"), names("anemometer"), strict=True
        )
    ]


def _number_of(row: Row) -> int:
    value: Value = next(iter(row.values()))
    return value.row
