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
    return (Outcome.PASS, Outcome.FAIL) if reviewed.computed_verdict else (Outcome.EXCUSED, Outcome.ABSENT)


@transaction.atomic
def decide(*, user: User, round_id: int, rulings: Sequence[NewDecision]) -> list[Decision]:
    """All of the rulings, or none. After publication they take effect with an amended report."""
    round = lock(user, round_id, "decide").round
    under_review = {each.case.pk: each for each in ReviewState(round).cases_under_review}
    if unknown := [ruling.case_id for ruling in rulings if ruling.case_id not in under_review]:
        raise Http404(f"This round has no case {unknown[0]}.")
    own = any(user.works_at(under_review[ruling.case_id].case.institution_id) for ruling in rulings)
    require(not own, "Nobody decides on their own institution.")
    if faults := {
        f"case_{r.case_id}": fault for r in rulings if (fault := _fault(round, under_review[r.case_id], r))
    }:
        raise ValidationError(faults)
    guard = NameGuard(round)
    for ruling in rulings:
        if not _same((reviewed := under_review[ruling.case_id]).decision, ruling):
            guard.require_fit_for(reviewed.case.institution, {f"case_{ruling.case_id}": ruling.reason})
    decisions = [_record(user, round, under_review[ruling.case_id], ruling) for ruling in rulings]
    was_waiting = any(each.decision is None for each in under_review.values())
    if (was_waiting or round.state == State.PUBLISHED) and not any(ReviewState(round).obstacles()):
        notices.for_coordinator(round, "the experts have decided")
    return decisions


def _same(decision: Decision | None, ruling: NewDecision) -> bool:
    return decision is not None and (decision.outcome, decision.reason, set(decision.excused)) == (
        ruling.outcome,
        ruling.reason.strip(),
        set(ruling.excused),
    )


def _fault(round: Round, reviewed: CaseUnderReview, ruling: NewDecision) -> str | None:
    if ruling.outcome not in outcomes_for(reviewed):
        return f"The outcome must be {' or '.join(outcomes_for(reviewed))}."
    if strange := set(ruling.excused) - set(reviewed.missed):
        return f"{', '.join(sorted(strange))} was not missed."
    unexcused = [label for label in reviewed.missed if label not in ruling.excused]
    if ruling.outcome == Outcome.PASS and unexcused:
        return f"Withholding a result must not buy a pass: excuse {', '.join(unexcused)} first, or decide “fail”."
    if ruling.reason.strip() or _same(reviewed.decision, ruling):
        return None
    if ruling.outcome != reviewed.computed_verdict:
        return "Give a reason, since this is not the computed verdict."
    if ruling.excused:
        return "Say why the missed anemometers are excused."
    return (
        "Say why the published decision changes."
        if round.state == State.PUBLISHED and reviewed.decision
        else None
    )


def _record(user: User, round: Round, reviewed: CaseUnderReview, ruling: NewDecision) -> Decision:
    if reviewed.decision and _same(reviewed.decision, ruling):
        return reviewed.decision
    decision: Decision = Decision.objects.create(
        case=reviewed.case,
        outcome=ruling.outcome,
        reason=ruling.reason.strip(),
        computed_verdict=reviewed.computed_verdict,
        figures=reviewed.figures,
        missed=reviewed.missed,
        excused=[label for label in reviewed.missed if label in ruling.excused],
        made_by=user,
    )
    audit.record(user, round.scope, "decision.recorded", f"Recorded a decision on {reviewed.case}.")
    return decision
