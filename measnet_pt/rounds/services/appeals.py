"""Services for appeals against a published decision."""

from django.core.exceptions import ValidationError
from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.refusals import require
from measnet_pt.rounds import notices
from measnet_pt.rounds.models import Appeal, AppealDecision
from measnet_pt.rounds.queries.cases import CaseView
from measnet_pt.rounds.services.cases import lock_case, reason_for_the_laboratory, record_case_event


@transaction.atomic
def appeal(*, user: User, case_id: int, grounds: str) -> Appeal:
    """Appeal against the published decision on the user's own case."""
    view = lock_case(user, case_id)
    view.require(view.own, view.may_appeal)
    if not grounds.strip():
        raise ValidationError({"grounds": "Say what you hold to be wrong."})
    made: Appeal = Appeal.objects.create(case=view.case, against=view.decision, grounds=grounds, made_by=user)
    record_case_event(view, "appeal.made", f"Appealed against the decision on {view.case}.", "an appeal")
    return made


def require_appeal_decision(view: CaseView) -> Appeal:
    """Return the case's open appeal. Refuse a user who may not decide it."""
    view.require(view.is_outside_expert, view.open_appeal is not None)
    require(
        view.may_decide_appeal,
        "An appeal is decided by an expert who had no hand in the decision or the round.",
    )
    assert view.open_appeal
    return view.open_appeal


@transaction.atomic
def decide_appeal(*, user: User, case_id: int, uphold: bool, reason: str) -> AppealDecision:
    """Uphold or reject the case's open appeal.

    An upheld appeal changes nothing by itself: a correction or a new decision follows, then an amended report.
    """
    view = lock_case(user, case_id)
    decision: AppealDecision = AppealDecision.objects.create(
        appeal=require_appeal_decision(view),
        upheld=uphold,
        reason=reason_for_the_laboratory(view, reason, "Say why."),
        made_by=user,
    )
    record_case_event(view, "appeal.decided", f"The appeal of {view.case} is {decision}.", "your appeal")
    if uphold:
        notices.for_coordinator(view.case.round, "an appeal is upheld")
    return decision
