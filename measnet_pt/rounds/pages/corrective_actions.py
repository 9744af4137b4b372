"""Pages for corrective actions after a failure (F.6)."""

from django.http import HttpRequest, HttpResponse

from measnet_pt.accounts.queries import signed_in
from measnet_pt.rounds.forms.corrective_actions import ReevaluationForm, ResponseForm
from measnet_pt.rounds.forms.fields import leave_out_yes
from measnet_pt.rounds.pages.cases import case_form_page
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.services import corrective_actions
from measnet_pt.web.pages import bind


def respond(request: HttpRequest, case_id: int) -> HttpResponse:
    view = case_view(signed_in(request), case_id)
    view.require(view.own, view.may_respond)
    lead = "F.6 asks you to find the cause and remove it. A larger uncertainty or a correction factor is not accepted."
    form = bind(request, ResponseForm)
    return case_form_page(
        request,
        view,
        form,
        corrective_actions.respond,
        title="Corrective action",
        lead=lead,
        button="Send to the experts",
    )


def reevaluate(request: HttpRequest, case_id: int) -> HttpResponse:
    view = case_view(signed_in(request), case_id)
    view.require(view.is_outside_expert, view.may_reevaluate)
    form = bind(request, ReevaluationForm)
    leave_out_yes(form.fields["effective"], view.against_closing_action)
    return case_form_page(
        request,
        view,
        form,
        corrective_actions.reevaluate,
        title=f"Re-evaluate {view.case}",
        button="Record the finding",
    )
