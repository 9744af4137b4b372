"""Evidence for Annex A, step 1: how far an anemometer moved while it travelled."""

from dataclasses import dataclass

from calibration import display
from calibration.limit_comparison import exceeds
from calibration.proficiency.inputs import NOMINAL_SPEEDS

DEFAULT_DRIFT_LIMIT = 0.3  # percent; the procedure gives none


@dataclass(frozen=True)
class Drift:
    """The change of an anemometer between its first and its last calibration, with the limit that it may reach."""

    percent: tuple[float, ...]
    """The change in the speed at 7, 10 and 13 m/s."""
    limit_percent: float

    @property
    def largest(self) -> float:
        """The change that is largest in size, in percent and with its sign."""
        return max(self.percent, key=abs)

    @property
    def within_limit(self) -> bool:
        """Whether no change exceeds the limit."""
        return not exceeds(abs(self.largest), self.limit_percent)

    def as_published(self) -> "Drift":
        """Return the drift rounded for a report.

        At full precision it would single out the providing laboratory among the coded results.
        """
        rounded = (float(display.against_limit(each, self.limit_percent)) for each in self.percent)
        return Drift(tuple(rounded), self.limit_percent)


def drift(
    first: tuple[float, float], last: tuple[float, float], limit_percent: float = DEFAULT_DRIFT_LIMIT
) -> Drift:
    """Return how far an anemometer's calibration changed during a round (Annex A, step 1).

    The two lines are compared at the outputs at which the first gives 7, 10 and 13 m/s.

    Args:
        first: The providing laboratory's first line: its slope in m/s per unit of output, and its offset in
            m/s.
        last: Its last line, in the same units.
        limit_percent: The largest change that is accepted, in percent of the speed.
    """
    (first_slope, first_offset), (last_slope, last_offset) = first, last
    return Drift(
        percent=tuple(
            100 * (last_slope * (speed - first_offset) / first_slope + last_offset - speed) / speed
            for speed in NOMINAL_SPEEDS
        ),
        limit_percent=limit_percent,
    )
