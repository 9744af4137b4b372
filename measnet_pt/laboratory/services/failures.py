"""Failures open a nonconformity, or join the open one of their kind."""

import datetime
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, QuerySet
from django.urls import reverse

from calibration.display import counted, on_one_line
from calibration.formats.stored.settings_files import settings_document, settings_from
from calibration.studies.catalogue import TUNNEL_TESTS
from calibration.tunnel.likely_error import InstrumentError
from measnet_pt.accounts.models import Institution, User, WindTunnel
from measnet_pt.laboratory.affected_certificates import InstrumentUse
from measnet_pt.laboratory.control_history import ControlHistory, Span, is_of_a_channel
from measnet_pt.laboratory.models import (
    Calibration,
    Cause,
    ControlRecord,
    Failure,
    Instrument,
    InstrumentCertificate,
    Laboratory,
    Nonconformity,
    State,
    StudyRecord,
)
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services.base import faults_of_field, lock, record_event, require_own, require_past
from measnet_pt.records import mail
from measnet_pt.rounds.models import Outcome


@dataclass(frozen=True)
class _Kind:
    """Failures of one kind share a nonconformity while that is open."""

    cause: Cause
    title: str
    tunnel: WindTunnel | None = None
    instrument: Instrument | None = None
    test: str = ""


@dataclass(frozen=True)
class _Found:
    """A failure that the records show, and that no nonconformity has yet."""

    kind: _Kind
    failure: Failure
    span: Span
    is_new: bool
    """Whether the present write has brought it to light."""


def _record(workspace: Workspace, kind: _Kind, failures: Sequence[Failure]) -> Nonconformity:
    subject = {"cause": kind.cause, "tunnel": kind.tunnel, "instrument": kind.instrument, "test": kind.test}
    own = workspace.nonconformities()
    found = None if kind.cause == Cause.OTHER else own.filter(**subject, closure=None).first()
    if found:
        summary = f"{found}: {counted(len(failures), 'more failure')} joined it."
        record_event(workspace, "nonconformity.joined", summary)
    else:
        number = (own.aggregate(last=Max("number"))["last"] or 0) + 1
        found = Nonconformity.objects.create(
            institution=workspace.institution, number=number, title=kind.title[:400], **subject
        )
        record_event(workspace, "nonconformity.opened", f"{found}: opened it. {found.title}.")
        _tell_signatories(workspace, found)
    for failure in failures:
        failure.nonconformity, failure.made_by = found, workspace.user if workspace.user.pk else None
    Failure.objects.bulk_create(failures)
    return found


def _tell_signatories(workspace: Workspace, opened: Nonconformity) -> None:
    """The mail does not name the cause, which may be a round's verdict."""
    named = [each for each in workspace.people if each in workspace.signatories]
    mail.send(
        (each.email for each in named or workspace.people),
        f"{opened} waits for a signatory",
        f"{opened} has been opened at {workspace.institution}. A signatory has to decide whether certificates "
        "are affected, and to close it.",
        reverse("lab-nonconformity", args=[opened.pk]),
    )


def _worth_opening(workspace: Workspace, found: Iterator[_Found]) -> dict[_Kind, list[Failure]]:
    """Return the failures that still stand, and the new ones that are over but have a calibration in their span."""
    days: dict[_Kind, list[datetime.date]] = {}
    chosen: dict[_Kind, list[Failure]] = {}
    for each in found:
        if each.span.until and each.is_new and each.kind not in days:
            days[each.kind] = _days_of_calibration(workspace, each.kind)
        if each.span.until is None or (each.is_new and each.span.has_any(days[each.kind])):
            chosen.setdefault(each.kind, []).append(each.failure)
    return chosen


def _days_of_calibration(workspace: Workspace, kind: _Kind) -> list[datetime.date]:
    made: QuerySet[Calibration] = workspace.calibrations(tunnel=kind.tunnel).exclude(state=State.DISCARDED)
    if kind.instrument:
        return InstrumentUse(kind.instrument).days(made)
    return list(made.order_by("date").values_list("date", flat=True).distinct())


def _take_up(workspace: Workspace, found: Iterator[_Found]) -> None:
    for kind, failures in _worth_opening(workspace, found).items():
        _record(workspace, kind, failures)


def _on_record(workspace: Workspace, source: str) -> set[int]:
    own = Failure.objects.filter(nonconformity__institution=workspace.institution)
    return set(own.exclude(**{source: None}).values_list(source, flat=True))


def _failed_runs(workspace: Workspace, tunnel: WindTunnel) -> dict[int, Span]:
    return {pk: span for pk, span in ControlHistory(workspace).runs_of(tunnel).items() if not span.lifted}


def _of_runs(workspace: Workspace, tunnel: WindTunnel, old: Collection[int] | None) -> Iterator[_Found]:
    """`old` holds the runs that failed before the present write. Without it, all are old."""
    if not (failed := _failed_runs(workspace, tunnel)):
        return
    kind = _Kind(Cause.CONTROL_RUN, f"Failed control run in {tunnel.name}", tunnel)
    known = _on_record(workspace, "run")
    for pk, date in ControlRecord.objects.filter(series__tunnel=tunnel).values_list("pk", "date"):
        if pk in failed and pk not in known:
            failure = Failure(run_id=pk, date=date, description="The control run failed.")
            yield _Found(kind, failure, failed[pk], old is not None and pk not in old)


@contextmanager
def watching_control_runs(workspace: Workspace, tunnel: WindTunnel) -> Iterator[None]:
    """Take up the runs that fail after a change to the chart. Adding or removing one can make others fail."""
    old = _failed_runs(workspace, tunnel)
    yield
    _take_up(workspace, _of_runs(workspace, tunnel, old))


