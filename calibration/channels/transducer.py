"""A channel's calibration, end to end or by components, and its comparison with the one before."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial

from calibration import display
from calibration.errors import InputError
from calibration.polynomial import fit_polynomial
from calibration.procedure_requirements import Check
from calibration.regression import LineFit, fit_line


@dataclass(frozen=True)
class Readings:
    """One component's outputs, and the known inputs that gave them."""

    name: str
    reading: Sequence[float]
    reference: Sequence[float]


@dataclass(frozen=True)
class Component:
    """The calibration of one component: its known input as a polynomial of its reading (section 3.2).

    `syx` and the residuals are in the unit of that input.
    """

    name: str
    line: LineFit
    coefficients: tuple[float, ...]
    """The polynomial's coefficients, from the constant up."""
    uncertainties: tuple[float, ...]
    syx: float
    """The standard error of estimate, over n."""
    syx_unbiased: float
    """The same, over n less the number of coefficients."""
    readings: tuple[float, ...]
    residuals: tuple[float, ...]


@dataclass(frozen=True)
class Comparison:
    """The change since the calibration before, after minus before, in the channel's unit.

    `before` holds the earlier coefficients.
    """

    before: tuple[float, ...]
    offset_change: float
    slope_change_percent: float
    largest_difference: float
    limit: float


@dataclass(frozen=True, kw_only=True)
class ChannelCalibration:
    """The calibration of a whole channel: its value, in `unit`, as a polynomial of its reading, in `reading_unit`.

    The errors and `u` are in `unit`.
    """

    unit: str
    reading_unit: str
    line: LineFit
    """The straight line of the whole channel, also where a curve is used."""
    coefficients: tuple[float, ...]
    lowest: float
    highest: float
    """The range of the readings."""
    syx: float
    syx_unbiased: float
    random_error: float
    """±2 S_yx."""
    u: float
    """The unbiased S_yx and the reference's standard uncertainty, in quadrature."""
    components: tuple[Component, ...]
    comparison: Comparison | None = None
    checks: tuple[Check, ...] = ()


def calibrate_channel(
    parts: Sequence[Readings],
    *,
    degree: int = 1,
    u_reference: float = 0.0,
    unit: str = "",
    reading_unit: str = "",
) -> ChannelCalibration:
    """Calibrate a channel end to end, or by chaining its components' calibrations (sections 3.1 and 3.2).

    Args:
        parts: The components in the order of the signal, from the transducer on. One part is an end-to-end
            calibration.
        degree: The degree of the transducer's curve. The electronics are linear.
        u_reference: The standard uncertainty of the known loads, in `unit`.
        unit: The unit of the measured quantity.
        reading_unit: The unit of the last component's readings.

    Raises:
        InputError: If the readings do not follow the known inputs, or one component does not cover the one
            before.
    """
    for before, after in pairwise(parts):
        low, high = (
            max(min(before.reading), min(after.reference)),
            min(max(before.reading), max(after.reference)),
        )
        if high - low < 0.5 * (max(before.reading) - min(before.reading)):
            raise InputError(
                f"The known inputs of “{after.name}” do not cover the readings of “{before.name}”. List the "
                "components from the transducer on, with one unit for the signal between two of them."
            )
    components = [_component(part, degree if part is parts[0] else 1) for part in parts]
    curve, line = Polynomial(components[0].coefficients), components[0].line
    ends, syx, unbiased = (
        (min(parts[0].reading), max(parts[0].reading)),
        components[0].syx,
        components[0].syx_unbiased,
    )
    for each in components[1:]:
        syx, unbiased = (
            math.hypot(syx, line.slope * each.syx),
            math.hypot(unbiased, line.slope * each.syx_unbiased),
        )
        curve, line = curve(Polynomial(each.coefficients)), _chain_lines(line, each.line)
        ends = (ends[0] - each.line.offset) / each.line.slope, (ends[1] - each.line.offset) / each.line.slope
    return ChannelCalibration(
        unit=unit,
        reading_unit=reading_unit,
        line=line,
        coefficients=tuple(curve.coef.real.tolist()),
        lowest=min(ends),
        highest=max(ends),
        syx=syx,
        syx_unbiased=unbiased,
        random_error=2 * syx,
        u=math.hypot(unbiased, u_reference),
        components=tuple(components),
    )


