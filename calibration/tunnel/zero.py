"""The pressure transducers' offset, from readings with the air at rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from calibration.errors import InputError
from calibration.tunnel.run import Array, Step

LARGEST_ZERO = 5.0  # Pa: half the dynamic pressure at 4 m/s


@dataclass(frozen=True)
class ZeroReading:
    """The transducers' offsets at one time when the air was at rest."""

    before_step: str | None
    """The label of the next measured step, or None after the last one."""
    offsets: tuple[float, ...]
    """The offset of each Pitot tube, in Pa."""


@dataclass(frozen=True, eq=False)
class ZeroCorrection:
    """A run's steps with the offset taken off, and the zero readings that gave it.

    `bracketed` says whether there is a zero reading both before and after the measured steps.
    """

    steps: tuple[Step, ...]
    readings: tuple[ZeroReading, ...] = ()
    uncertainty: Array | None = None
    """The standard uncertainty of the offset that was taken off, in Pa for each Pitot tube."""
    bracketed: bool = False


def correct_zero(steps: Sequence[Step]) -> ZeroCorrection:
    """Take the transducers' offset off each dynamic pressure, interpolated in time between the zero readings.

    Without zero readings the steps stay as they are.

    Raises:
        InputError: If a zero reading is over 5 Pa, so that the air cannot have been at rest.
    """
    zeros = [place for place, step in enumerate(steps) if step.phase == "zero"]
    if not zeros:
        return ZeroCorrection(tuple(steps))
    offsets = np.array([steps[place].reference.mean(axis=0) for place in zeros])
    if (largest := float(abs(offsets).max())) > LARGEST_ZERO:
        raise InputError(
            f"A zero reading is {largest:.3g} Pa, which is more than {LARGEST_ZERO:g} Pa. Was the air at rest?"
        )
    when = _step_times(steps)
    at_each = np.column_stack([np.interp(when, when[zeros], tube) for tube in offsets.T])
    for number, (earlier, later) in enumerate(pairwise(zeros)):
        # A zero before a second run-in comes after a break, and says nothing of the steps before that.
        if [step.phase for step in steps[later + 1 : later + 2]] == ["run-in"]:
            at_each[earlier:later] = offsets[number]
    measured = [place for place, step in enumerate(steps) if step.phase == "measure"]
    following = (next((steps[each].label for each in measured if each > place), None) for place in zeros)
    # The offset lies anywhere between its neighbouring readings, each of which has its own noise.
    drift = abs(np.diff(offsets, axis=0)).max(axis=0, initial=0)
    noise = np.max([_variance_of_mean(steps[place].reference) for place in zeros], axis=0)
    return ZeroCorrection(
        steps=tuple(
            replace(step, reference=step.reference - offset)
            for step, offset in zip(steps, at_each, strict=True)
        ),
        readings=tuple(
            ZeroReading(label, tuple(each)) for label, each in zip(following, offsets.tolist(), strict=True)
        ),
        uncertainty=np.sqrt(drift**2 / 12 + noise),
        bracketed=bool(measured) and zeros[0] < measured[0] and zeros[-1] > measured[-1],
    )


def _step_times(steps: Sequence[Step]) -> Array:
    """Return the middle time of each step, or its place in the run where no clock runs through."""
    middles = np.array([np.nan if step.time is None else step.time.mean() for step in steps])
    return middles if (np.diff(middles) > 0).all() else np.arange(float(len(steps)))


def _variance_of_mean(samples: Array) -> Array:
    variance: Array = samples.var(axis=0) / max(len(samples) - 1, 1)
    return variance
