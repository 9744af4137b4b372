"""Bias and random error of a channel. Terms add within a component, and components in quadrature."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from calibration.channels.user_limits import check_user_limit
from calibration.procedure_requirements import Check


@dataclass(frozen=True)
class ErrorTerm:
    """One source of bias or of random error in one component, with its size in the channel's unit."""

    component: str
    source: str
    kind: Literal["bias", "random"]
    size: float


@dataclass(frozen=True)
class ComponentError:
    """The sums of one component's bias terms and of its random terms, in the channel's unit."""

    name: str
    bias: float
    random: float


@dataclass(frozen=True)
class ErrorBudget:
    """A channel's bias, its random error and their sum, in its unit. `total_percent` is of the full scale."""

    unit: str
    full_scale: float | None
    terms: tuple[ErrorTerm, ...]
    components: tuple[ComponentError, ...]
    bias: float
    random: float
    total: float
    total_percent: float | None
    checks: tuple[Check, ...]


def error_budget(
    terms: Sequence[ErrorTerm], full_scale: float | None, limit: float | None, unit: str = ""
) -> ErrorBudget:
    """Combine a channel's sources of error into its total error (section 2.2).

    Terms add within a component, components combine by root sum of squares, and the total is bias plus
    random.

    Args:
        terms: The sources of error, with their sizes in `unit`.
        full_scale: The channel's full scale, in `unit`.
        limit: The largest total error that the user accepts, in `unit`.
        unit: The channel's unit.
    """
    sums: dict[str, dict[str, float]] = {}
    for term in terms:
        sums.setdefault(term.component, {"bias": 0.0, "random": 0.0})[term.kind] += term.size
    components = tuple(ComponentError(name, **own) for name, own in sums.items())
    bias, random = (
        math.hypot(*(each.bias for each in components)),
        math.hypot(*(each.random for each in components)),
    )
    total = bias + random
    checks = (check_user_limit("total", "Total error", total, limit, unit),) if limit else ()
    percent = 100 * total / full_scale if full_scale else None
    return ErrorBudget(unit, full_scale, tuple(terms), components, bias, random, total, percent, checks)
