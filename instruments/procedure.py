"""A calibration from zero to zero: section 6 of version 1, and F.4.1 of version 3."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

import numpy as np

from calibration.tunnel import sample_checks
from calibration.tunnel.sample_checks import RESOLUTION, RUN_IN_SPEEDS, WINDOW
from calibration.tunnel.zero import LARGEST_ZERO
from instruments.errors import Halt
from instruments.guard import Guard
from instruments.journal import Journal
from instruments.rig import Anemometer, Rig
from instruments.sampling import Sampler
from instruments.station import Sample
from instruments.status import Watcher
from instruments.steering import Steering, Trace

RUN_IN_SPEED = 10.0
AT_REST = 0.01  # Pa between two successive means
MARGIN = 0.96  # The result's own check of stability has slightly other speeds, and must still pass.
_USUAL_APPROACH = 10.0  # s, for the time left


class CalibrationSequence:
    def __init__(
        self,
        rig: Rig,
        anemometer: Anemometer,
        sampler: Sampler,
        guard: Guard,
        journal: Journal,
        watcher: Watcher,
    ) -> None:
        self._plan, self._anemometer, self._by_hand = rig.procedure, anemometer, rig.fan.control == "hand"
        self._sampler, self._guard, self._journal = sampler, guard, journal
        self._watcher, self._status = watcher, watcher.status
        self._steering = Steering(rig)
        self._window, self._steps_left = self._plan.sampling, 0

    def run(self, done: int) -> None:
        """`done` steps are in the journal already."""
        speeds = self._plan.speeds
        self._steps_left = len(speeds) - done
        if self._steps_left:
            self._zero(then=self._plan.run_in)
            self._run_in()
            if done:
                self._pass_by(speeds[done - 1])
        for number, speed in list(enumerate(speeds, 1))[done:]:
            self._steps_left -= 1
            self._step(number, speed)
        self._zero(then=0)

    def _begin(self, stage: str, target: float) -> None:
        changed = target != self._status.target
        self._status.stage, self._status.target, self._status.change = stage, target, None
        by_hand = f" Set the wind to {target:g} m/s." if target else " Stop the fan."
        self._watcher.tell(f"{stage}.{by_hand}" if self._by_hand and changed else f"{stage}.")

    def _left(self, seconds: float) -> None:
        """Of the present stage."""
        step = _USUAL_APPROACH + 2 * WINDOW + self._window
        self._status.seconds_left = max(0.0, seconds) + self._steps_left * step

    def _set_fan(self, fraction: float) -> None:
        self._guard.set_fan(fraction)
        self._status.fan_percent = None if self._by_hand else 100 * fraction

    def _aim(self, target: float) -> None:
        if not self._by_hand and self._steering.target:
            self._sampler.floor = min(target, self._steering.target) / 4
        self._steering.aim(target)
        self._set_fan(self._steering.command)

    def _steer(self) -> tuple[Sample, float]:
        sample, speed = self._sampler.next()
        self._journal.add(sample)
        self._steering.follow(sample.time, speed)
        self._set_fan(self._steering.command)
        return sample, speed

    # Zero.

    def _zero(self, then: float) -> None:
        self._sampler.floor = -math.inf
        self._set_fan(0)
        if self._sampler.wind.is_laser:
            if not then and self._status.target:
                self._begin("Done", 0)
            return
        self._begin("Zero: waiting for the air to rest", 0)
        seconds = self._plan.zero
        self._left(then + 3 * seconds)
        self._await_rest()
        self._begin("Zero: sampling", 0)
        self._journal.begin("zero")
        signals = []
        for _ in range(math.ceil(seconds / self._sampler.tick)):
            sample, _ = self._sampler.next()
            self._journal.add(sample)
            signals.append(self._sampler.wind.signals(sample))
            self._left(then + seconds - len(signals) * self._sampler.tick)
        self._journal.keep()
        if self._steps_left:  # The last zero would hide a fan that still creeps.
            self._sampler.wind.zero = np.mean(signals, axis=0)

    def _await_rest(self) -> None:
        trace, seconds = Trace(), max(self._plan.zero, 10)
        while trace.seconds < self._plan.timeout:
            sample, _ = self._sampler.next()
            signals = self._sampler.wind.signals(sample)
            trace.add(sample.time, float(signals.mean()))
            if trace.seconds >= 2 * seconds and abs(signals).max() < LARGEST_ZERO:
                earlier, later = trace.last(seconds, seconds), trace.last(seconds)
                noise = float(np.diff(later).std()) / len(later) ** 0.5 if later[1:] else 0
                if abs(fmean(later) - fmean(earlier)) <= AT_REST + noise:
                    return
        raise Halt(
            f"The air did not come to rest within {self._plan.timeout:g} s: the reference reads "
            f"{trace.speeds[-1]:.2f} Pa. Is the fan off, and the channel's offset right?"
        )

    # Run-in.

    def _run_in(self) -> None:
        self._begin("Run-in", RUN_IN_SPEED)
        self._journal.begin("run-in", set_point=RUN_IN_SPEED)
        self._aim(RUN_IN_SPEED)
        whole, near, outputs = Trace(), 0, set[float]()
        needed = max(self._plan.run_in + 1, WINDOW)
        while (counted := whole.seconds * near / max(1, len(whole.times))) < needed:
            sample, speed = self._steer()
            whole.add(sample.time, speed)
            near += RUN_IN_SPEEDS[0] + 0.1 < speed < RUN_IN_SPEEDS[1] - 0.1
            self._left(needed - counted)
            if near and not self._by_hand:
                self._sampler.floor = RUN_IN_SPEED / 4
            outputs |= {sample.output} if len(outputs) < 2 else set()
            if counted > WINDOW / 2 and (len(outputs) < 2 or (self._sampler.output or 0) < 0):
                raise Halt(
                    "The anemometer's output does not follow the wind. Check its wiring and its --type."
                )
            if len(whole.times) == 30 and np.median(np.diff(whole.times)) > 1.005:
                raise Halt("The instruments are too slow for one sample a second. Is a gate time too long?")
            if whole.seconds - counted > self._plan.timeout:
                raise Halt(f"The wind did not stay near 10 m/s for the run-in: it is at {speed:.1f} m/s.")
        self._journal.keep()
        if self._steering.trace.seconds > 15:
            self._steering.learn(fmean(self._steering.trace.last(5)))

    def _pass_by(self, target: float) -> None:
        """So that a resumed run comes to its next step from the same side as an unbroken one."""
        self._begin("Returning to the last step's speed", target)
        self._journal.begin("settle", set_point=target)
        self._aim(target)
        start, speed = self._steer()
        sample = start
        while abs(speed - target) > 0.3 and sample.time - start.time < self._plan.timeout:
            sample, speed = self._steer()

    # A step.

    def _step(self, number: int, target: float) -> None:
        name = f"Step {number} of {len(self._plan.speeds)}"
        self._aim(target)
        for attempt in range(1, self._plan.attempts + 1):
            self._begin(f"{name}: settling at {target:g} m/s", target)
            self._journal.begin("settle", number, target)
            self._settle(name)
            self._journal.keep()
            self._begin(f"{name}: sampling", target)
            self._journal.begin("measure", number, target)
            if not (flaw := self._measure()):
                self._journal.keep()
                return
            self._journal.reject(flaw)
            if attempt == self._plan.attempts:
                raise Halt(f"{name} failed {attempt} times. {flaw}")
            self._watcher.tell(f"{name} is repeated. {flaw}")
            self._steering.trace = Trace()

    def _settle(self, name: str) -> None:
        steering, (first, _) = self._steering, self._steer()
        recent = [first]
        while True:
            sample, speed = self._steer()
            recent = [*([] if self._sampler.trouble else recent[-int(WINDOW / self._sampler.tick) :]), sample]
            change = self._status.change = steering.trace.change
            self._left(2 * WINDOW - min(steering.trace.seconds, 2 * WINDOW) + self._window)
            stable = change is not None and change <= MARGIN * self._plan.stable_within
            if stable and steering.on_target and sample.time - recent[0].time > WINDOW / 2:
                self._window = self._window_for(speed, recent[0], sample)
                return
            if sample.time - first.time > self._plan.timeout:
                found = f"Two 30 s means differ by {change:.3f} m/s." if change and steering.on_target else ""
                raise Halt(
                    f"{name}: the wind was not stable at {steering.target:g} m/s within {self._plan.timeout:g} s. "
                    f"It is at {speed:.2f} m/s. {found}".strip()
                )

    def _window_for(self, speed: float, first: Sample, last: Sample) -> float:
        """So long that one pulse more or less moves the mean by no more than the resolution."""
        if not self._sampler.counts_pulses or last.output == first.output:
            return self._plan.sampling
        per_pulse = speed * (last.time - first.time) / (last.output - first.output)
        return min(600, max(self._plan.sampling, math.ceil(1.05 * per_pulse / RESOLUTION)))

    def _measure(self) -> str:
        """Reference and output span the same time, from the first sample to the last. Returns what was wrong."""
        before, samples, trace = fmean(self._steering.trace.last(WINDOW)), list[Sample](), Trace()
        while trace.seconds < self._window - self._sampler.tick / 2:
            sample, speed = self._sampler.next()
            if self._sampler.trouble:
                return f"A sample was missed. {self._sampler.trouble}"
            self._journal.add(sample)
            samples.append(sample)
            trace.add(sample.time, speed)
            self._status.change = abs(fmean(trace.last(WINDOW)) - before)
            self._left(self._window - trace.seconds)
        time, speeds = np.array(trace.times), np.array(trace.speeds)
        means = [before, *sample_checks.window_means(time, speeds)]
        change = max((abs(later - earlier) for earlier, later in pairwise(means)), default=0)
        if change > MARGIN * self._plan.stable_within:
            return f"The wind moved by {change:.3f} m/s between two 30 s means."
        self._steering.learn(float(speeds.mean()))
        return self._flaw_of_the_signals(samples, time, speeds)

    def _flaw_of_the_signals(self, samples: Sequence[Sample], time: np.ndarray, speeds: np.ndarray) -> str:
        outputs, grain = (
            np.array([each.output for each in samples]),
            self._anemometer.setup.output_resolution or 0,
        )
        if self._sampler.counts_pulses:
            outputs, grain = np.diff(outputs) / np.diff(time), 1 / self._sampler.tick
        if outputs.mean() <= 0:
            return "The anemometer's output is dead."
        if (len(time) - 1) / (time[-1] - time[0]) < 0.995:
            return "The instruments are too slow for one sample a second."
        slope = speeds.mean() / outputs.mean()
        trouble = sample_checks.disturbance(time, slope * outputs, speeds, slope * grain)
        return f"There {trouble}." if trouble else ""
