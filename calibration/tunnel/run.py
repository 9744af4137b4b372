"""What was recorded in the tunnel, in SI units."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from calibration.errors import Fault

Array = NDArray[np.float64]
Phase = Literal["measure", "zero", "run-in", "settle"]

MAX_STEPS = 200


@dataclass(frozen=True, kw_only=True)
class Summary:
    """What is known of a step that is given by its means alone.

    The duration is in s. Each standard deviation is that of single samples, in the unit of the step's own
    values.
    """

    samples: float | None = None
    duration: float | None = None
    sd_reference: float | None = None
    sd_output: float | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Step:
    """The samples of one stretch of a run. Only a step of the phase `measure` makes a calibration point.

    Times are in s, the set-point is in m/s, and the humidity is a fraction of 1.
    """

    label: str
    phase: Phase = "measure"
    reference: Array
    """A row per sample and a column per Pitot tube, in Pa. For a laser one column, in m/s."""
    output: Array
    """Counted pulses are given as their rate in each sample."""
    temperature_k: Array
    pressure_pa: Array
    humidity: Array
    """These three may be read less often than the others."""
    time: Array | None = None
    set_point: float | None = None
    summary: Summary | None = None
    faults: tuple[Fault, ...] = ()
    """What could not be read. A step with faults can only be left out."""

    @property
    def samples(self) -> float | None:
        """The number of samples, or None where a step of means does not state it."""
        return self.summary.samples if self.summary else len(self.reference)

    @cached_property
    def sample_interval(self) -> float | None:
        """The usual time between two samples, in s, or None without times."""
        return None if self.time is None else usual_interval(self.time)

    @property
    def duration(self) -> float | None:
        """The time that the step covers, in s, with the last sample's interval. It is None if unknown."""
        if self.summary:
            return self.summary.duration
        if self.time is None or self.sample_interval is None:
            return None
        return float(self.time[-1] - self.time[0]) + self.sample_interval


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """One run in the wind tunnel, as its file gives it."""

    steps: tuple[Step, ...]
    """The steps, in the order in which they were run."""
    output_unit: str | None = None
    counted: bool = False
    """Whether the output is a count of whole pulses."""
    run_in_minutes: float | None = None
    """The length of the run-in, as the file states it."""


def usual_interval(time: Array) -> float | None:
    """Return the median interval between successive times, in their unit, or None if time never advances.

    A clock that is coarser than the sampling repeats its times. Then this is the clock's own step.
    """
    gaps = np.sort(time[1:] - time[:-1])
    gaps = gaps[gaps > 0]
    return float(gaps[len(gaps) // 2]) if len(gaps) else None
