"""The calibration factor k_c, from the reference's position to the anemometer's (version 3, F.2 g)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from calibration import display
from calibration.procedure_requirements import Check
from calibration.tunnel.flow.common import (
    NOMINAL_TOLERANCE,
    Mask,
    check_nominal_speeds,
    rows_by_nominal_speed,
)
from calibration.tunnel.run import Array

FEWEST_SPEEDS = 4
WIDEST = 0.02  # by which a speed's own ratio may differ from the factor


@dataclass(frozen=True)
class FactorPoint:
    """The ratio of the anemometer's position to the reference's at one nominal speed, which is in m/s."""

    nominal: float
    swapped: bool
    ratio: float


@dataclass(frozen=True)
class CalibrationFactor:
    """The calibration factor with its standard uncertainty, as a ratio of pressures or of speeds (`basis`)."""

    basis: Literal["pressure", "speed"]
    k_c: float | None
    u_k_c: float | None
    points: tuple[FactorPoint, ...]
    checks: tuple[Check, ...]


def factor_from_pitot_tubes(
    nominal: Array, reference: Array, position: Array, swapped: Mask
) -> CalibrationFactor:
    """Return the calibration factor as a ratio of dynamic pressures, from two Pitot tubes (version 3, F.2 g).

    It is the root of the product of both arrangements' slopes, in which the two systems' own errors cancel.
    Without both arrangements there is no factor.

    Args:
        nominal: The nominal speed of each sample, in m/s.
        reference: The speed at the reference's position, in m/s. Its square stands for the dynamic pressure.
        position: The speed at the anemometer's position, in m/s.
        swapped: Whether the two tubes had changed places, for each sample.
    """
    points, slopes, checks, speeds = [], [], [], []
    for turned in (False, True):
        rows = swapped == turned
        means = list(_means(nominal[rows], reference[rows] ** 2, position[rows] ** 2))
        points += [FactorPoint(setting, turned, y / x) for setting, x, y in means]
        speeds += [(setting, math.sqrt(y)) for setting, _, y in means]
        checks.append(_coverage([setting for setting, *_ in means], "swapped" if turned else "as usual"))
        slopes += [_slope_through_origin(means)] if len(means) > 1 else []
    k_c = u = None
    if len(slopes) == 2:
        k_c = math.sqrt(slopes[0][0] * slopes[1][0])
        of_slopes = math.hypot(*(u_slope / slope for slope, u_slope in slopes)) / 2
        departures = [point.ratio / slopes[point.swapped][0] - 1 for point in points]
        u = k_c * math.hypot(of_slopes, _root_mean_square(departures))
        checks += _one_factor(departures)
    return CalibrationFactor("pressure", k_c, u, tuple(points), (*checks, check_nominal_speeds(speeds)))


def factor_from_laser(
    nominal: Array,
    reference: Array,
    laser: Array,
    u_laser_percent: float | None,
    u_pitot_percent: float | None,
) -> CalibrationFactor:
    """Return the calibration factor as a ratio of speeds, from a laser Doppler anemometer (version 3, F.2 g).

    Args:
        nominal: The nominal speed of each sample, in m/s.
        reference: The speed at the reference's position, in m/s.
        laser: The laser's speed at the anemometer's position, in m/s.
        u_laser_percent: The laser's standard uncertainty, in percent of the speed.
        u_pitot_percent: The standard uncertainty that Pitot tubes would give, in percent of the speed. The
            factor's own may be no larger.
    """
    means = list(_means(nominal, reference, laser))
    limit = "no larger than with Pitot tubes" + (f", {u_pitot_percent:g} %" if u_pitot_percent else "")
    check = Check(code="laser", title="Uncertainty with the laser", limit=limit, clause="v3, F.2 g")
    k_c, u = _slope_through_origin(means) if len(means) > 1 else (None, None)
    departures = [y / x / k_c - 1 for _, x, y in means] if k_c else []
    if k_c and u is not None and u_laser_percent:
        u = math.hypot(u, k_c * u_laser_percent / 100, k_c * _root_mean_square(departures))
    else:
        u = None
    if k_c and u and u_pitot_percent:
        check = check.at_most(100 * u / k_c, u_pitot_percent, 3, "%")
    else:
        check = check.lacks("It needs the laser's uncertainty, and that which Pitot tubes would give.")
    checks = (
        _coverage([each[0] for each in means], "laser"),
        check,
        *_one_factor(departures),
        check_nominal_speeds((each[0], each[2]) for each in means),
    )
    return CalibrationFactor(
        "speed", k_c, u, tuple(FactorPoint(n, False, y / x) for n, x, y in means), checks
    )


def _root_mean_square(departures: list[float]) -> float:
    """Return the departures' root mean square: the slope follows the highest speeds, but is used at all."""
    return math.hypot(*departures) / math.sqrt(len(departures))


def _one_factor(departures: list[float]) -> list[Check]:
    check = Check(
        code="constant", title="One factor for all speeds", limit=f"within {100 * WIDEST:g} %", clause=""
    )
    worst = max(departures, key=abs, default=0)
    return [check.at_most(100 * worst, 100 * WIDEST, 1, "%")] if abs(worst) > WIDEST else []


def _means(nominal: Array, x: Array, y: Array) -> Iterator[tuple[float, float, float]]:
    """Yield one pair of means per nominal speed. Single samples would make the regression look surer than it is."""
    return (
        (setting, float(x[rows].mean()), float(y[rows].mean()))
        for setting, rows in rows_by_nominal_speed(nominal)
    )


def _slope_through_origin(means: list[tuple[float, float, float]]) -> tuple[float, float]:
    _, x, y = np.array(means).T
    slope = float(x @ y / (x @ x))
    return slope, math.sqrt(((y - slope * x) ** 2).sum() / (len(x) - 1) / (x @ x))


def _coverage(speeds: list[float], arrangement: str) -> Check:
    limit = f"at least {FEWEST_SPEEDS}, from 4 to 16 m/s"
    check = Check(
        code=f"speeds_{arrangement.split()[-1]}",
        title=f"Speeds, {arrangement}",
        limit=limit,
        clause="v3, F.2 g",
    )
    allowance = NOMINAL_TOLERANCE / 100
    if len(speeds) < FEWEST_SPEEDS or min(speeds) > 4 * (1 + allowance) or max(speeds) < 16 * (1 - allowance):
        how = {"swapped": " with the Pitot tubes swapped", "as usual": " with the Pitot tubes as usual"}
        return check.lacks(
            f"It needs {FEWEST_SPEEDS} speeds or more from 4 to 16 m/s{how.get(arrangement, '')}."
        )
    return check.judged(
        True, f"{display.counted(len(speeds), 'speed')}, {min(speeds):g} to {max(speeds):g} m/s", len(speeds)
    )
