"""Ultrasonic anemometers that send continuously: Gill's polar format, and NMEA's MWV sentence."""

import math
import operator
import re
from collections.abc import Sequence
from functools import reduce
from statistics import fmean
from typing import ClassVar

from calibration.errors import InputError
from instruments import ports
from instruments.drivers.base import Driver, require_one_of
from instruments.errors import InstrumentError
from instruments.link import Silence
from instruments.rig import Channel, Instrument

_METRES_PER_SECOND = {"M": 1.0, "N": 1852 / 3600, "K": 1 / 3.6, "P": 0.44704, "F": 0.00508}
_BANNER = re.compile(r"(?i)gill|windsonic|windobserver")
_PADDING = re.compile(r"9{3,}\.9+")  # in place of a speed, in fixed-field mode
OLDEST = 2.5  # s for which a reading is held, when the agent samples faster than the anemometer sends


class _Sonic(Driver):
    FRAME: ClassVar[re.Pattern[str]]
    FIELDS: ClassVar[re.Pattern[str]]
    GOOD: ClassVar[tuple[str, ...]]
    NAME: ClassVar[str]

    _speed, _heard_at, _last_refusal = math.nan, -math.inf, ""
    _bad_status = ""

    @classmethod
    def check_input(cls, settings: Instrument, channel: Channel) -> None:
        require_one_of(channel, ["speed"])
        if ports.kind_of(settings.address) == "visa":  # It gives the oldest line that waits, not the latest.
            raise InputError("A sonic's address is a serial port, or HOST:PORT.")

    def identify(self) -> str:
        with self.link.exchange():
            self.link.receive_what_waits()
            self.link.received.clear()
        self.clock.sleep(1.1)
        self._listen()
        return self.NAME

    def read(self, channels: Sequence[Channel]) -> list[float]:
        self._listen()
        return [self._speed] * len(channels)

    def why_bad(self) -> str:
        return f"Its status is {self._bad_status}." if self._bad_status else ""

    def _listen(self) -> None:
        try:
            with self.link.exchange():
                self.link.receive_what_waits()
                lines = list(iter(self.link.take_line, None))
                speeds = [each for line in lines if (each := self._parse(line)) is not None]
                while not speeds and self.clock.now() - self._heard_at > OLDEST:
                    speed = self._parse(self.link.read_line())
                    speeds = [] if speed is None else [speed]
        except Silence:
            raise InstrumentError(
                self._last_refusal or "It sends nothing. Is it in continuous mode?"
            ) from None
        if speeds:
            self._speed, self._heard_at, self._last_refusal = fmean(speeds), self.clock.now(), ""

    def _parse(self, line: str) -> float | None:
        """None for a banner or a damaged line, and NaN where the anemometer says that it has failed."""
        frame = self.FRAME.search(line)
        if not frame and _BANNER.search(line) and self._heard_at > -math.inf:
            self._heard_at = -math.inf  # The reading from before is not held across it.
            raise InstrumentError("It has restarted. Check its power supply.")
        if frame and reduce(operator.xor, frame[1].encode("latin-1"), 0) != int(frame[2], 16):
            self._last_refusal = f"The checksum of {frame[1][:60]!r} is wrong."
            return None
        if not (fields := frame and self.FIELDS.fullmatch(frame[1])):
            self._last_refusal = f"It sends {line[:60]!r}, which is not this driver's format."
            return None
        if fields["status"] not in self.GOOD or not fields["speed"] or _PADDING.fullmatch(fields["speed"]):
            self._bad_status = "" if fields["status"] in self.GOOD else fields["status"]
            return math.nan
        return float(fields["speed"]) * _METRES_PER_SECOND[fields["unit"]]


_SPEED = r"(?P<speed>[0-9]+(?:\.[0-9]+)?)?,(?P<unit>[MNKPF])"


class Gill(_Sonic):
    FRAME = re.compile("\x02([^\x02\x03]*)\x03([0-9A-Fa-f]{2})")
    # A WindObserver may add the speed of sound and the sonic temperature.
    FIELDS = re.compile(rf"[A-Z],[0-9]*,{_SPEED},(?:[-+]?[0-9.]*,){{0,2}}(?P<status>[0-9A-F]{{2}}),")
    GOOD = ("00", "60")  # 60 is good, with the heating on.
    NAME = "Gill, polar format"


class Nmea(_Sonic):
    SERIAL = "4800 8N1"
    FRAME = re.compile(r"\$([^$*]*)\*([0-9A-Fa-f]{2})")
    FIELDS = re.compile(rf"[A-Z]{{2}}MWV,[0-9.]*,[RT],{_SPEED},(?P<status>[AV]|[0-9A-F]{{2}})")
    GOOD = ("A", "00", "60")
    NAME = "NMEA MWV"
