"""Starting and resuming a run: connect, guard the fan, follow the procedure, and write the run's files."""

import datetime
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from calibration import __version__
from calibration.cli.tunnel import SetupFile
from calibration.errors import InputError
from calibration.formats.stored.settings_files import settings_document, settings_from, settings_toml
from calibration.tunnel.record import Particulars
from instruments import guard as guarding
from instruments.airflow import Airflow
from instruments.clock import Clock, EmulatorClock
from instruments.configuration import Configuration
from instruments.errors import Halt, InstrumentError
from instruments.fans import open_fan
from instruments.folders import RunFolder, lock_rig, new_folder, run_folders, write_whole
from instruments.journal import FORMAT_VERSION, Event, History, Journal, read_history
from instruments.procedure import CalibrationSequence
from instruments.rig import AIR, Anemometer, Procedure, Rig
from instruments.run_file import run_csv
from instruments.sampling import Sampler
from instruments.station import AIR_PERIOD, Station
from instruments.status import Watcher
from instruments.stop_requests import StopRequests
from instruments.watchdog_record import watchdog_warnings
from instruments.wind import Wind, unit_of


@dataclass(frozen=True, kw_only=True)
class RunRequest:
    """What the operator asks for."""

    serial_number: str
    anemometer: Anemometer
    control: bool = False
    operator: str = ""
    reference: str = ""
    """The customer's order."""
    item: Event | None = None
    """For an item of an order on the site: what its upload says of it."""
    stated: SetupFile | None = None
    """The set-up for the result, in place of the rig file's. It plays no part in the run itself."""

    def __post_init__(self) -> None:
        serial_number = self.serial_number
        if not (serial_number[:1].isalnum() and serial_number.isprintable() and len(serial_number) <= 100):
            raise InputError("A serial number starts with a letter or a digit, and has up to 100 characters.")
        if len(self.reference) > 100 or not self.reference.isprintable():
            raise InputError("An order is one line of up to 100 characters.")


@contextmanager
def connect_rig(rig: Rig, anemometer: Anemometer) -> Iterator[tuple[Station, Clock]]:
    clock = EmulatorClock(rig.emulator_clock) if rig.emulator_clock else Clock()
    with closing(clock), closing(Station(rig, anemometer.output, clock)) as station:
        yield station, clock


def _now() -> datetime.datetime:
    return datetime.datetime.now().astimezone().replace(microsecond=0)


def start(configuration: Configuration, request: RunRequest, watcher: Watcher) -> RunFolder:
    stops = StopRequests(configuration.runs)
    with (
        lock_rig(configuration.runs),
        _ConnectedRig(configuration, request.anemometer, watcher, stops) as connected,
    ):
        folder = new_folder(configuration.runs, request.serial_number, _now())
        about = Particulars(
            manufacturer=request.anemometer.manufacturer,
            model=request.anemometer.model,
            order=request.reference,
            converter=request.anemometer.converter,
        )
        write_whole(folder.facility, settings_toml(configuration.facility))
        stated = request.stated or SetupFile(setup=request.anemometer.setup, certificate=about)
        write_whole(folder.setup, settings_toml(stated))
        with closing(Journal(folder.journal)) as journal:
            journal.note(
                "start",
                format_version=FORMAT_VERSION,
                software_version=__version__,
                id=uuid.uuid4().hex,
                at=_now().isoformat(),
                serial_number=request.serial_number,
                control=request.control,
                operator=request.operator,
                order=request.reference,
                anemometer=settings_document(request.anemometer),
                procedure=settings_document(configuration.rig.procedure),
                **connected.channels(),
                **{"item": request.item} if request.item else {},
            )
            connected.run(configuration.rig, journal, done=0, time=0.0)
    return _finish(folder)


def find_unfinished_run(configuration: Configuration, path: Path | None) -> RunFolder:
    """Return the folder of the run to resume.

    Without a path, only the latest run: after any other, the anemometer has been changed.
    """
    folder = RunFolder(path) if path else next(reversed(run_folders(configuration.runs)), None)
    if folder is None or folder.run.exists():
        raise InputError(
            f"There is nothing to resume: {f'{folder.path} is finished' if folder else 'no run has begun'}."
        )
    return folder


def resume(configuration: Configuration, folder: RunFolder, watcher: Watcher) -> RunFolder:
    stops = StopRequests(configuration.runs)
    with lock_rig(configuration.runs):
        history = read_history(folder.journal)
        rig = replace(configuration.rig, procedure=_procedure(configuration.rig, history.start))
        if not history.ended or history.steps_done < len(rig.procedure.speeds):
            watcher.tell(f"Resuming {history.start['serial_number']}, with {history.steps_done} steps done.")
            anemometer = settings_from(Anemometer, history.start["anemometer"])
            if anemometer.output not in (each.output for each in rig.anemometer):
                raise InputError(
                    "The anemometer's output has changed in the rig file. Undo that, or run it anew."
                )
            with _ConnectedRig(configuration, anemometer, watcher, stops, resuming=True) as connected:
                if any(history.start[name] != value for name, value in connected.channels().items()):
                    raise InputError(
                        "The channels have changed since this run began. Undo that, or run it anew."
                    )
                with closing(Journal(folder.journal)) as journal:
                    connected.run(rig, journal, done=history.steps_done, time=_time_now(history))
    return _finish(folder)


