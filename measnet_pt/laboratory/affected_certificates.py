"""The certificates that a nonconformity puts in doubt, each with its likely error. Nothing here writes."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet

from calibration.display import against_limit, fixed
from calibration.formats.stored.documents import adapter
from calibration.formats.stored.settings_files import settings_from
from calibration.reports.kit.wording import with_minus_sign
from calibration.tunnel import Converter, likely_error
from calibration.tunnel.facility import Tunnel
from calibration.tunnel.likely_error import Certified, InstrumentError, SpeedError
from calibration.tunnel.result import Point
from measnet_pt.laboratory.control_history import Span
from measnet_pt.laboratory.models import (
    Calibration,
    Disposition,
    Failure,
    Instrument,
    NonconformityDecision,
    State,
)
from measnet_pt.laboratory.registers import in_service

Errors = tuple[SpeedError, ...]
"""At each speed for which it is known. Empty if it is not known."""

FIELDS = (
    *("pk", "date", "state", "tunnel", "converter", "output_unit", "replaces"),
    *("certificate", "certificate__number", "certificate__revision"),
    *("document__particulars", "document__standards", "document__setup__converter"),
    *("document__facility__tunnel", "document__result__points", "document__result__k_b"),
    "document__result__zero_readings",
)
"""What is read of a calibration. Its whole document is several times as large."""


@dataclass(frozen=True)
class FailureSpan:
    failure: Failure
    span: Span

    @property
    def stated_error(self) -> InstrumentError | None:
        return settings_from(InstrumentError, self.failure.error) if self.failure.error else None

    @property
    def size(self) -> str:
        """What is known of the error, in words."""
        return str(self.stated_error or self.span.deviations)


def worst(errors: Errors) -> SpeedError | None:
    """Return the error that is largest against U."""
    return max(errors, key=lambda each: each.times_U, default=None)


def exceeds_U(errors: Errors) -> bool:
    return any(each.exceeds_U for each in errors)


def stored_errors(document: Sequence[dict[str, float]]) -> Errors:
    return tuple(SpeedError(**each) for each in document)


def in_words(errors: Errors) -> tuple[str, str, str, str]:
    """Return the worst error in % and in m/s, its speed, and its multiple of U."""
    if (error := worst(errors)) is None:
        return "not known", "", "", ""
    return (
        with_minus_sign(fixed(error.percent, 2, signed=True)),
        with_minus_sign(fixed(error.error, 3, signed=True)),
        f"{error.speed:g}",
        against_limit(error.times_U, 1, 1),
    )


@dataclass(frozen=True, kw_only=True)
class AffectedCertificate:
    """One certificate's number in a nonconformity, at its latest revision."""

    calibration: int
    certificate: int
    number: str
    revision: int
    state: str
    date: datetime.date
    serial_number: str
    customer: str
    errors: Errors
    decision: NonconformityDecision | None
    revision_under_way: int | None
    """The id of the calibration that is to replace it."""

    def __str__(self) -> str:
        return self.number if self.revision == 1 else f"{self.number}, revision {self.revision}"

    @property
    def status(self) -> str:
        """One of undecided, unaffected, revising, revised and withdrawn."""
        decision = self.decision
        if self.state == State.WITHDRAWN:
            return "withdrawn"
        if decision is None:
            return "undecided"
        if decision.disposition == Disposition.UNAFFECTED:
            is_worse = self.exceeds_U and not exceeds_U(stored_errors(decision.error))
            return "undecided" if is_worse else "unaffected"
        if self.revision > decision.certificate.revision:
            return "revised"
        return "revising" if self.revision_under_way else "undecided"

    @property
    def why_undecided_again(self) -> str:
        if self.decision is None or self.status != "undecided":
            return ""
        if self.decision.disposition == Disposition.REVISE:
            return "Its revision was discarded."
        return "Since it was held to be unaffected, its likely error has come to exceed U."

    @property
    def exceeds_U(self) -> bool:
        return exceeds_U(self.errors)

    @property
    def error_in_words(self) -> tuple[str, str, str, str]:
        return in_words(self.errors)

    @property
    def may_be_decided(self) -> bool:
        return self.state == State.ISSUED and self.status != "revising"


def within(spans: Sequence[Span]) -> Q:
    """Return a filter for the days from the first span's beginning to the last one's end."""
    since = min(each.since or datetime.date.min for each in spans)
    return Q(date__range=(since, max(each.until or datetime.date.max for each in spans)))


class InstrumentUse:
    """Which calibrations an instrument had a part in."""

    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self._tunnels = set() if instrument.is_converter else {each.pk for each in instrument.tunnels.all()}
        self._certificates = {str(each) for each in instrument.certificates.all()}

    def is_named_in(self, row: dict[str, Any]) -> bool:
        """Tell whether the calibration names it. That holds after it has moved to another tunnel, too."""
        if self.instrument.is_converter:
            return bool(row["converter"] == self.instrument.pk)
        return any(
            each["identity"] == self.instrument.identity
            or (each["name"] == self.instrument.name and each["certificate"] in self._certificates)
            for each in row["document__standards"] or ()
        )

    def concerns(self, row: dict[str, Any]) -> bool:
        """Tell whether the calibration names it, or the register says that it served in that tunnel then."""
        served = row["tunnel"] in self._tunnels and in_service(self.instrument, row["date"])
        return served or self.is_named_in(row)

    def days(self, calibrations: QuerySet[Calibration]) -> list[datetime.date]:
        rows: Any = calibrations.values("date", "tunnel", "converter", "document__standards")
        return sorted({row["date"] for row in rows if self.concerns(row)})


class Estimator:
    """Gives each certificate the error of the failure that is nearest to its day."""

    def __init__(self, failures: Sequence[FailureSpan]) -> None:
        self._known = [each for each in failures if not each.span.lifted and each.size]
        self._nearest: dict[datetime.date, list[tuple[InstrumentError | None, Span]]] = {}

    def errors_of(self, row: dict[str, Any]) -> Errors:
        if row["date"] not in self._nearest:
            self._nearest[row["date"]] = [
                (each.stated_error, each.span) for each in self._around(row["date"])
            ]
        if not (nearest := self._nearest[row["date"]]):
            return ()
        certified = _certified(row)
        estimates = (
            likely_error.from_instrument(certified, stated)
            if stated
            else likely_error.from_deviations(certified, span.percent_at)
            for stated, span in nearest
        )
        return max(estimates, key=lambda errors: max((each.times_U for each in errors), default=-1))

    def _around(self, day: datetime.date) -> list[FailureSpan]:
        """Return the failures of that day, or else of the nearest day on each side.

        What a person states again for the same day and quantity corrects what was stated before.
        """
        covering = [each for each in self._known if day in each.span]
        days = (
            max((each.failure.date for each in covering if each.failure.date <= day), default=None),
            min((each.failure.date for each in covering if each.failure.date >= day), default=None),
        )
        latest = {
            (
                each.failure.date,
                each.failure.error["quantity"] if each.failure.error else each.failure.pk,
            ): each
            for each in covering
            if each.failure.date in days
        }
        return list(latest.values())


def _certified(row: dict[str, Any]) -> Certified:
    converter = row["document__setup__converter"]
    return Certified(
        points=[Point(**each) for each in row["document__result__points"] if each["in_range"]],
        tunnel=adapter(Tunnel).validate_python(row["document__facility__tunnel"]),
        output_unit=row["output_unit"],
        k_b=row["document__result__k_b"],
        zeroed=bool(row["document__result__zero_readings"]),
        converter=Converter(**converter) if converter else None,
    )
