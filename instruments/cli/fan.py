"""The commands that are about the fan alone: `stop` and `test-watchdog`."""

import sys
from contextlib import suppress
from pathlib import Path

import typer

from calibration.errors import InputError
from instruments.agent import connect_rig
from instruments.airflow import Airflow
from instruments.configuration import load, read_rig
from instruments.errors import Halt
from instruments.fans import make_fan, state_before_stop
from instruments.folders import lock_rig
from instruments.guard import FanNotStopped, Guard, send_stop
from instruments.rig import Rig
from instruments.watchdog_record import record_path
from instruments.watchdog_trial import check_testable, try_watchdog
from instruments.wind import Wind


def _tell(news: str) -> None:
    with suppress(OSError):
        print(news, file=sys.stderr, flush=True)


def stop_fan(rig_file: Path) -> None:
    """Stop the fan and say what shows that it has stopped, or else raise FanNotStopped."""
    try:
        rig = read_rig(rig_file)
    except InputError:
        _tell(str(FanNotStopped("Nothing was sent to it.")))
        raise
    try:
        outcome = _stop(rig_file, rig)
    except FanNotStopped:
        raise
    except (Exception, KeyboardInterrupt) as error:
        raise FanNotStopped(str(error) or "The command was interrupted.") from None
    print(outcome)


def _stop(rig_file: Path, rig: Rig) -> str:
    anemometer = rig.anemometer[0]
    with connect_rig(rig, anemometer) as (station, clock):
        fan = make_fan(rig.fan, station.drivers)
        state = state_before_stop(fan)
        send_stop(fan)
        with lock_rig(rig_file.parent / rig.runs):  # An agent that still runs would start it again.
            try:
                wind = Wind(load(rig_file).facility, anemometer.setup, rig.references)
            except InputError as error:
                wind = None
                _tell(f"warning: The wind cannot be read. {error}")
            return Guard(fan, rig, clock, Airflow(station, wind, anemometer, clock), _tell).stop_left_on(
                state
            )


def run_watchdog_test(rig_file: Path, kind: str | None, speed: float, *, confirmed: bool) -> None:
    """Test the watchdog once the operator has agreed to start the fan, and raise Halt if it fails."""
    configuration = load(rig_file)
    check_testable(configuration.rig)
    anemometer = configuration.anemometer(kind or configuration.rig.anemometer[0].name)
    question = (
        f"This starts the fan, for about {speed:g} m/s. Is the tunnel clear, and the emergency stop at hand?"
    )
    if not 3 <= speed <= 8:  # Such as nan.
        raise InputError("Give a --speed from 3 to 8 m/s.")
    if not confirmed:
        typer.confirm(question, abort=True, err=True)
    record = try_watchdog(configuration, anemometer, speed, _tell)
    recorded = f"{record.finding}\nThis is recorded in {record_path(rig_file)}."
    if not record.passed:
        raise Halt(f"THE WATCHDOG FAILED ITS TEST. Do not leave a run alone. {recorded}")
    print(f"The watchdog works. {recorded}")
