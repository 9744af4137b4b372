"""The page on which all late results are decided."""

from django.http import HttpResponse

from measnet_pt.rounds.forms.late_results import LateResultsForm
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.services.late_results import decide_late_results
from measnet_pt.web.pages import bind


@round_page("submissions", "decide_late")
def decide(page: Page) -> HttpResponse:
    late = page.seen.late_for_my_decision
    return page.ask(
        bind(page.request, LateResultsForm, late=late),
        lambda values: decide_late_results(**page.acting, **values),
        "The decisions are recorded.",
        template="submissions/decide_late",
        title="Late results",
        nothing_to_do="" if late else "No late result waits for your decision.",
    )
