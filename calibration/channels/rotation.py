"""A known load from a slow rotation: gravity goes round once per turn, so the mean over azimuth is no load."""

import datetime
import math
from dataclasses import dataclass

import numpy as np

from calibration.channels.drift import APART, Array, Drift, datetime_from_days, drift
from calibration.procedure_requirements import Check

BINS = 36


@dataclass(frozen=True)
class Rotation:
    time: datetime.datetime
    bins: tuple[float, ...]
    """The mean reading in each 10° of azimuth."""
    zero: float
    amplitude: float
    phase_deg: float
    gain_percent: float | None
    """Of the amplitude against the known gravity load."""


@dataclass(frozen=True)
class SlowRotation:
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
    """Each bin counts once, however long the rotor lingered in it."""
    order = np.argsort(time, kind="stable")
    rotations, times, short = [], [], []
    for rows in np.split(order, np.flatnonzero(np.diff(time[order]) > APART) + 1):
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
