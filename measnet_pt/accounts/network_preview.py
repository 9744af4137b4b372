"""What a table would add to the network, and what of it exists already. Nothing here writes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.db.models import Model

from calibration.errors import Fault
from calibration.formats.planning.network import (
    ListedInstitution,
    ListedPerson,
    ListedTunnel,
    NetworkReading,
    read_network,
)
from calibration.formats.tables.columns import key
from calibration.input_findings import Finding
from measnet_pt.accounts import queries
from measnet_pt.accounts.models import Consent, Institution, Invitation, User, WindTunnel
from measnet_pt.accounts.succession import against_new_entries
from measnet_pt.records.table_imports import TableInput, faults_of
from measnet_pt.refusals import require


@dataclass
class TunnelLine:
    row: int
    tunnel: WindTunnel
    """The stored one, or else the one to be stored."""
    new: bool
    host: WindTunnel | None = None
    """The tunnel in which a new one works. It may be new itself."""
    remark: str = ""


@dataclass
class PersonLine:
    row: int
    email: str
    manager: bool
    new: bool
    """Whether an invitation goes out."""
    awaits: Consent | None = None
    remark: str = ""
    link: str = ""
    """The invitation's path, once it is made."""


@dataclass
class InstitutionLine:
    row: int
    institution: Institution
    """The stored one, or else the one to be stored."""
    new: bool
    remark: str = ""
    tunnels: list[TunnelLine] = field(default_factory=list)
    people: list[PersonLine] = field(default_factory=list)


@dataclass(frozen=True)
class NetworkPreview:
    institutions: list[InstitutionLine]
    findings: list[Finding]

    @property
    def new_institutions(self) -> int:
        return sum(line.new for line in self.institutions)

    @property
    def new_tunnels(self) -> int:
        return sum(each.new for line in self.institutions for each in line.tunnels)

    @property
    def new_invitations(self) -> int:
        return sum(each.new for line in self.institutions for each in line.people)

    @property
    def adds_something(self) -> bool:
        return bool(self.new_institutions or self.new_tunnels or self.new_invitations)


def may_import_network(user: User) -> bool:
    """Return whether the user is an administrator, or a manager, who imports for their own institution."""
    return user.may_manage(user.institution)


def require_may_import_network(user: User) -> None:
    """Refuse a user who manages no institution."""
    require(
        may_import_network(user), "Only an administrator, or someone who manages an institution, can do this."
    )


def preview_network(*, user: User, table: TableInput) -> NetworkPreview:
    """Compare a table with the network. What exists stays as it is, whatever the table says of it.

    Raises:
        InputError: With every row that this user could not enter by hand either.
    """
    require_may_import_network(user)
    comparison = _Comparison(user)
    preview = comparison.of(table.read(read_network))
    table.refuse(comparison.faults)
    return preview


def _same(first: object, second: object) -> bool:
    """A line break in a stored text is a space or a comma in a table."""
    return str(first).replace(",", " ").casefold().split() == str(second).replace(",", " ").casefold().split()


def _differences(pairs: Iterable[tuple[str, object, object]]) -> str:
    """Each pair has a word for the item, the table's value or None, and the stored value."""
    items = [item for item, listed, stored in pairs if listed is not None and not _same(listed, stored)]
    return f"The table differs in: {', '.join(items)}. That is not taken over." if items else ""


