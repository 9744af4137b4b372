"""A channel's drift, from readings at zero or at another known load. Times are in days from `EPOCH`."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calibration.channels.user_limits import check_user_limit
from calibration.limit_comparison import exceeds, reaches
from calibration.procedure_requirements import Check

EPOCH = datetime.datetime(1970, 1, 1)  # noqa: DTZ001 (a logger's clock has no zone)

APART = 1 / 24  # days between two occasions

Array = NDArray[np.float64]


def datetime_from_days(days: float) -> datetime.datetime:
    """Return the date and time, to the millisecond and without a zone, for days from `EPOCH`."""
    return EPOCH + datetime.timedelta(milliseconds=round(days * 86_400_000))


@dataclass(frozen=True)
class LoadCheck:
    """The channel's error at one known load and time, in the channel's unit."""

    time: datetime.datetime
    known: float
    error: float
    """Reading minus known load."""
    remaining: float
    """The error that remains after the offset correction."""


@dataclass(frozen=True)
class CorrectedReading:
    """One measurement before and after the offset correction, in the channel's unit."""

    time: datetime.datetime
    reading: float
    corrected: float
    bracketed: bool
    """Whether there is a check both before and after it."""


@dataclass(frozen=True)
class Drift:
    """The drift of a channel, in its unit.

    `bias_range` is the range of the offset over all checks, and `applied` says whether the offset was
    corrected.
    """

    unit: str
    limit: float | None
    applied: bool
    load_checks: tuple[LoadCheck, ...]
    bias_range: float | None
    rate_per_day: float | None
    corrected: tuple[CorrectedReading, ...]
    checks: tuple[Check, ...]


def drift(
    time: Array, reading: Array, known: Array, *, limit: float | None, apply: bool, unit: str = ""
) -> Drift:
    """Track a channel's offset over time from its readings at known loads (section 4.0).

    The offset is the error at the load nearest to zero.

    Args:
        time: The time of each row, in days from `EPOCH`.
        reading: The channel's reading, in `unit`.
        known: The known load, in `unit`. A row in which it is NaN is a measurement.
        limit: The largest error that the user accepts, in `unit`.
        apply: Whether to correct the measurements by the offset, interpolated in time. The limit then holds
            for what that cannot mend: the step from one check to the next, and the error left at the other
            loads.
        unit: The channel's unit.
    """
    title = "Largest error after the offset correction" if apply else "Largest error at a known load"
    check = Check(code="drift", title=title, limit="your own", clause="")
    is_check = ~np.isnan(known)
    if not is_check.any():
        return Drift(
            unit, limit, apply, (), None, None, (), (check.lacks("It needs readings at a known load."),)
        )
    keys, index = np.unique(np.column_stack([time, known])[is_check], axis=0, return_inverse=True)
    times, loads = keys.T
    errors = np.bincount(index.ravel(), (reading - known)[is_check]) / np.bincount(index.ravel())
    base = loads == loads[abs(loads).argmin()]
    remaining = errors - np.interp(times, times[base], errors[base])
    load_checks = tuple(
        map(
            LoadCheck,
            map(datetime_from_days, times.tolist()),
            loads.tolist(),
            errors.tolist(),
            remaining.tolist(),
        )
    )
    measured = zip(
        time[~is_check].tolist(),
        reading[~is_check].tolist(),
        np.interp(time[~is_check], times[base], errors[base]).tolist(),
        strict=True,
    )
    first, last = float(times[base][0]), float(times[base][-1])
    corrected = tuple(
        CorrectedReading(datetime_from_days(t), value, value - offset, first <= t <= last)
        for t, value, offset in measured
        if apply
    )

    judged = errors
    if apply:
        judged = remaining.copy()
        judged[base] = np.diff(errors[base], prepend=errors[base][0])
    worst = int(abs(judged).argmax())
    if limit:
        where = f"It is at the load {loads[worst]:g} on {load_checks[worst].time:%Y-%m-%d %H:%M}."
        check = check_user_limit("drift", title, float(judged[worst]), limit, unit, where)
    scatter = float(abs((reading - known)[is_check] - errors[index.ravel()]).max())
    if check.status != "fail" and not reaches(last - first, APART):
        check = check.lacks("It needs checks at one load on two occasions or more.")
    elif not limit:
        check = check.lacks("It needs your limit.")
    elif check.status != "fail" and exceeds(scatter, limit):
        check = check.lacks(
            "Readings of one time and load differ by more than the limit. Give each its own time."
        )
    rate = float(np.polyfit(times[base] - first, errors[base], 1)[0]) if last > first else None
    return Drift(unit, limit, apply, load_checks, float(np.ptp(errors[base])), rate, corrected, (check,))
