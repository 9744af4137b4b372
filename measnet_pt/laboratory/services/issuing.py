"""Checking, approving, revising and ending a calibration, and sending its certificate to a round."""

import secrets
from dataclasses import asdict, replace

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse

from calibration.formats.stored.iea43_export import write_iea43
from calibration.tunnel.record import CalibrationRecord, Issue, Signature
from calibration.tunnel.record_checks import with_record_checks
from measnet_pt.accounts.models import User
from measnet_pt.laboratory import documents
from measnet_pt.laboratory.dossier import LIVE_FINDINGS, Dossier
from measnet_pt.laboratory.models import Calibration, IssuedCertificate, Laboratory, State
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services.base import lock, record, set_record
from measnet_pt.records import chain, clock, files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict, require_reason
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.models import Submission
from measnet_pt.rounds.services import submitting

_END = ("state", "version", "end_reason")
"""What can change once more after a certificate is issued."""


def _move(dossier: Dossier, state: str, action: str, summary: str) -> Calibration:
    calibration = dossier.calibration
    in_progress = dossier.record if calibration.in_progress else None
    calibration.state, calibration.version = state, calibration.version + 1
    if in_progress:  # That of an issued certificate is sealed.
        set_record(calibration, in_progress)
    calibration.save()
    if state == State.ISSUED:
        chain.seal([calibration], but=_END)
    elif not calibration.in_progress:
        chain.seal([calibration], _END)
    record(dossier.workspace, f"calibration.{action}", f"{calibration}: {summary}")
    return calibration


@transaction.atomic
def record_deviation(*, user: User, pk: int, check: str, reason: str) -> Calibration:
    dossier = Dossier(lock(user), pk)
    dossier.require_in_progress()
    failed = dossier.failed_check(check)
    reason = require_reason(reason, "Say why the result can stand, and what the customer should know.")
    deviations = dossier.record.deviations | {check: f"{reason} (Recorded by {user}.)"}
    dossier.record = replace(dossier.record, deviations=deviations)
    dossier.calibration.checked_by = dossier.calibration.checked_at = None
    return _move(dossier, State.PERFORMED, "deviation", f"recorded a deviation. {failed} {reason}")


@transaction.atomic
def check(*, user: User, pk: int, version: int | None = None) -> Calibration:
    dossier = Dossier(lock(user), pk)
    dossier.require_state(State.PERFORMED)
    dossier.require_version(version)
    dossier.calibration.checked_by, dossier.calibration.checked_at = user, clock.now()
    return _move(dossier, State.CHECKED, "checked", "checked it.")


def approve(*, user: User, pk: int, accept_findings: bool = False, version: int | None = None) -> Calibration:
    from calibration.reports.tunnel import certificate  # Slow to import.

    # The plot takes longest, so it is drawn before the lock.
    certificate.plot_of(_approvable(Workspace(user), pk, accept_findings, version).record.result)
    with transaction.atomic():
        workspace = lock(user)
        dossier = _approvable(workspace, pk, accept_findings, version)
        calibration, key = dossier.calibration, secrets.token_urlsafe(16)
        final = _signed(dossier, key)
        assert final.issue
        pictures, today = documents.pictures_of(dossier), final.issue.date
        made = {"pdf": certificate.certificate_pdf(final, pictures, today), "json": write_iea43(final)}
        if final.result.extended_fit:
            made["extended_pdf"] = certificate.extended_range_pdf(final, pictures, today)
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
        calibration.findings = list(map(asdict, dossier.findings))
        dossier.record = final
        if calibration.replaces_id:
            _move(
                Dossier(workspace, calibration.replaces_id),
                State.SUPERSEDED,
                "superseded",
                f"replaced by {final.issue}.",
            )
        return _move(dossier, State.ISSUED, "issued", f"approved it, as certificate {final.issue}.")


def _approvable(workspace: Workspace, pk: int, accept_findings: bool, version: int | None) -> Dossier:
    dossier = Dossier(workspace, pk)
    dossier.require_in_progress()
    dossier.require_signatory(approving=True)
    dossier.require_version(version)
    if dossier.obstacles:
        raise Conflict(" ".join(dossier.obstacles))
    if dossier.warnings and not accept_findings:
        messages = [
            "Confirm that you have read these findings.",
            *(each.message for each in dossier.warnings),
        ]
        raise ValidationError({"accept_findings": messages})
    return dossier


def _signed(dossier: Dossier, key: str) -> CalibrationRecord:
    earlier = dossier.calibration.replaces.issued if dossier.calibration.replaces else None
    today = dossier.workspace.today
    issue = Issue(
        number=earlier.number if earlier else _take_number(dossier.workspace.laboratory, today.year),
        revision=earlier.revision + 1 if earlier else 1,
        date=today,
        address=settings.SITE_URL + reverse("verify", args=[key]),
        reason=dossier.calibration.reason,
    )
    so_far = dossier.signed_so_far()
    approval = Signature("Approved by", str(dossier.user), issue.date)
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
    """A copy to correct. The certificate stays valid until that is approved."""
    dossier = Dossier(lock(user), pk)
    require_revisable(dossier)
    issued = dossier.calibration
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
    set_record(revision, with_record_checks(replace(dossier.record, issue=None, signatures=())))
    revision.findings = [each for each in issued.findings if each["code"] not in LIVE_FINDINGS]
    revision.save()
    revision.authors.set(issued.authors.all())
    record(
        dossier.workspace,
        "calibration.revised",
        f"{revision}: began it as a revision of {issued.issued}: {reason}",
    )
    return revision


def require_revisable(dossier: Dossier) -> None:
    dossier.require_state(State.ISSUED)
    if dossier.successor:
        raise Conflict("A revision of this certificate is under way. Finish or discard that first.")


@transaction.atomic
def discard(*, user: User, pk: int, reason: str) -> Calibration:
    dossier = Dossier(lock(user), pk)
    dossier.require_in_progress()
    dossier.calibration.end_reason = require_reason(reason, "Say why.")
    return _move(dossier, State.DISCARDED, "discarded", f"discarded it: {reason}")


@transaction.atomic
def withdraw(*, user: User, pk: int, reason: str) -> Calibration:
    """Declare a certificate void, with none in its place."""
    dossier = Dossier(lock(user), pk)
    require_revisable(dossier)
    dossier.require_signatory()
    dossier.calibration.end_reason = require_reason(reason, "Say why.")
    return _move(
        dossier, State.WITHDRAWN, "withdrawn", f"withdrew certificate {dossier.certificate}: {reason}"
    )


def submit_to_round(
    *, user: User, pk: int, accept_findings: bool = False, reason: str = "", **which: int | str | None
) -> tuple[Submission, bool]:
    """As if its JSON and PDF were submitted by hand. `which` may hold `round`, `anemometer` and `stage`."""
    dossier = Dossier(Workspace(user), pk)
    opening, issued = dossier.opening(**which), dossier.certificate  # type: ignore[arg-type]
    json, pdf = (
        Upload(documents.file_name(dossier.calibration, ending), files.read(checksum))
        for ending, checksum in ((".json", issued.json_id), (".pdf", issued.pdf_id))
    )
    return submitting.submit(
        user=user,
        round_id=opening.round.pk,
        target=submitting.Target(opening.slot.anemometer, opening.slot.participation, opening.slot.stage),
        entry=Entry(file=json),
        accept_findings=accept_findings,
        reason=reason or dossier.calibration.reason,
        certificate_pdf=pdf,
    )
