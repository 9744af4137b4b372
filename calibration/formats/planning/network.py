"""Reading a network's institutions, wind tunnels and people from one table."""

import re
from dataclasses import dataclass, field, replace

from calibration.errors import Fault, InputError
from calibration.formats.tables.cells import Value, as_text
from calibration.formats.tables.columns import Column
from calibration.formats.tables.header import Layout
from calibration.formats.tables.reader import Row, Table, read_table
from calibration.input_findings import Finding

MAX_ROWS = 1000
_COLUMNS = (
    Column(
        "institution",
        "institution name, institute, laboratory, lab, organisation, organization, company, Institut, Labor, Firma, "
        "Einrichtung, institución, laboratorio, laboratorium",
        "text",
    ),
    Column(
        "address",
        "postal address, institution address, Adresse, Anschrift, dirección",
        "text",
        longest=1000,
    ),
    Column(
        "tunnel",
        "wind tunnel, tunnel name, wind tunnel name, facility, Windkanal, Kanal, túnel, túnel de viento, vindtunnel",
        "text",
    ),
    Column(
        "instrumentation",
        "instruments, reference instruments, Instrumentierung, Messtechnik, instrumentación, instrumentering",
        "text",
        longest=1000,
    ),
    Column(
        "recognised",
        "recognized, recognised by MEASNET, recognized by MEASNET, MEASNET recognised, "
        "anerkannt, reconocido, anerkendt",
        "flag",
    ),
    Column("same_tunnel_as", "same wind tunnel as, works in the tunnel of, host", "text", longest=310),
    Column(
        "email",
        "emails, mail, email address, email addresses, contact email, E-Mail-Adresse, correo, correo electrónico",
        "text",
        longest=2000,
    ),
    Column("manager", "manages, manages institution, is manager, Verwalter, gestor", "flag"),
)
# A second heading tells the header from a title such as "Laboratory".
_LAYOUTS = [
    Layout(_COLUMNS, ("institution",), any_names=True, present=(other,))
    for other in ("address", "tunnel", "email")
]
_OF_A_TUNNEL = ("instrumentation", "recognised", "same_tunnel_as")
_NOTHING = ("-", "–", "—", "n/a", "n.a.")
_NAME_BEFORE_ADDRESS = re.compile(r'(?:"[^"]*"|[^<>@;"])*<([^<>]*)>')


@dataclass(frozen=True)
class ListedInstitution:
    """An institution, with the first row that names it. What the table does not say is None."""

    row: int
    name: str
    address: str | None


@dataclass(frozen=True)
class ListedTunnel:
    """A wind tunnel, with the first row that names it. What the table does not say is None."""

    row: int
    institution: str
    name: str
    instrumentation: str | None
    recognised: bool | None
    same_tunnel_as: str | None


@dataclass(frozen=True)
class ListedPerson:
    """A person, with the first row that has their address. What the table does not say is None."""

    row: int
    institution: str
    email: str
    manager: bool | None


@dataclass(frozen=True)
class NetworkReading:
    """All that a table lists, each once, in the order of its rows."""

    institutions: tuple[ListedInstitution, ...]
    tunnels: tuple[ListedTunnel, ...]
    people: tuple[ListedPerson, ...]
    findings: tuple[Finding, ...]


@dataclass
class _Gathered:
    """What all rows say of one institution, tunnel or person."""

    first: Value
    institution: str
    values: Row = field(default_factory=dict)

    def take(self, table: Table, row: Row, names: tuple[str, ...]) -> None:
        for name in names:
            if value := row.get(name):
                earlier = self.values.setdefault(name, value)
                if as_text(earlier.content).casefold() != as_text(value.content).casefold():
                    table.refuse(value, f"Row {earlier.row} says something else of “{self.name}”.")

    @property
    def name(self) -> str:
        return as_text(self.first.content)

    def text(self, name: str) -> str | None:
        return as_text(self.values[name].content) if name in self.values else None

    def flag(self, name: str) -> bool | None:
        return bool(self.values[name].content) if name in self.values else None


