"""Services for submitted results."""

import json
import secrets
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration.certificate import Certificate
from calibration.formats.files.source import is_pdf
from calibration.formats.stored.documents import to_document
from calibration.input_findings import Finding
from measnet_pt.accounts.models import User
from measnet_pt.records import audit, clock, files
from measnet_pt.records.files import Upload, checksum
from measnet_pt.refusals import Conflict, require, require_reason
from measnet_pt.rounds import link_notices, notices, preconditions
from measnet_pt.rounds.access import Access, access_to, lock
from measnet_pt.rounds.entries import Entry, ParsedEntry, parse_entry
from measnet_pt.rounds.models import Anemometer, Attachment, LateDecision, Participation, Stage, Submission
from measnet_pt.rounds.queries.rounds import RoundView
from measnet_pt.rounds.queries.submissions import SeenSubmission
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services import changes
from measnet_pt.rounds.slots import Slot, SubmissionStatus


@dataclass(frozen=True)
class SlotChoice:
    """Which calibration is meant. An institution with one tunnel in the round need not name it."""

    anemometer: Anemometer
    participation: Participation | None = None
    stage: str = Stage.FIRST


@dataclass(frozen=True)
class SubmissionPreview(ParsedEntry):
    late: bool
    revision: int


SubmissionAction = Literal["submit", "propose"]
"""While the round is open a result is submitted. After the close it is proposed, as a correction."""


def preview(
    *, user: User, round_id: int, target: SlotChoice, entry: Entry, action: SubmissionAction = "submit"
) -> SubmissionPreview:
    """Return what `submit` would store. Nothing is written."""
    access = access_to(user, round_id)
    access.require(action)
    slot, others = _slot(access, target, action)
    return _preview(slot, others, parse_entry(entry, access.round, slot.anemometer), action)


def submit(
    *,
    user: User,
    round_id: int,
    target: SlotChoice,
    entry: Entry,
    action: SubmissionAction = "submit",
    accept_findings: bool = False,
    reason: str = "",
    certificate_pdf: Upload | None = None,
) -> tuple[Submission, bool]:
    """Submit a result, or after the close propose it as a correction.

    Return the submission, and whether it is new: sending the latest revision again changes nothing.
    """
    # A large workbook or a PDF is read before the round is locked, so that it keeps nobody waiting.
    _require_in_round(round_id, target.anemometer)
    parsed = parse_entry(entry, target.anemometer.round, target.anemometer)
    entry = parsed.entry
    if certificate_pdf:
        _require_pdf(certificate_pdf, "certificate_pdf")

    with transaction.atomic():
        access = lock(user, round_id, action)
        slot, others = _slot(access, target, action)
        content = parsed.certificate, entry.original.sha256 if entry.original else None
        same = (
            slot.latest
            if slot.latest and (slot.latest.certificate, slot.latest.original_id) == content
            else None
        )
        if action == "propose" and not same:
            changes.require_changeable(access.round, slot.anemometer, slot)
        preview = _preview(slot, others, parsed, action)
        submission = same or _revise(access, slot, entry, preview, accept_findings, reason)
        if submission.late and not same and slot.anemometer not in RoundState(access.round).discarded:
            notices.late(access.round, slot.participation)
        if action == "propose" and not same:
            changes.record_proposal(
                access, slot.anemometer, slot.participation, submission.reason, submission
            )
        for pdf in filter(None, (entry.attachment, certificate_pdf)):
            attach(access, submission, pdf)
        return submission, same is None


def preview_parsed(
    access: Access, target: SlotChoice, parsed: ParsedEntry
) -> tuple[SubmissionPreview, Submission | None]:
    """Return what an entry of a batch would be stored as, and the revision that it would replace."""
    slot, others = _slot(access, target, "submit")
    return _preview(slot, others, parsed, "submit"), slot.latest


def submit_previewed(
    access: Access, target: SlotChoice, preview: SubmissionPreview, accept_findings: bool, reason: str
) -> Submission:
    """Store an entry of a batch. The caller has held the round's lock since the preview, and tells of late results."""
    slot, _ = _slot(access, target, "submit")
    return _revise(access, slot, preview.entry, preview, accept_findings, reason)


def repeated_line(stage: Stage, anemometer: Anemometer) -> Finding:
    """Return the warning that a result has the line of another calibration."""
    return Finding(
        "repeated_line",
        f"Slope and offset are exactly those of your {stage.label.lower()} of {anemometer}. Is this the right file?",
    )


def _require_in_round(round_id: int, anemometer: Anemometer) -> None:
    if anemometer.round_id != round_id:
        raise ValidationError({"anemometer": "Choose one of this round's anemometers."})


def _slot(access: Access, target: SlotChoice, action: SubmissionAction) -> tuple[Slot, list[Slot]]:
    """Return the slot that is meant, and the participant's others."""
    _require_in_round(access.round.pk, target.anemometer)
    round_state = RoundState(access.round)
    own = [each for each in round_state.participations if access.sees_figures_of(each)]
    if target.participation is None and len(own) != 1:
        raise ValidationError({"participant": "Several tunnels could be meant. Say which one calibrated."})
    participation = target.participation or own[0]
    require(participation in own, "You can submit for your own institution only.")
    slots = round_state.slots_of([own[own.index(participation)]])
    slot = slots.pop((participation.pk, target.anemometer.pk, target.stage), None)
    if slot is None:
        raise ValidationError({"stage": "Only the providing laboratory makes a last calibration."})
    if action == "submit":
        preconditions.refuse_if(preconditions.against_submitting(round_state, slot.participation))
    # A warning of a repeated line would let the holder of a link confirm a guess at a result.
    return slot, [] if access.by_link else list(slots.values())


