"""The horizontal gradient, by two Pitot tubes or by anemometers that turn in opposite senses (version 3, F.2 d)."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from calibration.procedure_requirements import Check
from calibration.tunnel.flow.common import (
    LIMIT,
    TEST_SPEEDS,
    Mask,
    check_nominal_speeds,
    check_test_speeds,
    ratio_of_means,
    rows_by_nominal_speed,
)
from calibration.tunnel.run import Array

BASELINE_RUNS = 10
WIDEST_SCATTER = 1.0  # %: a baseline that allows more would show nothing
SPEED_RATIO = 0.3  # of a usual cup anemometer: the speed of its cups over that of the wind
_THREE_SIGMA = 0.99865


@dataclass(frozen=True)
class GradientPoint:
    """How far the right position reads above the left at one nominal speed, in dynamic pressure and in speed.

    `swapped` says whether the tubes were measured in both arrangements.
    """

    nominal: float
    pressure_percent: float
    u_pressure_percent: float
    speed_percent: float
    swapped: bool

    @property
    def cup_shift_percent(self) -> float:
        """How far the gradient shifts a cup anemometer's reading, up or down by its sense of rotation.

        A speed difference of ±ε at the cups' centres changes the speed ratio λ by ε, and so the reading by
        ε/λ (ACCUWIND, 6.6.2). ε is half of the difference between right and left.
        """
        return abs(self.speed_percent) / 2 / SPEED_RATIO


@dataclass(frozen=True)
class Gradient:
    """The result of the gradient test with two Pitot tubes, judged by "pressure" or by "speed" (`basis`)."""

    speeds: tuple[GradientPoint, ...]
    basis: str
    checks: tuple[Check, ...]


def gradient(nominal: Array, left: Array, right: Array, swapped: Mask, basis: str = "pressure") -> Gradient:
    """Return the horizontal gradient between two Pitot tubes at each nominal speed (version 3, F.2 d).

    The method and the limit of 0.2 % are those of version 1, section 4.

    Args:
        nominal: The nominal speed of each sample, in m/s.
        left: The speed at the left position, in m/s, whichever tube stood there.
        right: The speed at the right position, in m/s.
        swapped: Whether the tubes had changed places, for each sample. With both arrangements, the tubes' own
            difference cancels.
        basis: Whether the limit applies to the ratio of "pressure" or of "speed".
    """
    found, speeds = [], []
    for setting, rows in rows_by_nominal_speed(nominal):
        parts = [part for part in (rows & swapped, rows & ~swapped) if part.any()]
        ratios = [ratio_of_means(right[part] ** 2, left[part] ** 2) for part in parts]
        ratio = math.prod(value for value, _ in ratios) ** (1 / len(ratios))
        u = math.hypot(*(u for _, u in ratios)) / len(ratios)
        found.append(
            GradientPoint(setting, 100 * (ratio - 1), 100 * u, 100 * (math.sqrt(ratio) - 1), len(parts) == 2)
        )
        speeds += [(setting, float((left[part] + right[part]).mean() / 2)) for part in parts]
    worst = max(found, key=lambda each: abs(each.pressure_percent))
    value, scale = (worst.pressure_percent, 1.0) if basis == "pressure" else (worst.speed_percent, 0.5)
    title = f"Right against left, in {'dynamic pressure' if basis == 'pressure' else 'speed'}"
    check = Check(code="gradient", title=title, limit=f"within {LIMIT} %", clause="v1, 4")
    noise = scale * max(each.u_pressure_percent for each in found)
    if 2 * noise > LIMIT and abs(value) < LIMIT + 3 * noise:
        check = check.shows(value, 3, "%").lacks(
            f"It needs more samples: the ratio is uncertain by {noise:.2f} %."
        )
    else:
        hint = "" if worst.swapped else " Swap the tubes too, to rule out a difference between them."
        check = check.at_most(value, LIMIT, 3, "%", f"It is worst at {worst.nominal:g} m/s.{hint}")
    covered = check_test_speeds((each.nominal for each in found), "v3, F.2 d")
    return Gradient(tuple(found), basis, (check, covered, check_nominal_speeds(speeds)))


@dataclass(frozen=True)
class RotorPair:
    """The lines of a clockwise and an anticlockwise anemometer on one day, each as (slope, offset)."""

    date: datetime.date
    clockwise: tuple[float, float]
    anticlockwise: tuple[float, float]

    def ratio_at(self, speed: float) -> float:
        """Return the clockwise anemometer's output over the anticlockwise one's, at a speed in m/s."""
        first, second = ((speed - offset) / slope for slope, offset in (self.clockwise, self.anticlockwise))
        return first / second


@dataclass(frozen=True)
class RatioPoint:
    """The history of the two anemometers' ratio at one nominal speed, which is in m/s."""

    nominal: float
    changes_percent: tuple[float, ...]
    """The change of each pair's ratio from the baseline's mean."""
    scatter_percent: float | None
    """Half the width of the range in which a further pair is expected."""


@dataclass(frozen=True)
class RotorRatio:
    """The result of watching the gradient with a clockwise and an anticlockwise anemometer."""

    dates: tuple[datetime.date, ...]
    speeds: tuple[RatioPoint, ...]
    checks: tuple[Check, ...]


def rotor_ratio(pairs: Sequence[RotorPair]) -> RotorRatio:
    """Check whether the ratio of two opposite rotors has left the scatter of its first 10 pairs (version 3, F.2 d).

    A gradient speeds up one rotor and slows the other. This shows a change in the gradient, not its size.
    """
    pairs, n = sorted(pairs, key=lambda pair: pair.date), BASELINE_RUNS
    found = []
    for speed in TEST_SPEEDS:
        ratios = np.array([pair.ratio_at(speed) for pair in pairs])
        changes = 100 * (ratios / ratios[:n].mean() - 1)
        scatter = None
        if len(pairs) > n:
            scatter = float(
                special.stdtrit(n - 1, _THREE_SIGMA) * changes[:n].std(ddof=1) * math.sqrt(1 + 1 / n)
            )
        found.append(RatioPoint(speed, tuple(changes.tolist()), scatter))
    title = "Change in the ratio, clockwise to anticlockwise"
    check = Check(
        code="gradient", title=title, limit=f"within the scatter of the first {n} pairs", clause="v3, F.2 d"
    )
    if len(pairs) <= n:
        check = check.lacks(f"It needs {n + 1 - len(pairs)} more pairs of calibrations.")
    else:
        worst = max(found, key=lambda each: abs(each.changes_percent[-1]) - (each.scatter_percent or 0))
        where = f"At {worst.nominal:g} m/s ±{worst.scatter_percent:.3f} % is expected."
        check = check.at_most(worst.changes_percent[-1], worst.scatter_percent or 0, 3, "%", where)
        if check.status == "pass" and max(each.scatter_percent or 0 for each in found) > WIDEST_SCATTER:
            check = check.lacks(
                f"It needs a steadier baseline: the first {n} pairs allow over {WIDEST_SCATTER:g} %."
            )
    return RotorRatio(tuple(pair.date for pair in pairs), tuple(found), (check,))
