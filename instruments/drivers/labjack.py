"""LabJack T7, by Modbus TCP."""

import math
import re
from collections.abc import Sequence

from calibration.errors import InputError
from instruments.drivers.base import ModbusDriver, require_apart
from instruments.errors import InstrumentError
from instruments.rig import Channel, Instrument

TEST, PRODUCT_ID, SERIAL_NUMBER = 55100, 60000, 60028
AIN_RANGE, AIN_NEGATIVE, SINGLE_ENDED, DAC = 40000, 41000, 199, 1000
EF_ENABLE, EF_INDEX, EF_READ_A = 44000, 44100, 3000
WATCHDOG_ENABLE, WATCHDOG_SECONDS = 61600, 61604
WATCHDOG_STRICT, WATCHDOG_KEY, WATCHDOG_CLEAR = 61610, 61612, 61614
WATCHDOG_ACTIONS = {
    "DAC0": (61640, 61642),
    "DAC1": (61650, 61652),
}  # Whether it sets that output, and to what
WATCHDOG_TIMEOUT = 5  # s
KEY = 0x4D454153  # Any number that another program is unlikely to write.

_COUNTER_INDEX = {**dict.fromkeys((0, 1, 2, 3, 6, 7), 8), **dict.fromkeys((16, 17, 18, 19), 7)}
_INPUTS = {
    *(f"AIN{n}" for n in range(14)),
    *(f"AIN{n}-AIN{n + 1}" for n in range(0, 14, 2)),
    *(f"DIO{n}" for n in _COUNTER_INDEX),
}


def _number(channel: Channel) -> int:
    return int(re.findall(r"[0-9]+", channel.input)[0])


class LabJackT7(ModbusDriver):
    OUTPUT_RANGE = (0, 5)
    _armed = False

    @classmethod
    def check_input(cls, settings: Instrument, channel: Channel) -> None:
        if channel.input not in _INPUTS:
            raise InputError(
                "Write “AIN0”, a pair such as “AIN0-AIN1”, or a counter: DIO0 to 3, 6, 7, or 16 to 19."
            )
        if channel.range not in (None, 10, 1, 0.1, 0.01):
            raise InputError("Its ranges are 10, 1, 0.1 and 0.01 V.")

    @classmethod
    def counter_bits(cls, channel: Channel) -> int | None:
        return 32 if channel.input.startswith("DIO") else None

    def identify(self) -> str:
        if (test := int(self.modbus.read(TEST, "uint32"))) != 0x00112233:
            raise InstrumentError(f"Its test register reads {test:#010x}, not 0x00112233. Is it a LabJack?")
        if (product := self.modbus.read(PRODUCT_ID, "float32")) != 7:
            raise InstrumentError(f"It is LabJack's product {product:g}, not a T7.")
        return f"LabJack T7, no. {self.modbus.read(SERIAL_NUMBER, 'uint32'):.0f}"

    def prepare(self, channels: Sequence[Channel]) -> None:
        require_apart(channels, lambda channel: (channel.input[:3], _number(channel)))
        for channel in channels:
            n = _number(channel)
            if self.counter_bits(channel):
                for register, value in ((EF_ENABLE, 0), (EF_INDEX, _COUNTER_INDEX[n]), (EF_ENABLE, 1)):
                    self.modbus.write(register + 2 * n, value, "uint32")
            else:
                self.modbus.write(AIN_RANGE + 2 * n, channel.range or 10, "float32")
                self.modbus.write(AIN_NEGATIVE + n, n + 1 if "-" in channel.input else SINGLE_ENDED)

    def read(self, channels: Sequence[Channel]) -> list[float]:
        return list(map(self._read, channels))

    def _read(self, channel: Channel) -> float:
        n = _number(channel)
        if not self.counter_bits(channel):
            volts = self.modbus.read(2 * n, "float32")
            return volts if abs(volts) < (channel.range or 10) else math.nan  # It clips without a flag.
        if not self.modbus.read(EF_ENABLE + 2 * n, "uint32"):  # One that is off still reads without an error.
            raise InstrumentError(f"The counter on {channel.input} is off. Has it restarted?")
        return self.modbus.read(EF_READ_A + 2 * n, "uint32")

    @classmethod
    def check_output(cls, settings: Instrument, output: str) -> None:
        if output not in ("DAC0", "DAC1"):
            raise InputError("Its outputs are DAC0 and DAC1.")

    def set_output(self, output: str, value: float) -> None:
        self.modbus.write(DAC + 2 * int(output[-1]), value, "float32")
        if self._armed:
            self.modbus.write(WATCHDOG_CLEAR, KEY, "uint32")

    def watchdog_seconds(self, output: str) -> float | None:
        return WATCHDOG_TIMEOUT

    def arm_watchdog(self, output: str, value: float) -> None:
        """In strict mode, since otherwise any program that reads the T7 would keep the fan running."""
        action, volts = WATCHDOG_ACTIONS[output]
        wanted = (
            (WATCHDOG_SECONDS, WATCHDOG_TIMEOUT, "uint32"),
            (WATCHDOG_STRICT, 1, "uint32"),
            (WATCHDOG_KEY, KEY, "uint32"),
            (action, 1, "uint32"),
            (volts, value, "float32"),
            (WATCHDOG_ENABLE, 1, "uint32"),
        )

        def is_set() -> bool:
            return all(abs(self.modbus.read(address, kind) - each) <= 1e-4 for address, each, kind in wanted)

        if not is_set():  # These are kept in flash, which wears, so they are written only where they differ.
            for address, each, kind in ((WATCHDOG_ENABLE, 0, "uint32"), *wanted):
                self.modbus.write(address, each, kind)
            if not is_set():
                raise InstrumentError("It does not keep the settings of its watchdog.")
        self._armed = True
