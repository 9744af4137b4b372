"""What a user may read: their own institution's workspace, and nothing of any other, whatever their role."""

import datetime
import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import F, Q, QuerySet
from django.db.models.fields.json import KT
from django.http import Http404
from django.shortcuts import get_object_or_404

from calibration.proficiency.drift import Drift, drift
from calibration.studies.catalogue import KINDS
from calibration.studies.definition import Kind
from calibration.tunnel.facility import ColumnMap, Facility
from measnet_pt.accounts.models import Institution, User, WindTunnel
from measnet_pt.laboratory.models import (
    AgentToken,
    Analysis,
    Anemometer,
    Calibration,
    ColumnMapping,
    Customer,
    FacilityReport,
    InstrumentCertificate,
    IssuedCertificate,
    Laboratory,
    Mark,
    Nonconformity,
    Order,
    OrderItem,
    OwnLanguage,
    SigningKey,
    State,
    StudyRecord,
    TunnelSettings,
)
from measnet_pt.laboratory.registers import Register
from measnet_pt.laboratory.signing import Signing
from measnet_pt.records import audit, clock
from measnet_pt.records.models import AuditEvent
from measnet_pt.refusals import require

FEW = 900
DATE_OF_ISSUE = KT("document__issue__date")
"""As it was printed. The moment of approval may fall on another day once the laboratory's time zone is changed."""
_FILTERS = {
    "state": "state",
    "tunnel": "tunnel",
    "customer": "customer",
    "anemometer": "anemometer",
    "order": "item__order",
    "date_from": "date__gte",
    "date_to": "date__lte",
}


@dataclass(frozen=True)
class PastCalibration:
    calibration: Calibration
    since_first: Drift
    since_previous: Drift | None


