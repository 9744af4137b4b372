"""A 34972A with the transducer on channel 101, and the rotor on 102 and on the totalizer, 203."""

import re

from instruments.emulators.device import TextDevice
from instruments.emulators.tunnel import Tunnel

OVERLOAD = 9.9e37
_COMMAND = re.compile(r"(\S+) ?(.*?),?(?:\(@([0-9]{3}(?:,[0-9]{3})*)\))?")


class Keysight(TextDevice):
    def __init__(self, tunnel: Tunnel) -> None:
        super().__init__(tunnel)
        self.count = 2**26 - 5000  # So that every run sees it go over.
        self._functions: dict[int, tuple[str, float]] = {}
        """With the range, or for a frequency its lower limit."""
        self._scan: list[int] = []
        self._errors: list[str] = []
        self._sets_fan = False

    def answer(self, command: str) -> str:
        match = _COMMAND.fullmatch(command)
        try:
            name, value, listed = match.groups("") if match else ("", "", "")
            reply = self._obey(name.upper(), value, [int(each) for each in listed.split(",") if each])
        except (ValueError, LookupError):
            self._errors.append('-113,"Undefined header"')
            return ""
        return "" if reply is None else f"{reply}\n"

    def _obey(self, name: str, value: str, channels: list[int]) -> str | None:
        match name:
            case "*IDN?":
                return "Agilent Technologies,34972A,EMULATED,1.16-1.12-02-02"
            case "*CLS":
                self._errors.clear()
            case "SYST:ERR?":
                return self._errors.pop(0) if self._errors else '+0,"No error"'
            case "CONF:VOLT:DC" | "CONF:CURR:DC" | "CONF:FREQ" | "CONF:TOT":
                setting = float(value) if name.endswith("DC") else 20.0
                self._functions |= dict.fromkeys(channels, (name[5:9], setting))
                self._scan = channels
            case "FREQ:RANG:LOW":
                self._functions |= {each: (self._functions[each][0], float(value)) for each in channels}
            case "ROUT:SCAN":
                self._scan = channels
            case "ROUT:SCAN?":
                listed = f"(@{','.join(map(str, sorted(self._scan)))})"
                return f"#{len(str(len(listed)))}{len(listed)}{listed}"
            case "*RST":
                self._functions, self._scan, self.count = {}, [], -int(self.tunnel.pulses)
                self.tunnel.demand = 0.0 if self._sets_fan else self.tunnel.demand
            case "TOT:CLE:IMM":
                self.count = -int(self.tunnel.pulses)
            case "READ?" if self._scan:
                return ",".join(f"{self._reading(each):+.8E}" for each in sorted(self._scan))
            case "TOT:DATA?":
                return f"{self._reading(channels[0]):.8E}"
            case "SOUR:VOLT":
                self._sets_fan = True
                self.tunnel.demand = min(max(float(value) / 10, 0), 1)
            case "INP:IMP:AUTO" | "FREQ:APER" | "VOLT:DC:NPLC":
                pass
            case _:
                raise ValueError(name)
        return None

    def _reading(self, channel: int) -> float:
        function, setting = self._functions.get(channel, ("VOLT", 10))
        self.busy += self.tunnel.chance.uniform(0.025, 0.03)
        if channel == 203:
            return (self.count + int(self.tunnel.pulses)) % 2**26
        if function == "FREQ":
            self.busy += 0.1
            return self.tunnel.frequency if channel == 102 and self.tunnel.frequency >= setting else 0.0
        volts = self.tunnel.transducer_volts() if channel == 101 else 0.0
        return volts if abs(volts) <= 1.2 * setting else OVERLOAD
