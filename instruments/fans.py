"""The three ways to set a fan."""

from collections.abc import Mapping
from typing import Protocol

from instruments import rig
from instruments.drivers.abb import AbbDrive
from instruments.drivers.base import Driver
from instruments.errors import Halt
from instruments.station import naming_instrument


class Fan(Protocol):
    caution: str
    """What the operator should know of how it stops."""

    def prepare(self) -> str:
        """Just before the guard takes it over. Returns what the operator should be told."""

    def turn(self, fraction: float) -> None:
        """Called twice a second while it should run."""

    def stop(self) -> None:
        """Called as often while it should not."""


class DrivenFan:
    caution = ""

    def __init__(self, drive: AbbDrive) -> None:
        self._drive = drive

    def prepare(self) -> str:
        with naming_instrument(self._drive):
            was_reset = self._drive.reset_fault()
        return "The drive had a fault, as it has after each run. It is reset." if was_reset else ""

    def turn(self, fraction: float) -> None:
        with naming_instrument(self._drive):
            self._drive.turn(fraction)

    def stop(self) -> None:
        with naming_instrument(self._drive):
            self._drive.stop()


class AnalogueFan:
    def __init__(self, driver: Driver, settings: rig.Fan) -> None:
        self._driver, self._settings, self._output = driver, settings, settings.output or ""
        self._watchdog = driver.watchdog_seconds(self._output)
        self._fed_at: float | None = None
        self.caution = (
            "" if self._watchdog else "This output has no watchdog: if the PC dies, the fan runs on."
        )

    def prepare(self) -> str:
        with naming_instrument(self._driver):
            if self._watchdog:
                self._driver.arm_watchdog(self._output, self._settings.at_rest)
        return self.caution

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


class HandFan:
    """The terminal tells the operator what to do, so there is nothing to send."""

    caution = "The fan is set by hand, so the agent cannot stop it. Stay with the tunnel."

    def prepare(self) -> str:
        return self.caution

    def turn(self, fraction: float) -> None:
        pass

    def stop(self) -> None:
        pass


def make_fan(settings: rig.Fan, drivers: Mapping[str, Driver]) -> Fan:
    if settings.control == "hand":
        return HandFan()
    driver = drivers[settings.instrument or ""]
    return DrivenFan(driver) if isinstance(driver, AbbDrive) else AnalogueFan(driver, settings)