def _preview(
    slot: Slot, others: Sequence[Slot], parsed: ParsedEntry, action: SubmissionAction
) -> SubmissionPreview:
    line = parsed.certificate.line()
    repeats = [
        repeated_line(other.stage, other.anemometer)
        for other in others
        if other.latest and other.latest.certificate.line() == line
    ]
    # A refusal is final: a later deadline does not let the result back in without a decision.
    past_deadline = slot.deadline is not None and clock.today() > slot.deadline
    return SubmissionPreview(
        **vars(replace(parsed, findings=(*repeats[:1], *parsed.findings))),
        late=action == "submit" and slot.scored and (past_deadline or slot.has_refusal),
        revision=len(slot.revisions) + 1,
    )


def _revise(
    access: Access, slot: Slot, entry: Entry, preview: SubmissionPreview, accept_findings: bool, reason: str
) -> Submission:
    preview.require_accepted(accept_findings)
    if slot.revisions:
        reason = require_reason(reason, "Say why this replaces the revision before it.")
    submission = new_submission(
        access.user,
        slot.participation,
        slot.anemometer,
        preview.certificate,
        preview.findings,
        stage=slot.stage,
        revision=preview.revision,
        late=preview.late,
        reason=reason,
        method=entry.method,
        typed=json.loads(json.dumps(entry.typed, default=str)),
        original=files.store(entry.original) if entry.original else None,
        original_name=entry.original.name if entry.original else "",
    )
    submission.save()
    what = (
        f"the {slot.stage.label.lower()} of " if len(access.round.stages_of(slot.participation)) > 1 else ""
    )
    summary = (
        f"Submitted {what}{slot.anemometer} for {slot.participation}, revision {submission.revision}"
        f"{', late' if submission.late else ''}. Receipt {submission.receipt[:16]}."
    )
    audit.record(
        access.user, access.round.scope, "result.submitted", summary, readers=slot.participation.readers
    )
    return submission


def new_submission(
    user: User,
    participation: Participation,
    anemometer: Anemometer,
    certificate: Certificate,
    findings: Sequence[Finding] = (),
    **fields: Any,
) -> Submission:
    """Return a submission that is not yet saved. Its receipt commits to its content without showing it."""
    submission = Submission(
        submitted_by=user if user.pk else None,
        link_address="" if user.pk else user.email,
        participation=participation,
        anemometer=anemometer,
        document=to_document(certificate),
        findings=[asdict(finding) for finding in findings],
        salt=secrets.token_hex(16),
        **fields,
    )
    submission.receipt = checksum([submission.salt, submission.document, submission.original_id])
    return submission


@transaction.atomic
def attach_certificate(*, user: User, round_id: int, pk: int, file: Upload) -> Attachment:
    """Attach a PDF certificate to one of the institution's own submissions."""
    view = RoundView(lock(user, round_id, "submit"))
    submission = view.submission(pk).unsealed()
    _require_pdf(file, "file")
    return attach(view.access, submission, file)


def _require_pdf(file: Upload, field: str) -> None:
    if not is_pdf(file.content):
        raise ValidationError({field: f"“{file.name}” is not a PDF."})


def attach(access: Access, submission: Submission, file: Upload) -> Attachment:
    """Keep a PDF with a submission, once. The caller holds the round's lock."""
    attachment: Attachment
    attachment, new = Attachment.objects.get_or_create(
        submission=submission, file=files.store(file), defaults={"name": file.name}
    )
    if new:
        participation = submission.participation
        summary = f"Attached a certificate to {submission.anemometer} of {participation}."
        audit.record(
            access.user, access.round.scope, "certificate.attached", summary, readers=participation.readers
        )
    return attachment


def require_late_decision(view: RoundView, submission: SeenSubmission) -> None:
    """Refuse a user who may not decide on this late result, and a result that waits for no decision."""
    require(
        view.access.decides_late_of(submission.participation),
        "The coordinator decides on a late result; on one from their own institution, an uninvolved expert does.",
    )
    if submission.status != SubmissionStatus.LATE:
        raise Conflict("This result does not wait for a decision.")


@transaction.atomic
def decide_late(*, user: User, round_id: int, pk: int, accept: bool, reason: str) -> LateDecision:
    """Accept or refuse a late result, without seeing its figures."""
    view = RoundView(lock(user, round_id, "decide_late"))
    submission = view.submission(pk)
    decision = record_late_decision(view, submission, accept, reason)
    notices.decided(view.round, submission.participation.institution, "your late result", "submissions")
    return decision


def record_late_decision(
    view: RoundView, submission: SeenSubmission, accept: bool, reason: str
) -> LateDecision:
    """Store a decision on a late result, with its audit event. The caller has locked the round."""
    require_late_decision(view, submission)
    user = view.user
    decision: LateDecision = LateDecision.objects.create(
        submission_id=submission.pk,
        accepted=accept,
        reason=require_reason(reason, "Say why."),
        decided_by=user,
    )
    summary = (
        f"{str(decision).capitalize()} the late {submission.anemometer} of {submission.participation}, "
        f"revision {submission.revision}, unseen: {decision.reason}"
    )
    audit.record(user, view.round.scope, "late.decided", summary, readers=submission.participation.readers)
    link_notices.late_decided(decision)
    return decision
