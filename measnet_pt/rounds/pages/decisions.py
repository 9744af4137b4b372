"""Pages for the experts' decisions on the cases."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse

from measnet_pt.rounds.forms.decisions import DecisionsForm
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.services import decisions
from measnet_pt.web.pages import bind


@round_page("review", "decide")
def decide(page: Page) -> HttpResponse:
    form = bind(page.request, DecisionsForm, under_review=ReviewView(page.seen).for_my_decision)

    def act(values: dict[str, Any]) -> None:
        if not (new_decisions := form.new_decisions()):
            raise ValidationError("No decision is chosen.")
        decisions.decide(**page.acting, new_decisions=new_decisions)

    return page.ask(
        form, act, "The decisions are recorded.", template="decisions/decide", title="Record decisions"
    )
