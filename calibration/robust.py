"""Estimates that a few wild values do not move."""

from collections.abc import Sequence
from statistics import median


def scaled_median_deviation(values: Sequence[float]) -> float:
    """Return MADe, the median absolute deviation times 1.483, which estimates a standard deviation."""
    centre = median(values)
    return 1.483 * median(abs(value - centre) for value in values)
