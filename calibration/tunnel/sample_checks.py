"""The checks that look at single samples and their times."""

from itertools import pairwise

import numpy as np

from calibration import display
from calibration.limit_comparison import exceeds, reaches
from calibration.procedure_requirements import Check
from calibration.tunnel.measurement import Measurement
from calibration.tunnel.result import TunnelCalibration
from calibration.tunnel.run import Array, Step, usual_interval
from calibration.tunnel.screening import steps_in_words

RUN_IN_MINUTES = 5
RUN_IN_SPEEDS = (8.5, 11.5)  # "about 10 m/s"
WINDOW = 30.0  # s
STABLE_WITHIN = 0.05  # m/s
RESOLUTION = 0.02  # m/s: 50 bits per m/s

_NO_CLOCK = "The run has no times."


def _seconds(duration: float) -> float:
    """Round a duration to 0.1 s, so that a clock's jitter does not turn 30 s into 29.998."""
    return round(duration, 1)


def run_in(measurement: Measurement, result: TunnelCalibration) -> Check:
    """Check that the anemometer ran in for 5 min at about 10 m/s (version 3, F.4.1).

    A recorded run-in counts before one that the run's file or the set-up only states.
    """
    limit = f"at least {RUN_IN_MINUTES} min at about 10 m/s"
    check = Check(code="run_in", title="Run-in", limit=limit, clause="v3, F.4.1")
    # Each time the tunnel was started has its own, in one stretch or in several.
    minutes, so_far = list[float](), None
    for step in measurement.zeroed.steps:
        if step.phase == "run-in" and step.duration:
            so_far = (so_far or 0) + _minutes_near_ten(step, measurement.speeds_in(step))
        elif step.phase == "measure" and (so_far is not None or not minutes):
            minutes.append(so_far or 0)
            so_far = None
    if any(step.phase == "run-in" and step.duration for step in measurement.zeroed.steps):
        where = f"Only time before the steps counts, from {RUN_IN_SPEEDS[0]} to {RUN_IN_SPEEDS[1]} m/s."
        return check.at_least(min(minutes), RUN_IN_MINUTES, 1, "min", where)
    stated = [
        each.run_in_minutes
        for each in (measurement.run, measurement.setup)
        if each.run_in_minutes is not None
    ]
    if not stated:
        return check.lacks("It is neither recorded nor stated.")
    return check.at_least(stated[0], RUN_IN_MINUTES, 1, "min, as stated")


def _minutes_near_ten(step: Step, speeds: Array) -> float:
    near = (speeds >= RUN_IN_SPEEDS[0]) & (speeds <= RUN_IN_SPEEDS[1])
    return _seconds((step.duration or 0) * float(near.mean())) / 60


def sampling_rate(measurement: Measurement, result: TunnelCalibration) -> Check:
    """Check that every step was sampled at 1 Hz or more (version 1, section 6)."""
    check = Check(code="sampling_rate", title="Sampling frequency", limit="at least 1 Hz", clause="v1, 6")
    rates = {
        step.label: round(step.samples / step.duration, 2)
        for step in measurement.steps
        if step.samples and step.duration
    }
    slow = [label for label, rate in rates.items() if not reaches(rate, 1)]
    if len(rates) < len(measurement.steps) and not slow:
        return check.lacks("It needs the samples' times, or each step's duration and number of samples.")
    return check.at_least(
        min(rates.values()), 1, 1, "Hz", f"It is too low in {steps_in_words(slow)}." if slow else ""
    )


def duration(measurement: Measurement, result: TunnelCalibration) -> Check:
    """Check that every step lasted 30 s, or longer where counted pulses are coarse (version 1, section 6)."""
    # One pulse more or less must not move the mean by more than the resolution.
    coarse = result.fit.slope * measurement.gain / RESOLUTION if measurement.run.counted else 0
    needed = max(WINDOW, float(np.ceil(coarse)))
    limit = f"at least {needed:g} s" + (", for so coarse an output" if needed > WINDOW else "")
    check = Check(code="duration", title="Shortest sampling interval", limit=limit, clause="v1, 6")
    durations = {step.label: _seconds(step.duration) for step in measurement.steps if step.duration}
    short = [label for label, seconds in durations.items() if not reaches(seconds, needed)]
    if len(durations) < len(measurement.steps) and not short:
        return check.lacks(_NO_CLOCK)
    where = f"It is too short in {steps_in_words(short)}." if short else ""
    if short == [measurement.run.steps[-1].label]:
        where += " Is the file cut off?"
    return check.at_least(min(durations.values()), needed, 1, "s", where)


