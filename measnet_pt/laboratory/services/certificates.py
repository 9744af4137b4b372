"""Checking, approving, revising and ending a calibration, and sending its certificate to a round."""

import secrets
from collections.abc import Collection
from dataclasses import asdict, replace

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse

from calibration.formats.stored.iea43_export import write_iea43
from calibration.tunnel.record import CalibrationRecord, Issue, LaboratoryTexts
from calibration.tunnel.record_checks import with_record_checks
from measnet_pt.accounts.models import User
from measnet_pt.laboratory import certificate_texts
from measnet_pt.laboratory.calibration_workflow import LIVE_FINDINGS, CalibrationWorkflow, key_of
from measnet_pt.laboratory.documents.calibrations import file_name, pictures_of
from measnet_pt.laboratory.models import Calibration, IssuedCertificate, Laboratory, State
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import customer_notices
from measnet_pt.laboratory.services.base import lock, record_event, set_record
from measnet_pt.records import chain, clock, files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict, require_reason
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.models import Submission
from measnet_pt.rounds.services import submissions

_ENDING_FIELDS = ("state", "version", "end_reason")
"""What can change once more after a certificate is issued."""


def _change_state(workflow: CalibrationWorkflow, state: str, action: str, summary: str) -> Calibration:
    """Save the calibration in a new state, seal what can no longer change, and record the event."""
    calibration = workflow.calibration
    in_progress = workflow.record if calibration.in_progress else None
    calibration.state, calibration.version = state, calibration.version + 1
    if in_progress:  # That of an issued certificate is sealed.
        set_record(calibration, in_progress)
    calibration.save()
    if state == State.ISSUED:
        chain.seal([calibration], but=_ENDING_FIELDS)
    elif not calibration.in_progress:
        chain.seal([calibration], _ENDING_FIELDS)
    record_event(workflow.workspace, f"calibration.{action}", f"{calibration}: {summary}")
    if state in (State.SUPERSEDED, State.WITHDRAWN):
        customer_notices.certificate_ended(workflow.workspace, calibration)
    return calibration


@transaction.atomic
def record_deviation(
    *, user: User, pk: int, check: str, reason: str, version: int | None = None
) -> Calibration:
    """Record why the result can stand despite a failed check. The calibration must then be checked again."""
    workflow = CalibrationWorkflow(lock(user), pk)
    workflow.require_in_progress()
    workflow.require_version(version)
    failed = workflow.failed_check(check)
    reason = require_reason(reason, "Say why the result can stand, and what the customer should know.")
    deviations = workflow.record.deviations | {check: f"{reason} (Recorded by {user}.)"}
    workflow.record = replace(workflow.record, deviations=deviations)
    workflow.calibration.checked_by = workflow.calibration.checked_at = None
    return _change_state(workflow, State.PERFORMED, "deviation", f"recorded a deviation. {failed} {reason}")


@transaction.atomic
def check(*, user: User, pk: int, version: int | None = None) -> Calibration:
    """Sign the calibration as checked by this user."""
    workflow = CalibrationWorkflow(lock(user), pk)
    workflow.require_checkable()
    workflow.require_version(version)
    workflow.calibration.checked_by, workflow.calibration.checked_at = user, clock.now()
    return _change_state(workflow, State.CHECKED, "checked", "checked it.")


def approve(
    *,
    user: User,
    pk: int,
    accept_findings: bool = False,
    version: int | None = None,
    shown_findings: Collection[str] | None = None,
) -> Calibration:
    """Approve the calibration: number, sign, store and seal its certificate, and supersede any that it revises.

    With `shown_findings`, only the warnings that have these keys are accepted. One can arise without a new version.
    """
    from calibration.reports.tunnel import certificate  # Slow to import.

    # The plot takes longest, so it is drawn before the lock.
    ahead = _approvable(Workspace(user), pk, accept_findings, version, shown_findings)
    certificate.cached_plot(ahead.record.result, ahead.language)
    with transaction.atomic():
        workspace = lock(user)
        workflow = _approvable(workspace, pk, accept_findings, version, shown_findings)
        calibration, key = workflow.calibration, secrets.token_urlsafe(16)
        final = _approved_record(workflow, key)
        assert final.issue
        pictures, today = pictures_of(workflow), final.issue.date
        made = {
            "pdf": certificate.certificate_pdf(final, pictures, today, workflow.language),
            "json": write_iea43(final),
        }
        if final.result.extended_fit:
            made["extended_pdf"] = certificate.extended_range_pdf(final, pictures, today, workflow.language)
        made |= {name: workspace.signing.sign(content) for name, content in made.items() if name != "json"}
        IssuedCertificate.objects.create(
            calibration=calibration,
            institution=workspace.institution,
            laboratory_name=final.particulars.laboratory,
            number=final.issue.number,
            revision=final.issue.revision,
            key=key,
            approved_by=user,
            **{name: files.store(Upload(name, content)) for name, content in made.items()},
        )
        calibration.findings = list(map(asdict, workflow.findings))
        workflow.record = final
        if calibration.replaces_id:
            _change_state(
                CalibrationWorkflow(workspace, calibration.replaces_id),
                State.SUPERSEDED,
                "superseded",
                f"replaced by {final.issue}.",
            )
        signed = f" Signed with the key {workspace.signing.key}." if workspace.signing.key else ""
        summary = f"approved it, as certificate {final.issue}.{signed}"
        return _change_state(workflow, State.ISSUED, "issued", summary)


