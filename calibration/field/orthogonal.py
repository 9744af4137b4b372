"""The line with the least perpendicular distances, and its uncertainty where records are not independent."""

import math
from dataclasses import dataclass

import numpy as np

from calibration.field.records import DAY, Array

EQUAL_SCALES = (0.8, 1.25)
FEWEST_BLOCKS = 5
LONG_BLOCK, FEWEST_LONG_BLOCKS = 3, 8  # days; blocks


@dataclass(frozen=True)
class OrthogonalFit:
    """An orthogonal line y = gain × x + intercept, with standard uncertainties."""

    n: int
    gain: float
    intercept: float
    r: float
    u_gain: float
    u_intercept: float
    covariance: float
    inflation: float
    """How many times as large u_gain is as it would be for independent records."""

    def u_at(self, x: float) -> float:
        """Return the standard uncertainty of the line at `x`, in the unit of y."""
        return math.sqrt(max(0, (x * self.u_gain) ** 2 + 2 * x * self.covariance + self.u_intercept**2))


def _scale(x: Array, y: Array) -> float:
    """Return the factor that brings x to the scale of y, since the fit takes the noise on both axes for equal."""
    ratio = float(y.mean() / x.mean()) if x.mean() > 0 and y.mean() > 0 else 1.0
    return 1.0 if EQUAL_SCALES[0] <= ratio <= EQUAL_SCALES[1] else ratio


def _terms(dx: Array, dy: Array) -> tuple[Array, ...]:
    return np.ones(len(dx)), dx, dy, dx * dx, dy * dy, dx * dy


def _solve(sums: Array) -> Array:
    """Return the gain, and the line's value where dx is 0, from the sums of `_terms` or from rows of such sums."""
    x, y, xx, yy, xy = sums[1:] / sums[0]
    gain = np.tan(np.arctan2(2 * (xy - x * y), xx - x * x - (yy - y * y)) / 2)
    return np.array([gain, y - gain * x])


def line(x: Array, y: Array) -> tuple[float, float]:
    """Return the gain and the intercept of the line with the least perpendicular distances from the points.

    Where the means of x and y differ by more than `EQUAL_SCALES` allows, x is scaled to y for the fit.
    """
    scale = _scale(x, y)
    gain = scale * float(
        _solve(np.array([each.sum() for each in _terms(scale * (x - x.mean()), y - y.mean())]))[0]
    )
    return gain, float(y.mean() - gain * x.mean())


def fit_orthogonal(x: Array, y: Array, time: Array) -> OrthogonalFit:
    """Fit the orthogonal line with its uncertainties (Paulsen et al., 2007, "Post processing").

    Successive records are not independent. So each uncertainty is the larger of the formula's and those from
    leaving out whole days.

    Args:
        x: The test anemometer's readings, in the unit of its column.
        y: The reference's readings, in the unit of its column.
        time: The records' times, in s and sorted.
    """
    n, scale, centre = len(x), _scale(x, y), float(x.mean())
    (gain, intercept), dx, dy = line(x, y), x - centre, y - y.mean()
    r = min(1.0, float(dx @ dy / math.sqrt((dx @ dx) * (dy @ dy))))
    independent = np.diag([2 * gain**2 * (1 - r) / n, float(((dy - gain * dx) ** 2).mean()) / (n - 2)])
    candidates = [independent]
    for blocks in _blockings(time):
        candidates.append(_jackknife(_terms(scale * dx, dy), blocks) * np.outer((scale, 1), (scale, 1)))
    # The gain and the level at the mean are nearly independent, so each can take its own largest variance.
    of_gain, of_level = (max(candidates, key=lambda each: each[place, place]) for place in (0, 1))
    var_gain, var_level = float(of_gain[0, 0]), float(of_level[1, 1])
    joint = float(of_gain[0, 1])
    var_intercept = var_level - 2 * centre * joint + centre**2 * var_gain
    if var_intercept < independent[1, 1] + centre**2 * independent[0, 0]:
        joint, var_intercept = 0.0, var_level + centre**2 * var_gain
    return OrthogonalFit(
        n=n,
        gain=gain,
        intercept=intercept,
        r=r,
        u_gain=math.sqrt(var_gain),
        u_intercept=math.sqrt(var_intercept),
        covariance=joint - centre * var_gain,
        inflation=math.sqrt(var_gain / independent[0, 0]) if independent[0, 0] else 1.0,
    )


def _blockings(time: Array) -> list[np.ndarray]:
    """Return ways to number the records' blocks from 0. Weather outlasts a day, so long blocks count too."""
    days, long = (np.unique(time // (DAY * length), return_inverse=True)[1] for length in (1, LONG_BLOCK))
    fifths = np.arange(len(time)) * FEWEST_BLOCKS // len(time)
    coarse = long if long[-1] + 1 >= FEWEST_LONG_BLOCKS else fifths
    return [coarse, days] if days[-1] + 1 >= FEWEST_BLOCKS else [coarse]


def t_over_z(dof: int) -> float:
    """Return Student's t over the normal quantile, for 95 % and `dof` degrees of freedom.

    Fisher's series gives it to 0.05 % from 4 degrees of freedom on, and spares the slow import of SciPy.
    """
    return 1 + 1.21036 / dof + 1.44008 / dof**2 + 1.30403 / dof**3 + 0.81100 / dof**4


def _jackknife(terms: tuple[Array, ...], blocks: np.ndarray) -> Array:
    """Return the covariance of gain and level, from leaving out each block.

    It is widened by Student's t, so that twice the uncertainty still covers 95 % where the blocks are few.
    """
    sums = np.array([np.bincount(blocks, each) for each in terms])
    count = sums.shape[1]
    estimates = _solve(sums.sum(axis=1, keepdims=True) - sums)
    widening = t_over_z(count - 1)
    covariance: Array = (count - 1) * np.cov(estimates, ddof=0) * widening**2
    return covariance