def stability(measurement: Measurement, result: TunnelCalibration) -> Check:
    """Check that at every step two successive 30 s means agree within 0.05 m/s (version 1, section 6)."""
    title, limit = "Stability: two successive 30 s means", f"within {STABLE_WITHIN} m/s"
    check = Check(code="stability", title=title, limit=limit, clause="v1, 6")
    settling = {
        after: before for before, after in pairwise(measurement.zeroed.steps) if before.phase == "settle"
    }
    changes = {}
    for step in measurement.steps:
        before = settling.get(step)
        means = [
            *_window_means(before, measurement, from_end=True)[:1],
            *_window_means(step, measurement),
        ]
        if len(means) > 1:
            changes[step.label] = max(abs(later - earlier) for earlier, later in pairwise(means))
    unstable = [label for label, change in changes.items() if exceeds(change, STABLE_WITHIN)]
    if len(changes) < len(measurement.steps) and not unstable:
        return check.lacks("It needs 60 s of each step, or the 30 s before it marked as settling.")
    where = f"The flow was not stable in {steps_in_words(unstable)}." if unstable else ""
    return check.at_most(max(changes.values()), STABLE_WITHIN, 3, "m/s", where)


def _window_means(step: Step | None, measurement: Measurement, *, from_end: bool = False) -> list[float]:
    if step is None or step.time is None:
        return []
    return window_means(step.time, measurement.speeds_in(step), from_end=from_end)


def window_means(time: Array, speeds: Array, *, from_end: bool = False) -> list[float]:
    """Return the mean speed of each whole 30 s of a record, in m/s.

    Args:
        time: The samples' times, in s.
        speeds: The samples' speeds, in m/s.
        from_end: Whether to count the windows backwards from the last sample. The latest then comes first.
    """
    if not (tick := usual_interval(time)):
        return []
    windows = (((time[-1] - time if from_end else time - time[0]) + tick / 2) // WINDOW).astype(int)
    whole = _seconds(float(time[-1] - time[0]) + tick) // WINDOW
    return [float(speeds[windows == window].mean()) for window in np.unique(windows[windows < whole])]


def signal(measurement: Measurement, result: TunnelCalibration) -> Check:
    """Check that the output and the reference are free of interference and dropouts (version 1, section 5)."""
    check = Check(code="signal", title="Signals", limit="no interference or dropouts", clause="v1, 5")
    if any(step.summary for step in measurement.steps):
        return check.lacks("It needs the raw samples.")
    slope = result.fit.slope * measurement.gain
    troubles: dict[str, list[str]] = {}
    for step, speeds in zip(measurement.steps, measurement.means.speed_samples, strict=True):
        pulse = 1 / step.sample_interval if measurement.run.counted and step.sample_interval else 0
        grain = slope * max(pulse, measurement.setup.output_resolution or 0)
        if trouble := disturbance(step.time, slope * step.output, speeds, grain):
            troubles.setdefault(trouble, []).append(step.label)
    count = sum(map(len, troubles.values()))
    where = " ".join(f"There {trouble} in {steps_in_words(labels)}." for trouble, labels in troubles.items())
    return check.judged(
        not count, f"{display.counted(count, 'step')} disturbed" if count else "clean", count, where
    )


def disturbance(time: Array | None, outputs: Array, speeds: Array, grain: float) -> str | None:
    """Return what disturbs the signals of one step, in words that follow "There", or None if they are clean.

    Args:
        time: The samples' times, in s, if they are known.
        outputs: The anemometer's output at each sample, times its slope, in m/s.
        speeds: The reference speed at each sample, in m/s.
        grain: The output's resolution, in m/s.
    """
    speed, gusts = float(speeds.mean()), float(speeds.std())
    of_wind = abs(speeds - np.median(speeds))
    if of_wind.max() > max(8 * 1.4826 * float(np.median(of_wind)), 0.1 * speed):
        return "are dropouts or spikes of the reference"
    away = abs(outputs - np.median(outputs))
    scatter = 1.4826 * float(np.median(away))
    if away.max() > max(8 * scatter, 8 * gusts, 0.05 * speed) + grain:
        return "are dropouts or spikes"
    if outputs.std() > max(3 * gusts, 0.02 * speed) + grain / 2:
        return "is noise that the wind does not explain"
    if time is not None and (tick := usual_interval(time)) and np.diff(time).max() > max(2.5 * tick, 1):
        return "are samples missing"
    return None
