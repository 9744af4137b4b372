"""The rig file. The fields are its keys, and their defaults are part of its format."""

import ipaddress
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal
from urllib.parse import urlsplit

from calibration.settings_model import Settings
from calibration.tunnel.setup import OutputUnit, Setup

TUBES = ("dp", *(f"dp{number}" for number in range(2, 9)))
AIR = ("temperature", "pressure", "humidity")
SERIAL_LINE = re.compile(r"([1-9][0-9]{2,6}) ([78])([NEO])([12])( xonxoff| rtscts)?")


@dataclass(frozen=True, kw_only=True)
class Instrument(Settings):
    name: str
    driver: str
    address: str
    serial: str | None = None
    timeout: float | None = None
    unit_id: int | None = None
    """These three have their defaults from the driver."""
    framing: Literal["rtu", "tcp"] | None = None
    word_order: Literal["high-first", "low-first"] | None = None
    commands: tuple[str, ...] = ()
    options: dict[str, str | float | bool] = field(default_factory=dict)
    """For a driver that plugs in."""

    BOUNDS = {"timeout": (0.05, 30), "unit_id": (1, 255)}

    def contradictions(self) -> Iterator[tuple[str, str]]:
        if not re.fullmatch(r"\w[\w -]{0,39}", self.name):
            yield "name", "Use up to 40 letters, digits, spaces and hyphens."
        if self.serial and not SERIAL_LINE.fullmatch(self.serial):
            yield "serial", "Write it like “9600 8N1”, and add “xonxoff” or “rtscts” for a handshake."
        if not all(each.isascii() and each.isprintable() for each in self.commands):
            yield "commands", "Each command is one line of plain ASCII."


@dataclass(frozen=True, kw_only=True)
class Channel(Settings):
    """Its value is scale × the instrument's reading + offset."""

    quantity: str = "output"
    instrument: str
    input: str
    range: float | None = None
    scale: float = 1.0
    offset: float = 0.0
    counter_bits: int | None = None
    """Makes a generic instrument's input a count of pulses."""

    BOUNDS = {"range": (0.001, 300), "scale": (-1e9, 1e9), "offset": (-1e9, 1e9), "counter_bits": (8, 52)}

    def contradictions(self) -> Iterator[tuple[str, str]]:
        if self.scale == 0:
            yield "scale", "A scale of 0 leaves nothing of the reading."
        if not (self.input.isascii() and self.input.isprintable()):
            yield "input", "Write one line of plain ASCII."


@dataclass(frozen=True, kw_only=True)
class Fan(Settings):
    control: Literal["drive", "analogue", "hand"]
    instrument: str | None = None
    output: str | None = None
    at_rest: float = 0.0
    at_full: float | None = None
    """An analogue output's values."""
    full_speed: float | None = None
    """About the wind speed at 100 %."""

    BOUNDS = {"full_speed": (4, 150), "at_rest": (-1e6, 1e6), "at_full": (-1e6, 1e6)}

    def contradictions(self) -> Iterator[tuple[str, str]]:
        needed = {
            "drive": ("instrument", "full_speed"),
            "analogue": ("instrument", "output", "at_full", "full_speed"),
        }
        for name in needed.get(self.control, ()):
            if getattr(self, name) is None:
                yield name, "This key is missing."
        if self.at_full == self.at_rest:
            yield "at_full", "It must differ from at_rest."


@dataclass(frozen=True, kw_only=True)
class Limits(Settings):
    overspeed: float = 18.0
    fan_percent: float = 100.0
    lost_after: float = 5.0
    still_air: float = 1.0
    """Above this wind speed, the fan is not taken to be stopped."""
    fastest_fall: float = 3.0
    """In m/s per second. A reference that falls faster than this fan can run down may have lost its hose."""

    BOUNDS = {
        "overspeed": (5, 150),
        "fan_percent": (1, 100),
        "lost_after": (1, 30),
        "still_air": (0.3, 3),
        "fastest_fall": (0.2, 100),
    }


@dataclass(frozen=True, kw_only=True)
class Procedure(Settings):
    """Speeds are in m/s and times in seconds."""

    speeds: tuple[float, ...] = (4, 6, 8, 10, 12, 14, 16, 15, 13, 11, 9, 7, 5)
    rate_hz: float = 2.0
    zero: float = 10.0
    run_in: float = 300.0
    sampling: float = 30.0
    tolerance: float = 0.1
    stable_within: float = 0.05
    timeout: float = 300.0
    attempts: int = 3

    BOUNDS = {
        "speeds": (0.5, 100),
        "rate_hz": (1, 20),
        "zero": (2, 300),
        "run_in": (0, 3600),
        "sampling": (30, 600),
        "tolerance": (0.02, 0.3),
        "stable_within": (0.005, 0.05),
        "timeout": (90, 3600),
        "attempts": (1, 10),
    }

    def contradictions(self) -> Iterator[tuple[str, str]]:
        if len({each for each in self.speeds if 4 <= each <= 16}) < 3 or len(self.speeds) > 60:
            yield "speeds", "Give up to 60 speeds, with at least 3 different ones from 4 to 16 m/s."


