"""What a step's samples need before they can be used: a clock as fine as they are, and counts as rates."""

from dataclasses import replace

import numpy as np

from calibration.errors import InputError
from calibration.tunnel.run import MAX_STEPS, Array, Step, usual_interval

STEADY = 0.05  # The share by which the reference may drift within a stretch that is taken for one step.


def spread_out(time: Array) -> tuple[Array, bool]:
    """Samples that share a tick of a coarse clock are spread over it. Also whether each tick has as many."""
    ticks, starts, sizes = np.unique(time, return_index=True, return_counts=True)
    if np.median(sizes) < 1.5 and 10 * len(ticks) > 9 * len(time):
        return time, True
    if len(ticks) < 3 or not (tick := usual_interval(time)):
        return time, False
    # The first and the last tick are met only in part.
    usual = float(sizes[1:-1].mean())
    full = np.concatenate([[max(usual, sizes[0])], sizes[1:-1], [max(usual, sizes[-1])]])
    rank = np.arange(len(time), dtype=float) - starts.repeat(sizes)
    rank[: sizes[0]] += full[0] - sizes[0]
    return time + tick * rank / full.repeat(sizes), bool(np.ptp(full) == 0)


def with_rates(step: Step, *, running_total: bool, even_clock: bool) -> Step:
    """Return the step with its counted pulses as pulses per second."""
    counts, duration = step.output, step.duration
    if not duration:
        raise InputError("Counted pulses need the samples' times, or the step's duration.")
    if not even_clock:
        raise InputError("Several samples share one time, which is too coarse to count pulses by.")
    if not running_total:
        if len(counts) > 5 and (np.diff(counts) > 0).all():
            raise InputError("The count only rises. Name a running total “counter”, not “pulses”.")
        return replace(step, output=counts * len(counts) / duration)
    if step.summary or step.time is None:
        raise InputError("A running total needs raw samples. With means, give each step's pulses.")
    gains = np.diff(counts)
    size = next((2.0**bits for bits in (16, 24, 26, 32) if counts.max() < 2.0**bits), np.inf)
    gains[gains < 0] += size  # The counter ran over.
    if gains.max() > 10 * (np.median(gains) + 1):
        raise InputError("The running total jumps. Was the counter reset?")
    mean, gaps = gains.sum() / float(step.time[-1] - step.time[0]), np.diff(step.time)
    # Each gain is over its own interval, so that a sample that comes late is no spike. The mean stays exact.
    rates = gains / gaps if gaps.min() > 0 else gains
    rates = rates * (mean / rates.mean()) if mean else rates
    return replace(step, output=np.concatenate([[rates.mean()], rates]))


def stretches_between_pauses(time: Array, reference: Array) -> list[str] | None:
    """Number the rows by the stretches in which the logger ran. None unless these are three or more steady winds."""
    tick = usual_interval(time)
    if not tick or np.isnan(time).any():
        return None
    gaps = np.diff(time)
    starts = np.flatnonzero((gaps > max(5 * tick, tick + 2)) | (gaps < -2 * tick)) + 1
    if not 2 <= len(starts) < MAX_STEPS:
        return None
    for part in np.split(reference, starts):
        known = part[~np.isnan(part)]
        if len(known) < 3:
            return None
        thirds = [float(np.median(third)) for third in np.array_split(known, 3)]
        if max(thirds) - min(thirds) > STEADY * abs(thirds[1]) + 0.001 * np.nanmax(abs(reference)):
            return None
    return list(map(str, np.searchsorted(starts, np.arange(len(time)), side="right") + 1))


def readable_part(step: Step) -> Step:
    """Of a stretch that makes no point, the rows that have their reference and their time."""
    good = ~np.isnan(step.reference).any(axis=1)
    if step.time is not None:
        good &= step.time >= np.fmax.accumulate(step.time)
    time = None if step.time is None else step.time[good]
    return replace(step, reference=step.reference[good], output=step.output[good], time=time, faults=())
