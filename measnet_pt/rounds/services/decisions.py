"""Services for the experts' decisions on the cases."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404

from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.refusals import require
from measnet_pt.rounds import notices
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.anonymity import NameGuard
from measnet_pt.rounds.models import Decision, Outcome, Round, State
from measnet_pt.rounds.review_state import CaseUnderReview, ReviewState


@dataclass(frozen=True)
class NewDecision:
    case_id: int
    outcome: str
    reason: str = ""
    excused: Sequence[str] = ()
    """Labels of missed anemometers."""


def outcomes_for(reviewed: CaseUnderReview) -> tuple[Outcome, Outcome]:
    """Return the two outcomes that the experts can choose between for a case."""
    return (Outcome.PASS, Outcome.FAIL) if reviewed.computed_verdict else (Outcome.EXCUSED, Outcome.ABSENT)


@transaction.atomic
def decide(*, user: User, round_id: int, new_decisions: Sequence[NewDecision]) -> list[Decision]:
    """Record the experts' decisions: all of them, or none if one is refused.

    After publication they take effect with an amended report.
    """
    round = lock(user, round_id, "decide").round
    under_review = {each.case.pk: each for each in ReviewState(round).cases_under_review}
    if unknown := [new.case_id for new in new_decisions if new.case_id not in under_review]:
        raise Http404(f"This round has no case {unknown[0]}.")
    own = any(user.has_stake_in(under_review[new.case_id].case.institution_id) for new in new_decisions)
    require(not own, "Nobody decides on their own institution.")
    if faults := {
        f"case_{r.case_id}": fault
        for r in new_decisions
        if (fault := _fault(round, under_review[r.case_id], r))
    }:
        raise ValidationError(faults)
    guard = NameGuard(round)
    for new in new_decisions:
        if not _same((reviewed := under_review[new.case_id]).decision, new):
            guard.require_fit_for(reviewed.case.institution, {f"case_{new.case_id}": new.reason})
    decisions = [_record(user, round, under_review[new.case_id], new) for new in new_decisions]
    was_waiting = any(each.decision is None for each in under_review.values())
    if (was_waiting or round.state == State.PUBLISHED) and not any(ReviewState(round).obstacles()):
        notices.for_coordinator(round, "the experts have decided")
    return decisions


def _same(decision: Decision | None, new: NewDecision) -> bool:
    return decision is not None and (decision.outcome, decision.reason, set(decision.excused)) == (
        new.outcome,
        new.reason.strip(),
        set(new.excused),
    )


def _fault(round: Round, reviewed: CaseUnderReview, new: NewDecision) -> str | None:
    if new.outcome not in outcomes_for(reviewed):
        return f"The outcome must be {' or '.join(outcomes_for(reviewed))}."
    if strange := set(new.excused) - set(reviewed.missed):
        return f"{', '.join(sorted(strange))} was not missed."
    unexcused = [label for label in reviewed.missed if label not in new.excused]
    if new.outcome == Outcome.PASS and unexcused:
        return f"Withholding a result must not buy a pass: excuse {', '.join(unexcused)} first, or decide “fail”."
    if new.reason.strip() or _same(reviewed.decision, new):
        return None
    if new.outcome != reviewed.computed_verdict:
        return "Give a reason, since this is not the computed verdict."
    if new.excused:
        return "Say why the missed anemometers are excused."
    return (
        "Say why the published decision changes."
        if round.state == State.PUBLISHED and reviewed.decision
        else None
    )


def _record(user: User, round: Round, reviewed: CaseUnderReview, new: NewDecision) -> Decision:
    if reviewed.decision and _same(reviewed.decision, new):
        return reviewed.decision
    decision: Decision = Decision.objects.create(
        case=reviewed.case,
        outcome=new.outcome,
        reason=new.reason.strip(),
        computed_verdict=reviewed.computed_verdict,
        figures=reviewed.figures,
        missed=reviewed.missed,
        excused=[label for label in reviewed.missed if label in new.excused],
        made_by=user,
    )
    audit.record(user, round.scope, "decision.recorded", f"Recorded a decision on {reviewed.case}.")
    return decision