def _count_loads(reference: Sequence[float]) -> int:
    """Count the different loads. Repeats of one load, within a fiftieth of the range, count once."""
    apart, loads = (max(reference) - min(reference)) / 50, [min(reference)]
    for load in sorted(reference):
        if load > loads[-1] + apart:
            loads.append(load)
    return len(loads)


def _component(part: Readings, degree: int) -> Component:
    if degree > 1 and (loads := _count_loads(part.reference)) < degree + 2:
        raise InputError(
            f"A curve of degree {degree} needs {degree + 2} different loads, and there are {loads}."
        )
    line, curve = fit_line(part.reading, part.reference), fit_polynomial(part.reading, part.reference, degree)
    if abs(line.r) < 0.5:
        raise InputError(
            f"The readings do not follow the reference: r is {line.r:.2f}. Are these the right columns?"
        )
    residuals = tuple(y - curve.at(x) for x, y in zip(part.reading, part.reference, strict=True))
    syx = math.sqrt(math.fsum(each * each for each in residuals) / line.n)
    return Component(
        part.name,
        line,
        curve.coefficients,
        curve.uncertainties,
        syx,
        curve.rsd,
        tuple(part.reading),
        residuals,
    )


def _chain_lines(outer: LineFit, inner: LineFit) -> LineFit:
    """Return the line outer(inner(x)), of two fits that are independent."""
    a, b, A = inner.slope, inner.offset, outer.slope
    return LineFit(
        n=outer.n + inner.n,
        slope=A * a,
        offset=outer.at(b),
        u_slope=math.hypot(a * outer.u_slope, A * inner.u_slope),
        u_offset=math.sqrt(
            max(0, (b * outer.u_slope) ** 2 + 2 * b * outer.covariance + outer.u_offset**2)
            + (A * inner.u_offset) ** 2
        ),
        covariance=a * (b * outer.u_slope**2 + outer.covariance) + A * A * inner.covariance,
        r=outer.r * inner.r,
        rsd=math.hypot(outer.rsd, A * inner.rsd),
    )


def compare(
    before: ChannelCalibration, after: ChannelCalibration, limit: float | None
) -> tuple[Comparison, Check]:
    """Compare two calibrations of a channel over the readings that both cover (section 3.3).

    Args:
        before: The earlier calibration.
        after: The later calibration.
        limit: The largest difference that the user accepts, in the channel's unit. Without it, the two may
            differ by twice their standard uncertainties in quadrature. A transducer that has become noisier
            gains no allowance by that.

    Returns:
        The changes, and the check of the largest.

    Raises:
        InputError: If the two differ in their units, or have no range of readings in common.
    """
    for old, new in ((before.unit, after.unit), (before.reading_unit, after.reading_unit)):
        if old and new and old != new:
            raise InputError(f"The calibration before is in {old}, and this one in {new}.")
    low, high = max(before.lowest, after.lowest), min(before.highest, after.highest)
    if low >= high:
        raise InputError("The two calibrations have no range of readings in common.")
    differences = (Polynomial(after.coefficients) - Polynomial(before.coefficients))(
        np.linspace(low, high, 201)
    )
    largest = float(differences[abs(differences).argmax()])
    allowed = limit or 2 * math.hypot(before.u, min(before.u, after.u))
    words = f"within {display.significant(allowed, 3)} {after.unit}".strip() + (
        "" if limit else ", their joint U"
    )
    check = Check(code="change", title="Largest change since the calibration before", limit=words, clause="")
    comparison = Comparison(
        before.coefficients,
        after.line.offset - before.line.offset,
        100 * (after.line.slope / before.line.slope - 1),
        largest,
        allowed,
    )
    return comparison, check.at_most(largest, allowed, display.decimals_for(allowed), after.unit)
