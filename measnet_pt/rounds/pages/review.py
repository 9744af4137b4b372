"""The page that shows the data check, changes and decisions between the close and the report."""

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from calibration.reports.rounds.wording import changes_in_words
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.cases import cases_for
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.submission_links import LinksView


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
        for each in (review.cases_under_review if seen.access.unsealed else ())
    ]
    return page.show(
        "review/show",
        review=review,
        own_slots=[slot for slot in seen.slots if slot.counted and seen.access.owns(slot.participation)],
        own_checks=[
            check for participation, check in review.data_checks if check and seen.access.owns(participation)
        ],
        own_cases=[each for each in published.values() if each.own],
        changes=[(each, changes_in_words(each.effect) if each.effect else []) for each in review.changes],
        rows=rows,
        linked=LinksView(seen).linked,
    )
