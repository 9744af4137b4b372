"""Linear propagation of uncertainty: version 1, equation 2 of section 11.3."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from calibration.tunnel.budget_terms import Distribution, Quantity
from calibration.tunnel.model import Model
from calibration.tunnel.run import Array

_STEP = 1e-20


@dataclass(frozen=True)
class BudgetLine:
    """One source of error in an uncertainty budget. Each tuple has an entry per point.

    `u` is the standard uncertainty, in the unit of the quantity that it applies to. `sensitivity` is in m/s
    per that unit.
    """

    name: str
    applies_to: Quantity
    type: Literal["A", "B"]
    distribution: Distribution
    u: tuple[float, ...]
    sensitivity: tuple[float, ...]
    contribution: tuple[float, ...]
    """Its contribution to the uncertainty of the deviation, in m/s and with its sign."""
    share_percent: tuple[float, ...]
    """Its share of the deviation's variance. Two correlated sources each get half of their cross term."""


@dataclass(frozen=True, eq=False)
class Budget:
    """An uncertainty budget: its lines, and the combined standard uncertainties at each point.

    Those of the speed and of the deviation are in m/s, and that of the output is in the output's unit.
    """

    lines: tuple[BudgetLine, ...]
    u_speed: Array
    u_output: Array
    u_deviation: Array


def propagate(model: Model, slope: float) -> Budget:
    """Combine the sources of error into each point's uncertainty (version 1, section 11.3, equation 2).

    Args:
        model: The measurement model of the run.
        slope: The calibration's slope, in m/s per unit of output, which turns an error of the output into a
            speed.
    """
    # An imaginary error of 1e-20 gives each derivative to full precision, with no formula to get wrong.
    speeds, outputs = model(np.eye(len(model.sources)) * (1j * _STEP))
    on_speed, on_output = speeds.imag / _STEP, outputs.imag / _STEP
    on_deviation = on_speed - slope * on_output

    def variances(contributions: Array) -> Array:
        return contributions * (model.correlation @ contributions)

    def combined(parts: Array) -> Array:
        total: Array = np.sqrt(np.maximum(parts.sum(axis=0), 0))
        return total

    parts = variances(on_deviation)
    u_deviation = combined(parts)
    sizes = model.sizes.max(axis=2)
    columns = (sizes, _ratio(on_deviation, sizes), on_deviation, 100 * _ratio(parts, u_deviation**2))
    lines = (
        BudgetLine(source.name, source.applies_to, source.type, source.distribution, *map(tuple, figures))
        for source, *figures in zip(model.sources, *(column.tolist() for column in columns), strict=True)
    )
    return Budget(tuple(lines), combined(variances(on_speed)), combined(variances(on_output)), u_deviation)


def _ratio(top: Array, bottom: Array) -> Array:
    ratio: Array = np.divide(top, bottom, out=np.zeros(top.shape), where=bottom != 0)
    return ratio