def read_network(data: bytes | str) -> NetworkReading:
    """Read a table whose rows each name an institution, and may name one of its tunnels and some of its people.

    An institution or a tunnel may stand in several rows. Its details are needed in one of them only.

    Raises:
        InputError: With every fault that the table has.
    """
    table = read_table(data, _LAYOUTS)
    if len(table.lines) > MAX_ROWS:
        raise InputError(f"The table has more than {MAX_ROWS} rows. Import it in parts.")
    _refuse_rows_without_institution(table)
    institutions: dict[str, _Gathered] = {}
    tunnels: dict[tuple[str, str], _Gathered] = {}
    people: dict[str, _Gathered] = {}
    for written in table.rows:
        row = {name: value for name, value in written.items() if as_text(value.content) not in _NOTHING}
        if (named := row.get("institution")) is None:
            table.refuse(written["institution"], "Give the institution's name in each of its rows.")
            continue
        name = as_text(named.content)
        if len(row) == 1 and not any(map(str.isalnum, name)):  # A rule, or the fence around pasted text.
            continue
        institution = institutions.setdefault(name.casefold(), _Gathered(named, name))
        institution.take(table, row, ("address",))
        if tunnel := row.get("tunnel"):
            key = institution.name, as_text(tunnel.content).casefold()
            tunnels.setdefault(key, _Gathered(tunnel, institution.name)).take(table, row, _OF_A_TUNNEL)
        elif stray := next((row[each] for each in _OF_A_TUNNEL if each in row and row[each].content), None):
            table.refuse(stray, "This is about a wind tunnel, but the row names none.")
        for address in _addresses(table, row):
            person = people.setdefault(as_text(address.content), _Gathered(address, institution.name))
            if person.institution != institution.name:
                cause = f"Row {person.first.row} has this address for {person.institution}."
                table.refuse(address, f"{cause} An account belongs to one institution.")
            person.take(table, row, ("manager",))
    table.raise_faults()
    if not institutions:
        raise InputError("The table has its headings, but no rows.")
    return NetworkReading(
        tuple(ListedInstitution(e.first.row, e.name, e.text("address")) for e in institutions.values()),
        tuple(
            ListedTunnel(
                e.first.row,
                e.institution,
                e.name,
                e.text("instrumentation"),
                e.flag("recognised"),
                e.text("same_tunnel_as"),
            )
            for e in tunnels.values()
        ),
        tuple(ListedPerson(e.first.row, e.institution, e.name, e.flag("manager")) for e in people.values()),
        tuple(table.findings),
    )


def _refuse_rows_without_institution(table: Table) -> None:
    """The general reader takes a lone cell for a note. Under one of these headings, it is somebody left out."""
    assert table.header
    header, read = table.header, {line.number for line in table.lines}
    places = {heading.column.name: place for place, heading in header.headings.items()}
    for line in header.body:
        unread = line.number not in read and line.cells != header.line.cells
        listed = any(line.at(places[name]) != "" for name in ("tunnel", "email") if name in places)
        if unread and listed and line.at(places["institution"]) == "":
            column = header.headings[places["institution"]].text
            table.faults.append(Fault("The cell is empty.", row=line.number, column=column))


def _addresses(table: Table, row: Row) -> list[Value]:
    """Return a row's email addresses in lower case. They may be written as a mail program copies them."""
    cell = row.get("email")
    if cell is None:
        if (manager := row.get("manager")) and manager.content:
            table.refuse(manager, "This is about a person, but the row has no email address.")
        return []
    bare = _NAME_BEFORE_ADDRESS.sub(r" \1 ", as_text(cell.content).lower())
    addresses = [word.removeprefix("mailto:") for word in re.split(r"[\s;,]+", bare) if word]
    if odd := next((each for each in addresses if not re.fullmatch(r"[^@]+@[^@]+", each)), None):
        table.refuse(cell, f"“{odd[:60]}” is not an email address.")
        return []
    return [replace(cell, content=address) for address in addresses]