def _kind_of_study(study: StudyRecord) -> _Kind | None:
    tunnel, test = study.tunnel, study.described.tunnel_test
    if test and tunnel:
        title = f"Failed test of {tunnel.name}: {TUNNEL_TESTS[test][0].lower()}"
        return _Kind(Cause.FLOW_TEST, title, tunnel, test=test)
    if is_of_a_channel(study) and study.instrument:
        return _kind_of_instrument(study.instrument)
    if is_of_a_channel(study) and tunnel:
        return _Kind(Cause.INSTRUMENT, f"A channel of {tunnel.name} is out of tolerance", tunnel)
    return None


def _kind_of_instrument(instrument: Instrument) -> _Kind:
    return _Kind(Cause.INSTRUMENT, f"{instrument} is out of tolerance", instrument=instrument)


def _of_studies(workspace: Workspace, new: StudyRecord | None = None) -> Iterator[_Found]:
    history, known = ControlHistory(workspace), _on_record(workspace, "study")
    for study in reversed(history.studies):
        has_failed = study.verdict == "fail" and not study.set_aside
        if has_failed and study.pk not in known and (kind := _kind_of_study(study)):
            failure = Failure(study=study, date=study.date, description=f"{study.described.title}: failed.")
            yield _Found(kind, failure, history.of_study(study), study == new)


def take_up_study(workspace: Workspace, study: StudyRecord) -> None:
    """Take up a study that has just been added, if it has failed."""
    if study.verdict == "fail":
        _take_up(workspace, _of_studies(workspace, study))


def _of_rounds(workspace: Workspace, new: int | None = None) -> Iterator[_Found]:
    history, known = ControlHistory(workspace), _on_record(workspace, "decision")
    for view in history.rounds:
        round, tunnel = view.case.round, view.case.participation and view.case.participation.tunnel
        if view.decision.outcome != Outcome.FAIL or view.decision.pk in known:
            continue
        if tunnel and tunnel.institution_id == workspace.institution.pk:
            failure = Failure(
                decision=view.decision,
                date=round.ended_on or workspace.day_of(view.report.made_at),
                description=f"Report {view.report} of the round “{round}” has the decision “Fail”.",
            )
            kind = _Kind(Cause.ROUND, f"Failed round of {tunnel.name}", tunnel)
            yield _Found(kind, failure, history.of_round(view), round.pk == new)


def _as_the_site(institution: Institution, find: Callable[[Workspace], Iterator[_Found]]) -> None:
    """Take up what no person of the laboratory has caused. Looking first spares the lock where nothing is new."""
    user = User(name="measnet-pt", institution=institution)
    if _worth_opening(workspace := Workspace(user), find(workspace)):
        with transaction.atomic():
            workspace = lock(user)
            _take_up(workspace, find(workspace))


def _laboratories() -> QuerySet[Institution]:
    """Return the institutions that keep a workspace here. The others deal with a failure in their own system."""
    return Institution.objects.filter(pk__in=Laboratory.objects.values("institution")).order_by("name")


def take_up_report(round_id: int) -> None:
    """Take up the failures that a round's latest report has published. This is the worker's task."""
    for institution in _laboratories().filter(cases__round=round_id).distinct():
        _as_the_site(institution, lambda workspace: _of_rounds(workspace, round_id))


def take_up_standing() -> None:
    """Take up every failure that still stands and has no nonconformity, as after an upgrade or a lost task."""

    def standing(workspace: Workspace) -> Iterator[_Found]:
        for tunnel in workspace.tunnels:
            yield from _of_runs(workspace, tunnel, None)
        yield from _of_studies(workspace)
        yield from _of_rounds(workspace)

    for institution in _laboratories():
        _as_the_site(institution, standing)


def _statement(
    workspace: Workspace,
    *,
    description: str,
    date: datetime.date,
    since: datetime.date | None = None,
    until: datetime.date | None = None,
    error: Mapping[str, Any] | None = None,
) -> Failure:
    if not description.strip():
        raise ValidationError({"description": "Say what was found."})
    for name, day in (("date", date), ("since", since), ("until", until)):
        if day:
            require_past(day, name, workspace=workspace)
    if since and since > (until or date):
        raise ValidationError({"since": f"This is after {until or date}."})
    with faults_of_field():
        stated = settings_document(settings_from(InstrumentError, error)) if error else None
    return Failure(description=description.strip(), date=date, since=since, until=until, error=stated)


@transaction.atomic
def record_out_of_tolerance(
    *, user: User, pk: int, certificate: InstrumentCertificate | None = None, **statement: Any
) -> Nonconformity:
    """Record that an instrument was found out of tolerance, and return the nonconformity that has it.

    `statement` holds `date` and `description`, and may hold `since` and `error`, with the fields of
    `InstrumentError`. `certificate` is that of the calibration which found it.
    """
    workspace = lock(user)
    instrument = workspace.entry(INSTRUMENTS, pk)
    failure = _statement(workspace, **statement)
    failure.instrument_certificate = certificate
    return _record(workspace, _kind_of_instrument(instrument), [failure])


@transaction.atomic
def open_by_hand(
    *,
    user: User,
    title: str,
    tunnel: WindTunnel | None = None,
    percent: float | None = None,
    **statement: Any,
) -> Nonconformity:
    """Open a nonconformity for one tunnel, or for all. `percent` is how high its calibrations lay, if known.

    `statement` holds `description`, and may hold `since` and `until`.
    """
    workspace = lock(user)
    require_own(workspace, {"tunnel": tunnel})
    if not title.strip():
        raise ValidationError({"title": "Give it a title."})
    error = {"quantity": "speed", "percent": percent} if percent else None
    failure = _statement(workspace, date=workspace.today, error=error, **statement)
    return _record(workspace, _Kind(Cause.OTHER, on_one_line(title), tunnel), [failure])
