"""Whatever happens, the fan stops first. Nothing else talks to it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from instruments.clock import Clock
from instruments.errors import Halt, InstrumentError
from instruments.fans import Fan
from instruments.rig import Limits

PERIOD = 0.5  # s between two commands to the fan, and so between two feeds of its watchdog
TRIES = 3
_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGBREAK")
    if hasattr(signal, name)
]


class FanNotStopped(Halt):
    """The fan did not take the command to stop."""


def stop(fan: Fan) -> None:
    for attempt in range(1, TRIES + 1):
        try:
            fan.stop()
            return
        except InstrumentError as error:
            if attempt == TRIES:
                raise FanNotStopped(f"THE FAN MAY STILL BE RUNNING. Stop it by hand. {error}") from None


class Guard:
    """The keeper of the fan, which stops it on an overspeed, a lost reading or a signal.

    It runs beside the procedure, so that no slow instrument, disk or terminal can hold it up.
    """

    def __init__(self, fan: Fan, limits: Limits, clock: Clock) -> None:
        self._fan, self._limits, self._clock = fan, limits, clock
        self._lock = threading.Lock()
        self._fraction, self._failures, self._seen_at = 0.0, 0, 0.0
        self._reason = self._trouble = ""

    @contextmanager
    def watching(self) -> Iterator[None]:
        self._seen_at = self._clock.now()
        with self._on_signals(), self._clock.every(PERIOD, self._tend):
            try:
                yield
            except BaseException as error:
                self._end(str(error) or type(error).__name__)
                raise
            self._end("")

    def _end(self, reason: str) -> None:
        self._reason = self._reason or reason or "The run is over."
        with self._lock:
            try:
                stop(self._fan)
            except FanNotStopped as error:
                raise FanNotStopped(f"{reason}\n{error}".strip()) from None

    @contextmanager
    def _on_signals(self) -> Iterator[None]:
        """A signal raises nothing, so that it cannot break into the command that stops the fan."""

        def note(number: int, frame: object) -> None:
            self._reason = self._reason or f"It was interrupted by {signal.Signals(number).name}."

        in_main = threading.current_thread() is threading.main_thread()
        before = {number: signal.signal(number, note) for number in _SIGNALS if in_main}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def set_fan(self, fraction: float) -> None:
        self._fraction = min(max(0.0, fraction), self._limits.fan_percent / 100)

    def report_speed(self, speed: float, at: float) -> None:
        """Take a good sample's speed, in m/s, and its time. Unless this is called again and again, the fan stops."""
        self._seen_at, self._trouble = at, ""
        if abs(speed) > self._limits.overspeed:
            raise Halt(f"Overspeed: {speed:.1f} m/s, where the limit is {self._limits.overspeed:g} m/s.")

    def report_failure(self, trouble: str) -> None:
        self._trouble = self._trouble or trouble

    def check(self) -> None:
        if self._reason:
            raise Halt(self._reason)

    def _tend(self) -> None:
        with self._lock:
            try:
                if not self._reason and self._clock.now() - self._seen_at > self._limits.lost_after:
                    self._reason = (
                        f"There was no good sample for {self._limits.lost_after:g} s. {self._trouble}".strip()
                    )
                if self._fraction and not self._reason:
                    self._fan.turn(self._fraction)
                else:
                    self._fan.stop()
                self._failures = 0
            except InstrumentError as error:
                self._failures += 1
                self._reason = self._reason or (str(error) if self._failures >= TRIES else "")
            except Exception as error:  # The next turn stops the fan, if the procedure has not by then.
                self._reason = self._reason or str(error) or repr(error)
