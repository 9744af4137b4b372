"""ABB drives, by Modbus with the “ABB Drives” profile."""

from typing import ClassVar

from instruments.drivers.base import ModbusDriver
from instruments.errors import Halt, InstrumentError

CONTROL_WORD, REFERENCE, STATUS_WORD = 0, 1, 3
FULL_SCALE = 20_000
READY_TO_SWITCH_ON, READY, RUNNING, FAULT, REMOTE = 0x0001, 0x0002, 0x0004, 0x0008, 0x0200
PATIENCE = 30  # turns that a stage of the start may take

Stage = tuple[int, int]
"""A control word, and the bit of the status that it waits for."""


class AbbDrive(ModbusDriver):
    """The full profile, as in the ACS580 and ACS880."""

    SERIAL = "19200 8E1"
    TIMEOUT = 0.5  # Well within the drive's own 3 s.
    STOP: ClassVar[int] = 0x047E
    RESET: ClassVar[tuple[int, ...]] = (0x0476, 0x04F6, 0x0476)
    START: ClassVar[tuple[Stage, ...]] = ((0x0476, READY_TO_SWITCH_ON), (0x0477, READY), (0x047F, RUNNING))

    _stages: tuple[Stage, ...] = ()
    _turns, _running, _fraction = 0, False, 0.0

    def identify(self) -> str:
        status = self._status()
        if not status & REMOTE:
            raise InstrumentError("The drive is in local control. Switch it to remote at its panel.")
        fault = ": a fault, which a run resets once" if status & FAULT else ""
        return f"ABB drive, status {status:#06x}{fault}"

    def _status(self) -> int:
        return int(self.modbus.read(STATUS_WORD))

    def reset_fault(self) -> bool:
        """Whether there was one. The watchdog trips whenever the agent ends, so a run usually meets that fault."""
        faulty = bool(self._status() & FAULT)
        for word in self.RESET if faulty else ():
            self.modbus.write(CONTROL_WORD, word)
            self.clock.sleep(0.2)
        return faulty

    def turn(self, fraction: float) -> None:
        """One stage of the start, or else the same command again. Each call writes, which feeds the watchdog."""
        status = self._status()
        if status & FAULT or not status & REMOTE or (self._running and not status & RUNNING):
            raise Halt(f"The drive has {_trouble(status)}. See its panel.")
        if not self._stages:
            self._stages, self._turns = self.START, 0
        elif status & self._stages[0][1] == self._stages[0][1]:
            self._running = len(self._stages) == 1
            self._stages, self._turns = self._stages[1:] or self._stages, 0
        elif self._turns > PATIENCE:
            raise Halt(f"The drive does not start (status {status:#06x}). See its panel.")
        self._turns += 1
        if fraction != self._fraction:
            self.modbus.write(REFERENCE, FULL_SCALE * fraction, "int16")
            self._fraction = fraction
        self.modbus.write(CONTROL_WORD, self._stages[0][0])

    def stop(self) -> None:
        self._stages, self._running, self._fraction = (), False, 0.0
        self.modbus.write(CONTROL_WORD, self.STOP)
        self.modbus.write(REFERENCE, 0, "int16")
        if (
            status := self._status()
        ) & RUNNING and not status & REMOTE:  # It echoes a word that it does not obey.
            raise InstrumentError("The drive runs in local control, and takes no command from here.")


class AbbLimitedDrive(AbbDrive):
    """The limited profile, as in the ACS550."""

    SERIAL = "9600 8N2"
    STOP = 0x0006
    RESET = (0x0006, 0x0086, 0x0006)
    START = ((0x0006, 0), (0x0007, 0), (0x000F, 0), (0x002F, 0), (0x006F, RUNNING))


def _trouble(status: int) -> str:
    what = "a fault" if status & FAULT else "stopped" if status & REMOTE else "gone to local control"
    return f"{what} (status {status:#06x})"
