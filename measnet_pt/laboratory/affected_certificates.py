"""The certificates that a nonconformity puts in doubt, each with its likely error. Nothing here writes."""

import datetime
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet

from calibration.display import against_limit, fixed
from calibration.formats.stored.documents import adapter
from calibration.formats.stored.settings_files import settings_from
from calibration.reports.kit.wording import with_minus_sign
from calibration.tunnel import Converter, likely_error
from calibration.tunnel.facility import Tunnel
from calibration.tunnel.likely_error import Certified, InstrumentError, SpeedError
from calibration.tunnel.result import Point
from measnet_pt.laboratory.control_history import ControlHistory, Span
from measnet_pt.laboratory.models import (
    Calibration,
    Disposition,
    Failure,
    Instrument,
    Nonconformity,
    NonconformityDecision,
    State,
)
from measnet_pt.laboratory.registers import in_service

Errors = tuple[SpeedError, ...]
"""At each speed for which it is known. Empty if it is not known."""

CONFIRMED = "The signatory confirmed this although the likely error exceeds U."
FIELDS = (
    *("pk", "date", "state", "tunnel", "converter", "output_unit", "replaces", "slope", "offset"),
    *("certificate", "certificate__number", "certificate__revision"),
    *("document__particulars", "document__standards", "document__setup__converter"),
    *("document__facility__tunnel", "document__result__points", "document__result__k_b"),
    "document__result__zero_readings",
)
"""What is read of a calibration. Its whole document is several times as large."""
_LEFT_BY_A_CORRECTION = 0.25
"""The share of an error that may remain after a revision which counts as correcting it."""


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


def spans_of(found: Nonconformity, failures: Iterable[Failure], history: ControlHistory) -> list[FailureSpan]:
    """Give each failure its span: by the laboratory's records, or as the closure has it."""
    if closure := found.closed:
        return [FailureSpan(each, _stored_span(closure.spans[str(each.pk)])) for each in failures]
    return [FailureSpan(each, history.span_of(each, found.tunnel, found.instrument)) for each in failures]


def _stored_span(document: dict[str, Any]) -> Span:
    days: dict[str, Any] = {
        name: document[name] and datetime.date.fromisoformat(document[name]) for name in ("since", "until")
    }
    stored: dict[str, Any] = document | days | {"percent_at": dict(document["percent_at"])}
    return Span(**stored)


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


def is_despite_U(decision: NonconformityDecision) -> bool:
    """Tell whether a certificate was held to be unaffected with an error beyond U, which takes a confirmation."""
    return decision.disposition == Disposition.UNAFFECTED and exceeds_U(stored_errors(decision.error))


@dataclass(frozen=True, kw_only=True)
class Correction:
    """What has become of a result since the revision that a signatory decided to revise."""

    revision: int
    """The revision that had the error."""
    figures_changed: bool
    moved: Errors
    """The new line minus the old, beside the new U. Empty if their outputs have different units."""

    def remaining(self, errors: Errors) -> Errors:
        """Return what is left of that revision's errors."""
        at = {each.speed: each.error for each in errors}
        return tuple(
            replace(each, error=each.error + at[each.speed]) for each in self.moved if each.speed in at
        )

    def removes(self, errors: Errors) -> bool:
        """Tell whether the line has moved by that error, so that little of it is left, and that within U."""
        if not (self.figures_changed and (left := self.remaining(errors))):
            return False
        before, after = (max(abs(each.error) for each in these) for these in (errors, left))
        return after <= _LEFT_BY_A_CORRECTION * before and not exceeds_U(left)


def decided_for_revision(found: Nonconformity) -> QuerySet[Any]:
    """Return `FIELDS` of the certificates that were to be revised, the earliest revisions first."""
    decided = found.decisions.filter(disposition=Disposition.REVISE).values("certificate")
    own: QuerySet[Any] = Calibration.objects.filter(certificate__in=decided)
    return own.order_by("certificate__revision", "sequence").values(*FIELDS)


