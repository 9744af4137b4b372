"""A known load from a slow rotation: gravity goes round once per turn, so the mean over azimuth is no load."""

import datetime
import math
from dataclasses import dataclass

import numpy as np

from calibration.channels.drift import APART, Array, Drift, datetime_from_days, drift
from calibration.limit_comparison import TOLERANCE
from calibration.procedure_requirements import Check

BINS = 36


@dataclass(frozen=True)
class Rotation:
    """One slow rotation, fitted as zero + amplitude × cos(azimuth − phase), in the channel's unit."""

    time: datetime.datetime
    bins: tuple[float, ...]
    """The mean reading in each 10° of azimuth."""
    zero: float
    amplitude: float
    phase_deg: float
    gain_percent: float | None
    """How far the amplitude lies above the known gravity load."""


@dataclass(frozen=True)
class SlowRotation:
    """The result of slow rotations on several occasions, with the drift that they show."""

    rotations: tuple[Rotation, ...]
    drift: Drift
    checks: tuple[Check, ...]


def slow_rotation(
    time: Array,
    azimuth: Array,
    reading: Array,
    *,
    gravity_load: float | None,
    limit: float | None,
    unit: str = "",
) -> SlowRotation:
    """Find a channel's zero and gain from slow rotations of the rotor, and their drift (section 4.2.1).

    The readings are averaged in bins of 10°. Each bin counts once, however long the rotor lingered in it.

    Args:
        time: The time of each reading, in days. A pause of an hour or more begins another occasion.
        azimuth: The rotor's azimuth, in degrees.
        reading: The channel's reading, in `unit`.
        gravity_load: The known amplitude of the gravity load, in `unit`. Without it, only the zero is judged.
        limit: The largest error that the user accepts, in `unit`.
        unit: The channel's unit.
    """
    order = np.argsort(time, kind="stable")
    rotations, times, short = [], [], []
    for rows in np.split(order, np.flatnonzero(np.diff(time[order]) > APART - TOLERANCE) + 1):
        angles, when = azimuth[rows] % 360, float(time[rows].mean())
        index = np.minimum((angles * BINS // 360).astype(int), BINS - 1)
        counts = np.bincount(index, minlength=BINS)
        if not counts.all():
            short.append(
                f"On {datetime_from_days(when):%Y-%m-%d} it needs readings near {int(counts.argmin()) * 10 + 5}°."
            )
            continue
        radians = np.radians(angles)
        means, cosine, sine = (
            np.bincount(index, each) / counts for each in (reading[rows], np.cos(radians), np.sin(radians))
        )
        zero, a, b = np.linalg.lstsq(np.column_stack([np.ones(BINS), cosine, sine]), means)[0].tolist()
        amplitude = math.hypot(a, b)
        gain = 100 * (amplitude / gravity_load - 1) if gravity_load else None
        rotations.append(
            Rotation(
                datetime_from_days(when),
                tuple(means.tolist()),
                zero,
                amplitude,
                math.degrees(math.atan2(b, a)) % 360,
                gain,
            )
        )
        times.append(when)
    loads = [(t, each.zero, 0.0) for t, each in zip(times, rotations, strict=True)]
    if gravity_load:
        for t, each in zip(times, rotations, strict=True):
            # Half a turn from the first occasion's phase, the polarity is reversed.
            swing = math.copysign(
                each.amplitude, math.cos(math.radians(each.phase_deg - rotations[0].phase_deg))
            )
            loads += [(t, each.zero + sign * swing, sign * gravity_load) for sign in (1, -1)]
    found = drift(*np.array(loads).reshape(-1, 3).T, limit=limit, apply=False, unit=unit)
    whole = Check(code="turn", title="Azimuth", limit="a whole turn, in bins of 10°", clause="")
    whole = whole.lacks(" ".join(short[:3])) if short else whole.judged(True, "covered")
    return SlowRotation(tuple(rotations), found, (*found.checks, whole))
