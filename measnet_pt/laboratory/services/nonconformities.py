"""A signatory's decisions on the certificates of a nonconformity, and its closing."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from calibration.display import counted
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.affected_certificates import AffectedCertificate
from measnet_pt.laboratory.models import (
    Disposition,
    FailureRetraction,
    NonconformityClosure,
    NonconformityDecision,
    State,
)
from measnet_pt.laboratory.nonconformity_state import NonconformityState
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import certificates, customer_notices
from measnet_pt.laboratory.services.base import lock, record_event
from measnet_pt.refusals import Conflict, require_reason

TURN_SECONDS, PAUSE_SECONDS = 1.0, 0.15
"""SQLite has no queue for its write lock: who waits looks again every 0.1 s, and needs a longer gap to get in."""
SELECTIONS = {
    "chosen": "The ticked certificates",
    "undecided": "All that are undecided",
    "within_U": "All undecided whose likely error is within U",
    "beyond_U": "All undecided whose likely error exceeds U",
}


@dataclass
class DecisionOutcome:
    decided: list[AffectedCertificate] = field(default_factory=list)
    refused: list[tuple[AffectedCertificate, str]] = field(default_factory=list)
    """Each with the reason."""


def selected(
    state: NonconformityState, selection: str, chosen: Sequence[int] = ()
) -> list[AffectedCertificate]:
    """Return the certificates of one of `SELECTIONS`. `chosen` holds ids of calibrations."""
    if selection == "chosen":
        listed = {each.calibration: each for each in state.certificates}
        if strange := [pk for pk in chosen if pk not in listed]:
            message = f"Calibration {strange[0]} is not on the list, or has been revised meanwhile."
            raise ValidationError({"calibrations": message})
        return [listed[pk] for pk in dict.fromkeys(chosen)]
    if chosen:
        raise ValidationError({"selection": "Choose either single certificates or a whole group, not both."})
    if selection == "undecided":
        return state.undecided
    return [
        each
        for each in state.undecided
        if each.remaining and each.still_exceeds_U == (selection == "beyond_U")
    ]


def to_decide(
    state: NonconformityState, selection: str, calibrations: Sequence[int], undecided: int | None
) -> list[AffectedCertificate]:
    """Return the certificates that a decision is for, or refuse it."""
    state.require_decidable()
    if selection != "chosen" and undecided not in (None, len(state.undecided)):
        raise Conflict("The list of certificates has changed meanwhile. Look at it again.")
    if not (wanted := selected(state, selection, calibrations)):
        raise ValidationError({"selection": "This selects no certificate."})
    return wanted


def beyond_U(wanted: Sequence[AffectedCertificate]) -> list[AffectedCertificate]:
    """Return those that are held to be unaffected only with a confirmation."""
    return [each for each in wanted if each.may_be_decided and each.still_exceeds_U]


def decide(
    *,
    user: User,
    pk: int,
    disposition: str,
    reason: str,
    selection: str = "chosen",
    calibrations: Sequence[int] = (),
    undecided: int | None = None,
    accept_beyond_U: bool = False,
) -> DecisionOutcome:
    """Decide that the selected certificates are unaffected, begin their revisions, or withdraw them.

    One that cannot go through keeps no other back. `undecided` is the number that the signatory has seen: if
    it has changed, a decision on a whole group is refused. `accept_beyond_U` confirms that certificates are
    unaffected although their likely error exceeds U.
    """
    state = NonconformityState(Workspace(user), pk)
    state.require_decidable()
    if disposition not in Disposition.values:
        raise ValidationError({"disposition": f"Choose one of: {', '.join(Disposition.values)}."})
    reason = require_reason(reason, "Say why.")
    if disposition == Disposition.UNAFFECTED:
        with transaction.atomic():
            state = NonconformityState(lock(user), pk)
            wanted = to_decide(state, selection, calibrations, undecided)
            if (beyond := beyond_U(wanted)) and not accept_beyond_U:
                message = (
                    f"The likely error exceeds U in {counted(len(beyond), 'certificate')}, such as {beyond[0]}. "
                    "Confirm the decision, or leave those out."
                )
                raise ValidationError({"accept_beyond_U": message})
            return _hold_unaffected(state, wanted, reason)
    wanted = to_decide(state, selection, calibrations, undecided)
    # Each has its own transaction, so that a thousand keep no colleague waiting.
    outcome = DecisionOutcome()
    with customer_notices.in_one_mail():
        for each in _with_pauses(wanted):
            try:
                _revise_or_withdraw(state, each, disposition, reason)
                outcome.decided.append(each)
            except (Conflict, PermissionDenied) as refusal:
                outcome.refused.append((each, str(refusal)))
    return outcome


def _with_pauses(wanted: Sequence[AffectedCertificate]) -> Iterator[AffectedCertificate]:
    began = time.monotonic()
    for each in wanted:
        if time.monotonic() - began >= TURN_SECONDS:
            time.sleep(PAUSE_SECONDS)
            began = time.monotonic()
        yield each


def _decision(
    state: NonconformityState, affected: AffectedCertificate, disposition: str, reason: str
) -> NonconformityDecision:
    return NonconformityDecision(
        nonconformity=state.nonconformity,
        certificate_id=affected.certificate,
        disposition=disposition,
        reason=reason,
        error=[asdict(each) for each in affected.remaining],
        made_by=state.workspace.user,
    )


def _hold_unaffected(
    state: NonconformityState, wanted: Sequence[AffectedCertificate], reason: str
) -> DecisionOutcome:
    outcome = DecisionOutcome()
    for each in wanted:
        if each.may_be_decided:
            outcome.decided.append(each)
        elif each.state == State.WITHDRAWN:
            outcome.refused.append((each, "It is withdrawn."))
        else:
            outcome.refused.append((each, "Its revision is under way. Finish or discard that first."))
    if outcome.decided:
        NonconformityDecision.objects.bulk_create(
            _decision(state, each, Disposition.UNAFFECTED, reason) for each in outcome.decided
        )
        summary = f"held {counted(len(outcome.decided), 'certificate')} to be unaffected: {reason}"
        if beyond := beyond_U(outcome.decided):
            summary += f" Confirmed it for {len(beyond)} whose likely error exceeds U."
        record_event(state.workspace, "nonconformity.decided", f"{state.nonconformity}: {summary}")
    return outcome


@transaction.atomic
def _revise_or_withdraw(
    state: NonconformityState, affected: AffectedCertificate, disposition: str, reason: str
) -> None:
    workspace: Workspace = lock(state.workspace.user)
    NonconformityState(workspace, state.nonconformity.pk).require_decidable()
    service = certificates.revise if disposition == Disposition.REVISE else certificates.withdraw
    service(user=workspace.user, pk=affected.calibration, reason=reason)
    _decision(state, affected, disposition, reason).save()
    summary = f"{state.nonconformity}: decided to {disposition} certificate {affected}."
    record_event(workspace, "nonconformity.decided", summary)


@transaction.atomic
def retract(*, user: User, pk: int, failure: int, reason: str) -> FailureRetraction:
    """Mark a person's entry as a mistake. It stays on record, but gives no span and no error any more."""
    state = NonconformityState(lock(user), pk)
    entry = state.failure(failure).failure
    state.require_retractable(entry)
    made: FailureRetraction = FailureRetraction.objects.create(
        failure=entry, reason=require_reason(reason, "Say why."), made_by=user
    )
    summary = f"{state.nonconformity}: retracted the entry of {entry.date}: {made}"
    record_event(state.workspace, "nonconformity.retracted", summary)
    return made


@transaction.atomic
def close(*, user: User, pk: int, conclusion: str) -> NonconformityClosure:
    """Close a nonconformity whose certificates are all decided and whose revisions are all approved."""
    state = NonconformityState(lock(user), pk)
    state.require_closable()
    if not conclusion.strip():
        raise ValidationError({"conclusion": "Say what the cause was, and what was done about it."})
    closure: NonconformityClosure = NonconformityClosure.objects.create(
        nonconformity=state.nonconformity, conclusion=conclusion.strip(), made_by=user, **state.as_closed()
    )
    record_event(state.workspace, "nonconformity.closed", f"{state.nonconformity}: closed it. {closure}")
    return closure
