"""Which anemometers of a batch differ from the others of their type. This is advice, and no part of the procedure.

Slope and offset are correlated: a steeper line with a lower offset can give the same speeds. So lines are compared by
the speeds that they give, at the outputs at which a typical anemometer gives 4, 10 and 16 m/s.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from calibration.limit_comparison import exceeds
from calibration.robust import scaled_median_deviation

SPEEDS = (4, 10, 16)  # m/s
FEWEST = 5
"""The number of anemometers from which a spread is estimated."""
SMALLEST_LIMIT = 0.005
"""As a fraction of the speed. A tunnel's runs of one anemometer may differ by so much (version 3, F.1)."""


@dataclass(frozen=True)
class Line:
    """One calibration of the anemometer `name`: its slope in m/s per unit of output, and its offset in m/s."""

    name: str
    slope: float
    offset: float


@dataclass(frozen=True)
class Departure:
    """How far a line lies from the median of its type."""

    name: str
    differences: tuple[float, ...]
    """Its speed minus the median speed for the same output, in m/s, at each of `SPEEDS`."""
    odd_at: int | None = None
    """The speed at which it is furthest beyond the limit, or None if it is beyond none."""

    @property
    def percent(self) -> float | None:
        """The difference at `odd_at`, in percent of that speed."""
        return self.odd_at and 100 * self.differences[SPEEDS.index(self.odd_at)] / self.odd_at


@dataclass(frozen=True)
class TypeComparison:
    """The lines of one type in a batch, beside each other and beside earlier ones."""

    batch: tuple[Departure, ...]
    """In the order in which they were given."""
    earlier: tuple[Departure, ...]
    """Those that were used. They are not judged."""
    count: int
    """The number of anemometers behind the median and the limits."""
    limits: tuple[float, ...] | None
    """The largest usual difference in m/s at each of `SPEEDS`, or None with fewer than `FEWEST` anemometers."""
    shift: Departure | None
    """The batch's median against the earlier lines alone, if it is odd. A large batch would hide that by its weight."""


def compare_with_type(batch: Sequence[Line], earlier: Sequence[Line] = ()) -> TypeComparison:
    """Compare each line of a batch with the median of its type.

    An anemometer counts once towards the median and the spread, with the first of its lines.

    Args:
        batch: At least one line. All are of one type, and have the same unit of output.
        earlier: Earlier calibrations of that type, the latest first.
    """
    own = _one_for_each(batch)
    others = _one_for_each([*own, *earlier])[len(own) :]
    usual = _UsualLines([*own, *others])
    return TypeComparison(
        batch=tuple(map(usual.judge, batch)),
        earlier=tuple(Departure(line.name, usual.differences(line)) for line in others),
        count=len(own) + len(others),
        limits=usual.limits,
        shift=_shift(own, others),
    )


def limit_factor(count: int) -> float:
    """Return the limit as a multiple of the robust standard deviation of `count` anemometers.

    It tends to the usual 3.5, and is wider for a few, whose spread is poorly known. The second term is fitted to
    a simulation: of normally scattered lines it marks about 2 in 100 among five, and fewer than 1 among more.
    """
    return 3.5 + 20 / (count - 2)


class _UsualLines:
    """The centre and the spread of some lines, which a minority of odd ones hardly moves."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self._outputs = [median((speed - line.offset) / line.slope for line in lines) for speed in SPEEDS]
        speeds = [[line.slope * output + line.offset for line in lines] for output in self._outputs]
        self._medians = [median(each) for each in speeds]
        self.limits: tuple[float, ...] | None = None
        if len(lines) >= FEWEST:
            self.limits = tuple(
                max(limit_factor(len(lines)) * scaled_median_deviation(each), SMALLEST_LIMIT * speed)
                for each, speed in zip(speeds, SPEEDS, strict=True)
            )

    def differences(self, line: Line) -> tuple[float, ...]:
        pairs = zip(self._outputs, self._medians, strict=True)
        return tuple(line.slope * output + line.offset - usual for output, usual in pairs)

    def judge(self, line: Line) -> Departure:
        return self.departure(line.name, self.differences(line))

    def departure(self, name: str, differences: tuple[float, ...]) -> Departure:
        if self.limits is None:
            return Departure(name, differences)
        ratios = (abs(each) / limit for each, limit in zip(differences, self.limits, strict=True))
        # An error in the slope alone is equally far out at each speed. Rounding lets the highest be named.
        largest, speed = max(zip(ratios, SPEEDS, strict=True), key=lambda pair: (round(pair[0], 3), pair[1]))
        return Departure(name, differences, speed if exceeds(largest, 1) else None)


def _one_for_each(lines: Sequence[Line]) -> list[Line]:
    first: dict[str, Line] = {}
    for line in lines:
        first.setdefault(line.name, line)
    return list(first.values())


def _shift(batch: Sequence[Line], earlier: Sequence[Line]) -> Departure | None:
    if len(batch) < 3 or len(earlier) < FEWEST:
        return None
    usual = _UsualLines(earlier)
    at_each_speed = zip(*map(usual.differences, batch), strict=True)
    found = usual.departure("The batch", tuple(map(median, at_each_speed)))
    return found if found.odd_at else None
