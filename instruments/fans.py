"""The three ways to set a fan."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol

from instruments import rig
from instruments.drivers.abb import AbbDrive, DriveState
from instruments.drivers.base import Driver
from instruments.errors import Halt, InstrumentError
from instruments.station import naming_instrument


class Fan(Protocol):
    caution: str
    """Why nothing stops it if the PC dies. Empty where a watchdog should."""

    def examine(self, *, to_run: bool) -> list[str]:
        """Find out whether it obeys, without starting it. Return what stays in doubt."""

    def watchdog_settings(self) -> dict[str, float | None]:
        """Return how its watchdog is set."""

    def watchdog_advice(self) -> str:
        """Return where to look if its watchdog does not act."""

    def has_unexplained_fault(self) -> bool:
        """Return whether `prepare` would reset a fault that may be a real one."""

    def prepare(self) -> list[str]:
        """Just before the guard takes it over. Returns what the operator should be told."""

    def state(self) -> DriveState | None:
        """Return how its drive stands, if that can be asked. So do the two below."""

    def turn(self, fraction: float) -> DriveState | None:
        """Called twice a second while it should run."""

    def stop(self) -> DriveState | None:
        """Called as often while it should not."""


class DrivenFan:
    caution = ""

    def __init__(self, drive: AbbDrive) -> None:
        self._drive = drive

    def examine(self, *, to_run: bool) -> list[str]:
        with naming_instrument(self._drive):
            return self._drive.examine(to_run=to_run)

    def watchdog_settings(self) -> dict[str, float | None]:
        with naming_instrument(self._drive):
            return {**self._drive.watchdog_settings()}

    def watchdog_advice(self) -> str:
        with naming_instrument(self._drive):
            return self._drive.watchdog_advice()

    def has_unexplained_fault(self) -> bool:
        with naming_instrument(self._drive):
            return self._drive.has_unexplained_fault()

    def prepare(self) -> list[str]:
        with naming_instrument(self._drive):
            return self._drive.reset_own_trip()

    def state(self) -> DriveState:
        with naming_instrument(self._drive):
            return self._drive.state()

    def turn(self, fraction: float) -> DriveState:
        with naming_instrument(self._drive):
            return self._drive.turn(fraction)

    def stop(self) -> DriveState:
        with naming_instrument(self._drive):
            return self._drive.stop()


class HandFan:
    """The terminal tells the operator what to do, so there is nothing to send."""

    caution = "The fan is set by hand, so the agent cannot stop it. Stay with the tunnel."

    def examine(self, *, to_run: bool) -> list[str]:
        return []

    def watchdog_settings(self) -> dict[str, float | None]:
        return {}

    def watchdog_advice(self) -> str:
        return ""

    def has_unexplained_fault(self) -> bool:
        return False

    def prepare(self) -> list[str]:
        return []

    def state(self) -> None:
        pass

    def turn(self, fraction: float) -> None:
        pass

    def stop(self) -> None:
        pass


class AnalogueFan:
    """An output tells nothing of the fan behind it. Only the wind does."""

    def __init__(self, driver: Driver, settings: rig.Fan) -> None:
        self._driver, self._settings, self._output = driver, settings, settings.output or ""
        self._watchdog = driver.watchdog_seconds(self._output)
        self._fed_at: float | None = None
        self.caution = (
            "" if self._watchdog else "This output has no watchdog: if the PC dies, the fan runs on."
        )

    def examine(self, *, to_run: bool) -> list[str]:
        return [] if to_run else ["Whether the fan follows its analogue output shows only once it runs."]

    def watchdog_settings(self) -> dict[str, float | None]:
        return {"seconds": self._watchdog}

    def watchdog_advice(self) -> str:
        return "The fan must stop at fan.at_rest, and nothing else may feed the watchdog."

    def has_unexplained_fault(self) -> bool:
        return False

    def prepare(self) -> list[str]:
        with naming_instrument(self._driver):
            if self._watchdog:
                self._driver.arm_watchdog(self._output, self._settings.at_rest)
        return []

    def state(self) -> None:
        pass

    def turn(self, fraction: float) -> None:
        rest, full, now = self._settings.at_rest, self._settings.at_full or 0, self._driver.clock.now()
        if self._watchdog and self._fed_at is not None and now - self._fed_at > self._watchdog:
            raise Halt("The agent was held up for so long that the watchdog may have stopped the fan.")
        with naming_instrument(self._driver):
            self._driver.set_output(self._output, rest + fraction * (full - rest))
        self._fed_at = now

    def stop(self) -> None:
        self._fed_at = None
        with naming_instrument(self._driver):
            self._driver.set_output(self._output, self._settings.at_rest)


def state_before_stop(fan: Fan) -> DriveState | None:
    """Return its drive's state, if that answers. One that stops by coasting looks idle as soon as it is told."""
    try:
        return fan.state()
    except InstrumentError:
        return None


def make_fan(settings: rig.Fan, drivers: Mapping[str, Driver]) -> Fan:
    if settings.control == "hand":
        return HandFan()
    driver = drivers[settings.instrument or ""]
    return DrivenFan(driver) if isinstance(driver, AbbDrive) else AnalogueFan(driver, settings)


@contextmanager
def open_fan(settings: rig.Fan, drivers: Mapping[str, Driver], runs: Path) -> Iterator[Fan]:
    """Make the fan, for the holder of the rig's lock, and remember until next time if its drive is left healthy.

    The mark is gone meanwhile, so that an agent which is killed leaves none.
    """
    drive, mark = drivers.get(settings.instrument or ""), runs / "drive-left-healthy"
    if isinstance(drive, AbbDrive):
        with suppress(OSError):
            mark.unlink()
            drive.left_healthy = True
    try:
        yield make_fan(settings, drivers)
    finally:
        if isinstance(drive, AbbDrive) and drive.left_healthy:
            with suppress(OSError):
                mark.touch()
