"""Between close and report: the data check, changes and decisions."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.views.decorators.http import require_POST, require_safe

from calibration.reports.rounds.wording import changes_in_words
from measnet_pt.rounds.cases import cases_for
from measnet_pt.rounds.pages import review_forms as forms
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.review_queries import ReviewView
from measnet_pt.rounds.services import changes, publishing
from measnet_pt.web.pages import bind, done


@require_safe
@round_page("review", "see_review")
def show(page: Page) -> HttpResponse:
    seen, review = page.seen, ReviewView(page.seen)
    published = {each.case.pk: each for each in cases_for(seen.user, round=page.round)}
    checks = dict(review.data_checks)
    rows = [
        (
            each,
            checks.get(each.case.participation) if each.case.participation else None,
            published.get(each.case.pk),
        )
        for each in (review.standings if seen.access.unsealed else ())
    ]
    return page.show(
        "review",
        review=review,
        own_slots=[slot for slot in seen.slots if slot.counted and seen.access.owns(slot.participation)],
        own_checks=[
            check for participation, check in review.data_checks if check and seen.access.owns(participation)
        ],
        own_cases=[each for each in published.values() if each.own],
        changes=[(each, changes_in_words(each.effect) if each.effect else []) for each in review.changes],
        rows=rows,
    )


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
    form = bind(page.request, forms.ExclusionForm, initial=page.request.GET.dict())
    allowed = [each.pk for each in seen.participations if seen.access.sees_figures_of(each)]
    form.offer("anemometer", page.round.anemometers.all())
    form.offer("participation", page.round.participations.filter(pk__in=allowed))
    if not seen.access.unsealed:
        form.own_results_only()
    return page.ask(
        form,
        lambda values: changes.propose_exclusion(**page.acting, **values),
        "It is proposed. An uninvolved expert will decide.",
        title="Propose an exclusion",
        lead="An excluded result counts as a missed anemometer, which the experts have to excuse before a pass.",
        button="Propose",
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
        bind(page.request, forms.ApprovalForm),
        lambda values: changes.decide_change(**page.acting, pk=pk, **values),
        "The decision is recorded.",
        template="decide_change",
        title=str(change),
        button="Record the decision",
        change=change,
        compared=compared,
    )


@round_page("review", "decide")
def decide(page: Page) -> HttpResponse:
    form = bind(page.request, forms.DecisionsForm, standings=ReviewView(page.seen).for_my_decision)

    def act(values: dict[str, Any]) -> None:
        if not (rulings := form.rulings()):
            raise ValidationError("No decision is chosen.")
        publishing.decide(**page.acting, rulings=rulings)

    return page.ask(form, act, "The decisions are recorded.", template="decide", title="Record decisions")
