"""The commands that are about the fan alone: `stop` and `test-watchdog`."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

import typer

from calibration.errors import InputError
from instruments.agent import connect_rig
from instruments.airflow import Airflow
from instruments.configuration import load, read_rig
from instruments.errors import Halt, InstrumentError
from instruments.fans import make_fan, open_fan, state_before_stop
from instruments.folders import lock_rig
from instruments.guard import ALARM, STOPPED, FanNotStopped, Guard, send_stop
from instruments.rig import Rig
from instruments.still_tunnel import UNEXPLAINED_FAULT, has_unexplained_fault
from instruments.stop_requests import read_answer, request_stop
from instruments.watchdog_record import record_path, write_record
from instruments.watchdog_trial import check_testable, try_watchdog
from instruments.wind import Wind

GLANCE = 1.0  # s of real time, at most, for which a look at the wind holds up the stop of a running drive
ITS_TURN = 1.5  # s of real time in which a running agent stops the fan itself
HEARD_WITHIN = 15.0  # s of real time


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
    runs = rig_file.parent / rig.runs
    with ExitStack() as held:
        if not _take_lock(held, runs) and (outcome := _halt_other_agent(rig, runs, held)):
            return outcome
        anemometer = rig.anemometer[0]
        station, clock = held.enter_context(connect_rig(rig, anemometer))
        fan = held.enter_context(open_fan(rig.fan, station.drivers, runs))
        state = state_before_stop(fan)

        def look(*, glance: bool) -> tuple[Airflow, tuple[float | None, float | None]]:
            try:
                wind = Wind(load(rig_file).facility, anemometer.setup, rig.references)
            except InputError as error:
                wind = None
                _tell(f"warning: The wind cannot be read. {error}")
            airflow = Airflow(station, wind, anemometer, clock)
            return airflow, airflow.glance() if glance else (None, None)

        if (
            state and state.moving
        ):  # Its wind may be gone at once, and then nothing would show that the sensors work.
            with ThreadPoolExecutor(1) as beside:
                try:
                    looking = beside.submit(look, glance=True)
                    wait([looking], GLANCE)
                finally:
                    send_stop(fan)
            airflow, before = looking.result()
        else:
            send_stop(fan)
            airflow, before = look(glance=False)
        return Guard(fan, rig, clock, airflow, _tell).stop_left_on(state, *before)


def _take_lock(held: ExitStack, runs: Path) -> bool:
    with suppress(Halt):
        held.enter_context(lock_rig(runs))
        return True
    return False


def _halt_other_agent(rig: Rig, runs: Path, held: ExitStack) -> str:
    """Return that the agent which holds the rig has seen the fan stop, or else nothing, with the lock `held`."""
    began, asked = time.monotonic(), False
    try:
        request_stop(runs)
        asked = True
        _tell("Another measnet-daq is using this rig, and is told to halt.")
        while read_answer(runs) is None and time.monotonic() - began < ITS_TURN:
            time.sleep(0.05)
    finally:
        # It may hang. If it has answered, a second connection would only disturb its own stop.
        if not asked or read_answer(runs) is None:
            timeless = replace(rig, emulator_clock="")  # An emulator's clock serves one agent.
            with suppress(Halt, InstrumentError), connect_rig(timeless, rig.anemometer[0]) as (station, _):
                send_stop(make_fan(rig.fan, station.drivers))
    while True:
        free, answer = _take_lock(held, runs), read_answer(runs)
        if answer and answer.startswith(ALARM):
            raise FanNotStopped(answer.removeprefix(ALARM).strip())
        if answer and answer.startswith(STOPPED):
            return answer
        if free:
            return ""
        if time.monotonic() - began > HEARD_WITHIN + (0 if answer is None else rig.procedure.timeout):
            raise FanNotStopped(
                "Another measnet-daq holds this rig, and has not answered. Look at its window."
            )
        time.sleep(0.1)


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
        if has_unexplained_fault(configuration):
            typer.confirm(f"{UNEXPLAINED_FAULT} Reset it, and start the fan?", abort=True, err=True)
    record = try_watchdog(configuration, anemometer, speed, _tell)
    if record.passed and record.fault_unconfirmed and not confirmed:
        lost_link = typer.confirm(
            "The fault's code cannot be read. Is the latest fault in the panel's log the lost link "
            "(6681, 7510, or 28 in an ACS550)?",
            default=None,
            err=True,
        )
        read = "the lost link" if lost_link else "another fault"
        finding = f"{record.finding} The operator read {read} at the panel."
        record = replace(record, passed=lost_link, fault_unconfirmed=False, finding=finding)
        write_record(rig_file, record)
    recorded = f"{record.finding}\nThis is recorded in {record_path(rig_file)}."
    if not record.passed:
        raise Halt(f"THE WATCHDOG FAILED ITS TEST. Do not leave a run alone. {recorded}")
    unconfirmed = (
        "The watchdog is not confirmed: the fault's code cannot be read, so the drive may have tripped for another "
        "reason. Test it without --yes, and read the code from the panel."
    )
    print(f"{unconfirmed if record.fault_unconfirmed else 'The watchdog works.'} {recorded}")
