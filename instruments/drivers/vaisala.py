"""Vaisala PTU300. Both drivers give °C, hPa and %, and change none of its stored settings."""

import math
import re
from collections.abc import Sequence

from calibration import units
from instruments.drivers.base import Driver, ModbusDriver, require_one_of
from instruments.errors import InstrumentError
from instruments.rig import AIR, Channel, Instrument

_LABELS = {"temperature": "T", "pressure": "P", "humidity": "RH"}
_PRESSURES = ("hPa", "mbar", "kPa", "Pa", "bar", "mmHg", "torr", "inHg", "psia", "psi")
_UNITS = {
    "temperature": {f"{mark}{scale}": units.temperature(scale) for mark in "'°" for scale in "CF"}
    | {"K": units.temperature("K")},
    "pressure": {name: units.pressure(name) for name in _PRESSURES}
    | {name: units.Unit(name, units.dynamic_pressure(name).factor / 100) for name in ("mmH2O", "inH2O")},
    "humidity": {name: units.humidity(name) for name in ("%RH", "%")},
}
# Its FORM need not put a space anywhere, so a unit is known by its spelling and the next label by its “=”.
_LABEL = r"[A-Za-z][A-Za-z0-9]*"
_READING = re.compile(
    rf"(?P<label>{_LABEL}) *=\s*(?P<value>[-+]?[0-9]+(?:\.(?P<decimals>[0-9]+))?|[*.]*\*[*.]*)\s*"
    rf"(?:(?P<unit>{'|'.join(name for known in _UNITS.values() for name in known)})"
    rf"(?=$|[^A-Za-z0-9]|{_LABEL} *=))?"
)
COARSEST_PRESSURE = 1.0  # hPa in the last digit
_ADDRESSES = {"humidity": 0x0000, "temperature": 0x0002, "pressure": 0x002A}
_FAULT_STATUS, _DATA_AVAILABLE, _ERROR_BITS = 0x0200, 0x0201, 0x0203
_HEALTHY = "No errors"


class Ptu300(Driver):
    SERIAL = "4800 7E1"
    TIMEOUT = 3.0  # Its answer to ? takes over a second at that speed.

    @classmethod
    def check_input(cls, settings: Instrument, channel: Channel) -> None:
        require_one_of(channel, AIR)

    def identify(self) -> str:
        with self.link.exchange():
            self._require_health("S\r")  # S ends continuous output.
            lines = self._require_health("?\r")
        serial_number = (line.partition(":")[2].strip() for line in lines if "serial number" in line.lower())
        product = (found[0] for line in lines if (found := re.search(r"PT[UB]3[0-9]{2}", line)))
        return f"Vaisala {next(product, 'PTU300')}, no. {next(serial_number, 'unknown')}"

    def prepare(self, channels: Sequence[Channel]) -> None:
        with self.link.exchange():
            self._require_health("S\r")  # It may have restarted into continuous output.

    def _require_health(self, before: str = "") -> list[str]:
        """The answer to ERRS also marks the end of all that came before it, late answers too."""
        lines: list[str] = []
        self.link.write(f"{before}ERRS\r".encode())
        try:
            while _HEALTHY not in (line := self.link.read_line()):
                lines.append(line.strip("> "))
        except InstrumentError:
            if told := [line for line in lines if line not in ("", "S", "?", "ERRS")]:
                raise InstrumentError(f"It does not say “{_HEALTHY}”, but {told[-1][:100]!r}.") from None
            raise
        return lines

    def read(self, channels: Sequence[Channel]) -> list[float]:
        with self.link.exchange():
            self.link.write(b"SEND\r")
            while (line := self.link.read_line().strip("> ")) in ("", "SEND", "PASS", _HEALTHY):
                pass
            self._require_health()  # Not every fault turns a figure into asterisks.
        return [_value(line, channel.input) for channel in channels]


def _value(line: str, name: str) -> float:
    label = _LABELS[name]
    found = [match for match in _READING.finditer(line) if match["label"] == label]
    if len(found) == 1 and "*" in found[0]["value"]:
        return math.nan
    if len(found) != 1 or not (unit := _UNITS[name].get(found[0]["unit"])):
        raise InstrumentError(
            f"It sends {line[:80]!r}, not one {label}= with a figure and a known unit. "
            "“FORM /” restores its usual line, and “UNIT M” its metric units."
        )
    if name == "pressure" and unit.factor / 10 ** len(found[0]["decimals"] or "") > COARSEST_PRESSURE:
        raise InstrumentError(f"It sends {found[0][0]!r}, which has too few digits. “UNIT P hPa” mends that.")
    return unit.convert(float(found[0]["value"]))


class Ptu300Modbus(ModbusDriver):
    SERIAL = "19200 8N2"
    UNIT_ID = 240
    WORD_ORDER = "low-first"

    @classmethod
    def check_input(cls, settings: Instrument, channel: Channel) -> None:
        require_one_of(channel, AIR)

    def identify(self) -> str:
        self._require_health()
        return f"Vaisala PTU300, Modbus unit {self.settings.unit_id or self.UNIT_ID}"

    def _require_health(self) -> None:
        if self.modbus.read(_FAULT_STATUS) != 1:  # 1 means that there is no error.
            raise InstrumentError(f"It reports the errors {int(self.modbus.read(_ERROR_BITS, 'uint32')):#x}.")

    def read(self, channels: Sequence[Channel]) -> list[float]:
        self._require_health()
        if self.modbus.read(_DATA_AVAILABLE) != 1:
            raise InstrumentError("It has no readings yet. Has it just started?")
        return [self.modbus.read(_ADDRESSES[channel.input], "float32") for channel in channels]
