"""Other estimators of a consensus value, and the scores of ISO 13528. They inform; no verdict rests on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from calibration.errors import InputError
from calibration.robust import scaled_median_deviation

CONSISTENCY_LEVEL = 0.05
MAX_FOR_SUBSET = 100


@dataclass(frozen=True)
class Measurement:
    """One participant's value of the compared quantity. Its uncertainty is in the same unit."""

    participant: str
    value: float
    u: float | None = None
    """Standard uncertainty."""
    k: float = 2.0
    """The coverage factor of its expanded uncertainty, for En."""
    included: bool = True
    """Whether it enters the consensus. Every measurement is scored."""


@dataclass(frozen=True)
class AlgorithmA:
    """The robust mean and standard deviation of Algorithm A, with the mean's standard uncertainty.

    It is degenerate, and has no figures, where more than half of the values are equal: then there is no scale
    to start from.
    """

    mean: float | None
    sd: float | None
    u: float | None
    degenerate: bool


@dataclass(frozen=True)
class WeightedMean:
    """A mean weighted by 1/u², with its standard uncertainty and the χ² test of the values in it."""

    mean: float
    u: float
    chi2: float
    p: float
    """The probability of so large a χ² if all agree within their uncertainties."""
    participants: tuple[str, ...]

    @property
    def consistent(self) -> bool:
        """Whether the values agree within their uncertainties, by the χ² test at the 5 % level."""
        return self.p >= CONSISTENCY_LEVEL


@dataclass(frozen=True)
class DerSimonianLaird:
    """The DerSimonian-Laird mean, its standard uncertainty, and the standard deviation τ between laboratories."""

    mean: float
    u: float
    tau: float


@dataclass(frozen=True)
class AssignedValue:
    """The value that scores are taken against, with its standard uncertainty."""

    value: float
    u: float
    sigma: float
    """The standard deviation for proficiency assessment."""


@dataclass(frozen=True)
class Target:
    """What the organiser has set for the scores, in place of Algorithm A's figures."""

    value: float | None = None
    u: float = 0.0
    """The standard uncertainty of `value`."""
    sigma: float | None = None


@dataclass(frozen=True)
class Scores:
    """One participant's scores, which have no unit. ζ and En are None without the participant's uncertainty."""

    participant: str
    value: float
    z: float
    z_prime: float
    zeta: float | None
    En: float | None


@dataclass(frozen=True)
class Consensus:
    """Every estimate of the consensus value, in the unit of the measurements.

    `made` is the scaled median absolute deviation, MADe. The weighted estimators are None unless every value
    has an uncertainty.
    """

    n: int
    median: float
    made: float
    algorithm_a: AlgorithmA
    weighted_mean: WeightedMean | None
    largest_consistent_subset: WeightedMean | None
    dersimonian_laird: DerSimonianLaird | None

    @property
    def assigned(self) -> AssignedValue | None:
        """Algorithm A's figures as the value to score against, or None where it is degenerate."""
        robust = self.algorithm_a
        if robust.mean is None or robust.u is None or robust.sd is None:
            return None
        return AssignedValue(robust.mean, robust.u, robust.sd)

    def assigned_with(self, target: Target) -> AssignedValue | None:
        """Return what to score against: the target's figures, and Algorithm A's for those that it leaves open."""
        robust = self.algorithm_a
        value, u = (robust.mean, robust.u) if target.value is None else (target.value, target.u)
        sigma = target.sigma or robust.sd
        return None if value is None or u is None or sigma is None else AssignedValue(value, u, sigma)


def consensus(measurements: Sequence[Measurement]) -> Consensus:
    """Return each estimate of the consensus value, from the measurements that are included."""
    given, measurements = len(measurements), [each for each in measurements if each.included]
    if len(measurements) < 2:
        which = "" if given == len(measurements) else " included"
        raise InputError(f"A consensus needs at least two values, and there are {len(measurements)}{which}.")
    values = [each.value for each in measurements]
    weighted = all(each.u for each in measurements)
    return Consensus(
        n=len(values),
        median=median(values),
        made=scaled_median_deviation(values),
        algorithm_a=algorithm_a(values),
        weighted_mean=weighted_mean(measurements) if weighted else None,
        largest_consistent_subset=largest_consistent_subset(measurements) if weighted else None,
        dersimonian_laird=dersimonian_laird(measurements) if weighted else None,
    )


