"""A laboratory's accredited calibration and measurement capability (CMC), below which it may state no U."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal
from itertools import pairwise
from typing import Literal

from calibration.limit_comparison import exceeds
from calibration.procedure_requirements import Check
from calibration.settings_model import Settings

MAX_RANGES = 20
ALLOWANCE = 0.5  # m/s by which a measured speed may lie outside a range, as 3.94 m/s does at a step of 4


@dataclass(frozen=True, kw_only=True)
class Capability(Settings):
    """One line of a scope of accreditation: the smallest expanded uncertainty (k = 2) over a range of speeds.

    The speeds and `U` are in m/s, and `U_percent` is in percent of the speed. Where both parts are stated,
    `combination` says whether they add, add as squares, or the larger one counts.
    """

    lowest: float
    highest: float
    U: float | None = None
    U_percent: float | None = None
    combination: Literal["sum", "quadrature", "larger"] | None = None

    BOUNDS = {"lowest": (0, 150), "highest": (0, 150), "U": (0.001, 5), "U_percent": (0.02, 20)}

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) for an empty range, or an uncertainty that is missing or ambiguous."""
        if self.highest <= self.lowest:
            yield "highest", "The range must end above its lowest speed."
        if self.U is None and self.U_percent is None:
            yield "U", "Give the uncertainty in m/s, in percent, or both."
        elif self.U and self.U_percent and self.combination is None:
            yield "combination", "Say how the two parts combine, as your scope of accreditation states it."

    def at(self, speed: float) -> float:
        """Return the expanded uncertainty at a speed. Both are in m/s."""
        parts = self.U or 0.0, (self.U_percent or 0.0) / 100 * speed
        if self.combination == "quadrature":
            return math.hypot(*parts)
        return max(parts) if self.combination == "larger" else sum(parts)

    def distance(self, speed: float) -> float:
        """Return how far a speed lies outside the range, in m/s."""
        return max(self.lowest - speed, speed - self.highest, 0.0)


def scope_faults(scope: Sequence[Capability]) -> Iterator[str]:
    """Yield the reasons why these ranges cannot stand together."""
    if len(scope) > MAX_RANGES:
        yield f"Give up to {MAX_RANGES} ranges."
    for first, second in pairwise(sorted(scope, key=lambda each: each.lowest)):
        if second.lowest < first.highest:
            yield f"The capability's ranges from {first.lowest:g} and from {second.lowest:g} m/s overlap."


def floor_at(scope: Sequence[Capability], speed: float) -> float:
    """Return the smallest U that may be stated at a speed (ILAC P14). Both are in m/s.

    A speed outside every range takes the nearest one, and one on the border of two takes the larger U.
    The floor is rounded up to the two digits that a certificate prints, so that no printed U is below it.
    """
    nearest = min(each.distance(speed) for each in scope)
    exact = max(each.at(speed) for each in scope if not exceeds(each.distance(speed), nearest))
    digits = Decimal(f"{exact:.9g}")
    return float(digits.quantize(Decimal(1).scaleb(digits.adjusted() - 1), ROUND_CEILING))


def check_range(scope: Sequence[Capability], speeds: Sequence[float]) -> Check:
    """Return the check that the scope of accreditation covers all these speeds, which are in m/s."""
    limit = ", ".join(f"{low:g} to {high:g} m/s" for low, high in _joined_ranges(scope))
    check = Check(code="capability", title="Within the accredited range", limit=limit, clause="ILAC P14")
    outside = [v for v in sorted(speeds) if all(exceeds(each.distance(v), ALLOWANCE) for each in scope)]
    where = f"Not covered by the accreditation: {', '.join(f'{speed:.1f}' for speed in outside)} m/s."
    return check.judged(not outside, f"{min(speeds):.1f} to {max(speeds):.1f} m/s", len(outside), where)


def _joined_ranges(scope: Sequence[Capability]) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for each in sorted(scope, key=lambda each: each.lowest):
        touches = joined and joined[-1][1] == each.lowest
        joined.append((joined.pop()[0] if touches else each.lowest, each.highest))
    return joined
