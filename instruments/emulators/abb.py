"""ABB drives, set up as the manual asks. Each attribute can be set as wrongly as a real drive's parameters."""

import struct
from typing import Literal

from instruments.emulators.device import IllegalAddress, ModbusDevice
from instruments.emulators.tunnel import Tunnel

Source = Literal["fieldbus", "terminals"]
LossAction = Literal["none", "fault", "warning"]

_STATUS = {"inhibited": 0x40, "off": 0x01, "ready": 0x03, "running": 0x07, "fault": 0x08}
_ACTIONS = {"none": 0, "fault": 1, "warning": 2}


class Drive(ModbusDevice):
    """An ACS880 on its embedded RS-485 port, with the full profile."""

    UNIT_ID: int | None = 1
    LOSS_FAULT, OVERCURRENT = 0x6681, 0x2310

    def __init__(self, tunnel: Tunnel) -> None:
        super().__init__(tunnel)
        self.state, self.remote, self.trips = "inhibited", True, 0
        """`trips` counts the times that the watchdog had to stop the fan."""
        self.fault_code = self.OVERCURRENT
        self.command_source: Source = "fieldbus"
        self.reference_source: Source = "fieldbus"
        self.ext2 = False
        """Those two are EXT1's. EXT2 takes both from the terminals."""
        self.start_switch, self.potentiometer = False, 0.8
        self.loss_action: LossAction = "fault"
        self.loss_time, self.any_message_counts = 3.0, False
        self.polled = False
        """Whether another program reads it all the time."""
        self.stops_by_coasting = False
        self.group_size: int | None = 100
        """A parameter's register is this × its group + its index. None refuses them all."""
        self._word, self._reference, self._warning = 0x0006, 0, False
        self._fed_at: float | None = None

    @property
    def _takes_commands(self) -> bool:
        return self.remote and not self.ext2 and self.command_source == "fieldbus"

    @property
    def _takes_reference(self) -> bool:
        return self.remote and not self.ext2 and self.reference_source == "fieldbus"

    @property
    def _action(self) -> LossAction:
        return self.loss_action

    @property
    def _speed(self) -> float:
        """A drive that has let go of its motor does not know how fast that turns."""
        return 0.0 if self.tunnel.coasting else self.tunnel.fan_speed

    @property
    def status(self) -> int:
        stops = (self._word & 0b110) << 3 if self._takes_commands else 0x30
        at_setpoint = self.state == "running" and abs(self._speed - self.tunnel.demand) < 0.1
        flags = {7: self._warning, 8: at_setpoint, 9: self.remote, 11: self.ext2, 12: True}
        return _STATUS[self.state] | stops | sum(1 << bit for bit, on in flags.items() if on)

    def _actual_value(self) -> int:
        return round(20_000 * self._speed)

    def _parameters(self) -> dict[tuple[int, int], int]:
        reference = 8 if self.reference_source == "fieldbus" else 1
        return {
            (4, 1): self.fault_code if self.state == "fault" else 0,
            (20, 1): 14 if self.command_source == "fieldbus" else 1,
            (22, 11): reference,
            (28, 11): 1,
            (58, 14): _ACTIONS[self.loss_action],
            (58, 15): 1 if self.any_message_counts else 2,
            (58, 16): round(self.loss_time),
            (99, 4): 0,
        }

    def read(self, address: int, count: int) -> bytes:
        if self.any_message_counts:
            self._fed_at = self.tunnel.time
        words = [self._word, self._reference, 0, self.status, self._actual_value(), *[0] * 9]
        registers = dict(enumerate(words))
        if size := self.group_size:
            registers |= {size * group + n - 1: value for (group, n), value in self._parameters().items()}
        try:
            return b"".join(struct.pack(">H", registers[address + n] & 0xFFFF) for n in range(count))
        except KeyError:
            raise IllegalAddress from None

    def write(self, address: int, data: bytes) -> None:
        """It echoes and keeps a word, whether it obeys it or not."""
        if address > 1 or len(data) != 2:
            raise IllegalAddress
        self._fed_at, self._warning = self.tunnel.time, False
        if address == 1:
            self._reference = int.from_bytes(data, "big", signed=True)
        else:
            word = int.from_bytes(data, "big")
            if self.state == "fault":
                self.state = "inhibited" if self.remote and word & 0x80 and not self._word & 0x80 else "fault"
            elif self._takes_commands:
                self.state = self._after(word)
            self._word = word
        self.tick()

    def _after(self, word: int) -> str:
        if word & 0b110 != 0b110:
            return "inhibited"
        if not word & 1:
            return "off"
        if self.state == "inhibited" or not self._in_control(word):
            return self.state
        return "running" if word & 0b1000 and self.state != "off" else "ready"

    def _in_control(self, word: int) -> bool:
        return bool(word & 0x400)

    def _ramp_is_free(self) -> bool:
        return self._word & 0x70 == 0x70

    def _supervise(self) -> None:
        if self.polled and self.any_message_counts:
            self._fed_at = self.tunnel.time
        if self._fed_at is None or self.tunnel.time - self._fed_at <= self.loss_time:
            return
        self._fed_at = None
        if self.state != "fault" and (self._takes_commands or self._takes_reference):
            self._warning = self._action == "warning"
            if self._action == "fault":
                self.trips += self.state == "running"
                self.state, self.fault_code = "fault", self.LOSS_FAULT

    def tick(self) -> bytes:
        self._supervise()
        if self.remote and not self._takes_commands and self.state != "fault":
            self.state = "running" if self.start_switch else "off"
        tunnel, running = self.tunnel, self.state == "running"
        tunnel.coasting = not running and (tunnel.coasting or self.stops_by_coasting or self.state != "off")
        if not running or (self._takes_commands and not self._ramp_is_free()):
            tunnel.demand = 0.0
        elif self.remote:  # In local control, it keeps the speed that it had.
            wanted = self._reference / 20_000 if self._takes_reference else self.potentiometer
            tunnel.demand = min(max(wanted, 0), 1)
        return b""


