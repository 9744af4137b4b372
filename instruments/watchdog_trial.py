"""Testing the watchdog: run the fan slowly, fall silent as a dead PC would, and see whether it stops."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import fmean

from calibration import __version__
from calibration.errors import InputError
from instruments.agent import connect_rig
from instruments.airflow import Airflow
from instruments.clock import Clock
from instruments.configuration import Configuration
from instruments.errors import Halt, InstrumentError
from instruments.fans import Fan, open_fan
from instruments.folders import lock_rig
from instruments.guard import PERIOD, Guard
from instruments.rig import Anemometer, Rig
from instruments.steering import Trace
from instruments.stop_requests import StopRequests
from instruments.watchdog_record import WatchdogRecord, fan_settings, write_record
from instruments.wind import Wind

SILENCE = 15.0  # s within which the watchdog must have acted
START = 90.0  # s that the wind may take to rise and steady
SPAN = 4.0  # s of a mean


def check_testable(rig: Rig, fan: Fan | None = None) -> None:
    if rig.fan.control == "hand":
        raise InputError("This rig's fan is set by hand, so it has no watchdog.")
    if fan and fan.caution:
        raise InputError(f"There is nothing to test. {fan.caution}")


def try_watchdog(
    configuration: Configuration, anemometer: Anemometer, speed: float, tell: Callable[[str], None]
) -> WatchdogRecord:
    """Test it at about `speed`, in m/s, and record the outcome. A test that breaks off records nothing."""
    rig = configuration.rig
    check_testable(rig)
    stops = StopRequests(configuration.runs)
    with (
        lock_rig(configuration.runs),
        connect_rig(rig, anemometer) as (station, clock),
        open_fan(rig.fan, station.drivers, configuration.runs) as fan,
    ):
        check_testable(rig, fan)
        airflow = Airflow(
            station, Wind(configuration.facility, anemometer.setup, rig.references), anemometer, clock
        )
        station.identify(rig.fan.instrument or "")
        Guard(fan, rig, clock, airflow, tell, stops).take_over()
        for news in (*fan.examine(to_run=True), *fan.prepare()):
            tell(news)
        settings, guard, record = (
            fan_settings(configuration, fan),
            Guard(fan, rig, clock, airflow, tell, stops),
            None,
        )
        trial = _Trial(rig, fan, guard, clock, speed)
        try:
            with guard.watching():
                tell(f"Starting the fan, for about {speed:g} m/s.")
                wind = trial.start()
                tell(f"The wind is at {wind:.1f} m/s. The agent now falls silent.")
                with guard.silence():
                    passed, finding = trial.observe(wind)
                record = WatchdogRecord(
                    at=datetime.datetime.now().astimezone().replace(microsecond=0).isoformat(),
                    software_version=__version__,
                    synthetic=bool(rig.emulator_clock),
                    passed=passed,
                    finding=finding,
                    wind_speed=round(wind, 2),
                    settings=settings,
                    fault_unconfirmed=trial.fault_unread,
                )
        except (Halt, InstrumentError) as halt:
            if record:  # The fan was not seen to stop afterwards, so the tunnel is not one to leave alone.
                failed = replace(record, passed=False, finding=f"{record.finding} {halt}")
                try:
                    write_record(configuration.path, failed)
                except Halt as unwritten:
                    raise Halt(f"{halt}\n{unwritten}") from None
            raise Halt(f"{halt}\n{guard.outcome}".strip()) from None
        tell(guard.outcome)
        write_record(configuration.path, record)
        return record if record.passed else replace(record, finding=f"{finding} {fan.watchdog_advice()}")


class _Trial:
    def __init__(self, rig: Rig, fan: Fan, guard: Guard, clock: Clock, speed: float) -> None:
        self._fan, self._guard, self._clock = fan, guard, clock
        self.fault_unread = False
        self._fraction = speed / (rig.fan.full_speed or speed)
        self._lowest, self._highest = rig.limits.still_air + 1, min(1.5 * speed + 1, rig.limits.overspeed)

    def _winds(self, seconds: float) -> Iterator[Trace]:
        trace, began = Trace(), self._clock.now()
        while self._clock.now() - began < seconds:
            self._clock.sleep(PERIOD)
            self._guard.check()
            if (speed := self._guard.look()) is not None:
                trace.add(self._clock.now(), speed)
                yield trace

    def start(self) -> float:
        """Return the wind's speed once that is steady."""
        if (before := self._guard.look()) is None or abs(before) > self._lowest:
            found = "cannot be read" if before is None else f"reads {before:.1f} m/s"
            raise Halt(f"The test needs still air and a working reference, but that {found}.")
        self._guard.set_fan(self._fraction)
        wind = before
        for trace in self._winds(START):
            if trace.speeds[-1] > self._highest:
                raise Halt(f"The wind has risen to {trace.speeds[-1]:.1f} m/s. Is fan.full_speed right?")
            wind = fmean(trace.last(SPAN))
            steady = trace.seconds > 2 * SPAN and abs(wind - fmean(trace.last(SPAN, SPAN))) < 0.03 * wind
            if steady and wind > self._lowest:
                return wind
        raise Halt(
            f"The test needs a steady wind above {self._lowest:g} m/s, and the reference reads {wind:.1f}. "
            "Check the hoses and the fan, or give a higher --speed."
        )

    def observe(self, wind: float) -> tuple[bool, str]:
        """Return whether the watchdog stopped the fan, and what shows it.

        A drive is not even read meanwhile, since that may feed its watchdog. An output's instrument goes on being
        read where it measures the wind, as another program might read it.
        """
        now = wind
        for trace in self._winds(SILENCE):
            if trace.speeds[-1] > self._highest:
                return False, f"In the silence, the wind rose to {trace.speeds[-1]:.1f} m/s."
            now = trace.speeds[-1]
        winds = f"the wind had gone from {wind:.1f} to {now:.1f} m/s"
        if state := self._fan.state():
            if state.moving and not state.tripped:
                return False, f"After {SILENCE:g} s of silence the drive still ran ({state}), and {winds}."
            if not state.tripped:
                raise Halt(f"The drive has stopped without a fault ({state}), so not by its watchdog.")
            self.fault_unread = self._fan.has_unexplained_fault()
            self._fan.prepare()  # It refuses a fault that is not the watchdog's.
            return now < 0.97 * wind, f"After {SILENCE:g} s of silence the drive had tripped, and {winds}."
        if now > 0.9 * wind:
            return False, f"After {SILENCE:g} s of silence {winds}."
        return self._await_standstill(f"After {SILENCE:g} s of silence {winds}.")

    def _await_standstill(self, finding: str) -> tuple[bool, str]:
        """Only the wind tells of an output, and one that has merely fallen is not at rest."""
        seen = self._guard.standstill
        for _ in self._winds(300):
            if seen.proof:
                return True, f"{finding} It then died down."
            if not seen.is_slowing:
                break
        return False, f"{finding} {seen.doubt}"
