"""The uncertainty from errors that vary over days or weeks, such as those that follow the weather.

Such an error hardly averages out within a campaign, and what remains of it is in every record alike. So no resampling
of the records can show it. It is inferred from how much the deviations wander. Their means, by time and speed, are
modelled as independent noise, plus an error of each period, plus a slow error of the gain or the offset. The
result is averaged over all sizes and durations of these, each weighted by its restricted likelihood.
"""

import math
from itertools import product

import numpy as np

from calibration.field.records import DAY, Array

# The slow error's correlation is exp(−(lag / days) ** power): it is rough with a power of 1, and smooth with 2.
DAYS_AND_POWERS = ((3, 1), (10, 1), (30, 1), (3, 2), (10, 2), (30, 2))
SIZES = (0.0003, 0.15)  # m/s: the range of its standard deviation at 10 m/s, unless the deviations are larger
NOISES = np.geomspace(0.5, 8, 17)  # times the deviations' own standard deviation
PERIOD_VARIANCES = (0.0, 2.0, 15.0)  # times that of the noise in a usual mean
PERIODS, SHORTEST_PERIOD, SPEED_CLASSES = 30, DAY / 4, 3
COVERAGE = 0.95

_Z = np.linspace(0, 5, 251)
_WITHIN_Z = np.array([math.erf(z / math.sqrt(2)) for z in _Z])


class SlowErrors:
    """The uncertainty that slow errors leave in a line through a campaign's records."""

    def __init__(self, time: Array, speed: Array, deviation: Array) -> None:
        """Weigh each possible size and duration of a slow error by how well it explains the deviations.

        Args:
            time: The records' times, in s and sorted.
            speed: The reference speeds, in m/s.
            deviation: The reference speeds minus the fitted speeds, in m/s.
        """
        length = max(SHORTEST_PERIOD, days_with_records(time) * DAY / PERIODS)
        limits = np.quantile(speed, np.arange(1, SPEED_CLASSES) / SPEED_CLASSES)
        keys = ((time - time[0]) // length).astype(np.int64) * SPEED_CLASSES + np.searchsorted(limits, speed)
        keys, group, counts = np.unique(keys, return_inverse=True, return_counts=True)
        days, speeds, deviations = (
            np.bincount(group, each) / counts for each in (time / DAY, speed, deviation)
        )
        periods, classes = np.divmod(keys, SPEED_CLASSES)

        # Neither the line nor a curvature of the anemometer says anything about time, so both are taken out.
        fixed = np.column_stack([classes[:, None] == np.arange(SPEED_CLASSES), speeds])
        free = np.linalg.svd(fixed)[0][:, np.linalg.matrix_rank(fixed) :]
        noises = NOISES * max(float(deviation.std()), 1e-4)
        self._sizes = sizes = np.geomspace(SIZES[0], max(SIZES[1], 4 * float(deviation.std())), 28)
        self._centre = float(speed.mean())
        apart = speed - self._centre
        in_line = np.array([counts / len(speed), np.bincount(group, apart) / (apart @ apart)])

        lags, evidence, effects = abs(days[:, None] - days), [], []
        for shape in (speeds / 10, np.ones(len(speeds))):  # An error of the gain, or of the offset.
            both = np.outer(shape, shape)
            slow = [both * np.exp(-((lags / duration) ** power)) for duration, power in DAYS_AND_POWERS]
            of_period = both * (periods[:, None] == periods) / counts.mean()
            quick = [np.diag(1 / counts) + each * of_period for each in PERIOD_VARIANCES]
            evidence += [
                _log_evidence(free.T @ deviations, free.T @ q @ free, free.T @ s @ free, noises, sizes)
                for s, q in product(slow, quick)
            ]
            effects += [in_line @ each @ in_line.T for each in slow]
        weights = (
            np.exp(np.array(evidence) - np.max(evidence)).reshape(len(effects), -1, len(sizes)).sum(axis=1)
        )
        self._weights, self._effects = weights / weights.sum(), np.array(effects)

    def U_at(self, speed: float) -> float:
        """Return the expanded uncertainty of the line at a speed, in m/s."""
        return self._expanded(np.array([1, speed - self._centre]))

    def relative_U_of_slope(self) -> float:
        """Return the expanded uncertainty of the line's slope, as a fraction of the slope."""
        return self._expanded(np.array([0.0, 1.0]))

    def _expanded(self, of_line: Array) -> float:
        """Return the half-width that holds 95 % of a mixture of normal errors in `of_line` @ (level, slope)."""
        spreads = np.sqrt(np.maximum(self._effects @ of_line @ of_line, 1e-30))[:, None] * self._sizes
        widths = np.geomspace(spreads.min(), 3 * spreads.max(), 150)
        held = (np.interp(widths[:, None, None] / spreads, _Z, _WITHIN_Z) * self._weights).sum(axis=(1, 2))
        return float(np.interp(COVERAGE, held, widths))


def days_with_records(time: Array) -> int:
    """Return the number of calendar days that have a record. Times are in seconds since 1970."""
    return len(np.unique(time // DAY))


def _log_evidence(values: Array, quick: Array, slow: Array, noises: Array, sizes: Array) -> Array:
    """Return the log likelihood of `values` with a covariance of noise² × quick + size² × slow, by noise and size."""
    root = np.linalg.cholesky(quick)
    whiten = np.linalg.inv(root)
    strengths, patterns = np.linalg.eigh(whiten @ slow @ whiten.T)
    variances = noises[:, None, None] ** 2 + sizes[:, None] ** 2 * np.maximum(strengths, 0)
    misfit = ((patterns.T @ whiten @ values) ** 2 / variances + np.log(variances)).sum(axis=-1)
    return np.asarray(-misfit / 2 - np.log(np.diag(root)).sum())