@dataclass(frozen=True, kw_only=True)
class Anemometer(Settings):
    """A type of anemometer, and how it is wired and mounted."""

    name: str
    manufacturer: str = ""
    model: str = ""
    output: Channel
    unit: OutputUnit = "Hz"
    converter: str = ""
    """Its make, type and serial number, as the site lists it."""
    setup: Setup = field(default_factory=Setup)

    def contradictions(self) -> Iterator[tuple[str, str]]:
        if self.output.quantity != "output":
            yield "output.quantity", "Leave this out."
        if bool(self.converter) != bool(self.setup.converter):
            yield "converter", "A converter needs both its name here and its gain under setup.converter."
        expected = self.setup.converter.reading_unit if self.setup.converter else self.setup.output_unit
        if expected not in (None, self.unit):
            yield "unit", f"The setup says that the output is read in {expected}."


@dataclass(frozen=True, kw_only=True)
class Rig(Settings):
    facility: str = "facility.toml"
    runs: str = "runs"
    site: str = ""
    emulator_clock: str = ""
    instrument: tuple[Instrument, ...]
    channel: tuple[Channel, ...]
    anemometer: tuple[Anemometer, ...]
    fan: Fan
    limits: Limits = field(default_factory=Limits)
    procedure: Procedure = field(default_factory=Procedure)

    def contradictions(self) -> Iterator[tuple[str, str]]:
        yield from self._name_faults()
        for key in ("facility", "runs"):
            if not getattr(self, key).isprintable():  # "data\tunnel" holds a tab.
                yield key, "Write a path with forward slashes."
        quantities = [each.quantity for each in self.channel]
        references = self.references
        if unknown := set(quantities) - {*TUBES, "speed", *AIR}:
            yield (
                "channel",
                f"“{min(unknown)}” is no quantity. There are dp, dp2 … dp8, speed, {', '.join(AIR)}.",
            )
        elif references not in (("speed",), TUBES[: max(1, len(references))]):
            yield (
                "channel",
                "The reference is either dp, with dp2 and so on for further Pitot tubes, or speed.",
            )
        if missing := [name for name in AIR if name not in quantities]:
            yield "channel", f"The air's density needs a channel for {missing[0]}."
        if (fastest := max(10, *self.procedure.speeds)) + 0.5 > self.limits.overspeed:
            yield (
                "limits.overspeed",
                f"It must lie at least 0.5 m/s above the {fastest:g} m/s of the procedure.",
            )
        if self.fan.full_speed and fastest > self.fan.full_speed * self.limits.fan_percent / 100:
            yield "fan.full_speed", f"Within limits.fan_percent, the fan cannot reach {fastest:g} m/s."
        if self.site and not _is_safe(self.site):
            yield "site", "Give the site's address, starting with https://."

    def _name_faults(self) -> Iterator[tuple[str, str]]:
        names = {
            "instrument": [each.name for each in self.instrument],
            "channel": [each.quantity for each in self.channel],
            "anemometer": [each.name for each in self.anemometer],
        }
        for key, own in names.items():
            yield from (
                (key, f"There is more than one “{name}”.") for name, n in Counter(own).items() if n > 1
            )
        if not self.anemometer:
            yield "anemometer", "Describe at least one type of anemometer."
        used = {key: each.instrument for key, each in self.channels_by_key.items()}
        for key, name in (used | {"fan": self.fan.instrument}).items():
            if name is not None and name not in names["instrument"]:
                yield f"{key}.instrument", f"There is no instrument “{name}”."

    @property
    def channels_by_key(self) -> dict[str, Channel]:
        """With every anemometer's output, by the path that a message gives."""
        outputs = {f"anemometer.{n}.output": each.output for n, each in enumerate(self.anemometer, 1)}
        return {f"channel.{n}": each for n, each in enumerate(self.channel, 1)} | outputs

    @property
    def references(self) -> tuple[str, ...]:
        quantities = {each.quantity for each in self.channel}
        return tuple(name for name in (*TUBES, "speed") if name in quantities)


def _is_safe(site: str) -> bool:
    """A token never crosses a network in the clear."""
    try:
        parts = urlsplit(site)
        host = parts.hostname or ""
        if not host or parts.port == 0 or parts.scheme not in ("http", "https") or not site.isprintable():
            return False
        return parts.scheme == "https" or host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
