"""Pages for a round's evaluation by Annex B."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from calibration.proficiency import Evaluation
from calibration.proficiency.reference import ReferencePoint
from calibration.proficiency.scores import ParticipantScore, PointScore
from calibration.reports.rounds.digits import decimals_for_e
from measnet_pt.rounds.missed_results import Cause, MissedResult
from measnet_pt.rounds.models import Participation
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.rounds import RoundView


@dataclass(frozen=True)
class Cell:
    point: ReferencePoint
    result: PointScore | None
    discarded: bool
    decimals: int
    """Of the speeds and uncertainties, so that E can be computed from them."""
    absence: str
    """What to show if there is no result."""


@dataclass(frozen=True)
class Row:
    score: ParticipantScore
    participation: Participation | None
    """None where the user may not know who it is."""
    own: bool
    cells: list[Cell]
    absences: tuple[MissedResult, ...]
    """Why results are missing, where the user may know."""


def _row(seen: RoundView, score: ParticipantScore, points: Mapping[ReferencePoint, int]) -> Row:
    """`points` has the decimals of each."""
    results = {(each.anemometer, each.nominal_speed): each for each in score.results}
    absences = seen.missed_by_code.get(score.participant, ())
    causes = {each.anemometer: each.cause for each in absences}
    cells = [
        Cell(
            point,
            results.get((point.anemometer, point.nominal_speed)),
            score.participant in point.discarded,
            decimals,
            causes.get(point.anemometer, Cause.NOT_SUBMITTED).label,
        )
        for point, decimals in points.items()
    ]
    participation = seen.key.get(score.participant)
    own = participation is not None and seen.access.owns(participation)
    return Row(score, participation, own, cells, absences)


def _rows(seen: RoundView, evaluation: Evaluation, points: Mapping[ReferencePoint, int]) -> list[Row]:
    return [_row(seen, score, points) for score in evaluation.participants]


@require_safe
@round_page("results", "see_evaluation")
def show(page: Page) -> HttpResponse:
    seen = page.seen
    evaluation = seen.stored_evaluation.evaluation
    by_label = {anemometer.label: anemometer for anemometer in seen.anemometers}
    scored = {score.participant for score in evaluation.participants}
    points = decimals_for_e(evaluation)
    return page.show(
        "evaluations/show",
        stored=seen.stored_evaluation,
        evaluation=evaluation,
        rows=_rows(seen, evaluation, points),
        references=[(by_label[point.anemometer], point, decimals) for point, decimals in points.items()],
        decisions=ReviewView(seen).decisions_by_code(),
        unscored=[participation for code, participation in seen.key.items() if code not in scored],
        discarded=[each for each in seen.anemometers if each.label not in evaluation.anemometers],
    )


@require_safe
@round_page("results", "see_evaluation")
def anemometer(page: Page, pk: int) -> HttpResponse:
    shown, evaluation = page.seen.evaluated_anemometer(pk), page.seen.stored_evaluation.evaluation
    points = {point: n for point, n in decimals_for_e(evaluation).items() if point.anemometer == shown.label}
    return page.show(
        "evaluations/deviations",
        anemometer=shown,
        points=list(points),
        rows=_rows(page.seen, evaluation, points),
    )


@require_safe
@round_page("results", "see_evaluation")
def explanation(page: Page, code: str) -> HttpResponse:
    evaluation = page.seen.stored_evaluation.evaluation
    row = _row(page.seen, page.seen.score(code), decimals_for_e(evaluation))
    cells = [cell for cell in row.cells if cell.result]
    with_e = [cell for cell in cells if cell.result and cell.result.E is not None]
    return page.show(
        "evaluations/explanation",
        evaluation=evaluation,
        row=row,
        score=row.score,
        cells=cells,
        points_with_e=len(with_e),
        largest=max(with_e, key=lambda cell: (cell.result and cell.result.E) or 0, default=None),
    )
