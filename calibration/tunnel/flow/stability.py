"""Flow stability: how the 30 s mean of the speed wanders at a constant setting (version 3, F.2 c)."""

from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError
from calibration.procedure_requirements import Check
from calibration.tunnel.flow.common import (
    check_nominal_speeds,
    check_test_speeds,
    judge_by_own_limit,
    own_limit_in_words,
    rows_by_nominal_speed,
)
from calibration.tunnel.run import Array, usual_interval

WINDOW = 30.0  # s
FEWEST_WINDOWS = 4
LONGEST = 86_400.0  # s


@dataclass(frozen=True)
class SteadyRecord:
    """The 30 s means at one nominal speed, in m/s, with their range and standard deviation in percent."""

    nominal: float
    means: tuple[float, ...]
    spread_percent: float
    sd_percent: float
    largest_step: float
    """The largest difference between two successive means, in m/s."""


@dataclass(frozen=True)
class Stability:
    """The result of the flow stability test, with a record for each nominal speed."""

    records: tuple[SteadyRecord, ...]
    limit_percent: float | None
    checks: tuple[Check, ...]


def stability(nominal: Array, time: Array, speed: Array, limit_percent: float | None = None) -> Stability:
    """Return the spread of the 30 s means at each nominal speed, in percent (version 3, F.2 c).

    A record of less than 2 min is left out.

    Args:
        nominal: The nominal speed of each sample, in m/s.
        time: The time of each sample, in s.
        speed: The measured speed of each sample, in m/s.
        limit_percent: The laboratory's own limit for the spread. The procedure sets none.
    """
    records = []
    for setting, rows in rows_by_nominal_speed(nominal):
        means = _means(time[rows], speed[rows])
        if len(means) >= FEWEST_WINDOWS:
            spread, sd = (float(100 * each / means.mean()) for each in (np.ptp(means), means.std(ddof=1)))
            records.append(
                SteadyRecord(setting, tuple(means.tolist()), spread, sd, float(abs(np.diff(means)).max()))
            )
    check = Check(
        code="stability",
        title="Spread of the 30 s means",
        limit=own_limit_in_words(limit_percent),
        clause="v3, F.2 c",
    )
    if worst := max(records, key=lambda record: record.spread_percent, default=None):
        check = judge_by_own_limit(
            check, worst.spread_percent, limit_percent, f"It is worst at {worst.nominal:g} m/s."
        )
    checks = (
        check if worst else check.lacks("No record is long enough."),
        check_test_speeds((record.nominal for record in records), "v3, F.2 c", what="2 min of samples"),
        check_nominal_speeds((record.nominal, mean) for record in records for mean in record.means),
    )
    return Stability(tuple(records), limit_percent, checks)


def _means(time: Array, speed: Array) -> Array:
    """Return the means of the windows that have at least half of their samples and end within the record."""
    if (np.diff(time) < 0).any():
        raise InputError("The time goes backwards at one nominal speed. Give one record for each.")
    tick, elapsed = usual_interval(np.sort(time)) or WINDOW, time - time.min()
    if elapsed.max() > LONGEST:
        raise InputError("A record lasts longer than a day. Check the unit of time.")
    windows = ((elapsed + min(tick, WINDOW) / 2) // WINDOW).astype(int)
    counts = np.bincount(windows)
    full = (2 * counts >= min(counts.max(), WINDOW)) & (
        np.arange(len(counts)) < round(elapsed.max() + tick, 1) // WINDOW
    )
    means: Array = np.bincount(windows, speed)[full] / counts[full]
    return means