def correction_of(faulty: dict[str, Any], revised: dict[str, Any], errors: Errors) -> Correction:
    """Compare two revisions of a certificate, at the speeds of the first one's errors."""

    def points(row: dict[str, Any]) -> list[tuple[float, float]]:
        stored = (Point(**each) for each in row["document__result__points"])
        return sorted((each.speed, each.U) for each in stored if each.in_range)

    old, new = (
        [row["slope"], row["offset"], *(figure for point in points(row) for figure in point)]
        for row in (faulty, revised)
    )
    same = len(old) == len(new) and all(
        math.isclose(a, b, rel_tol=1e-6, abs_tol=1e-9) for a, b in zip(old, new, strict=True)
    )
    speeds, U = zip(*points(revised), strict=True)
    moved = tuple(
        SpeedError(
            at,
            revised["slope"] * (at - faulty["offset"]) / faulty["slope"] + revised["offset"] - at,
            float(np.interp(at, speeds, U)),
        )
        for at in [each.speed for each in errors] or likely_error.SPEEDS
        if faulty["output_unit"] == revised["output_unit"]
    )
    return Correction(revision=faulty["certificate__revision"], figures_changed=not same, moved=moved)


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
    """Those of the revision that had them: the present one, or that of `correction`."""
    correction: Correction | None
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
            return "undecided" if _has_grown(stored_errors(decision.error), self.remaining) else "unaffected"
        if self.revision > decision.certificate.revision:
            return "revised"
        return "revising" if self.revision_under_way else "undecided"

    @property
    def why_undecided_again(self) -> str:
        if self.decision is None or self.status != "undecided":
            return ""
        if self.decision.disposition == Disposition.REVISE:
            return "Its revision was discarded."
        return "Since it was held to be unaffected, its likely error has grown, and exceeds U."

    @property
    def error_in_words(self) -> tuple[str, str, str, str]:
        return in_words(self.errors)

    @property
    def error_revision(self) -> int:
        return self.correction.revision if self.correction else self.revision

    @property
    def remaining(self) -> Errors:
        """The likely errors of the present revision."""
        return self.correction.remaining(self.errors) if self.correction else self.errors

    @property
    def remaining_in_words(self) -> tuple[str, str, str, str]:
        return in_words(self.remaining)

    @property
    def still_exceeds_U(self) -> bool:
        return exceeds_U(self.remaining)

    @property
    def is_unchanged(self) -> bool:
        """Whether it was revised, and has the same figures as before."""
        return self.correction is not None and not self.correction.figures_changed

    @property
    def needs_caution(self) -> bool:
        """Whether it is settled, and yet leaves the customer with the old figures or an error beyond U."""
        return self.status in ("revised", "unaffected") and (self.is_unchanged or self.still_exceeds_U)

    @property
    def remark(self) -> str:
        """Say what its revision did, and whether it was held to be unaffected despite its error."""
        confirmed = self.status == "unaffected" and self.decision and is_despite_U(self.decision)
        return " ".join(filter(None, [self._what_its_revision_did(), CONFIRMED if confirmed else ""]))

    def _what_its_revision_did(self) -> str:
        if self.correction is None:
            return ""
        whose = f"The error is that of revision {self.error_revision}. " if self.errors else ""
        if self.is_unchanged:
            return f"{whose}Revision {self.revision} did not change the figures."
        largest = worst(self.errors) or worst(self.correction.moved)
        if not (
            moved := tuple(each for each in self.correction.moved if largest and each.speed == largest.speed)
        ):
            return f"{whose}Revision {self.revision} has another unit of output."
        percent, speed, at, _ = in_words(moved)
        left = " What remains still exceeds U." if self.still_exceeds_U else ""
        return f"{whose}Revision {self.revision} moved the result by {percent} % ({speed} m/s) at {at} m/s.{left}"

    @property
    def may_be_decided(self) -> bool:
        return self.state == State.ISSUED and self.status != "revising"


def _has_grown(then: Errors, now: Errors) -> bool:
    """Tell whether an error exceeds U, and by more than a signatory has confirmed."""
    before, after = (max((each.times_U for each in errors), default=0) for errors in (then, now))
    return exceeds_U(now) and (not exceeds_U(then) or after > 1.01 * before)


def within(spans: Sequence[Span]) -> Q:
    """Return a filter for the days from the first span's beginning to the last one's end."""
    if not spans:
        return Q(pk__in=[])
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
        """Return the failures of that day, or else of the nearest day on each side."""
        covering = [each for each in self._known if day in each.span]
        days = (
            max((each.failure.date for each in covering if each.failure.date <= day), default=None),
            min((each.failure.date for each in covering if each.failure.date >= day), default=None),
        )
        return [each for each in covering if each.failure.date in days]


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
