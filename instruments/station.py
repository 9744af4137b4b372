"""The instruments of one run, connected, and read together as samples."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from instruments import ports
from instruments.clock import Clock
from instruments.configuration import driver_class
from instruments.counter import PulseTotal
from instruments.drivers.base import Driver
from instruments.errors import InstrumentError
from instruments.link import Link
from instruments.rig import AIR, Channel, Instrument, Rig

AIR_PERIOD = 5.0  # s between readings of an instrument that serves the air alone
OLDEST_AIR = 25.0  # s, so that every step has a reading of its own


@dataclass(frozen=True)
class Sample:
    time: float
    reference: tuple[float, ...]
    output: float
    """For pulses, their running total."""
    air: tuple[float | None, ...]
    """None where there is no new reading."""


@contextmanager
def naming_instrument(driver: Driver) -> Iterator[None]:
    """Name the instrument in its errors."""
    try:
        yield
    except InstrumentError as error:
        raise InstrumentError(f"{driver.settings.name} at {driver.settings.address}: {error}") from None


class Station:
    def __init__(self, rig: Rig, output: Channel, clock: Clock) -> None:
        self._rig, self._clock = rig, clock
        self._links: dict[str, Link] = {}
        channels = (*rig.channel, output)
        used = {rig.fan.instrument if rig.fan.control != "hand" else None, *(c.instrument for c in channels)}
        self.drivers = {each.name: self._driver(each) for each in rig.instrument if each.name in used}
        # The anemometer is read last, and a sample takes its time from that.
        names = sorted(
            {each.instrument for each in channels}, key=lambda name: (name == output.instrument, name)
        )
        self.channels = {name: [each for each in channels if each.instrument == name] for name in names}
        self._slow = [name for name, own in self.channels.items() if all(c.quantity in AIR for c in own)]
        self._prepared: dict[str, int] = {}
        """With its link's failures at its last good reading."""
        self._counting = self.drivers[output.instrument]
        self._pulses = PulseTotal(bits) if (bits := self._counting.counter_bits(output)) else None
        self._air: dict[str, tuple[float, float]] = {}
        self._air_given: dict[str, float] = {}
        self._air_trouble = ""

    @property
    def counts_pulses(self) -> bool:
        return self._pulses is not None

    def _driver(self, settings: Instrument) -> Driver:
        kind, address = driver_class(settings.driver), settings.address
        timeout, way = settings.timeout or kind.TIMEOUT, ports.kind_of(address)
        if way in ("serial", "visa-serial"):
            port = ports.SerialPort if way == "serial" else ports.VisaSerialPort
            line = settings.serial or (kind.SERIAL if way == "serial" else ports.VISA_LINE)
            link = Link(partial(port, address, line, timeout), timeout, is_serial=True)
        elif way == "visa":
            link = Link(partial(ports.VisaPort, address, timeout), timeout)
        else:
            link = Link(partial(ports.SocketPort, ports.host_and_port(address, kind.PORT), timeout), timeout)
        return kind(settings, self._links.setdefault(ports.link_name(address, kind.PORT), link), self._clock)

    def identify(self, name: str) -> str:
        with naming_instrument(self.drivers[name]):
            return "".join(c if c.isprintable() else "?" for c in self.drivers[name].identify())[:120]

    def read_instrument(self, name: str) -> dict[str, float]:
        """Scaled, by quantity."""
        driver, channels = self.drivers[name], self.channels[name]
        with naming_instrument(driver):
            # The fan's command may have been the one to meet a restart, which drops the settings.
            if self._prepared.pop(name, None) != driver.link.failures:
                driver.prepare(channels)
            readings = driver.read(channels)
            self._prepared[name] = driver.link.failures
            for channel, reading in zip(channels, readings, strict=True):
                if not math.isfinite(reading):
                    raise InstrumentError(
                        f"Its reading of {channel.input} is an overload, or marked as bad. {driver.why_bad()}".strip()
                    )
        return {
            c.quantity: c.scale * reading + c.offset for c, reading in zip(channels, readings, strict=True)
        }

    def read_air(self) -> None:
        """From the instruments that serve it alone. They may be slow, so this runs beside the sampling."""
        for name in self._slow:
            try:
                self._keep_air(self.read_instrument(name))
            except Exception as error:  # `sample` tells of it once the readings are too old.
                self._air_trouble = str(error)

    def _keep_air(self, values: dict[str, float]) -> None:
        now = self._clock.now()
        self._air |= {name: (now, value) for name, value in values.items() if name in AIR}

    def sample(self) -> Sample:
        values: dict[str, float] = {}
        try:
            for name in self.channels:
                values |= {} if name in self._slow else self.read_instrument(name)
        except InstrumentError:
            if self._pulses:  # The counter may have begun anew.
                self._pulses.break_off()
            raise
        now = self._clock.now()
        if self._pulses:
            with naming_instrument(self._counting):
                values["output"] = self._pulses.add(now, values["output"])
        self._air |= {name: (now, values[name]) for name in AIR if name in values}
        return Sample(
            now, tuple(values[name] for name in self._rig.references), values["output"], self._new_air(now)
        )

    def _new_air(self, now: float) -> tuple[float | None, ...]:
        readings: Sequence[tuple[float, float]] = [self._air.get(name, (-math.inf, 0)) for name in AIR]
        if now - min(at for at, _ in readings) > OLDEST_AIR:
            raise InstrumentError(self._air_trouble or "There is no reading of the air.")
        given, self._air_given = (
            self._air_given,
            {name: at for name, (at, _) in zip(AIR, readings, strict=True)},
        )
        return tuple(
            None if given.get(name) == at else value for name, (at, value) in zip(AIR, readings, strict=True)
        )

    def close(self) -> None:
        for link in self._links.values():
            link.close()
