"""Pages for step 1 of Annex B: whether an anemometer is kept or discarded."""

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from measnet_pt.rounds.forms.fields import leave_out_yes
from measnet_pt.rounds.forms.integrity import IntegrityForm, Step1Form
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.rounds import by_pk
from measnet_pt.rounds.services import integrity
from measnet_pt.web.pages import bind


@require_safe
@round_page("integrity", "see_integrity")
def show(page: Page) -> HttpResponse:
    return page.show("integrity/show")


@round_page("integrity", "decide_integrity")
def decide_integrity(page: Page, pk: int) -> HttpResponse:
    anemometer = by_pk(page.seen.anemometers, pk)
    evidence = [each for each in page.seen.integrity if each.anemometer == anemometer]
    form = bind(page.request, IntegrityForm)
    leave_out_yes(form.fields["keep"], evidence[0].against_keeping)
    return page.ask(
        form,
        lambda values: integrity.decide_integrity(**page.acting, pk=pk, **values),
        "The decision is recorded.",
        template="integrity/decide",
        title=f"Step 1 for {anemometer}",
        button="Record the decision",
        evidence=evidence,
        nothing_to_do="" if evidence[0].may_decide else f"{anemometer} was replaced, so it stays discarded.",
    )


@round_page("integrity", "decide_integrity")
def decide_step_1(page: Page) -> HttpResponse:
    evidence = [each for each in page.seen.integrity if each.may_decide]
    return page.ask(
        bind(page.request, Step1Form, evidence=evidence),
        lambda values: integrity.decide_step_1(**page.acting, **values),
        "The decisions are recorded.",
        template="integrity/decide_all",
        title="Step 1: keep or discard the anemometers",
        evidence=evidence,
    )
