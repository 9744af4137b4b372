"""Bringing the wind to a speed, and telling when it is stable there."""

from bisect import bisect_left, bisect_right
from statistics import fmean, pstdev

from calibration.tunnel.sample_checks import WINDOW
from instruments.errors import Halt
from instruments.rig import Rig

FIRST_LOOK = 10.0  # s after a command before it is corrected
AT_REST = 0.1  # m/s between two successive means, within which the wind has stopped moving
DOUBT_AFTER = 30.0  # s after which a wind that is far from its command is a fault


class Trace:
    """Speeds in the order of time."""

    def __init__(self) -> None:
        self.times: list[float] = []
        self.speeds: list[float] = []

    def add(self, time: float, speed: float) -> None:
        self.times.append(time)
        self.speeds.append(speed)

    @property
    def seconds(self) -> float:
        return self.times[-1] - self.times[0] if self.times else 0.0

    def last(self, seconds: float, before: float = 0.0) -> list[float]:
        """Those of the `seconds` that ended `before` seconds ago. After a gap, at least the one that follows it."""
        end = self.times[-1] - before
        first = min(bisect_right(self.times, end - seconds), len(self.times) - 1)
        return self.speeds[first : max(first + 1, bisect_right(self.times, end))]

    @property
    def change(self) -> float | None:
        """Between the last two 30 s means."""
        return (
            abs(fmean(self.last(WINDOW)) - fmean(self.last(WINDOW, WINDOW)))
            if self.seconds >= 2 * WINDOW
            else None
        )


class Steering:
    """It learns the fan's curve as it goes, so that most steps need one command.

    The command is corrected only once the wind has stopped moving, and never while a step is sampled: a loop that
    kept acting would hide the very instability that the procedure looks for.
    """

    def __init__(self, rig: Rig) -> None:
        self._full_speed, self._largest = rig.fan.full_speed or 1.0, rig.limits.fan_percent / 100
        self._by_hand, self._tolerance = rig.fan.control == "hand", rig.procedure.tolerance
        self._curve: dict[float, tuple[float, float]] = {}
        self._overspeed = rig.limits.overspeed
        self._tries: list[tuple[float, float]] = []
        """The commands for this target that have been corrected, with the speeds that they gave."""
        self.target = self.command = 0.0
        self.trace = Trace()
        """Since the last command."""

    def aim(self, target: float) -> None:
        self.target, self._tries = target, []
        self._give(self._command_for(target))

    def _give(self, command: float) -> None:
        self.command, self.trace = min(max(command, 0.001), self._highest), Trace()

    @property
    def _highest(self) -> float:
        """Never more than would give an overspeed, by the curve so far."""
        return min(self._largest, self._command_for(self._overspeed) if self._curve else 1)

    def _command_for(self, target: float) -> float:
        known = sorted(self._curve.values())
        if not known:
            return target / self._full_speed
        place = min(max(1, bisect_left(known, (target, 0))), len(known) - 1)
        (v0, c0), (v1, c1) = known[place - 1], known[place]
        if v1 - v0 < 0.5 or c1 <= c0:  # Too close together to give a slope.
            return c1 * target / v1
        return c0 + (c1 - c0) * (target - v0) / (v1 - v0)

    def learn(self, speed: float) -> None:
        self._curve[self.target] = (speed, self.command)

    @property
    def on_target(self) -> bool:
        return abs(fmean(self.trace.last(WINDOW)) - self.target) <= 1.5 * self._tolerance

    def follow(self, time: float, speed: float) -> None:
        self.trace.add(time, speed)
        if self._by_hand or self.trace.seconds < FIRST_LOOK:
            return
        span = min(max(FIRST_LOOK / 2, self.trace.seconds / 3), WINDOW)
        recent = self.trace.last(span)
        mean = fmean(recent)
        error = abs(mean - self.target)
        noise = 2 * pstdev(recent) / len(recent) ** 0.5
        at_rest = abs(mean - fmean(self.trace.last(span, span))) <= min(0.15 * error, AT_REST + noise)
        if at_rest and error > self._tolerance + noise:
            self._correct(mean)

    def _correct(self, mean: float) -> None:
        self._tries = self._tries or [(self.command, mean)]
        if not (doubt := self._why_not_raise(mean)):
            self._give_after(mean)
        elif self.trace.seconds > DOUBT_AFTER:
            fan = f"with the fan at {100 * self.command:.0f} %"
            raise Halt(f"The reference reads {mean:.1f} m/s, not {self.target:g}, {fan}. {doubt}")

    def _give_after(self, mean: float) -> None:
        """In proportion, but less where the last correction showed a steeper curve, as above a dead band."""
        (command, speed), slope = self._tries[-1], max(mean, 0.1) / self.command
        if command != self.command:
            slope = min(max(slope, (mean - speed) / (self.command - command)), 4 * slope)
        self._tries.append((self.command, mean))
        self._give(self.command * min(max(1 + (self.target - mean) / slope / self.command, 0.6), 1.5))

    def _why_not_raise(self, mean: float) -> str:
        """Why the fan must not be raised. A hose that leaks or is pinched would wind it up."""
        if mean >= self.target:
            return ""
        command, speed = self._tries[0]
        raised, gained = self.command / command - 1, mean / max(speed, 0.1) - 1
        if raised > 0.04 and gained < raised / 4:
            return "It does not follow the fan. Is a hose pinched, or the transducer at the end of its range?"
        known = any(speed <= self.target / 0.75 for speed, _ in self._curve.values())
        if mean < min((0.8 if known else 0.2) * self.target, self.target - 1.5):
            return "Check the hoses, the fan and fan.full_speed."
        return "That is its limit." if self.command >= self._highest else ""
