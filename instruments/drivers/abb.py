"""ABB drives, by Modbus with the “ABB Drives” profile.

A drive echoes every word, also one that it does not obey. So all that is said of it here has been read from it.
"""

from collections import deque
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from instruments.drivers.base import ModbusDriver
from instruments.errors import Halt, InstrumentError
from instruments.modbus import RequestRefused

CONTROL_WORD, REFERENCE, STATUS_WORD, ACTUAL_VALUE = 0, 1, 3, 4
FULL_SCALE = 20_000
READY_TO_SWITCH_ON, READY, RUNNING, FAULT = 0x0001, 0x0002, 0x0004, 0x0008
NO_OFF2, INHIBITED, REMOTE, EXT2 = 0x0010, 0x0040, 0x0200, 0x0800
COAST_BIT = 0x0002  # Of the control word: OFF2, when it is 0.
PATIENCE = 30  # turns that a stage of the start may take
AT_REST = 0.005  # of full speed
OFF_REFERENCE, OFF_REFERENCE_TURNS = 0.1, 16  # of full speed, and for how long it may stay there
LAST_FAULT = (4, 1)
IF_MISREAD = "If the panel shows otherwise, give the instrument options = { read_parameters = false }."

Stage = tuple[int, int]
"""A control word, and the bit of the status that it waits for."""
Parameter = tuple[int, int]
"""Its group and its index."""


@dataclass(frozen=True)
class DriveState:
    """What a drive says of itself."""

    status: int
    speed: float | None
    """As a share of full speed. None where it cannot be read."""

    @property
    def turning(self) -> bool:
        return abs(self.speed or 0) > AT_REST

    @property
    def moving(self) -> bool:
        return bool(self.status & RUNNING) or self.turning

    @property
    def tripped(self) -> bool:
        return bool(self.status & FAULT)

    @property
    def released(self) -> bool:
        """Whether it has let go of the motor, which may then coast while its speed reads 0."""
        return self.tripped or not self.status & NO_OFF2

    @property
    def local(self) -> bool:
        return not self.status & REMOTE

    def __str__(self) -> str:
        speed = "" if self.speed is None else f", {100 * self.speed:.0f} % speed"
        return f"status 0x{self.status:04X}{speed}"


