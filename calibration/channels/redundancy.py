"""The comparison of two sensors that should agree, stretch by stretch."""

from dataclasses import dataclass

import numpy as np

from calibration.channels.drift import Array
from calibration.errors import InputError
from calibration.limit_comparison import exceeds, reaches
from calibration.procedure_requirements import Check

STRETCHES, FEWEST_SAMPLES = 20, 20


@dataclass(frozen=True)
class Stretch:
    """The agreement of the two sensors over one stretch of samples.

    `mean_difference` is the second minus the first, in their unit.
    """

    first: int
    last: int
    """The numbers of its first and last samples, counted from 1."""
    disagreement_percent: float
    """The systematic part of the difference, as a root mean square, against that of the whole signal."""
    mean_difference: float
    gain_percent: float | None
    """The second sensor's slope against the first's, where the load varies enough to tell."""


@dataclass(frozen=True)
class Redundancy:
    """The result of comparing two redundant sensors, with their stretches in the order of time."""

    limit_percent: float
    stretches: tuple[Stretch, ...]
    checks: tuple[Check, ...]


def redundancy(first: Array, second: Array, limit_percent: float) -> Redundancy:
    """Check that two redundant sensors agree, and find where they begin to differ (section 3.3).

    Args:
        first: One sensor's readings, in the order of time.
        second: The other's readings, at the same times and in the same unit.
        limit_percent: The largest systematic difference that is accepted, in percent of the signal's root
            mean square.
    """
    limit = f"within {limit_percent:g} % of the signal"
    check = Check(code="disagreement", title="Largest disagreement", limit=limit, clause="")
    if len(first) < FEWEST_SAMPLES:
        return Redundancy(limit_percent, (), (check.lacks(f"It needs {FEWEST_SAMPLES} samples or more."),))
    size = float(np.sqrt((first**2 + second**2).mean() / 2))
    if size == 0:
        raise InputError("Both sensors read zero throughout.")
    parts = np.array_split(np.arange(len(first)), min(STRETCHES, len(first) // FEWEST_SAMPLES))
    stretches = tuple(_stretch(rows, first[rows], second[rows], size) for rows in parts)
    worst = max(stretches, key=lambda each: each.disagreement_percent)
    onset = next((each for each in stretches if exceeds(each.disagreement_percent, limit_percent)), worst)
    how = f"The second reads {worst.mean_difference:+.4g} from the first."
    if worst.gain_percent is not None and exceeds(abs(worst.gain_percent), limit_percent):
        how = f"The second's slope is {worst.gain_percent:+.1f} % from the first's."
    where = f"It begins between samples {onset.first} and {onset.last}. {how}"
    return Redundancy(
        limit_percent, stretches, (check.at_most(worst.disagreement_percent, limit_percent, 2, "%", where),)
    )


def _stretch(rows: np.ndarray, first: Array, second: Array, size: float) -> Stretch:
    # The difference is regressed on the mean of both. On either alone, noise would look like a loss of slope.
    difference, load = second - first, (first + second) / 2
    centred = load - load.mean()
    variance = float(centred @ centred)
    slope = float(centred @ difference) / variance if variance else 0.0
    systematic = difference.mean() + slope * centred
    noise = float(((difference - systematic) ** 2).sum()) / (len(rows) - 2)
    # Two fitted parameters take up this much of the noise.
    disagreement = max(0.0, float((systematic**2).mean()) - 2 * noise / len(rows)) ** 0.5
    # A sensor that stands still gives ±2, but for rounding. Then the two slopes have no ratio.
    told = variance > 0 and (noise / variance) ** 0.5 < 0.01 and not reaches(abs(slope), 2)
    gain = 100 * ((2 + slope) / (2 - slope) - 1) if told else None
    # A slope that is surely off counts in full, however small the signal is in this stretch.
    surely = 0 if gain is None else abs(gain) - 300 * (noise / variance) ** 0.5
    return Stretch(
        int(rows[0]) + 1,
        int(rows[-1]) + 1,
        max(100 * disagreement / size, surely),
        float(difference.mean()),
        gain,
    )