class _Comparison:
    def __init__(self, user: User) -> None:
        self.user = user
        self.faults: list[Fault] = []
        self.stored = list(queries.institutions().prefetch_related("people"))
        # Only those whom the user sees anyway: a preview must not say which other addresses have an account.
        known = list(queries.people_for(user))
        self.accounts = {name.lower(): each for each in known for name in (each.username, each.email)}
        self.invited = {(each.institution_id, each.email) for each in queries.invitations_for(user)}

    def of(self, reading: NetworkReading) -> NetworkPreview:
        lines = {each.name: self._institution(each) for each in reading.institutions}
        guests = []
        for listed in reading.tunnels:
            owner = lines[listed.institution]
            owner.tunnels.append(line := self._tunnel(owner, listed))
            if line.new and listed.same_tunnel_as:
                guests.append((line, listed.same_tunnel_as))
        self._find_hosts(
            guests, [each.tunnel for line in lines.values() for each in line.tunnels if each.new]
        )
        for person in reading.people:
            lines[person.institution].people.append(self._person(lines[person.institution], person))
        found = list(lines.values())
        return NetworkPreview(found, [*reading.findings, *self._look_alikes(found), *_first_accounts(found)])

    def _check(self, record: Model, row: int, columns: dict[str, str]) -> None:
        """`columns` has the table's column for each field to be checked."""
        try:
            record.clean_fields(
                exclude=[each.name for each in record._meta.fields if each.name not in columns]
            )
        except ValidationError as error:
            self.faults += faults_of(error, row, columns)

    def _institution(self, listed: ListedInstitution) -> InstitutionLine:
        alike = [each for each in self.stored if _same(each.name, listed.name)]
        stored = next((each for each in alike if each.name == listed.name), alike[0] if alike else None)
        if not self.user.may_manage(stored):
            cause = (
                f"You manage {self.user.institution}. Only an administrator imports for other institutions."
            )
            self.faults.append(Fault(cause, row=listed.row, column="institution"))
        if stored:
            return InstitutionLine(
                listed.row, stored, False, _differences([("address", listed.address, stored.address)])
            )
        institution = Institution(name=listed.name, address=listed.address or "")
        self._check(institution, listed.row, {"name": "institution"})
        if not listed.address and self.user.is_superuser:
            cause = f"“{listed.name}” is not in the network yet, so it needs an address."
            self.faults.append(Fault(cause, row=listed.row, column="address"))
        return InstitutionLine(listed.row, institution, True)

    def _tunnel(self, owner: InstitutionLine, listed: ListedTunnel) -> TunnelLine:
        for stored in () if owner.new else owner.institution.tunnels.all():
            if _same(stored.name, listed.name):
                host = stored.same_tunnel_as
                named_host = listed.same_tunnel_as and host and _names(host, listed.same_tunnel_as)
                pairs = [
                    ("instrumentation", listed.instrumentation, stored.instrumentation),
                    ("recognition", listed.recognised, stored.recognised),
                    ("the tunnel that it works in", None if named_host else listed.same_tunnel_as, host),
                ]
                return TunnelLine(listed.row, stored, False, host, _differences(pairs))
        tunnel = WindTunnel(
            institution=owner.institution,
            name=listed.name,
            instrumentation=listed.instrumentation or "",
            recognised=bool(listed.recognised),
        )
        self._check(tunnel, listed.row, {"name": "tunnel"})
        if tunnel.recognised and not self.user.is_superuser:
            cause = "Only an administrator records MEASNET's recognition. Leave the cell empty."
            self.faults.append(Fault(cause, row=listed.row, column="recognised"))
        if fault := against_new_entries(owner.institution):
            self.faults.append(Fault(fault, row=listed.row, column="tunnel"))
        return TunnelLine(listed.row, tunnel, True)

    def _find_hosts(self, guests: list[tuple[TunnelLine, str]], new: list[WindTunnel]) -> None:
        owned = [
            each
            for institution in self.stored
            for each in institution.tunnels.all()
            if not each.same_tunnel_as_id
        ]
        owned += [each for each in new if not any(each is line.tunnel for line, _ in guests)]
        for line, text in guests:
            hosts = [
                each
                for each in owned
                if each.institution is not line.tunnel.institution and _names(each, text)
            ]
            if len(hosts) == 1:
                line.host = hosts[0]
            else:
                cause = (
                    f"“{text}” can mean several tunnels. Write one of: {'; '.join(map(str, hosts))}."
                    if hosts
                    else f"“{text}” is no tunnel that another institution owns. Write “institution, tunnel”."
                )
                self.faults.append(Fault(cause, row=line.row, column="same tunnel as"))

    def _person(self, owner: InstitutionLine, listed: ListedPerson) -> PersonLine:
        line = PersonLine(listed.row, listed.email, bool(listed.manager), new=False)
        institution = owner.institution
        if account := self.accounts.get(listed.email):
            line.manager = account.manages_institution and account.works_at(institution.pk)
            line.remark = (
                _differences([("manager", listed.manager, account.manages_institution)])
                if account.works_at(institution.pk)
                else "This account is not with this institution, and an account cannot move."
            )
        elif (institution.pk, listed.email) in self.invited:
            line.remark = "An invitation is open. No second one is sent."
        else:
            invitation = Invitation(email=listed.email, institution=institution, invited_by=self.user)
            self._check(invitation, listed.row, {"email": "email"})
            line.new, line.awaits = True, None if owner.new else invitation.awaits
        return line

    def _look_alikes(self, lines: list[InstitutionLine]) -> Iterator[Finding]:
        names = {key(each.name): each.name for each in self.stored}
        for name in (line.institution.name for line in lines if line.new):
            if key(name) and (other := names.setdefault(key(name), name)) != name:
                message = f"“{name}” would be a new institution beside “{other}”. If they are one, spell them alike."
                yield Finding("similar_name", message)


def _names(tunnel: WindTunnel, text: str) -> bool:
    """Return whether a text names the tunnel, by its institution with or without the tunnel's own name."""
    return _same(tunnel, text) or _same(tunnel.institution, text)


def _first_accounts(lines: list[InstitutionLine]) -> Iterator[Finding]:
    """Say where the invitations will wait for a consent once the first person has joined."""
    first = [
        (line.institution.name, invited)
        for line in lines
        if (invited := [each for each in line.people if each.new])
        and (line.new or not line.institution.people.all())
    ]
    if unmanaged := [name for name, invited in first if not any(each.manager for each in invited)]:
        message = f"No manager is invited for: {'; '.join(unmanaged)}. Nobody there could invite a colleague."
        yield Finding("no_manager", message)
    if several := [name for name, invited in first if len(invited) > 1]:
        message = (
            f"Several people are invited to: {'; '.join(several)}. The first to join needs no consent. "
            "The others then need that of a manager, or of an expert while there is no manager."
        )
        yield Finding("later_consent", message, "note")