class AbbDrive(ModbusDriver):
    """The full profile, as in the ACS580 and ACS880."""

    SERIAL = "19200 8E1"
    TIMEOUT = 0.5  # Well within the drive's own 3 s.
    STOP: ClassVar[int] = 0x047E
    RESET: ClassVar[tuple[int, ...]] = (0x0476, 0x04F6, 0x0476)
    START: ClassVar[tuple[Stage, ...]] = ((0x0476, READY_TO_SWITCH_ON), (0x0477, READY), (0x047F, RUNNING))
    SOME_PARAMETERS: ClassVar[tuple[Parameter, ...]] = ((20, 1), (22, 11), (28, 11), (58, 16), (50, 3))
    """No drive has them all at 0."""

    left_healthy = False
    """Whether it was at rest without a fault when the agent fell silent. A fault is then taken for the watchdog's."""
    _held_at_rest = False
    _stages: tuple[Stage, ...] = ()
    _turns, _running, _fraction = 0, False, 0.0

    def identify(self) -> str:
        return f"ABB drive, status 0x{self._status():04X}"

    def _status(self) -> int:
        return int(self.modbus.read(STATUS_WORD))

    def _speed(self) -> float | None:
        return self.modbus.read(ACTUAL_VALUE, "int16") / FULL_SCALE

    def state(self) -> DriveState:
        state = DriveState(self._status(), self._speed())
        if not state.tripped:
            self.left_healthy = not state.moving
        return state

    def has_unexplained_fault(self) -> bool:
        """Whether it has a fault whose code cannot be read, and which the agent's silence does not explain."""
        return self.state().tripped and not (self.left_healthy or self._fault())

    # Its parameters. They are only ever read.

    @property
    def _behind_adapter(self) -> bool:
        return self.settings.framing == "tcp" or not (self.settings.framing or self.link.is_serial)

    @property
    def _reads_parameters(self) -> bool:
        return self.settings.options.get("read_parameters") is not False

    def _register(self, number: int) -> int | None:
        try:
            return int(self.modbus.read(number - 1))
        except RequestRefused:
            return None

    @cached_property
    def _group_size(self) -> int | None:
        """A parameter's register is 100 × its group + its index, or in some drives 256 ×.

        Some answer 0 for every register that they lack. Parameters that all read 0 are therefore not there.
        """
        for size in (100, 256) if self._reads_parameters else ():
            values = (self._register(size * group + n) for group, n in (LAST_FAULT, *self.SOME_PARAMETERS))
            if (code := next(values)) is not None and (code or any(values)):
                return size
        return None

    def _parameter(self, parameter: Parameter) -> int | None:
        group, index = parameter
        return self._register(self._group_size * group + index) if self._group_size else None

    def _name(self, parameter: Parameter) -> str:
        return "{:02}.{:02}".format(*parameter)

    def _sources(self) -> dict[str, tuple[Parameter, tuple[int, ...]]]:
        """Return the parameters that select EXT1's sources, each with the values that mean this link."""
        reference = (28, 11) if self._parameter((99, 4)) == 1 else (22, 11)
        commands, references = ((12,), (4,)) if self._behind_adapter else ((14,), (8,))
        return {"start and stop": ((20, 1), commands), "speed reference": (reference, references)}

    def _watchdog_parameters(self) -> tuple[Parameter, ...]:
        """Return those of the supervision of this link. The first is its action, where 1 is a fault."""
        if self._behind_adapter:
            return (50, 2), (50, 3), (51, 20), (51, 21)
        return (58, 14), (58, 15), (58, 16)

    def watchdog_settings(self) -> dict[str, int | None]:
        return {self._name(each): self._parameter(each) for each in self._watchdog_parameters()}

    def watchdog_advice(self) -> str:
        """Return what is wrong with its watchdog's parameters, or else which they are."""
        (name, action), *_ = (settings := self.watchdog_settings()).items()
        if action not in (None, 1):
            advice = (
                f"The drive's parameter {name} is {action}, where 1 makes a lost link a fault. {IF_MISREAD}"
            )
        else:
            advice = f"The drive's parameters for it are {', '.join(settings)}."
        return advice + (" 58.14 does not watch an Ethernet adapter." if self._behind_adapter else "")

    def _fault(self) -> tuple[str, bool] | None:
        """Return its fault's code as the panel shows it, and whether that is a loss of this link."""
        code = self._parameter(LAST_FAULT)
        return (f"{code:04X}", code == (0x7510 if self._behind_adapter else 0x6681)) if code else None

    # Whether it obeys.

    def examine(self, *, to_run: bool) -> list[str]:
        """Find out whether it obeys this link, with no word that could start it. Return what stays in doubt.

        Only `to_run`, when the operator expects the fan to start, is a fault reset that nothing explains.
        """
        state = self.state()
        if state.local:
            raise InstrumentError(
                f"The drive is in local control ({state}). Switch it to remote at its panel."
            )
        if state.status & EXT2 and self._reads_parameters:
            raise InstrumentError(
                f"The drive is commanded from EXT2 ({state}). Switch it to EXT1. {IF_MISREAD}"
            )
        doubts = self._check_sources()
        if state.moving:
            raise InstrumentError(f"The drive is running ({state}). “measnet-daq stop” tries to stop it.")
        if state.tripped and not (to_run or self.left_healthy) and (doubts or not self._fault()):
            return [*doubts, "The drive has a fault, so its commands cannot be tried. See its panel."]
        doubts += self.reset_own_trip()
        self._try_commands()
        return doubts

    def _check_sources(self) -> list[str]:
        unread = []
        for what, (parameter, ours) in self._sources().items():
            if (value := self._parameter(parameter)) is None:
                unread.append(what)
            elif value not in ours:
                raise InstrumentError(
                    f"The drive takes its {what} from elsewhere: parameter {self._name(parameter)} "
                    f"is {value}, and this link is {ours[0]}. {IF_MISREAD}"
                )
        doubt = (
            f"The drive's parameters do not show the source of its {', or of its '.join(unread)}. "
            "Whether it follows the agent's reference shows only once the fan runs."
        )
        return [doubt] if unread else []

    def reset_own_trip(self) -> list[str]:
        """Reset the trip that the agent's silence between two runs causes, and refuse any other fault."""
        self._held_at_rest = False
        if not self._status() & FAULT:
            return []
        fault = self._fault()
        if fault and not fault[1]:
            raise InstrumentError(
                f"The drive has fault {fault[0]}, which is not its watchdog's. "
                f"Find the cause, and reset it at the panel. {IF_MISREAD}"
            )
        for word in self.RESET:
            self.modbus.write(CONTROL_WORD, word)
            self.clock.sleep(0.2)
        if not self._comes_to(self.RESET[-1], FAULT, 0):
            raise InstrumentError(f"The drive has a fault that stays ({self.state()}). See its panel.")
        unknown = (
            "WARNING: The drive had a fault whose code cannot be read, and which may be a real one. It is reset, "
            "and the fan will start. The panel's log shows what it was. Ctrl-C stops the run."
        )
        explained, self.left_healthy = fault or self.left_healthy, True
        return [] if explained else [unknown]

    def _try_commands(self) -> None:
        """Give OFF2 and take it back. Both words say stop, and only a drive that obeys shows them in its status."""
        off, mask = self.RESET[-1], NO_OFF2 | INHIBITED
        try:
            shown = self._comes_to(off & ~COAST_BIT, NO_OFF2, 0)
        finally:
            taken_back = self._comes_to(off, mask, NO_OFF2)
        if not (shown and taken_back):
            raise InstrumentError(
                f"The drive does not obey the control word ({self.state()}). "
                "Check its command source, its profile and the emergency stop."
            )

    def _comes_to(self, word: int, mask: int, bits: int) -> bool:
        for _ in range(10):
            self.modbus.write(CONTROL_WORD, word)
            if self._status() & mask == bits:
                return True
            self.clock.sleep(0.2)
        return False

    # Running and stopping.

    def turn(self, fraction: float) -> DriveState:
        """One stage of the start, or else the same command again. Each call writes, which feeds the watchdog."""
        state = self.state()
        status, self.left_healthy, self._held_at_rest = state.status, False, False
        if status & FAULT or state.local or (self._running and not status & RUNNING):
            raise Halt(f"The drive has {self._trouble(state)} ({state}). See its panel.")
        if not self._stages:
            if status & RUNNING:  # A reference would set it going, and no stop from here would end that.
                raise Halt(f"The drive has been started from elsewhere ({state}).")
            self._stages, self._turns = self.START, 0
        elif status & self._stages[0][1] == self._stages[0][1]:
            self._running = len(self._stages) == 1
            self._stages, self._turns = self._stages[1:] or self._stages, 0
        elif self._turns > PATIENCE:
            raise Halt(f"The drive does not start ({state}). See its panel.")
        self._turns += 1
        if fraction != self._fraction:
            self.modbus.write(REFERENCE, FULL_SCALE * fraction, "int16")
            self._fraction = fraction
            self._gaps.clear()
        elif self._running and state.turning:
            self._check_speed(state)
        self.modbus.write(CONTROL_WORD, self._stages[0][0])
        return state

    @cached_property
    def _gaps(self) -> deque[float]:
        """Its latest speeds less the reference, since that was changed."""
        return deque(maxlen=OFF_REFERENCE_TURNS)

    def _check_speed(self, state: DriveState) -> None:
        gaps = self._gaps
        gaps.append(abs(state.speed or 0) - self._fraction)
        runs_away = len(gaps) > 2 and gaps[-1] > gaps[-2] + 0.001 > gaps[-3] + 0.002 and gaps[-1] > 0
        stays_off = len(gaps) == gaps.maxlen and abs(gaps[-1]) > abs(gaps[0]) - 0.005
        if abs(gaps[-1]) > OFF_REFERENCE and (runs_away or stays_off):
            raise Halt(
                f"The drive does not follow the reference of {100 * self._fraction:.0f} % ({state}). "
                "Check its reference source, its speed limits, and that its first actual value is the speed."
            )

    def _trouble(self, state: DriveState) -> str:
        if not state.status & FAULT:
            return "gone to local control" if state.local else "stopped"
        fault = self._fault()
        if not fault:
            return "a fault"
        return f"a fault, {fault[0]}" + (": it did not hear the agent in time" if fault[1] else "")

    def stop(self) -> DriveState:
        """Command a ramp stop, and return how the drive then stands."""
        self._stages, self._running, self._fraction = (), False, 0.0
        self.modbus.write(CONTROL_WORD, self.STOP)
        self.modbus.write(REFERENCE, 0, "int16")
        state = self.state()
        if state.tripped and self._held_at_rest:  # It came between two commands, so not from silence.
            self.left_healthy = False
        self._held_at_rest = not state.tripped
        if state.local and state.status & RUNNING:
            raise InstrumentError(
                f"The drive runs in local control ({state}), and takes no command from here."
            )
        return state