def _approvable(
    workspace: Workspace, pk: int, accept_findings: bool, version: int | None, shown: Collection[str] | None
) -> CalibrationWorkflow:
    workflow = CalibrationWorkflow(workspace, pk)
    workflow.require_approver()
    workflow.require_version(version)
    if workflow.obstacles:
        raise Conflict(" ".join(workflow.obstacles))
    if workflow.warnings and not accept_findings:
        messages = [
            "Confirm that you have read these findings.",
            *(each.message for each in workflow.warnings),
        ]
        raise ValidationError({"accept_findings": messages})
    if unseen := [
        each.message for each in workflow.warnings if shown is not None and key_of(each) not in shown
    ]:
        raise ValidationError({"accept_findings": ["There are findings that you were not shown.", *unseen]})
    return workflow


def _approved_record(workflow: CalibrationWorkflow, key: str) -> CalibrationRecord:
    earlier = workflow.calibration.replaces.issued if workflow.calibration.replaces else None
    today = workflow.workspace.today
    issue = Issue(
        number=earlier.number if earlier else _take_number(workflow.workspace.laboratory, today.year),
        revision=earlier.revision + 1 if earlier else 1,
        date=today,
        address=settings.SITE_URL + reverse("verify", args=[key]),
        reason=workflow.calibration.reason,
    )
    so_far = workflow.signed_so_far()
    approval = certificate_texts.signature(
        workflow.workspace.laboratory, "Approved by", workflow.user, issue.date
    )
    return replace(so_far, issue=issue, signatures=(*so_far.signatures, approval))


def _take_number(laboratory: Laboratory, year: int) -> str:
    prefix = laboratory.number_prefix.replace("YYYY", str(year))
    used = IssuedCertificate.objects.filter(institution=laboratory.institution_id)
    while used.filter(number=(number := f"{prefix}{laboratory.next_number:04}")).exists():
        laboratory.next_number += 1
    laboratory.next_number += 1
    laboratory.save(update_fields=["next_number"])
    return number


@transaction.atomic
def revise(*, user: User, pk: int, reason: str) -> Calibration:
    """Begin a revision: return a copy to correct. The certificate stays valid until that is approved."""
    workflow = CalibrationWorkflow(lock(user), pk)
    workflow.require_revisable()
    issued = workflow.calibration
    revision = Calibration.objects.get(pk=pk)
    revision.pk, revision._state.adding = None, True
    revision.replaces, revision.reason = (
        issued,
        require_reason(reason, "Say why. The new certificate prints it."),
    )
    revision.state, revision.version, revision.checked_by, revision.checked_at = (
        State.PERFORMED,
        1,
        None,
        None,
    )
    unsigned = replace(workflow.record, issue=None, signatures=(), texts=LaboratoryTexts(), amendments=())
    set_record(revision, with_record_checks(unsigned))
    revision.findings = [each for each in issued.findings if each["code"] not in LIVE_FINDINGS]
    revision.save()
    revision.authors.set(issued.authors.all())
    record_event(
        workflow.workspace,
        "calibration.revised",
        f"{revision}: began it as a revision of {issued.issued}: {reason}",
    )
    return revision


@transaction.atomic
def discard(*, user: User, pk: int, reason: str) -> Calibration:
    """End a calibration in progress without a certificate. It stays on record."""
    workflow = CalibrationWorkflow(lock(user), pk)
    workflow.require_in_progress()
    workflow.calibration.end_reason = require_reason(reason, "Say why.")
    return _change_state(workflow, State.DISCARDED, "discarded", f"discarded it: {reason}")


@transaction.atomic
def withdraw(*, user: User, pk: int, reason: str) -> Calibration:
    """Declare a certificate void, with none in its place."""
    workflow = CalibrationWorkflow(lock(user), pk)
    workflow.require_withdrawable()
    workflow.calibration.end_reason = require_reason(reason, "Say why.")
    return _change_state(
        workflow, State.WITHDRAWN, "withdrawn", f"withdrew certificate {workflow.certificate}: {reason}"
    )


def submit_to_round(
    *, user: User, pk: int, accept_findings: bool = False, reason: str = "", **which: int | str | None
) -> tuple[Submission, bool]:
    """Submit the certificate's JSON and PDF to an open round. Return the submission, and whether it is new.

    `which` may hold `round`, `anemometer` and `stage`, to choose among several places.
    """
    workflow = CalibrationWorkflow(Workspace(user), pk)
    place, issued = workflow.round_slot(**which), workflow.certificate  # type: ignore[arg-type]
    json, pdf = (
        Upload(file_name(workflow.calibration, ending), files.read(checksum))
        for ending, checksum in ((".json", issued.json_id), (".pdf", issued.pdf_id))
    )
    return submissions.submit(
        user=user,
        round_id=place.round.pk,
        target=submissions.SlotChoice(place.slot.anemometer, place.slot.participation, place.slot.stage),
        entry=Entry(file=json),
        accept_findings=accept_findings,
        reason=reason or workflow.calibration.reason,
        certificate_pdf=pdf,
    )
