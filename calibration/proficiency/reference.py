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
    participant: str
    speed: float
    deviation_percent: float


@dataclass(frozen=True)
class RejectionPass:
    """One pass of step 5. Deviations and limit are in percent of `mean`."""

    n: int
    mean: float
    limit_percent: float
    largest_deviation_percent: float
    """In size. It is below the limit in the pass that discards nobody."""
    discarded: tuple[Outlier, ...]


@dataclass(frozen=True)
class ReferencePoint:
    """One anemometer at one output value. With fewer than two results left it has no reference."""

    anemometer: str
    nominal_speed: int
    output: float | None
    reference_speed: float | None
    u_pt: float | None
    standard_deviation: float | None
    """σ of Annex B: the sample standard deviation of the retained speeds."""
    retained: tuple[str, ...]
    discarded: tuple[str, ...]
    """In the order in which they went."""
    passes: tuple[RejectionPass, ...]


def output_value(contributions: Sequence[Result], nominal_speed: int) -> float | None:
    """Step 2: the median of the outputs at which the contributors put the nominal speed."""
    return median(result.output_at(nominal_speed) for result in contributions) if contributions else None


def rejection_limit(n: int) -> float:
    """Step 5: the standard uncertainty of the difference between a result and the mean of n, in percent."""
    return math.sqrt(1 + 1 / n)


def reject_outliers(speeds: dict[str, float]) -> tuple[dict[str, float], list[RejectionPass]]:
    """Steps 4 and 5: the speeds that remain, and the passes that led there."""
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
    """Steps 3 to 6 for one output value."""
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