class AbbLimitedDrive(AbbDrive):
    """The limited profile, as in the ACS550."""

    SERIAL = "9600 8N2"
    STOP = 0x0006
    RESET = (0x0006, 0x0086, 0x0006)
    START = ((0x0006, 0), (0x0007, 0), (0x000F, 0), (0x002F, 0), (0x006F, RUNNING))
    SOME_PARAMETERS = ((10, 1), (11, 3), (11, 5))

    @cached_property
    def _speed_scale(self) -> tuple[Parameter, int | None]:
        """The parameter that is in the reference's unit, Hz or rpm, and its value at full speed."""
        return (1, 3) if self._parameter((99, 4)) == 3 else (1, 2), self._parameter((11, 5))

    def _speed(self) -> float | None:
        """Its actual value is whatever parameter 5310 names, which may be nothing, and then reads 0."""
        parameter, full = self._speed_scale
        value = self._parameter(parameter) if full else None
        return None if value is None or not full else min(value, 0x10000 - value) / full

    def _name(self, parameter: Parameter) -> str:
        return "{:02}{:02}".format(*parameter)

    def _sources(self) -> dict[str, tuple[Parameter, tuple[int, ...]]]:
        return {"start and stop": ((10, 1), (10,)), "speed reference": ((11, 3), (8,))}

    def _watchdog_parameters(self) -> tuple[Parameter, ...]:
        return (30, 18), (30, 19)

    def _fault(self) -> tuple[str, bool] | None:
        code = self._parameter(LAST_FAULT)
        return (str(code), code == 28) if code else None
