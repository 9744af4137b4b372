"""Comparison with a limit.

A value that equals a limit in exact arithmetic is at the limit, whatever floating point made of it.
"""

TOLERANCE = 1e-9


def exceeds(value: float, limit: float) -> bool:
    """Return whether a value is above a limit by more than floating-point error."""
    return value > limit + TOLERANCE


def reaches(value: float, limit: float) -> bool:
    """Return whether a value is at or above a limit, allowing for floating-point error."""
    return value >= limit - TOLERANCE
