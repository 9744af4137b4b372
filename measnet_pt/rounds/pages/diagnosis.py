"""Looking behind the verdicts."""

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.review import ReviewView

_GROUPS = {
    "reading": "Under the other readings of Annex B",
    "anemometer": "With one anemometer left out",
    "contributor": "With one contributor left out of the reference",
}


@require_safe
@round_page("results", "see_evaluation")
def firmness(page: Page, code: str) -> HttpResponse:
    score, variants = page.seen.score(code), ReviewView(page.seen).variants()
    return page.show(
        "diagnosis/firmness",
        score=score,
        tried=len(variants),
        differing=sum(each.outcomes[code].verdict != score.verdict for each in variants),
        groups={
            title: [(v.name, v.outcomes[code]) for v in variants if v.kind == kind]
            for kind, title in _GROUPS.items()
        },
    )


@require_safe
@round_page("results", "see_evaluation")
def estimators(page: Page, pk: int) -> HttpResponse:
    estimates = ReviewView(page.seen).other_estimates(pk)
    return page.show(
        "diagnosis/estimators", anemometer=page.seen.evaluated_anemometer(pk), estimates=estimates
    )


@require_safe
@round_page("diagnosis", "see_evaluation")
def show(page: Page) -> HttpResponse:
    review, anemometers = ReviewView(page.seen), page.seen.evaluated_anemometers
    by_pk = {str(each.pk): each for each in anemometers}
    pair = [
        by_pk.get(page.request.GET.get(name, ""), default)
        for name, default in zip(("first", "second"), anemometers, strict=False)
    ]
    biases = review.biases()
    types = list(dict.fromkeys(name for each in biases for name in each.by_type))
    return page.show(
        "diagnosis/show",
        types=types,
        biases=[
            (b.participant, [*map(b.by_speed.get, (7, 10, 13)), *map(b.by_type.get, types)]) for b in biases
        ],
        pair=pair if len(pair) == 2 else [],
        influences=review.influences() if page.seen.access.unsealed else [],
    )
