"""A channel's output against temperature, at a constant load."""

from dataclasses import dataclass

import numpy as np

from calibration.channels.drift import Array
from calibration.channels.user_limits import check_user_limit
from calibration.limit_comparison import reaches
from calibration.polynomial import PolynomialFit, fit_polynomial
from calibration.procedure_requirements import Check

FEWEST_POINTS, NARROWEST_SPAN = 10, 5.0  # K
_POINTS_KEPT = 500


@dataclass(frozen=True)
class ThermalDrift:
    """The dependence of a channel on temperature, in the channel's unit. Temperatures are in °C."""

    unit: str
    temperatures: tuple[float, ...]
    readings: tuple[float, ...]
    """The points for a plot. Of many, they are an even selection."""
    fit: PolynomialFit | None = None
    per_kelvin: float | None = None
    u_per_kelvin: float | None = None
    """The standard uncertainty of the slope, widened where successive residuals are correlated."""
    error: float | None = None
    """The range of the fitted curve over the temperatures that were seen."""
    checks: tuple[Check, ...] = ()


def preaverage(time: Array, values: Array, minutes: float) -> Array:
    """Return the means of some values over successive periods (section 4.1).

    Args:
        time: The time of each value, in days.
        values: The values, in any unit.
        minutes: The length of a period, in minutes.
    """
    _, index = np.unique(np.round((time - time.min()) * 86_400, 3) // (60 * minutes), return_inverse=True)
    means: Array = np.bincount(index, values) / np.bincount(index)
    return means


def thermal_drift(
    temperature: Array, reading: Array, *, degree: int, limit: float | None, unit: str = ""
) -> ThermalDrift:
    """Fit a channel's output against temperature, and find the error that temperature causes (section 4.1).

    Args:
        temperature: The temperatures, in °C and in the order of time.
        reading: The channel's readings at a constant load, in `unit`.
        degree: The degree of the fitted curve. The slope per kelvin is always that of a line.
        limit: The largest error that the user accepts, in `unit`.
        unit: The channel's unit.
    """
    every = 1 + len(reading) // _POINTS_KEPT
    shown = unit, tuple(temperature[::every].tolist()), tuple(reading[::every].tolist())
    if (
        len(reading) < FEWEST_POINTS
        or not reaches(float(np.ptp(temperature)), NARROWEST_SPAN)
        or len(set(temperature.tolist())) <= degree + 1
    ):
        check = Check(
            code="temperature", title="Error over the temperatures seen", limit="your own", clause=""
        )
        missing = f"It needs {FEWEST_POINTS} points or more, over at least {NARROWEST_SPAN:g} K."
        return ThermalDrift(*shown, checks=(check.lacks(missing),))
    x, y = temperature.tolist(), reading.tolist()
    line, fit = fit_polynomial(x, y, 1), fit_polynomial(x, y, degree)
    residuals = reading - np.polyval(line.coefficients[::-1], temperature)
    lag_one = float(np.clip(residuals[1:] @ residuals[:-1] / max(residuals @ residuals, 1e-300), 0, 0.999))
    u = line.uncertainties[1] * ((1 + lag_one) / (1 - lag_one)) ** 0.5
    error = float(np.ptp(np.polyval(fit.coefficients[::-1], np.linspace(min(x), max(x), 101))))
    checks = (
        (check_user_limit("temperature", "Error over the temperatures seen", error, limit, unit),)
        if limit
        else ()
    )
    return ThermalDrift(*shown, fit, line.coefficients[1], u, error, checks)