class Workspace:
    def __init__(self, user: User) -> None:
        self.user = user
        self._own: dict[str, Any] = {"institution": user.institution_id}

    @property
    def institution(self) -> Institution:
        require(self.user.institution, "A laboratory's workspace is for the people of an institution.")
        assert self.user.institution
        return self.user.institution

    @property
    def scope(self) -> str:
        return f"laboratory:{self.institution.pk}"

    @cached_property
    def laboratory(self) -> Laboratory:
        """Return the laboratory's details, which are unsaved until the first write."""
        return Laboratory.objects.filter(**self._own).first() or Laboratory(institution=self.institution)

    @property
    def time_zone(self) -> ZoneInfo:
        return (self.laboratory if self.user.institution_id else Laboratory()).zone

    def day_of(self, moment: datetime.datetime) -> datetime.date:
        return moment.astimezone(self.time_zone).date()

    @property
    def today(self) -> datetime.date:
        return self.day_of(clock.now())

    @cached_property
    def signatories(self) -> list[User]:
        return list(self.laboratory.signatories.all()) if self.laboratory.pk else []

    @property
    def user_may_sign(self) -> bool:
        """Whether the user is a signatory. While none is named, everyone is."""
        return not self.signatories or self.user in self.signatories

    @cached_property
    def signing(self) -> Signing:
        return Signing(SigningKey.objects.filter(institution=self.institution).first(), self.time_zone)

    @property
    def people(self) -> QuerySet[User]:
        return User.objects.filter(institution=self.institution, is_active=True)

    @cached_property
    def marks(self) -> list[Mark]:
        return list(Mark.objects.filter(**self._own))

    def mark(self, pk: int) -> Mark:
        return get_object_or_404(Mark, **self._own, pk=pk)

    @cached_property
    def own_languages(self) -> list[OwnLanguage]:
        return list(OwnLanguage.objects.filter(**self._own))

    def own_language(self, pk: int) -> OwnLanguage:
        return get_object_or_404(OwnLanguage, **self._own, pk=pk)

    @property
    def events(self) -> QuerySet[AuditEvent]:
        return audit.events(self.scope, self.user, oversees=True)

    def entries(self, register: Register, search: str = "") -> QuerySet[Any]:
        found = register.model.objects.filter(**self._own).prefetch_related(*register.related)
        return _searched(found, register.searched, search)

    def entry(self, register: Register, pk: int) -> Any:
        return get_object_or_404(self.entries(register), pk=pk)

    def instrument_certificate(self, instrument: int, pk: int) -> InstrumentCertificate:
        own = InstrumentCertificate.objects.filter(instrument__institution=self.institution)
        found: InstrumentCertificate = get_object_or_404(own, instrument=instrument, pk=pk)
        return found

    @property
    def tunnels(self) -> QuerySet[WindTunnel]:
        return WindTunnel.objects.filter(**self._own)

    def tunnel(self, pk: int) -> WindTunnel:
        return get_object_or_404(self.tunnels, pk=pk)

    def analyses(self) -> QuerySet[Analysis]:
        return Analysis.objects.filter(**self._own).select_related("made_by").defer("document", "columns")

    def analysis(self, kind: str, pk: int) -> Analysis:
        return get_object_or_404(self.analyses().defer(None), kind=kind, pk=pk)

    def agent_tokens(self, tunnel: int) -> QuerySet[AgentToken]:
        return AgentToken.objects.filter(tunnel=self.tunnel(tunnel)).select_related("operator")

    def may_revoke(self, token: AgentToken) -> bool:
        """Tell whether the user owns the token or manages the institution."""
        return token.operator == self.user or self.user.manages_institution

    def versions(self, tunnel: WindTunnel) -> QuerySet[TunnelSettings]:
        return TunnelSettings.objects.filter(
            tunnel=tunnel, tunnel__institution=self.institution
        ).select_related("made_by")

    def version(self, tunnel: WindTunnel, version: int) -> TunnelSettings:
        return get_object_or_404(self.versions(tunnel), version=version)

    def settings_on(self, tunnel: WindTunnel, day: datetime.date) -> TunnelSettings | None:
        """Return the version that is in force on that day, or None before the first."""
        return settings_in_force(list(self.versions(tunnel)), day)

    def settings_for(self, tunnel: WindTunnel, day: datetime.date) -> TunnelSettings | None:
        """Return the version that a run of that day takes: that in force, or else the first to come into force."""
        return settings_among(list(self.versions(tunnel)), day)

    def mapping(self, tunnel: WindTunnel) -> dict[str, Any]:
        saved = ColumnMapping.objects.filter(tunnel=tunnel, tunnel__institution=self.institution).first()
        saved = saved or ColumnMapping()
        further = tuple(ColumnMap(**each) for each in saved.column_map)
        return {"columns": saved.columns, "units": saved.units, "column_map": further}

    def facility(self, settings: TunnelSettings) -> Facility:
        """Return a version of the settings with the tunnel's name and columns, as `measnet-cal tunnel` takes it."""
        named = replace(settings.facility.tunnel, name=settings.tunnel.name)
        return replace(settings.facility, tunnel=named, **self.mapping(settings.tunnel))

    def calibrations(self, q: str = "", **filters: Any) -> QuerySet[Calibration]:
        """Return the calibrations that fit the search and the filters, without their large documents."""
        found = Calibration.objects.filter(
            **self._own, **{_FILTERS[name]: value for name, value in filters.items() if value}
        ).select_related(
            "tunnel",
            "anemometer",
            "customer",
            "item",
            "performed_by",
            "checked_by",
            "certificate__approved_by",
        )
        for word in _words(q):
            having = self._calibrations_with(word)
            few = [
                each["pk"] for each in having[:FEW]
            ]  # Then the search need not be made again for the page.
            found = found.filter(pk__in=few if len(few) < FEW else having)
        return found.defer("document", "findings")

    def _calibrations_with(self, word: str) -> QuerySet[Any]:
        """Each table is searched by itself: a join would go through every calibration's large row."""

        def having(model: Any, *fields: str) -> Any:
            return _searched(model.objects.filter(**self._own), fields, word).order_by()

        own = Calibration.objects.order_by().values("pk")
        found: QuerySet[Any] = (
            having(Calibration, "order", "original_name")
            .values("pk")
            .union(
                having(IssuedCertificate, "number").values("calibration"),
                own.filter(anemometer__in=having(Anemometer, "serial_number", "model", "manufacturer")),
                own.filter(customer__in=having(Customer, "name")),
                all=True,
            )
        )
        return found

    def calibration(self, pk: int) -> Calibration:
        return get_object_or_404(self.calibrations().defer(None), pk=pk)

    def orders(self, q: str = "") -> QuerySet[Order]:
        """Return the orders that have each word in their reference, their customer or a serial number."""
        found = Order.objects.filter(**self._own).select_related("customer")
        for word in _words(q):
            numbered = Anemometer.objects.filter(**self._own, serial_number__icontains=word)
            holding = OrderItem.objects.filter(anemometer__in=numbered).values("order")
            found = found.filter(
                Q(reference__icontains=word) | Q(customer__name__icontains=word) | Q(pk__in=holding)
            )
        return found

    def order(self, pk: int) -> Order:
        return get_object_or_404(self.orders(), pk=pk)

    def studies(self) -> QuerySet[StudyRecord]:
        """Return the laboratory's studies, without their documents."""
        found = StudyRecord.objects.filter(**self._own).select_related("tunnel", "instrument", "made_by")
        return found.defer("document")

    def study(self, pk: int) -> StudyRecord:
        return get_object_or_404(self.studies().defer(None), pk=pk)

    def nonconformities(self) -> QuerySet[Nonconformity]:
        """Return the open ones first, then the latest."""
        found: QuerySet[Nonconformity] = Nonconformity.objects.filter(**self._own)
        found = found.select_related("tunnel", "instrument", "closure__made_by").defer("closure__errors")
        return found.order_by(F("closure__sequence").desc(nulls_first=True), "-sequence")

    def nonconformity(self, pk: int) -> Nonconformity:
        return get_object_or_404(self.nonconformities(), pk=pk)

    def to_approve(self) -> QuerySet[Calibration]:
        checked = self.calibrations(state=State.CHECKED).exclude(authors=self.user)
        return checked if self.user_may_sign else checked.none()

    def history(self, anemometer: Anemometer) -> list[PastCalibration]:
        """Return the anemometer's valid certificates, oldest first, each with its drift."""
        issued = self.calibrations(state=State.ISSUED, anemometer=anemometer).reverse()
        alike = list(issued.filter(output_unit=anemometer.output_unit))
        lines = [(each.slope, each.offset) for each in alike]
        return [
            PastCalibration(each, drift(lines[0], lines[n]), drift(lines[n - 1], lines[n]) if n else None)
            for n, each in enumerate(alike)
        ]