def _procedure(rig: Rig, start: Event) -> Procedure:
    """Return the procedure for a resumed run: its own, with the rig file's settings for what may have halted it."""
    now = rig.procedure
    own = settings_from(Procedure, start["procedure"])
    return replace(own, timeout=now.timeout, attempts=now.attempts, tolerance=now.tolerance)


def _time_now(history: History) -> float:
    since = (_now() - datetime.datetime.fromisoformat(history.start["at"])).total_seconds()
    return max(since, history.last_time + 1)


def _finish(folder: RunFolder) -> RunFolder:
    history = read_history(folder.journal)
    if history.steps_done < len(settings_from(Procedure, history.start["procedure"]).speeds):
        raise Halt(f"Step {history.steps_done + 1} is damaged in the journal.")
    write_whole(folder.run, run_csv(history))
    return folder


class _ConnectedRig(ExitStack):
    """The rig during one session of a run. On entering, every instrument has answered, and a drive obeys."""

    def __init__(
        self,
        configuration: Configuration,
        anemometer: Anemometer,
        watcher: Watcher,
        stops: StopRequests,
        *,
        resuming: bool = False,
    ) -> None:
        super().__init__()
        self._resuming, self._stops = resuming, stops
        self._configuration, self._anemometer, self._watcher = configuration, anemometer, watcher
        self._wind = Wind(configuration.facility, anemometer.setup, configuration.rig.references)

    def __enter__(self) -> "_ConnectedRig":
        rig = self._configuration.rig
        with ExitStack() as opened:
            self._station, self._clock = opened.enter_context(connect_rig(rig, self._anemometer))
            station = self._station
            self._fan = opened.enter_context(open_fan(rig.fan, station.drivers, self._configuration.runs))
            self._airflow = Airflow(station, self._wind, self._anemometer, self._clock)
            try:
                self._identities = {}
                for name in sorted(station.drivers, key=lambda name: name != rig.fan.instrument):
                    self._identities[name] = station.identify(name)
                    if name == rig.fan.instrument:  # A run that was killed may have left it on.
                        self._guard(rig).take_over()
                station.read_air()
                self._wind.speed(station.sample())
                for warning in self._fan.examine(to_run=True) + watchdog_warnings(
                    self._configuration, self._fan
                ):
                    self._watcher.tell(warning)
            except InstrumentError as error:
                if self._resuming and rig.fan.control != "hand" and not self._identities:
                    raise guarding.FanNotStopped(error) from None  # The fan's instrument is asked first.
                raise Halt(f"{error} “measnet-daq check” tests the rig.") from None
            self.push(opened.pop_all())
        return self

    def _guard(self, rig: Rig) -> guarding.Guard:
        return guarding.Guard(self._fan, rig, self._clock, self._airflow, self._watcher.tell, self._stops)

    def channels(self) -> Event:
        rig, facility = self._configuration.rig, self._configuration.facility
        output = "counter" if self._station.counts_pulses else f"output [{self._anemometer.unit}]"
        references, air = (
            [f"{name} [{unit_of(name, facility)}]" for name in part] for part in (rig.references, AIR)
        )
        return {
            "channels": list(map(settings_document, rig.channel)),
            "headings": [*references, output, *air],
            "synthetic": bool(rig.emulator_clock),
        }

    def run(self, rig: Rig, journal: Journal, *, done: int, time: float) -> None:
        station, clock, watcher = self._station, self._clock, self._watcher
        measuring = {
            name: identity for name, identity in self._identities.items() if name in station.channels
        }
        journal.note("sitting", at=_now().isoformat(), instruments=measuring)
        for news in self._fan.prepare():
            watcher.tell(news)
        guard = self._guard(rig)
        sampler = Sampler(station, self._wind, guard, clock, watcher.status, rig.procedure.rate_hz, time)
        try:
            with clock.every(AIR_PERIOD, station.read_air), guard.watching():
                CalibrationSequence(rig, self._anemometer, sampler, guard, journal, watcher).run(done)
        except Halt as halt:
            with suppress(Halt):  # The disk may be what is wrong.
                journal.note("halt", reason=str(halt))
            raise RunInterrupted(halt, guard.outcome) from None
        watcher.tell(guard.outcome)
        watcher.status.fan_outcome = guard.outcome
        journal.note("end")


class RunInterrupted(Halt):
    """The error of a run that broke off after it had begun, and can be resumed."""

    def __init__(self, halt: Halt, fan: str) -> None:
        """`fan` says how that stands, unless the halt itself does."""
        advice = f"{fan} Every finished step is kept, and “measnet-daq resume” goes on."
        super().__init__(f"{halt}\n{advice.strip()}")
        self.account = f"{halt}\n{fan}".strip()
        """What happened, without the advice."""
        self.fan_stopped = fan.startswith(guarding.STOPPED)
