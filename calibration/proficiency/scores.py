"""A participant's scores: Annex A, steps 7 to 9; Annex B; and the two conditions of F.6."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from calibration.limit_comparison import exceeds
from calibration.proficiency.inputs import NOMINAL_SPEEDS, Result
from calibration.proficiency.reference import ReferencePoint

COMPLIANCE_LIMIT = 1.0  # percent
COMPATIBILITY_LIMIT = 1.0

Verdict = Literal["pass", "fail", "incomplete"]


@dataclass(frozen=True)
class PointScore:
    """The score of one result at one output value.

    The speed and its expanded uncertainty `U` are in m/s. Where the point has no reference, there is no
    deviation and no E.
    """

    anemometer: str
    nominal_speed: int
    speed: float | None
    deviation_percent: float | None
    U: float | None
    E: float | None


@dataclass(frozen=True)
class SpeedScore:
    """The deviations of `n` anemometers at one nominal speed, in percent (Annex A, step 8).

    `mean` is the procedure's AV, and `compliance` is |AV| + stdevp.
    """

    nominal_speed: int
    n: int
    mean: float
    stdevp: float
    compliance: float


@dataclass(frozen=True)
class ParticipantScore:
    """One participant's scores in a round, and its verdict by the two conditions of F.6.

    The compliance factor is in percent. `failed` names the conditions that are not met.
    """

    participant: str
    contributes: bool
    compliance_factor: float | None
    compatibility_index: float | None
    verdict: Verdict
    failed: tuple[str, ...]
    missed: tuple[str, ...]
    """The anemometers in the evaluation that this participant did not calibrate."""
    speeds: tuple[SpeedScore, ...]
    results: tuple[PointScore, ...]


def score_point(result: Result, point: ReferencePoint) -> PointScore:
    """Return a result's deviation from one reference wind speed (Annex A, step 7), and its E (Annex B)."""
    speed = U = deviation = E = None
    if point.output is not None:
        speed = result.speed_at(point.output)
        U = result.uncertainty_at(point.nominal_speed, speed)
        if point.reference_speed is not None and point.u_pt is not None:
            difference = speed - point.reference_speed
            deviation = 100 * difference / point.reference_speed
            E = None if U is None else abs(difference) / math.hypot(U, point.u_pt)
    return PointScore(point.anemometer, point.nominal_speed, speed, deviation, U, E)


def score_speeds(scores: Sequence[PointScore]) -> tuple[SpeedScore, ...]:
    """Return |AV| + stdevp of one participant's deviations at each nominal speed that has any (Annex A, step 8)."""
    speeds = []
    for nominal in NOMINAL_SPEEDS:
        deviations = [
            score.deviation_percent
            for score in scores
            if score.nominal_speed == nominal and score.deviation_percent is not None
        ]
        if deviations:
            mean = fmean(deviations)
            stdevp = math.sqrt(fmean([(deviation - mean) ** 2 for deviation in deviations]))
            speeds.append(SpeedScore(nominal, len(deviations), mean, stdevp, abs(mean) + stdevp))
    return tuple(speeds)


def score_participant(
    participant: str,
    contributes: bool,
    results: Mapping[str, Result],
    points: Sequence[ReferencePoint],
    e_rule: str,
) -> ParticipantScore:
    """Return a participant's scores and its verdict (Annex A, steps 7 to 9; Annex B; F.6).

    Args:
        participant: Its name.
        contributes: Whether its results enter the reference wind speeds.
        results: Its results, by anemometer. Those that step 5 discarded count too.
        points: The reference wind speeds of the round.
        e_rule: "max" or "mean": how the compatibility index follows from the E of each point.
    """
    scores = [
        score_point(results[point.anemometer], point) for point in points if point.anemometer in results
    ]
    speeds = score_speeds(scores)
    compliance_factor = fmean([speed.compliance for speed in speeds]) if speeds else None  # step 9
    indices = [score.E for score in scores if score.E is not None]
    compatibility_index = (max(indices) if e_rule == "max" else fmean(indices)) if indices else None

    failed = tuple(
        name
        for name, value, limit in (
            ("compliance_factor", compliance_factor, COMPLIANCE_LIMIT),
            ("compatibility_index", compatibility_index, COMPATIBILITY_LIMIT),
        )
        if value is not None and exceeds(value, limit)
    )
    complete = 0 < len(indices) == sum(speed.n for speed in speeds)
    return ParticipantScore(
        participant=participant,
        contributes=contributes,
        compliance_factor=compliance_factor,
        compatibility_index=compatibility_index,
        verdict="fail" if failed else "pass" if complete else "incomplete",
        failed=failed,
        missed=tuple(dict.fromkeys(point.anemometer for point in points if point.anemometer not in results)),
        speeds=speeds,
        results=tuple(scores),
    )
