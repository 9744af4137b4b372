"""Pages for appeals against a published decision."""

from django.http import HttpRequest, HttpResponse

from measnet_pt.accounts.queries import signed_in
from measnet_pt.rounds.forms.appeals import AppealDecisionForm, AppealForm
from measnet_pt.rounds.pages.cases import case_form_page
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.services import appeals
from measnet_pt.web.pages import bind


def appeal(request: HttpRequest, case_id: int) -> HttpResponse:
    view = case_view(signed_in(request), case_id)
    view.require(view.own, view.may_appeal)
    lead = "An expert who had no hand in the decision or the round will decide."
    return case_form_page(
        request,
        view,
        bind(request, AppealForm),
        appeals.appeal,
        title="Appeal",
        lead=lead,
        button="Appeal",
    )


def decide_appeal(request: HttpRequest, case_id: int) -> HttpResponse:
    view = case_view(signed_in(request), case_id)
    waiting = appeals.require_appeal_decision(view)
    form = bind(request, AppealDecisionForm)
    return case_form_page(
        request,
        view,
        form,
        appeals.decide_appeal,
        title=str(waiting),
        lead=waiting.grounds,
        button="Record the decision",
    )
