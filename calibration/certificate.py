"""A calibration as a laboratory states it."""

import datetime
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from calibration.errors import InputError
from calibration.frames import frame_of
from calibration.regression import LineFit, fit_line

if TYPE_CHECKING:
    from pandas import DataFrame

# The regression covers 4 to 16 m/s (F.4.1). Real tables hold 3.936 and 16.019, hence the margin.
REGRESSION_RANGE = (3.5, 16.5)

# What a figure can be at all. A figure inside these bounds may still get a finding.
SLOPE_BOUNDS = (1e-6, 999.0)
OFFSET_BOUNDS = (-99.0, 99.0)
SPEED_BOUNDS = (0.0, 150.0)
OUTPUT_BOUNDS = (-1e7, 1e7)
UNCERTAINTY_BOUNDS = (1e-6, 99.0)
COVERAGE_FACTOR_BOUNDS = (1.0, 4.0)


@dataclass(frozen=True)
class CalibrationPoint:
    """One row of a certificate's table.

    Attributes:
        speed: The reference wind speed, in m/s.
        output: The anemometer's output, in the certificate's unit of output.
        U_speed: The expanded uncertainty (k = 2) of the speed, in m/s.
        U_output: The expanded uncertainty of the output, in its unit.
        U_deviation: The expanded uncertainty of the reference speed minus the fitted speed, in m/s.
    """

    speed: float
    output: float
    U_speed: float | None = None
    U_output: float | None = None
    U_deviation: float | None = None

    @property
    def in_range(self) -> bool:
        """Whether the point belongs to the regression from 4 to 16 m/s (version 3, F.4.1)."""
        return REGRESSION_RANGE[0] < self.speed < REGRESSION_RANGE[1]

    def uncertainty(self, slope: float) -> float | None:
        """Return the calibration's expanded uncertainty (k = 2) at this point, in m/s, or None if none is stated.

        It includes the test sensor's share where that is known (version 3, F.6).

        Args:
            slope: The calibration's slope, in m/s per unit of output.
        """
        if self.U_deviation is not None:
            return self.U_deviation
        if self.U_speed is None:
            return None
        return math.hypot(self.U_speed, slope * (self.U_output or 0.0))


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """One calibration of one anemometer: a table of points, a declared line, or both.

    The line is speed = slope × output + offset, with the speed and the offset in m/s. `U7`, `U10` and `U13`
    are the expanded uncertainties (k = 2) at 7, 10 and 13 m/s, in m/s.
    """

    points: tuple[CalibrationPoint, ...] = ()
    slope: float | None = None
    offset: float | None = None
    U7: float | None = None
    U10: float | None = None
    U13: float | None = None
    output_unit: str | None = None
    serial_number: str | None = None
    number: str | None = None
    date: datetime.date | None = None
    tube_diameter_mm: float | None = None
    temperature_c: float | None = None
    pressure_hpa: float | None = None
    humidity_percent: float | None = None
    turbulence_percent: float | None = None

    def fit(self) -> LineFit:
        """Regress the speed on the output, over the points from 4 to 16 m/s (version 1, section 7).

        Raises:
            InputError: If fewer than 3 points lie in that range, or the speed falls as the output rises.
        """
        used = [point for point in self.points if point.in_range]
        if len(used) < 3:
            swapped = sum(REGRESSION_RANGE[0] < p.output < REGRESSION_RANGE[1] for p in self.points) >= 3
            raise InputError(
                f"The regression needs at least 3 points from 4 to 16 m/s, and there are {len(used)}."
                + (" Are speed and output swapped?" if swapped else "")
            )
        fit = fit_line([point.output for point in used], [point.speed for point in used])
        if fit.slope <= 0:
            raise InputError(
                "The speed falls as the output rises. Check that the columns are the right ones."
            )
        return fit

    def line(self) -> tuple[float, float]:
        """Return the slope and the offset that count: the declared ones, or else those of the fit.

        Returns:
            The slope, in m/s per unit of output, and the offset, in m/s.

        Raises:
            InputError: If only one of them is declared, or neither is and the points give no fit.
        """
        if self.slope is not None and self.offset is not None:
            return self.slope, self.offset
        if self.slope is not None or self.offset is not None:
            given, missing = ("a slope", "offset") if self.offset is None else ("an offset", "slope")
            raise InputError(f"There is {given} but no {missing}. Give both.")
        if not self.points:
            raise InputError("There is neither a table of points nor a slope and offset.")
        fit = self.fit()
        return fit.slope, fit.offset

    def uncertainty_table(self) -> tuple[tuple[float, float], ...]:
        """Return (speed, U at k = 2), both in m/s, for each point that has an uncertainty, sorted by speed."""
        slope, _ = self.line()
        pairs = ((point.speed, point.uncertainty(slope)) for point in self.points)
        return tuple(sorted((speed, U) for speed, U in pairs if U is not None))

    def to_frame(self) -> "DataFrame":
        """Return the points as a pandas DataFrame, with `deviation`, `U` and `U_percent` as `measnet-cal fit` has them.

        Speeds and deviations are in m/s, and uncertainties are at k = 2. A certificate without points has no rows.
        """
        frame = frame_of(CalibrationPoint, self.points)
        slope, offset = ((fit := self.fit()).slope, fit.offset) if self.points else self.line()
        return frame.assign(
            in_range=[point.in_range for point in self.points],
            deviation=frame["speed"] - (slope * frame["output"] + offset),
            U=[math.nan if (U := point.uncertainty(slope)) is None else U for point in self.points],
            U_percent=lambda points: 100 * points["U"] / points["speed"].abs(),
        ).astype({"in_range": bool, "U": float, "U_percent": float})
