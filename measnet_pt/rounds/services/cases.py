"""What the services for appeals, corrective actions and follow-ups share."""

from django.urls import reverse

from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.refusals import require_reason
from measnet_pt.rounds import notices
from measnet_pt.rounds.anonymity import NameGuard
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.queries.cases import CaseView, case_view


def lock_case(user: User, case_id: int) -> CaseView:
    """Lock the case's round for a write, and return the case as it stands then."""
    list(
        Round.objects.select_for_update().filter(pk=case_view(user, case_id).case.round_id).values_list("pk")
    )
    return case_view(user, case_id)


def reason_for_the_laboratory(view: CaseView, reason: str, if_empty: str) -> str:
    """Return a reason that the case's laboratory will read. Refuse one that is empty or names another."""
    NameGuard(view.case.round).require_fit_for(view.case.institution, {"reason": reason})
    return require_reason(reason, if_empty)


def record_case_event(view: CaseView, action: str, summary: str, what: str) -> None:
    """Record the audit event, and mail the other side: the experts or the laboratory."""
    case = view.case
    audit.record(view.user, case.round.scope, action, summary, readers=case.readers)
    if view.own:
        notices.for_experts(case.round, what, reverse("case", args=[case.pk]))
    else:
        notices.case_decided(case, what)
