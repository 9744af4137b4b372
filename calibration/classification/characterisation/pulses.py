"""Turning the times of pulses into the rotor's angle: sections 3.2 and 3.3."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError

FEWEST_REVOLUTIONS = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class PulseRun:
    """The times of the pulses in one run of a test, in s."""

    name: str
    time: np.ndarray
    setting: float = 0.0
    """What was set for it: the wind speed in m/s, the angle in degrees or the temperature in °C."""


@dataclass(frozen=True)
class Signature:
    """The uneven spacing of a revolution's pulses: each gap between two pulses, over their mean (section 3.3)."""

    wheel: tuple[float, ...]
    """The gaps in still air, which are those of the tooth wheel."""
    combined: tuple[float, ...]
    """The gaps in wind."""
    air: tuple[float, ...]
    """The gaps in wind over those in still air."""


def require_every_pulse(run: PulseRun, count: int) -> None:
    """Raise `InputError` if a run is too short, or a pulse is missing or doubled.

    It serves for a rotor that changes its speed little from one revolution to the next. `count` is the number
    of pulses per revolution.
    """
    gaps = np.diff(run.time)
    if len(gaps) < 3 * count + 3:
        raise InputError(f"Run {run.name} has too few pulses: it needs over three revolutions.")
    if (odd := np.flatnonzero(abs(np.log(gaps[1:] / gaps[:-1])) > math.log(1.7))).size:
        raise InputError(f"In run {run.name}, a pulse is missing or doubled at {run.time[odd[0] + 1]:g} s.")


def _pattern(time: np.ndarray, count: int) -> np.ndarray:
    """Return each gap as a share of the revolution around it, so that a change of speed cancels."""
    periods = np.interp(
        (time[1:] + time[:-1]) / 2, (time[count:] + time[:-count]) / 2, time[count:] - time[:-count]
    )
    inner = np.arange(count // 2, len(periods) - count // 2)
    pattern = np.bincount(inner % count, (np.diff(time) / periods)[inner], count) / np.bincount(
        inner % count, minlength=count
    )
    return np.asarray(pattern / pattern.mean())


def _aligned(pattern: np.ndarray, to: np.ndarray) -> np.ndarray:
    """Turn a pattern until it fits another best, since no pulse marks the first tooth."""
    return max((np.roll(pattern, shift) for shift in range(len(pattern))), key=lambda each: float(each @ to))


def _mean_pattern(runs: Sequence[PulseRun], count: int) -> np.ndarray:
    for run in runs:
        require_every_pulse(run, count)
        if len(run.time) < FEWEST_REVOLUTIONS * count:
            raise InputError(f"Run {run.name} needs {FEWEST_REVOLUTIONS} revolutions for a signature.")
    patterns = [_pattern(run.time, count) for run in runs]
    return (
        np.asarray(np.mean([_aligned(each, patterns[0]) for each in patterns], axis=0))
        if runs
        else np.zeros(0)
    )


def signature(still: Sequence[PulseRun], in_wind: Sequence[PulseRun], count: int) -> Signature:
    """Return the spacing of a revolution's pulses, in still air and in wind (section 3.3).

    Args:
        still: The runs in still air.
        in_wind: The runs in steady wind.
        count: The number of pulses per revolution.

    Raises:
        InputError: If a run has fewer than 10 revolutions, or a pulse is missing or doubled.
    """
    wheel, combined = _mean_pattern(still, count), _mean_pattern(in_wind, count)
    combined = _aligned(combined, wheel) if still and in_wind else combined
    air = combined / wheel if still and in_wind else np.zeros(0)
    return Signature(tuple(wheel.tolist()), tuple(combined.tolist()), tuple(air.tolist()))


def angles(time: np.ndarray, count: int, known: Sequence[float], unsteady: float = 0) -> np.ndarray:
    """Return the rotor's angle at each pulse, in radians from the first (sections 3.2 and 3.3).

    Args:
        time: The times of the pulses, in s.
        count: The number of pulses per revolution.
        known: The signature. Where it is empty, a long run gives its own.
        unsteady: The share of the run, from its start, that is no good for a signature.
    """
    gaps, steady = np.ones(count), time[count * int(unsteady * len(time) / count) :]
    if len(steady) > (2 if known else FEWEST_REVOLUTIONS) * count + 1:
        gaps = _pattern(steady, count)
        gaps = _aligned(np.array(known), gaps) if known else gaps
    return np.cumsum([0, *np.resize(gaps * 2 * math.pi / count, len(time) - 1)])