def algorithm_a(values: Sequence[float]) -> AlgorithmA:
    """Return the robust mean and standard deviation of some values, in their unit (ISO 13528, C.3).

    The algorithm is iterated to convergence. The standard uncertainty of the mean of p values is 1.25 s/√p.
    """
    centre, start, n = median(values), scaled_median_deviation(values), len(values)
    if start <= 1e-12 * abs(centre):  # Equal but for rounding is equal.
        return AlgorithmA(None, None, None, degenerate=True)
    scaled = [(value - centre) / start for value in values]
    mean, sd = 0.0, 1.0
    for _ in range(10_000):
        clipped = [min(max(value, mean - 1.5 * sd), mean + 1.5 * sd) for value in scaled]
        before = mean, sd
        mean = fmean(clipped)
        sd = 1.134 * math.sqrt(math.fsum((value - mean) ** 2 for value in clipped) / (n - 1))
        if max(abs(mean - before[0]), abs(sd - before[1])) <= 1e-12 * sd:
            break
    return AlgorithmA(centre + start * mean, start * sd, 1.25 * start * sd / math.sqrt(n), degenerate=False)


def _weights(measurements: Sequence[Measurement], tau: float = 0.0) -> list[float]:
    return [1 / ((each.u or 0.0) ** 2 + tau**2) for each in measurements]


def weighted_mean(measurements: Sequence[Measurement]) -> WeightedMean:
    """Return the mean weighted by 1/u², with its χ² test (Cox, 2002, procedure A). Each value needs its u."""
    from scipy.special import chdtrc  # Slow to import.

    weights = _weights(measurements)
    # Taken about one of the values, so that equal values are exactly their own mean.
    origin = measurements[weights.index(max(weights))].value
    mean = origin + fmean([each.value - origin for each in measurements], weights)
    chi2 = math.fsum(w * (each.value - mean) ** 2 for w, each in zip(weights, measurements, strict=True))
    p = float(chdtrc(len(measurements) - 1, chi2))
    return WeightedMean(
        mean, math.fsum(weights) ** -0.5, chi2, p, tuple(each.participant for each in measurements)
    )


def largest_consistent_subset(measurements: Sequence[Measurement]) -> WeightedMean | None:
    """Return the weighted mean of the most values that pass the χ² test together.

    Of several such sets, it is the one with the least χ².

    The best set of any size consists of the values nearest to its own mean, in units of their uncertainty.
    That ranking changes only where two values are equally near, so one trial between such places finds all.

    Returns:
        None if no two values agree, or if the values disagree and are more than `MAX_FOR_SUBSET`.
    """
    if (everyone := weighted_mean(measurements)).consistent:
        return everyone
    if len(measurements) > MAX_FOR_SUBSET:
        return None
    x = np.array([each.value for each in measurements]) - everyone.mean
    u = np.array([each.u for each in measurements], dtype=float)
    i, j = np.triu_indices(len(x), 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        ties = np.concatenate([(x[i] * u[j] + s * x[j] * u[i]) / (u[j] + s * u[i]) for s in (1, -1)])
    edges = np.unique([x.min(), x.max(), *ties[(ties > x.min()) & (ties < x.max())]])
    rankings = np.argsort(np.abs((x - (edges[1:, None] + edges[:-1, None]) / 2) / u), axis=1, kind="stable")
    for size in range(len(x) - 1, 1, -1):
        values, weights = x[rankings[:, :size]], u[rankings[:, :size]] ** -2
        means = (values * weights).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
        best = rankings[(weights * (values - means) ** 2).sum(axis=1).argmin(), :size]
        if (subset := weighted_mean([measurements[index] for index in sorted(best)])).consistent:
            return subset
    return None


def dersimonian_laird(measurements: Sequence[Measurement]) -> DerSimonianLaird:
    """Return the mean weighted by 1/(u² + τ²). The variance τ² between laboratories is floored at zero."""
    weights = _weights(measurements)
    total = math.fsum(weights)
    # Σw − Σw²/Σw, in a form that keeps its digits when one weight dominates.
    spread = (
        2 * math.fsum(w * before for w, before in zip(weights[1:], np.cumsum(weights), strict=False)) / total
    )
    tau = math.sqrt(max(0.0, (weighted_mean(measurements).chi2 - (len(weights) - 1)) / spread))
    weights = _weights(measurements, tau)
    return DerSimonianLaird(
        fmean([each.value for each in measurements], weights), math.fsum(weights) ** -0.5, tau
    )


def scores(measurement: Measurement, assigned: AssignedValue) -> Scores:
    """Return the z, z′, ζ and En scores of a measurement against an assigned value (ISO 13528, 9.4 to 9.7)."""
    difference, u = measurement.value - assigned.value, measurement.u
    return Scores(
        participant=measurement.participant,
        value=measurement.value,
        z=difference / assigned.sigma,
        z_prime=difference / math.hypot(assigned.sigma, assigned.u),
        zeta=difference / math.hypot(u, assigned.u) if u else None,
        En=difference / math.hypot(measurement.k * u, 2 * assigned.u) if u else None,
    )