def settings_among(versions: Sequence[TunnelSettings], day: datetime.date) -> TunnelSettings | None:
    """Return the version in force on that day, or else the first to come into force. Its number alone never decides."""
    day = max(day, min((each.valid_from for each in versions), default=day))
    begun = (each for each in versions if each.valid_from <= day)
    return max(begun, key=lambda each: (each.valid_from, each.version), default=None)


def settings_in_force(versions: Sequence[TunnelSettings], day: datetime.date) -> TunnelSettings | None:
    """Return the version that is in force on that day, or None before the first.

    Where the first version covers earlier runs, so does a correction that is dated like it.
    """
    taken = settings_among(versions, day)
    if taken is None or taken.valid_from <= day:
        return taken
    covered = any(each.covers_earlier_runs and each.valid_from == taken.valid_from for each in versions)
    return taken if covered else None


def kind_named(name: str, *, recorded: bool = True) -> Kind[Any]:
    """Return the kind of study with this name. The control chart has a template, but is not `recorded` as a study."""
    if name not in KINDS or (recorded and KINDS[name].group == "control"):
        raise Http404("There is no such kind of study.")
    return KINDS[name]


def _words(search: str) -> list[str]:
    return search.replace("\0", " ").split()[:10]


def _searched(found: QuerySet[Any], fields: Sequence[str], search: str) -> QuerySet[Any]:
    for word in _words(search):
        found = found.filter(reduce(operator.or_, (Q(**{f"{field}__icontains": word}) for field in fields)))
    return found


def facility_reports_for(user: User) -> QuerySet[FacilityReport]:
    """Return the laboratory's own facility reports, and for an expert those that others have shared."""
    own = Q(tunnel__institution__in=[user.institution_id])
    found = FacilityReport.objects.filter(own | Q(shared=True) if user.may_read_shared_reports else own)
    return found.select_related("tunnel__institution").defer("document").order_by("tunnel", "-edition")
