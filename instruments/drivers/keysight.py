"""Keysight 34970A, 34972A and DAQ970A. No *RST is sent: it would zero the counts and the analogue outputs."""

import re
from collections.abc import Sequence

from calibration.errors import InputError
from instruments.drivers.base import require_apart
from instruments.drivers.generic import ScpiDriver
from instruments.errors import InstrumentError
from instruments.rig import Channel, Instrument

_INPUT = re.compile(r"(?:voltage|current|frequency) [1-3][0-9]{2}|totalizer [1-3]03")


class Keysight34970A(ScpiDriver):
    SERIAL = "57600 8N1 xonxoff"
    OUTPUT_RANGE = (-12, 12)
    TIMEOUT = 3.0  # A frequency channel without a signal takes 1 s to give up.

    @classmethod
    def check_input(cls, settings: Instrument, channel: Channel) -> None:
        if not _INPUT.fullmatch(channel.input):
            raise InputError(
                "Write it like “voltage 101”, “current 121”, “frequency 102” or “totalizer 203”."
            )

    @classmethod
    def counter_bits(cls, channel: Channel) -> int | None:
        return channel.counter_bits or 26 if channel.input.startswith("totalizer") else None

    def identify(self) -> str:
        identity = super().identify()
        if not re.search(r",(?:3497[02]A|DAQ97[03]A),", identity):
            raise InstrumentError(f"It is {identity[:80]!r}, which is not of the 34970A family.")
        return identity

    def prepare(self, channels: Sequence[Channel]) -> None:
        require_apart(channels, lambda channel: channel.input[-3:])
        # Each CONF undoes its channel's settings and replaces the scan list, so the order matters.
        configuring, settings = [], []
        for channel in channels:
            kind, where = channel.input.split()[0], f"(@{channel.input[-3:]})"
            if kind == "voltage":
                configuring.append(f"CONF:VOLT:DC {channel.range or 10:g},{where}")
                if (channel.range or 10) <= 10:
                    settings.append(f"INP:IMP:AUTO ON,{where}")
            elif kind == "current":
                configuring.append(f"CONF:CURR:DC {channel.range or 0.1:g},{where}")
            elif kind == "frequency":
                configuring.append(f"CONF:FREQ {where}")
                settings.append(f"FREQ:RANG:LOW 3,{where}")  # Under the usual 20 Hz, a slow rotor reads 0.
            else:
                configuring.append(f"CONF:TOT READ,{where}")  # With RRES, a lost answer would lose pulses.
        scan = [f"ROUT:SCAN (@{','.join(scanned)})"] if (scanned := self._scanned(channels)) else []
        self.scpi.obey(*configuring, *settings, *self.settings.commands, *scan)

    def _scanned(self, channels: Sequence[Channel]) -> list[str]:
        """In the order of a sweep, which always ascends."""
        return sorted({channel.input[-3:] for channel in channels if not self.counter_bits(channel)})

    def _require_scan_list(self, scanned: Sequence[str]) -> None:
        """A reset, the front panel or another program's CONF changes it, and READ? does not name its channels."""
        listed = self.scpi.query("ROUT:SCAN?").partition("(@")[2]
        spans = re.findall(r"([0-9]{3})(?::([0-9]{3}))?", listed)
        found = sorted(str(n) for first, last in spans for n in range(int(first), int(last or first) + 1))
        if found != list(scanned):
            raise InstrumentError(
                f"Its scan list has changed to ({','.join(found)[:60]}). Was it reset, or is something else using it?"
            )

    def read(self, channels: Sequence[Channel]) -> list[float]:
        if scanned := self._scanned(channels):
            self._require_scan_list(scanned)
        swept = dict(zip(scanned, self.scpi.numbers("READ?", len(scanned)), strict=True)) if scanned else {}
        numbers = (channel.input[-3:] for channel in channels)
        return [swept[n] if n in swept else self.scpi.numbers(f"TOT:DATA? (@{n})", 1)[0] for n in numbers]

    @classmethod
    def check_output(cls, settings: Instrument, output: str) -> None:
        if not re.fullmatch(r"[1-3]0[45]", output):
            raise InputError("Give a channel of a 34907A's analogue outputs, such as “204”.")

    def set_output(self, output: str, value: float) -> None:
        self.scpi.obey(f"SOUR:VOLT {value:.3f},(@{output})")
