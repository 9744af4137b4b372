"""Evidence for Annex A, step 1: how far an anemometer moved while it travelled."""

from dataclasses import dataclass

from calibration import display
from calibration.limit_comparison import exceeds
from calibration.proficiency.inputs import NOMINAL_SPEEDS

DEFAULT_DRIFT_LIMIT = 0.3  # percent; the procedure gives none


@dataclass(frozen=True)
class Drift:
    percent: tuple[float, ...]
    """At 7, 10 and 13 m/s."""
    limit_percent: float

    @property
    def largest(self) -> float:
        return max(self.percent, key=abs)

    @property
    def within_limit(self) -> bool:
        return not exceeds(abs(self.largest), self.limit_percent)

    def as_published(self) -> "Drift":
        """Rounded. At full precision it would single out the providing laboratory among the coded results."""
        rounded = (float(display.against_limit(each, self.limit_percent)) for each in self.percent)
        return Drift(tuple(rounded), self.limit_percent)


def drift(
    first: tuple[float, float], last: tuple[float, float], limit_percent: float = DEFAULT_DRIFT_LIMIT
) -> Drift:
    """The change in speed from the first (slope, offset) to the last, at the first one's outputs."""
    (first_slope, first_offset), (last_slope, last_offset) = first, last
    return Drift(
        percent=tuple(
            100 * (last_slope * (speed - first_offset) / first_slope + last_offset - speed) / speed
            for speed in NOMINAL_SPEEDS
        ),
        limit_percent=limit_percent,
    )
