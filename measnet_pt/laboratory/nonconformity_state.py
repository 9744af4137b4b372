"""How one nonconformity stands: its spans, its certificates, and what keeps it from being closed."""

from collections import Counter
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet
from django.http import Http404

from calibration.display import counted
from measnet_pt.laboratory.affected_certificates import (
    FIELDS,
    AffectedCertificate,
    Correction,
    Errors,
    Estimator,
    FailureSpan,
    InstrumentUse,
    correction_of,
    decided_for_revision,
    spans_of,
    stored_errors,
    within,
)
from measnet_pt.laboratory.control_history import ControlHistory
from measnet_pt.laboratory.models import Calibration, Failure, NonconformityDecision, State
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.refusals import Conflict, require

STATUSES = ("undecided", "revising", "unaffected", "revised", "withdrawn")


class NonconformityState:
    """While it is open, all follows the laboratory's records. Once it is closed, its closure holds."""

    def __init__(self, workspace: Workspace, pk: int) -> None:
        self.workspace = workspace
        self.nonconformity = workspace.nonconformity(pk)
        self.closure = self.nonconformity.closed

    @cached_property
    def failures(self) -> list[FailureSpan]:
        failures = self.nonconformity.failures.select_related(
            "made_by", "decision", "instrument_certificate", "retraction__made_by"
        )
        return spans_of(self.nonconformity, failures, ControlHistory(self.workspace))

    def failure(self, pk: int) -> FailureSpan:
        for each in self.failures:
            if each.failure.pk == pk:
                return each
        raise Http404("This nonconformity has no such entry.")

    @cached_property
    def decisions(self) -> list[NonconformityDecision]:
        """All of them, oldest first, with those that are superseded."""
        return list(self.nonconformity.decisions.select_related("certificate", "made_by"))

    @cached_property
    def _use(self) -> InstrumentUse | None:
        return InstrumentUse(self.nonconformity.instrument) if self.nonconformity.instrument else None

    @cached_property
    def _calibrations(self) -> list[dict[str, Any]]:
        """Those in a span, and those whose certificate has a decision, each at its latest revision."""
        found, spans = self.nonconformity, [each.span for each in self.failures if not each.span.retracted]
        wanted = within(spans) & (Q(tunnel=found.tunnel) if found.tunnel else Q())
        decided = found.decisions.values("certificate__number")
        own: QuerySet[Any] = Calibration.objects.filter(institution=found.institution_id)
        rows = list(
            own.filter(
                wanted | Q(certificate__number__in=decided) | Q(replaces__certificate__number__in=decided)
            )
            .exclude(state__in=(State.DISCARDED, State.SUPERSEDED))
            .order_by("date", "certificate__number", "sequence")
            .values(*FIELDS)
        )
        in_doubt = {day: any(day in span for span in spans) for day in {row["date"] for row in rows}}
        for row in rows:
            row["in_span"] = in_doubt[row["date"]] and (self._use is None or self._use.concerns(row))
        return rows

    @cached_property
    def certificates(self) -> list[AffectedCertificate]:
        """Return the certificates in the order of their days of calibration."""
        latest = {each.certificate.number: each for each in self.decisions}
        under_way = {row["replaces"]: row["pk"] for row in self._calibrations if not row["certificate"]}
        estimator, listed = Estimator(self.failures), []
        faulty = {
            row["certificate__number"]: row for row in decided_for_revision(self.nonconformity).reverse()
        }
        for row in self._calibrations:
            number = row["certificate__number"]
            decision = latest.get(number)
            if number is None or not (
                number in self.closure.errors if self.closure else decision or row["in_span"]
            ):
                continue
            particulars = row["document__particulars"]
            errors, correction = self._errors_of(row, faulty.get(number), estimator)
            listed.append(
                AffectedCertificate(
                    calibration=row["pk"],
                    certificate=row["certificate"],
                    number=number,
                    revision=row["certificate__revision"],
                    state=row["state"],
                    date=row["date"],
                    serial_number=particulars["serial_number"],
                    customer=particulars["customer"],
                    errors=errors,
                    correction=correction,
                    decision=decision,
                    revision_under_way=under_way.get(row["pk"]),
                )
            )
        return listed

    def _errors_of(
        self, row: dict[str, Any], faulty: dict[str, Any] | None, estimator: Estimator
    ) -> tuple[Errors, Correction | None]:
        """`faulty` is the first revision of that number which was to be revised."""
        if faulty and faulty["pk"] == row["pk"]:
            faulty = None
        if self.closure:
            errors = stored_errors(self.closure.errors[row["certificate__number"]])
        else:
            errors = estimator.errors_of(faulty or row)
        return errors, correction_of(faulty, row, errors) if faulty else None

    @cached_property
    def counts(self) -> dict[str, int]:
        """The number of certificates with each status."""
        found = Counter(each.status for each in self.certificates)
        return {status: found[status] for status in STATUSES}

    @property
    def undecided(self) -> list[AffectedCertificate]:
        return [each for each in self.certificates if each.status == "undecided"]

    @property
    def exceeding_U(self) -> int:
        return sum(each.still_exceeds_U for each in self.certificates)

    @property
    def in_progress(self) -> int:
        """The number of calibrations in a span that have no certificate yet. Each joins when it is approved."""
        return sum(
            row["in_span"] and not row["certificate"] and not row["replaces"] for row in self._calibrations
        )

    @property
    def still_stands(self) -> bool:
        """Whether a failure has no good state after it."""
        return any(each.span.until is None and not each.span.lifted for each in self.failures)

    @property
    def obstacles(self) -> list[str]:
        """Return what keeps it from being closed."""
        undecided, revising = self.counts["undecided"], self.counts["revising"]
        return [
            *([f"Decide on {counted(undecided, 'certificate')}."] if undecided else []),
            *([f"Have {counted(revising, 'revision')} approved."] if revising else []),
        ]

    def require_decidable(self) -> None:
        require(self.workspace.user_may_sign, "Only the laboratory's signatories can do this.")
        if self.closure:
            raise Conflict(f"{self.nonconformity} is closed.")

    def require_closable(self) -> None:
        self.require_decidable()
        if self.obstacles:
            raise Conflict(" ".join(["It cannot be closed yet.", *self.obstacles]))

    def require_retractable(self, failure: Failure) -> None:
        """An entry can be retracted after the closing too, so that it stops failing calibrations in its span."""
        require(self.workspace.user_may_sign, "Only the laboratory's signatories can do this.")
        if not failure.is_stated:
            raise Conflict("Nobody entered this failure. It follows its control run, study or report.")
        if failure.retracted:
            raise Conflict("This entry is retracted already.")

    def may_retract(self, failure: Failure) -> bool:
        return self.workspace.user_may_sign and failure.is_stated and not failure.retracted

    @property
    def may_decide(self) -> bool:
        return self.workspace.user_may_sign and not self.closure

    @property
    def has_choices(self) -> bool:
        return self.may_decide and any(each.may_be_decided for each in self.certificates)

    @property
    def may_close(self) -> bool:
        return self.may_decide and not self.obstacles

    def as_closed(self) -> dict[str, Any]:
        """Return the spans and the errors as a closure stores them. A span that has no end ends today."""
        spans = {}
        for each in self.failures:
            span = each.span
            if span.until is None:
                span = replace(span, until=self.workspace.today, ended_by="the closing")
            days = {
                name: day and day.isoformat() for name, day in (("since", span.since), ("until", span.until))
            }
            spans[str(each.failure.pk)] = asdict(span) | days | {"percent_at": list(span.percent_at.items())}
        errors = {each.number: [asdict(error) for error in each.errors] for each in self.certificates}
        return {"spans": spans, "errors": errors}