class AdapterDrive(Drive):
    """An ACS880 behind an Ethernet adapter, which the RS-485 port's supervision does not watch."""

    UNIT_ID = None
    LOSS_FAULT = 0x7510
    adapter_action: LossAction = "none"

    @property
    def _action(self) -> LossAction:
        return self.adapter_action

    def _parameters(self) -> dict[tuple[int, int], int]:
        return super()._parameters() | {
            (20, 1): 12 if self.command_source == "fieldbus" else 1,
            (22, 11): 4 if self.reference_source == "fieldbus" else 1,
            (50, 2): _ACTIONS[self.adapter_action],
            (50, 3): 3,
            (51, 20): round(10 * self.loss_time),
            (51, 21): 1 if self.any_message_counts else 2,
        }


class LimitedDrive(Drive):
    """An ACS550 in scalar control, with the limited profile. It ignores bits 4 and 10."""

    LOSS_FAULT, OVERCURRENT = 28, 1

    def __init__(self, tunnel: Tunnel) -> None:
        super().__init__(tunnel)
        self.any_message_counts = True

    def _in_control(self, word: int) -> bool:
        return True

    def _ramp_is_free(self) -> bool:
        return self._word & 0x60 == 0x60

    def _actual_value(self) -> int:
        return 0  # Parameter 5310 names nothing.

    def _parameters(self) -> dict[tuple[int, int], int]:
        return {
            (1, 2): round(1500 * self._speed),
            (1, 3): round(500 * self._speed),
            (4, 1): self.fault_code,
            (10, 1): 10 if self.command_source == "fieldbus" else 2,
            (11, 3): 8 if self.reference_source == "fieldbus" else 1,
            (11, 5): 500,
            (30, 18): {"none": 0, "fault": 1, "warning": 3}[self.loss_action],
            (30, 19): round(10 * self.loss_time),
            (99, 4): 3,
        }
