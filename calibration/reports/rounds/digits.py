"""How many decimals of speeds and uncertainties a reader needs to compute E again."""

import math
from collections.abc import Sequence

from calibration import display
from calibration.limit_comparison import exceeds
from calibration.proficiency import Evaluation
from calibration.proficiency.reference import ReferencePoint
from calibration.proficiency.scores import COMPATIBILITY_LIMIT, PointScore

_FEWEST, _MOST = 4, 14


def decimals_for_e(evaluation: Evaluation) -> dict[ReferencePoint, int]:
    """Return the decimals to print V_L, V_PT, U_L and U_PT with at each point.

    With them, Annex B gives each participant's E as it is printed, and on the same side of its limit.
    """
    results: dict[tuple[str, int], list[PointScore]] = {}
    for score in evaluation.participants:
        for each in score.results:
            results.setdefault((each.anemometer, each.nominal_speed), []).append(each)
    return {
        point: _decimals(point, results.get((point.anemometer, point.nominal_speed), []))
        for point in evaluation.points
    }


def _decimals(point: ReferencePoint, results: Sequence[PointScore]) -> int:
    for decimals in range(_FEWEST, _MOST):
        if all(_gives_e(point, each, decimals) for each in results):
            return decimals
    return _MOST


def _gives_e(point: ReferencePoint, result: PointScore, decimals: int) -> bool:
    if result.E is None:
        return True
    figures = (result.speed, point.reference_speed, result.U, point.u_pt)
    speed, reference, U, u_pt = (round(each or 0, decimals) for each in figures)
    if not (U or u_pt):
        return False
    again = abs(speed - reference) / math.hypot(U, u_pt)
    printed = display.against_limit(result.E, COMPATIBILITY_LIMIT)
    places = len(printed.partition(".")[2])
    # An E that lies midway between two printed figures may round either way, however many decimals are given.
    alike = display.fixed(again, places) == printed or abs(again - result.E) < 0.001 * 10**-places
    return alike and exceeds(again, COMPATIBILITY_LIMIT) == exceeds(result.E, COMPATIBILITY_LIMIT)
