"""A PTU300, by its text commands and by Modbus RTU."""

import struct

from instruments.emulators.device import IllegalAddress, ModbusDevice, TextDevice

_HECTOPASCALS = {"hPa": 1.0, "kPa": 10.0, "inHg": 33.8639, "psi": 68.9476, "mmH2O": 0.0980665}


class Ptu300(TextDevice):
    """Its attributes are the stored settings that the manual allows, and its faults."""

    echo, spaces, fahrenheit, pressure_unit = True, True, False, "hPa"
    continuous = False
    """RUN mode, with a line each second until S."""
    failed = error = ""
    """The label of a quantity that prints as asterisks, and what ERRS says."""
    _sent_at = 0.0

    def _line(self) -> str:
        air, decimals = self.tunnel, 1 if self.pressure_unit in ("hPa", "mmH2O") else 3
        readings = {
            "P": (
                f"{air.hectopascals / _HECTOPASCALS[self.pressure_unit]:6.{decimals}f}",
                self.pressure_unit,
            ),
            "T": (f"{1.8 * air.celsius + 32:5.2f}", "'F")
            if self.fahrenheit
            else (f"{air.celsius:4.1f}", "'C"),
            "RH": (f"{air.humidity_percent:4.1f}", "%RH"),
        }
        line = " ".join(
            f"{label}= {'***.*' if label == self.failed else figure} {unit}"
            for label, (figure, unit) in readings.items()
        )
        return f"{line if self.spaces else line.replace(' ', '')}\r\n"

    def answer(self, command: str) -> str:
        if self.continuous and command.upper() != "S":
            return ""
        self.continuous = False
        replies = {
            "S": "",
            "SEND": self._line(),
            "ERRS": f"{self.error or 'No errors'}\r\n",
            "?": "PTU300 / 5.16\r\nSerial number : EMULATED\r\nSerial mode : STOP\r\n",
        }
        return f"{command}\r\n" * self.echo + replies.get(command.upper(), "Unknown command\r\n") + ">"

    def tick(self) -> bytes:
        if not self.continuous or self.tunnel.time - self._sent_at < 1:
            return b""
        self._sent_at = self.tunnel.time
        return self._line().encode()


class Ptu300Modbus(ModbusDevice):
    UNIT_ID = 240

    error_bits, available = 0, True

    def read(self, address: int, count: int) -> bytes:
        if 0x200 <= address <= 0x205 - count:
            flags = (not self.error_bits, self.available, 1, self.error_bits & 0xFFFF, self.error_bits >> 16)
            block, first = struct.pack(">5H", *flags), address - 0x200
        elif address <= 68 - count:
            known = {0: self.tunnel.humidity_percent, 2: self.tunnel.celsius, 42: self.tunnel.hectopascals}
            values = (struct.pack(">f", known.get(each, float("nan"))) for each in range(0, 68, 2))
            block, first = b"".join(each[2:] + each[:2] for each in values), address
        else:
            raise IllegalAddress
        return block[2 * first : 2 * (first + count)]
