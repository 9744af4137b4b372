"""Pages for changes after the close: the data check, corrections and exclusions."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.views.decorators.http import require_POST

from measnet_pt.refusals import Conflict
from measnet_pt.rounds.forms.changes import ApprovalForm, ExclusionForm
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.services import changes
from measnet_pt.web.pages import bind, done


@require_POST
@round_page("review", "check_data")
def confirm_data(page: Page) -> HttpResponse:
    changes.confirm_data(**page.acting)
    return done(
        page.request, "Thank you. The experts can see that you have checked your data.", page.url("review")
    )


@round_page("review", "propose")
def exclude(page: Page) -> HttpResponse:
    seen = page.seen
    form = bind(page.request, ExclusionForm, initial=page.request.GET.dict())
    possible = ReviewView(seen).possible_exclusions
    whose = [each.participation.pk for each in possible if each.participation]
    form.offer("anemometer", page.round.anemometers.filter(pk__in=[each.anemometer.pk for each in possible]))
    form.offer("participation", page.round.participations.filter(pk__in=whose))
    if not any(each.reinstates for each in possible):
        del form.fields["reinstate"]
    if not seen.access.unsealed:
        form.own_results_only()

    def act(values: dict[str, Any]) -> None:
        try:
            changes.propose_exclusion(**page.acting, **values)
        except Conflict as error:  # Each list offers what is possible, but not every pair of choices is.
            raise ValidationError({"anemometer": str(error)}) from None

    return page.ask(
        form,
        act,
        "It is proposed. An uninvolved expert will decide.",
        title="Propose an exclusion",
        lead="An excluded result counts as a missed anemometer, which the experts have to excuse before a pass.",
        button="Propose",
        nothing_to_do="" if possible else "There is no result that you could propose to exclude.",
    )


@require_POST
@round_page("review", "see_review")
def withdraw_change(page: Page, pk: int) -> HttpResponse:
    changes.withdraw_change(**page.acting, pk=pk)
    return done(page.request, "The proposal is withdrawn.", page.url("review"))


@round_page("review", "decide")
def decide_change(page: Page, pk: int) -> HttpResponse:
    change = ReviewView(page.seen).change(pk).change
    changes.require_change_decision(page.seen.access, change)
    compared = []
    if change.participation:
        slot = page.seen.slot(
            change.participation.pk, change.anemometer_id, page.round.scored_stage_of(change.participation)
        )
        compared = [
            each for each in slot.revisions if each == slot.counted or each.pk == change.submission_id
        ]
    return page.ask(
        bind(page.request, ApprovalForm),
        lambda values: changes.decide_change(**page.acting, pk=pk, **values),
        "The decision is recorded.",
        template="changes/decide",
        title=str(change),
        button="Record the decision",
        change=change,
        compared=compared,
    )
