"""Looking for the causes of deviations, as the end of Annex A recommends."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from calibration import air
from calibration.certificate import Certificate
from calibration.proficiency.consensus import Consensus, Measurement, Scores, consensus, scores
from calibration.proficiency.evaluation import Evaluation
from calibration.proficiency.reference import ReferencePoint
from calibration.proficiency.scores import ParticipantScore
from calibration.regression import LineFit, fit_line

FEWEST_FOR_A_TREND = 4
QUANTITIES = {
    "temperature": ("Air temperature", "°C"),
    "pressure": ("Air pressure", "hPa"),
    "density": ("Air density", "kg/m³"),
    "turbulence": ("Turbulence intensity", "%"),
}


@dataclass(frozen=True)
class Trend:
    """The line of the deviations, in percent, against one ambient condition.

    `low` and `high` are the ends of the 95 % interval of its slope, and `t` is Student's factor for that
    interval.
    """

    fit: LineFit
    t: float
    low: float
    high: float
    hinges_on: tuple[str, ...]
    """If the interval excludes zero: the participants without any one of whom it no longer does."""

    @property
    def excludes_zero(self) -> bool:
        """Whether the slope differs from zero at the 95 % level."""
        return self.low > 0 or self.high < 0


@dataclass(frozen=True)
class Influence:
    """How the participants' deviations depend on one ambient condition.

    A participant is one point: its calibrations share one tunnel's bias, so they are not independent.
    """

    quantity: str
    label: str
    unit: str
    points: dict[str, tuple[float, float]]
    """Participant → (mean condition, mean deviation)."""
    trend: Trend | None


def ambient_conditions(certificate: Certificate) -> dict[str, float | None]:
    """Return the conditions that a certificate states, by the names and in the units of `QUANTITIES`.

    The density is given only where temperature, pressure and humidity all are. An unknown condition is None.
    """
    temperature, pressure, humidity = (
        certificate.temperature_c,
        certificate.pressure_hpa,
        certificate.humidity_percent,
    )
    density = None
    if temperature is not None and pressure is not None and humidity is not None:
        density = air.density(temperature + 273.15, pressure * 100, humidity / 100)
    return dict(
        zip(QUANTITIES, (temperature, pressure, density, certificate.turbulence_percent), strict=True)
    )


def mean_deviations(score: ParticipantScore, groups: Mapping[str, str] | None = None) -> dict[str, float]:
    """Return a participant's mean deviation for each anemometer, in percent of the reference wind speed.

    Args:
        score: The participant's scores.
        groups: The group of each anemometer, such as its type. With it, there is one mean for each group.
    """
    found: dict[str, list[float]] = {}
    for each in score.results:
        if each.deviation_percent is not None:
            found.setdefault(groups[each.anemometer] if groups else each.anemometer, []).append(
                each.deviation_percent
            )
    return {name: fmean(deviations) for name, deviations in found.items()}


@dataclass(frozen=True)
class Bias:
    """One participant's mean deviations, in percent."""

    participant: str
    by_speed: dict[int, float]
    by_type: dict[str, float]
    by_anemometer: dict[str, float]


def bias_of(score: ParticipantScore, types: Mapping[str, str]) -> Bias:
    """Return a participant's mean deviations by speed, by type and by anemometer, in percent.

    Args:
        score: The participant's scores.
        types: The type of each anemometer.
    """
    by_speed = {speed.nominal_speed: speed.mean for speed in score.speeds}
    return Bias(score.participant, by_speed, mean_deviations(score, types), mean_deviations(score))


def influences(
    evaluation: Evaluation, certificates: Mapping[tuple[str, str], Certificate]
) -> list[Influence]:
    """Relate the participants' mean deviations to each ambient condition (Annex A, last paragraph).

    Args:
        evaluation: The evaluated round.
        certificates: The certificate behind each result, by participant and anemometer.
    """
    found = []
    for quantity, (label, unit) in QUANTITIES.items():
        points = {}
        for score in evaluation.participants:
            pairs = [
                (condition, deviation)
                for anemometer, deviation in mean_deviations(score).items()
                if (condition := ambient_conditions(certificates[score.participant, anemometer])[quantity])
                is not None
            ]
            if pairs:
                points[score.participant] = fmean(x for x, _ in pairs), fmean(y for _, y in pairs)
        found.append(Influence(quantity, label, unit, points, trend(points)))
    return found


def trend(points: Mapping[str, tuple[float, float]], *, probe: bool = True) -> Trend | None:
    """Regress the participants' deviations on an ambient condition.

    Args:
        points: For each participant, its mean condition and its mean deviation in percent.
        probe: Whether to find the participants on whom a significant slope depends, by leaving out each.

    Returns:
        None with fewer than 4 participants, or where the condition or the deviation does not vary.
    """
    from scipy.special import stdtrit  # Slow to import.

    x, y = [x for x, _ in points.values()], [y for _, y in points.values()]
    if len(x) < FEWEST_FOR_A_TREND or max(x) - min(x) < 1e-9 or max(y) - min(y) < 1e-9:
        return None
    fit = fit_line(x, y)
    t = float(stdtrit(fit.n - 2, 0.975))
    low, high = fit.slope - t * fit.u_slope, fit.slope + t * fit.u_slope
    hinges = []
    for name in points if probe and (low > 0 or high < 0) else ():
        rest = trend({other: point for other, point in points.items() if other != name}, probe=False)
        if rest is None or not rest.excludes_zero:
            hinges.append(name)
    return Trend(fit, t, low, high, tuple(hinges))


def youden_points(evaluation: Evaluation, first: str, second: str) -> dict[str, tuple[float, float]]:
    """Return each participant's mean deviations on two anemometers, in percent, for a Youden plot.

    A tunnel's own bias moves its point along the diagonal.
    """
    means = {score.participant: mean_deviations(score) for score in evaluation.participants}
    return {
        name: (each[first], each[second]) for name, each in means.items() if first in each and second in each
    }


@dataclass(frozen=True)
class OtherEstimates:
    """The other estimators of one point's reference wind speed, in m/s, and the scores against Algorithm A."""

    anemometer: str
    nominal_speed: int
    reference_speed: float | None
    consensus: Consensus
    scores: tuple[Scores, ...]


def other_estimates(evaluation: Evaluation, points: Sequence[ReferencePoint]) -> list[OtherEstimates]:
    """Apply the other estimators to the speeds of all contributors, at each point that has two or more.

    Results that step 5 of Annex A discarded are included. Every participant is scored.
    """
    by_point: dict[tuple[str, int], list[tuple[bool, Measurement]]] = {}
    for score in evaluation.participants:
        for each in score.results:
            if each.speed is not None:
                measurement = Measurement(score.participant, each.speed, each.U and each.U / 2)
                by_point.setdefault((each.anemometer, each.nominal_speed), []).append(
                    (score.contributes, measurement)
                )
    found = []
    for point in points:
        everyone = by_point.get((point.anemometer, point.nominal_speed), [])
        contributions = [measurement for contributes, measurement in everyone if contributes]
        if len(contributions) >= 2:
            estimates = consensus(contributions)
            assigned = estimates.assigned
            scored = tuple(scores(measurement, assigned) for _, measurement in everyone) if assigned else ()
            found.append(
                OtherEstimates(
                    point.anemometer, point.nominal_speed, point.reference_speed, estimates, scored
                )
            )
    return found
