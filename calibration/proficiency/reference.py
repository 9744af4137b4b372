"""The reference wind speed: Annex A, steps 2 to 6, and its uncertainty by Annex B."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median

from calibration.limit_comparison import reaches
from calibration.proficiency.inputs import Result, natural_order


@dataclass(frozen=True)
class Outlier:
    """A result that step 5 discarded: its speed in m/s, and its deviation from the mean of that pass."""

    participant: str
    speed: float
    deviation_percent: float


@dataclass(frozen=True)
class RejectionPass:
    """One pass of step 5 over `n` results. The deviations and the limit are in percent of `mean`, in m/s."""

    n: int
    mean: float
    limit_percent: float
    largest_deviation_percent: float
    """The size of the largest deviation. It is below the limit in the pass that discards nobody."""
    discarded: tuple[Outlier, ...]


@dataclass(frozen=True)
class ReferencePoint:
    """The reference wind speed of one anemometer at one output value, and how it was found.

    Speeds, `u_pt` (U_PT of Annex B) and the standard deviation are in m/s. With fewer than two results left,
    the point has no reference.
    """

    anemometer: str
    nominal_speed: int
    output: float | None
    reference_speed: float | None
    u_pt: float | None
    standard_deviation: float | None
    """σ of Annex B: the sample standard deviation of the retained speeds."""
    retained: tuple[str, ...]
    discarded: tuple[str, ...]
    """The participants whose results step 5 discarded, in the order of the passes."""
    passes: tuple[RejectionPass, ...]


def output_value(contributions: Sequence[Result], nominal_speed: int) -> float | None:
    """Return the output value at which an anemometer's results are compared (Annex A, step 2).

    It is the median of the outputs at which the contributors put the nominal speed.

    Args:
        contributions: The contributors' results for this anemometer. Without any, there is no value.
        nominal_speed: 7, 10 or 13 m/s.
    """
    return median(result.output_at(nominal_speed) for result in contributions) if contributions else None


def rejection_limit(n: int) -> float:
    """Return the deviation from the mean of `n` results at which one is discarded, in percent (Annex A, step 5).

    It is the standard uncertainty of the difference between a result and that mean, √(1 + 1/n) %.
    """
    return math.sqrt(1 + 1 / n)


def reject_outliers(speeds: dict[str, float]) -> tuple[dict[str, float], list[RejectionPass]]:
    """Discard the result furthest from the mean until none reaches the limit (Annex A, steps 4 and 5).

    Args:
        speeds: Each contributor's speed at one output value, in m/s.

    Returns:
        The speeds that remain, and the passes that led there.
    """
    left = dict(speeds)
    ranked = deque(sorted(left, key=left.__getitem__))  # The largest deviation is always at one end.
    passes: list[RejectionPass] = []
    while len(left) >= 2:
        n, mean = len(left), fmean(left.values())
        if mean == 0:
            return {}, passes
        limit = rejection_limit(n)
        largest = max(abs(_deviation(left[ranked[end]], mean)) for end in (0, -1))
        outliers = []
        if reaches(largest, limit):
            # Results tied for the largest go together, so that their order cannot matter.
            for end, take in ((0, ranked.popleft), (-1, ranked.pop)):
                while ranked and reaches(abs(deviation := _deviation(left[ranked[end]], mean)), largest):
                    name = take()
                    outliers.append(Outlier(name, left.pop(name), deviation))
            outliers.sort(key=lambda outlier: natural_order(outlier.participant))
        passes.append(RejectionPass(n, mean, limit, largest, tuple(outliers)))
        if not outliers:
            break
    return left, passes


def _deviation(speed: float, mean: float) -> float:
    return 100 * (speed - mean) / abs(mean)


def reference_point(
    anemometer: str,
    nominal_speed: int,
    output: float | None,
    contributions: Sequence[Result],
    u_pt_factor: int,
) -> ReferencePoint:
    """Return the reference wind speed at one output value, with its U_PT (Annex A, steps 3 to 6; Annex B).

    Args:
        anemometer: Its name.
        nominal_speed: 7, 10 or 13 m/s.
        output: The output value of step 2, in the anemometer's unit of output, or None if there is none.
        contributions: The contributors' results for this anemometer.
        u_pt_factor: 1 or 2, the factor in U_PT = factor × σ/√N.
    """
    speeds = (
        {} if output is None else {result.participant: result.speed_at(output) for result in contributions}
    )
    retained, passes = reject_outliers(speeds)
    reference = sigma = u_pt = None
    if len(retained) >= 2 and passes[-1].mean > 0:
        n, reference = len(retained), passes[-1].mean
        sigma = math.sqrt(math.fsum((speed - reference) ** 2 for speed in retained.values()) / (n - 1))
        u_pt = u_pt_factor * sigma / math.sqrt(n)
    return ReferencePoint(
        anemometer=anemometer,
        nominal_speed=nominal_speed,
        output=output,
        reference_speed=reference,
        u_pt=u_pt,
        standard_deviation=sigma,
        retained=tuple(retained),
        discarded=tuple(outlier.participant for each in passes for outlier in each.discarded),
        passes=tuple(passes),
    )
