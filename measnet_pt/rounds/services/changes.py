"""Changing the data after the close: the participants' check, corrections and exclusions."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.shortcuts import get_object_or_404
from django.urls import reverse

from calibration.errors import InputError
from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.refusals import Conflict, require, require_reason
from measnet_pt.rounds import notices, preconditions
from measnet_pt.rounds.access import Access, lock
from measnet_pt.rounds.anonymity import NameGuard
from measnet_pt.rounds.evaluation_inputs import discarded_after
from measnet_pt.rounds.models import (
    Anemometer,
    Change,
    ChangeDecision,
    DataCheck,
    Participation,
    Round,
    State,
    Submission,
)
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.rounds import RoundView
from measnet_pt.rounds.review_state import ReviewState
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services.evaluations import store_evaluation
from measnet_pt.rounds.slots import Slot


@transaction.atomic
def confirm_data(*, user: User, round_id: int) -> None:
    """Confirm the data of all of the institution's tunnels as they were read.

    This informs the experts. Publication does not wait for it.
    """
    access = lock(user, round_id, "check_data")
    confirmed = ReviewState(access.round).data_checks
    for participation in filter(access.owns, RoundState(access.round).participations):
        if participation.pk not in confirmed:
            DataCheck.objects.create(participation=participation, made_by=user)
            summary = f"Confirmed the data of {participation} as they were read."
            audit.record(user, access.round.scope, "data.confirmed", summary, readers=participation.readers)


def require_changeable(round: Round, anemometer: Anemometer, slot: Slot | None) -> None:
    """Refuse to change what is not in the evaluation, or what has a change waiting already.

    So a result that was withheld until the close cannot come in as a correction.
    """
    if slot and slot.counted is None:
        raise Conflict("Only a result that counts can be corrected or excluded.")
    if anemometer.label not in ReviewState(round).stored.evaluation.anemometers:
        raise Conflict(f"{anemometer} is not in the evaluation.")
    _require_none_waiting(round, anemometer, slot.participation if slot else None)


def _require_none_waiting(round: Round, anemometer: Anemometer, participation: Participation | None) -> None:
    if round.changes.filter(anemometer=anemometer, participation=participation, decision=None).exists():
        raise Conflict("A change to this already waits for its decision.")


def record_proposal(
    access: Access,
    anemometer: Anemometer,
    participation: Participation | None,
    reason: str,
    submission: Submission | None = None,
    *,
    reinstates: bool = False,
) -> Change:
    """Store a proposed change, with its audit event and mail. The caller has locked the round."""
    round, user = access.round, access.user
    if participation and not access.owns(participation):
        NameGuard(round).require_fit_for(participation.institution, {"reason": reason})
    insiders = User.objects.filter(
        Q(is_expert=True) | Q(pk__in=[each.pk for each in round.coordinators]), institution=user.institution
    )
    change: Change = Change.objects.create(
        round=round,
        anemometer=anemometer,
        participation=participation,
        submission=submission,
        reinstates=reinstates,
        reason=require_reason(reason, "Say why."),
        blind=round.state == State.CLOSED and not insiders.exists(),
        made_by=user,
    )
    readers = participation.readers if participation else []
    audit.record(user, round.scope, "change.proposed", f"Proposed: {change}.", readers=readers)
    notices.for_experts(round, "a change is proposed", reverse("review", args=[round.pk]))
    if participation and not user.works_at(participation.institution_id) and _knows_of(round):
        notices.proposed(round, participation)
    return change


@transaction.atomic
def propose_exclusion(
    *,
    user: User,
    round_id: int,
    anemometer: Anemometer,
    participation: Participation | None,
    reason: str,
    reinstate: bool = False,
) -> Change:
    """Propose to exclude one participant's result, which then counts as missed, or to undo that.

    Without a participant, the proposal concerns all results on the anemometer.
    """
    access = lock(user, round_id, "propose")
    if anemometer.round_id != round_id or (participation and participation.round_id != round_id):
        raise ValidationError("Choose an anemometer and a participant of this round.")
    require(
        access.sees_figures_of(participation) if participation else access.unsealed,
        "You can propose to exclude your own results only.",
    )
    if reinstate:
        if (participation and participation.pk, anemometer.pk) not in RoundState(access.round).exclusions:
            raise Conflict("This was not excluded after the close.")
        _require_none_waiting(access.round, anemometer, participation)
        return record_proposal(access, anemometer, participation, reason, reinstates=True)
    slot = None
    if participation:
        slots = RoundState(access.round).slots_of([participation])
        slot = slots[participation.pk, anemometer.pk, access.round.scored_stage_of(participation)]
    require_changeable(access.round, anemometer, slot)
    return record_proposal(access, anemometer, participation, reason)


def _knows_of(round: Round) -> bool:
    """Return whether the participants know of the round. Of an imported one they learn when it is published."""
    return not (round.imported and round.state == State.CLOSED)


@transaction.atomic
def withdraw_change(*, user: User, round_id: int, pk: int) -> None:
    """Withdraw an undecided change that the user or a colleague proposed."""
    access = lock(user, round_id, "see_review")
    seen = ReviewView(RoundView(access)).change(pk)
    require(user.works_with(seen.change.made_by), "Only those who proposed a change can withdraw it.")
    if not seen.may_withdraw:
        raise Conflict("This change is decided already.")
    ChangeDecision.objects.create(change=seen.change, approved=False, withdrawn=True, made_by=user)
    readers = seen.change.participation.readers if seen.change.participation else []
    audit.record(user, access.round.scope, "change.withdrawn", f"Withdrew: {seen.change}.", readers=readers)


def require_change_decision(access: Access, change: Change) -> None:
    """Refuse a user who may not decide on this change, and a change that is decided already."""
    require(
        access.decides_on(change),
        "An uninvolved expert decides: not the coordinator, and nobody at the institution that proposed the "
        "change or that it concerns.",
    )
    if change.approved is not None:
        raise Conflict("This change is decided already.")
    round = access.round
    stake = preconditions.against_deciding_change(access.user, RoundState(round), ReviewState(round), change)
    require(not stake, stake or "")


@transaction.atomic
def decide_change(*, user: User, round_id: int, pk: int, approve: bool, reason: str) -> ChangeDecision:
    """Approve or refuse a proposed change. Approval makes a new evaluation, and the earlier ones stay."""
    access = lock(user, round_id, "decide")
    round = access.round
    change = get_object_or_404(round.changes, pk=pk)
    require_change_decision(access, change)
    reason = require_reason(reason, "Say why.")
    if change.participation:
        NameGuard(round).require_fit_for(change.participation.institution, {"reason": reason})
    decision = _decide(user, change, reason, approve=approve)
    summary = f"{str(decision).capitalize()}: {change}."
    if approve:
        summary += f" This made evaluation {decision.evaluation_number}."
    concerned = change.participation
    audit.record(user, round.scope, "change.decided", summary, readers=concerned.readers if concerned else [])
    notices.for_coordinator(round, "a change is decided")
    if concerned and _knows_of(round):
        notices.decided(round, concerned.institution, "a change to your data", "review")
    return decision


def _decide(user: User, change: Change, reason: str, *, approve: bool) -> ChangeDecision:
    round = change.round
    before = ReviewState(round).stored
    decision: ChangeDecision = ChangeDecision.objects.create(
        change_id=change.pk,
        approved=approve,
        reason=reason,
        evaluation_number=before.number + 1 if approve else None,
        made_by=user,
    )
    if approve:
        round_state = RoundState(round)
        try:
            store_evaluation(user, round_state, discarded_after(round_state, change, before.evaluation))
        except InputError:
            raise Conflict("This would leave nothing to evaluate.") from None
    return decision
