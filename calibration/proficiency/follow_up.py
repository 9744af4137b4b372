"""A follow-up calibration after a failure (F.6), scored against reference values that are fixed beforehand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from calibration.limit_comparison import exceeds
from calibration.proficiency.inputs import NOMINAL_SPEEDS, Result
from calibration.proficiency.reference import ReferencePoint
from calibration.proficiency.scores import ParticipantScore, score_participant, score_point


@dataclass(frozen=True)
class FixedPoint:
    """A reference value that is known beforehand: an output, with its speed and that speed's U_PT in m/s."""

    nominal_speed: int
    output: float
    reference_speed: float
    u_pt: float


def points_on_line(slope: float, offset: float, U: float) -> list[FixedPoint]:
    """Return the reference values at 7, 10 and 13 m/s for an anemometer whose line is known.

    Args:
        slope: The line's slope, in m/s per unit of output.
        offset: The line's offset, in m/s.
        U: The expanded uncertainty of the reference, in m/s, which takes the place of U_PT.
    """
    return [FixedPoint(speed, (speed - offset) / slope, speed, U) for speed in NOMINAL_SPEEDS]


def score_follow_up(
    result: Result, fixed: Sequence[FixedPoint], e_rule: str, earlier_U: Mapping[int, float]
) -> tuple[ParticipantScore, bool]:
    """Score a follow-up calibration against fixed reference values (version 3, F.6).

    A larger uncertainty is no remedy for a failure, so none counts for more than the earlier one.

    Args:
        result: The follow-up calibration.
        fixed: The reference values.
        e_rule: "max" or "mean": how the compatibility index follows from the E of each point.
        earlier_U: The laboratory's expanded uncertainty when it failed, in m/s, by nominal speed.

    Returns:
        The score, and whether an uncertainty was cut back to the earlier one.
    """
    points = [
        ReferencePoint(
            result.anemometer, p.nominal_speed, p.output, p.reference_speed, p.u_pt, None, (), (), ()
        )
        for p in fixed
    ]
    stated = {point.nominal_speed: score_point(result, point).U for point in points}
    larger = {
        speed for speed, U in stated.items() if U and speed in earlier_U and exceeds(U, earlier_U[speed])
    }
    U7, U10, U13 = (earlier_U[speed] if speed in larger else stated.get(speed) for speed in NOMINAL_SPEEDS)
    capped = replace(result, U7=U7, U10=U10, U13=U13)
    return score_participant(result.participant, False, {result.anemometer: capped}, points, e_rule), bool(
        larger
    )
