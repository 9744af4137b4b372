"""Least-squares line: Cup Anemometer Calibration Procedure, version 1, section 11.5."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from calibration.errors import InputError
from calibration.frames import frame_of

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class LineFit:
    """A fitted line y = slope × x + offset, with standard uncertainties (k = 1) from the scatter about it.

    The offset is in the unit of y, and the slope in that per unit of x. `covariance` is that of slope and
    offset, and `r` is the correlation coefficient of the `n` points.
    """

    n: int
    slope: float
    offset: float
    u_slope: float
    u_offset: float
    covariance: float
    r: float
    rsd: float
    """Residual standard deviation, with n − 2 degrees of freedom."""

    def at(self, x: float) -> float:
        """Return the line's y at `x` (version 1, section 11.5, equation 24)."""
        return self.slope * x + self.offset

    def to_frame(self) -> "DataFrame":
        """Return the fit as a pandas DataFrame of one row, so that several fits can be concatenated."""
        return frame_of(LineFit, [self])


def fit_line(x: Sequence[float], y: Sequence[float]) -> LineFit:
    """Regress y on x by least squares (version 1, section 11.5, equations 25 to 31).

    Equation 28 is printed with the squared mean of x. It needs the mean of x², which is used here.

    Args:
        x: The independent values. In a calibration these are the anemometer's outputs.
        y: The dependent values. In a calibration these are the reference speeds, in m/s.

    Raises:
        InputError: If there are fewer than 3 pairs, a value is not finite, or x or y does not vary.
    """
    n = len(x)
    if n != len(y):
        raise InputError(f"There are {n} values of x and {len(y)} of y.")
    if n < 3:
        raise InputError(f"A line with uncertainties needs at least 3 points, and there are {n}.")
    if not all(math.isfinite(value) for value in (*x, *y)):
        raise InputError("Every value must be a finite number.")

    mean_x, mean_y = math.fsum(x) / n, math.fsum(y) / n
    centred = [(xi - mean_x, yi - mean_y) for xi, yi in zip(x, y, strict=True)]
    sxx = math.fsum(dx * dx for dx, _ in centred)
    syy = math.fsum(dy * dy for _, dy in centred)
    sxy = math.fsum(dx * dy for dx, dy in centred)
    if min(x) == max(x) or min(y) == max(y) or sxx * syy == 0:
        raise InputError("All points have the same value on one axis, so they define no line.")

    slope = sxy / sxx
    # Summed from the residuals: equation 30's difference of two large terms loses digits as r nears 1.
    variance = math.fsum((dy - slope * dx) ** 2 for dx, dy in centred) / (n - 2)
    return LineFit(
        n=n,
        slope=slope,
        offset=mean_y - slope * mean_x,
        u_slope=math.sqrt(variance / sxx),
        u_offset=math.sqrt(variance * (1 / n + mean_x**2 / sxx)),
        covariance=-mean_x * variance / sxx,
        r=max(-1.0, min(1.0, sxy / math.sqrt(sxx * syy))),
        rsd=math.sqrt(variance),
    )
