"""Whatever happens, the fan is told to stop first, and is then watched until it has."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from instruments.airflow import Airflow
from instruments.clock import Clock
from instruments.drivers.abb import DriveState
from instruments.errors import Halt, InstrumentError
from instruments.fans import Fan
from instruments.rig import Rig
from instruments.standstill import TREND, Standstill
from instruments.stop_requests import StopRequests

PERIOD = 0.5  # s between two commands to the fan, and so between two feeds of its watchdog
TRIES = 3
STOPPED = "The fan is stopped."
ALARM = "THE FAN MAY STILL BE RUNNING. Stop it by hand."
ASKED_TO_STOP = "It was halted by “measnet-daq stop” in another window."
BY_HAND = 60.0  # s that an operator has to begin stopping the fan
_CAUSES = {
    "SIGINT": "Ctrl-C",
    "SIGTSTP": "Ctrl-Z",
    "SIGBREAK": "Ctrl-Break",
    "SIGQUIT": "a request to quit (SIGQUIT)",
    "SIGTERM": "the system or another program (SIGTERM)",
    "SIGHUP": "the closing of its window (SIGHUP)",
}
_SIGNALS = {getattr(signal, name): cause for name, cause in _CAUSES.items() if hasattr(signal, name)}


class FanNotStopped(Halt):
    """Nothing shows that the fan has stopped."""

    def __init__(self, why: object, after: str = "") -> None:
        """`after` is what had ended the run."""
        super().__init__(f"{after}\n{ALARM} {why}".strip())
        self.why = str(why)


def send_stop(fan: Fan, after: str = "") -> DriveState | None:
    """Tell the fan to stop. That it takes the command does not show that it has stopped."""
    failure = ""
    for _ in range(TRIES):
        try:
            return fan.stop()
        except Exception as error:  # A driver may be anybody's code.
            failure = str(error) or repr(error)
    raise FanNotStopped(failure, after)


class Guard:
    """The keeper of the fan, which stops it on an overspeed, a lost reading, a signal or a request.

    It runs beside the procedure, so that no slow instrument, disk or terminal can hold it up.
    """

    def __init__(
        self,
        fan: Fan,
        rig: Rig,
        clock: Clock,
        airflow: Airflow,
        tell: Callable[[str], None],
        requests: StopRequests | None = None,
    ) -> None:
        self._requests = requests
        self._fan, self._limits, self._clock, self._airflow = fan, rig.limits, clock, airflow
        self._tell, self._by_hand, self._longest = tell, rig.fan.control == "hand", rig.procedure.timeout
        self._lock = threading.Lock()
        self._fraction, self._failures, self._seen_at, self._signals = 0.0, 0, 0.0, 0
        self._reason = self._trouble = self._failure = ""
        self._silent = False
        self.standstill = Standstill(rig.limits)
        self.outcome = ""
        """How the fan stands once `watching` is over, unless that has raised FanNotStopped."""

    @contextmanager
    def watching(self) -> Iterator[None]:
        """However this ends, the fan is seen to stop, or FanNotStopped is raised."""
        self._seen_at = self._clock.now()
        with self._on_signals(), self._clock.every(PERIOD, self._tend):
            try:
                yield
            except BaseException as error:
                self._end(str(error) or type(error).__name__)
                error.add_note(self.outcome)
                raise
            self._end("")

    def take_over(self) -> None:
        """Stop a fan that a killed run has left on, and wait for a drive that still runs. Use another guard then."""
        state = send_stop(self._fan)
        if state and state.moving:
            self.stop_left_on(state)

    def stop_left_on(
        self, state: DriveState | None, wind: float | None = None, output: float | None = None
    ) -> str:
        """Watch a fan that may have been left on, from what was read before the stop. Return the outcome."""
        self._see(state)
        self.standstill.see_start()
        self.standstill.see_before(wind, output)
        with self.watching():
            pass
        return self.outcome

    def _end(self, reason: str) -> None:
        try:
            self._stop(reason)
        except FanNotStopped as alarm:
            self._answer(f"{ALARM} {alarm.why}")
            raise
        self._answer(self.outcome)

    def _answer(self, outcome: str) -> None:
        if self._requests:
            self._requests.answer(outcome)

    def _heed_requests(self) -> None:
        if not self._reason and self._requests and self._requests.pending():
            self._reason = ASKED_TO_STOP

    def _stop(self, reason: str) -> None:
        self._reason = self._reason or reason or "The run is over."
        signals = self._signals
        with self._lock:
            self._see(send_stop(self._fan, reason))
            self._failures = 0
        try:
            doubt = self._await_standstill(signals)
        except Exception as error:
            doubt = str(error) or repr(error)
        if doubt:
            raise FanNotStopped(doubt, reason)

    def _await_standstill(self, signals: int) -> str:
        """Wait for as long as the fan is slowing down. Return why it is not known to have stopped, if so."""
        seen, began = self.standstill, self._clock.now()
        if not (seen.proof or seen.never_started):
            with suppress(Exception):  # The terminal may be what is wrong.
                self._tell("Stop the fan." if self._by_hand else "Waiting for the fan to come to rest.")
        while True:
            self._answer("")
            self.look()
            waited = self._clock.now() - began
            if self._failures >= TRIES:
                return self._failure
            if not (self._failures or self._airflow.is_warming_up):
                if proof := seen.proof:
                    self.outcome = f"{STOPPED} {proof}"
                    return ""
                if seen.never_started:
                    self.outcome = "The fan was not started this time."
                    return ""
            if self._signals > signals:
                return f"The wait for it was interrupted. {seen.doubt}"
            if waited > self._longest or (
                waited > (BY_HAND if self._by_hand else TREND) and not seen.is_slowing
            ):
                return seen.doubt
            self._clock.sleep(PERIOD)

    def look(self) -> float | None:
        """Read the wind where no samples are taken, and return its speed in m/s if it can be read."""
        speed, output = self._airflow.read()
        now = self._clock.now()
        self.standstill.see_rotor(now, output)
        if speed is None:
            self.standstill.miss_wind(now)
        else:
            self._seen_at = now
            self.standstill.see_wind(now, speed)
        return speed

    @contextmanager
    def silence(self) -> Iterator[None]:
        """Send the fan nothing, as if the PC had died. Whatever else would stop the fan still does."""
        with self._lock:
            self._silent = True
        try:
            yield
        finally:
            self._fraction, self._silent = 0.0, False

    @contextmanager
    def _on_signals(self) -> Iterator[None]:
        """A signal raises nothing, so that it cannot break into the command that stops the fan."""

        def note(number: int, frame: object) -> None:
            self._signals += 1
            self._reason = self._reason or f"It was interrupted by {_SIGNALS[number]}."

        in_main = threading.current_thread() is threading.main_thread()
        before = {number: signal.signal(number, note) for number in _SIGNALS if in_main}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def set_fan(self, fraction: float) -> None:
        if fraction > 0 and not self._fraction:
            self.standstill.see_start()
        self._fraction = min(max(0.0, fraction), self._limits.fan_percent / 100)

    def report_speed(self, speed: float, at: float) -> None:
        """Take a good sample's speed, in m/s, and its time. Unless this is called again and again, the fan stops."""
        self._seen_at, self._trouble = at, ""
        self.standstill.see_wind(at, speed)
        if abs(speed) > self._limits.overspeed:
            raise Halt(f"Overspeed: {speed:.1f} m/s, where the limit is {self._limits.overspeed:g} m/s.")

    def report_output(self, output: float | None, at: float) -> None:
        """Take the anemometer's output, as a second witness of the wind."""
        self.standstill.see_rotor(at, output if self._airflow.output_shows_wind else None)

    def report_failure(self, trouble: str) -> None:
        self._trouble = self._trouble or trouble

    def check(self) -> None:
        if self._reason:
            raise Halt(self._reason)

    def _see(self, state: DriveState | None) -> None:
        if state:
            self.standstill.see_drive(self._clock.now(), state)

    def _tend(self) -> None:
        self._heed_requests()
        with self._lock:
            try:
                if not self._reason and self._clock.now() - self._seen_at > self._limits.lost_after:
                    self._reason = (
                        f"There was no good sample for {self._limits.lost_after:g} s. {self._trouble}".strip()
                    )
                if self._reason or not (self._fraction or self._silent):
                    self._see(self._fan.stop())
                elif not self._silent:
                    self._see(self._fan.turn(self._fraction))
                self._failures = 0
            except Exception as error:  # The next turn stops the fan, if the procedure has not by then.
                self._failures, self._failure = self._failures + 1, str(error) or repr(error)
                self._heed_requests()  # The other window's own stop may be what the drive has just shown.
                if self._failures >= TRIES or not isinstance(error, InstrumentError):
                    self._reason = self._reason or self._failure
