"""A T7 with the transducer on AIN0, the rotor on DIO18, and the fan on a DAC, from 0 to 5 V."""

import struct

from instruments.emulators.device import IllegalAddress, ModbusDevice
from instruments.emulators.tunnel import Tunnel

_FIXED = {55100: b"\x00\x11\x22\x33", 60000: struct.pack(">f", 7), 60028: struct.pack(">I", 470000001)}
_WRITABLE = (
    range(1000, 1004),
    range(40000, 40028),
    range(41000, 41014),
    range(44000, 44146),
    range(61600, 61654),
)


class LabJack(ModbusDevice):
    def __init__(self, tunnel: Tunnel) -> None:
        super().__init__(tunnel)
        self.registers: dict[int, bytes] = {}
        self.count, self._fed_at = 0, 0.0
        self.fan_output: int | None = 0
        """The DAC that the fan follows. None for a fan that is commanded from elsewhere."""
        self.polled = False
        """Whether another program reads it all the time."""

    def _number(self, address: int, layout: str = ">I") -> float:
        return float(struct.unpack(layout, self.registers.get(address, bytes(4)))[0])

    def _hear_traffic(self) -> None:
        if not self._number(61610):  # In strict mode, only the key clears the watchdog.
            self._fed_at = self.tunnel.time

    def receive(self, data: bytes) -> bytes:
        self._hear_traffic()
        self.busy += self.tunnel.chance.uniform(0.001, 0.002)
        return super().receive(data)

    def read(self, address: int, count: int) -> bytes:
        if count == 2 and address < 28:
            reach = 1.01 * (self._number(40000 + address, ">f") or 10)
            return struct.pack(">f", min(self.tunnel.transducer_volts() if address == 0 else 0, reach))
        if count == 2 and address == 3036:
            counts = self._number(44036) == 1 and self._number(44136) == 7
            return struct.pack(">I", (self.count + int(self.tunnel.pulses)) % 2**32 if counts else 0)
        if address not in _FIXED and not any(address in each for each in _WRITABLE):
            raise IllegalAddress
        return (_FIXED | self.registers).get(address, b"").ljust(2 * count, b"\0")[: 2 * count]

    def write(self, address: int, data: bytes) -> None:
        while_enabled = address == 44136 and self._number(44036) == 1
        if while_enabled or not any(address in each for each in _WRITABLE):
            raise IllegalAddress
        self.registers[address] = data
        if address == 44036:
            self.count = -int(self.tunnel.pulses) - 5000  # Not 0, so that every run sees it go over.
        if address == 61600 or (address == 61614 and data == self.registers.get(61612, bytes(4))):
            self._fed_at = self.tunnel.time
        if self.fan_output is not None and address == 1000 + 2 * self.fan_output:
            self.tunnel.demand = min(max(self._number(address, ">f") / 5, 0), 1)

    def tick(self) -> bytes:
        if self.polled:
            self._hear_traffic()
        if self._number(61600) and self.tunnel.time - self._fed_at > self._number(61604):
            for dac, action in ((1000, 61640), (1002, 61650)):
                if self._number(action):
                    self.write(dac, self.registers.get(action + 2, bytes(4)))
        return b""
