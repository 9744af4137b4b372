"""A first rig file, with only the instruments that a tunnel has."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from itertools import count

from calibration.errors import InputError
from instruments import ports
from instruments.configuration import driver_class, parse_rig
from instruments.drivers.base import ModbusDriver
from instruments.rig import AIR, TUBES


@dataclass(frozen=True)
class _Acquisition:
    """An instrument's driver, and how a rig file names its terminals."""

    driver: str
    voltages: tuple[str, ...]
    pulses: str
    fan_output: str
    fan_at_full: int
    on_network: bool = False


_PLACES = range(len(TUBES) + len(AIR) + 1)
_ACQUISITIONS = {
    "keysight": _Acquisition(
        "keysight-34970a", tuple(f"voltage {101 + n}" for n in _PLACES), "totalizer 203", "204", 10
    ),
    "labjack": _Acquisition("labjack-t7", tuple(f"AIN{n}" for n in _PLACES), "DIO18", "DAC0", 5, True),
    "scpi": _Acquisition(
        "scpi", tuple(f"MEAS:VOLT? (@{1 + n})" for n in _PLACES), "MEAS:FREQ?", "VOLT {value}", 10
    ),
    "modbus": _Acquisition(
        "modbus",
        tuple(f"input {2 * n} float32" for n in _PLACES),
        "input 100 uint32",
        "holding 0 uint16",
        10_000,
    ),
}
_SCALES = {
    "dp": (25, 0, "250 Pa at 10 V"),
    "speed": (2, 0, "20 m/s at 10 V"),
    "temperature": (10, -20, "-20 to 80 degrees C from 0 to 10 V"),
    "pressure": (30, 800, "800 to 1100 hPa from 0 to 10 V"),
    "humidity": (10, 0, "0 to 100 % from 0 to 10 V"),
}


def example_rig() -> str:
    """Return the rig file that shows every usual key."""
    return files("instruments").joinpath("rig_template.toml").read_text(encoding="utf-8")


def _line(key: str, value: str | int, comment: str = "") -> str:
    setting = f"{key} = {json.dumps(value, ensure_ascii=False)}"
    return f"{setting:<28} # {comment}" if comment else setting


@dataclass(frozen=True, kw_only=True)
class RigDraft:
    """What the operator has said of a tunnel. The values are those of the options of `init`."""

    acquisition: str = "keysight"
    reference: str = "pitot"
    tubes: int = 1
    air: str = "ptu300"
    fan: str = "abb"
    anemometers: tuple[str, ...] = ("cup",)
    addresses: Mapping[str, str] = field(default_factory=dict)
    site: str = ""

    @property
    def drivers(self) -> dict[str, str]:
        """By the instrument's name."""
        return {
            "daq": _ACQUISITIONS[self.acquisition].driver,
            **({} if self.air == "analogue" else {"air": f"vaisala-{self.air}"}),
            **({"drive": self.fan} if self.fan.startswith("abb") else {}),
            **{name: name for name in self.anemometers if name in ("gill", "nmea")},
        }

    def all_addresses(self) -> dict[str, str]:
        """Return those that were given, and an example for each other instrument."""
        taken = {
            ports.link_name(each, None) for each in self.addresses.values() if ports.kind_of(each) != "socket"
        }
        free = (f"COM{n}" for n in count(3) if f"COM{n}" not in taken)
        on_network = {"daq": "192.0.2.7"} if _ACQUISITIONS[self.acquisition].on_network else {}
        return {name: self.addresses.get(name) or on_network.get(name) or next(free) for name in self.drivers}

    def text(self) -> str:
        """Return the rig file. Raise InputError where that would not load."""
        if unknown := set(self.addresses) - set(self.drivers):
            raise InputError(f"There is no instrument “{min(unknown)}”. There are {', '.join(self.drivers)}.")
        if self.reference == "laser" and self.tubes > 1:
            raise InputError("The reference is either a laser or Pitot tubes.")
        if not all(each.isprintable() for each in (self.site, *self.addresses.values())):
            raise InputError("An address is one line of text.")
        if any(each.isdecimal() for each in self.addresses.values()):
            raise InputError("A number alone is no address. Write a serial port like COM3.")
        if (
            _ACQUISITIONS[self.acquisition].on_network
            and ports.kind_of(self.all_addresses()["daq"]) != "socket"
        ):
            raise InputError("A LabJack is reached over the network. Give its IP address.")
        voltages = iter(_ACQUISITIONS[self.acquisition].voltages)
        lines = [*self._head(), *self._instruments(), *self._channels(voltages), *self._anemometers(voltages)]
        rest = "".join(example_rig().partition("[limits]")[1:])
        text = "\n".join([*lines, *self._fan(), "", rest])
        parse_rig(text, "")
        return text

    def _head(self) -> Iterator[str]:
        yield '# The rig of one wind tunnel, for measnet-daq. Go through each CHECK, then run "measnet-daq check".'
        yield "# Speeds are in m/s and times in seconds. Lines that are commented out show a default or an example."
        yield from ("format_version = 1", "")
        yield _line(
            "facility", "facility.toml", "The tunnel's factors and budget, from its page on the site."
        )
        yield _line("runs", "runs", "A folder for each run goes here.")
        yield _line("site", self.site) if self.site else '# site = "https://measnet.example.org"'

    def _instruments(self) -> Iterator[str]:
        for name, address in self.all_addresses().items():
            driver = driver_class(self.drivers[name])
            yield from ("", "[[instrument]]", _line("name", name), _line("driver", self.drivers[name]))
            yield _line("address", address, "" if name in self.addresses else "CHECK: where it is connected")
            if "serial" in ports.kind_of(address):
                yield f"# {_line('serial', driver.SERIAL)}"
            if issubclass(driver, ModbusDriver) and self.drivers[name] != "labjack-t7":
                yield f"# {_line('unit_id', driver.UNIT_ID)}"
                if ports.kind_of(address) == "socket":
                    yield f"# {_line('framing', 'rtu', 'Behind a serial server that passes bytes on unchanged.')}"
            if self.drivers[name] == "modbus":
                yield _line("word_order", "high-first", 'CHECK: or "low-first"')

    def _channels(self, voltages: Iterator[str]) -> Iterator[str]:
        yield from ("", "# Channels. A value is scale x reading + offset.")
        yield "# Where the facility file has a [[transducer]] for a quantity, leave that as the raw signal."
        for quantity in (*(("speed",) if self.reference == "laser" else TUBES[: self.tubes]), *AIR):
            yield from ("", "[[channel]]", _line("quantity", quantity))
            if quantity in AIR and "air" in self.drivers:
                yield from (_line("instrument", "air"), _line("input", quantity))
                continue
            scale, offset, meaning = _SCALES["dp" if quantity in TUBES else quantity]
            yield from (
                _line("instrument", "daq"),
                _line("input", next(voltages), "CHECK: where it is wired"),
            )
            yield _line("scale", scale, f"CHECK: this is for {meaning}")
            if offset:
                yield _line("offset", offset)

    def _anemometers(self, voltages: Iterator[str]) -> Iterator[str]:
        if len(names := dict.fromkeys(self.anemometers)) > 1:
            yield from ("", '# Types of anemometer. "measnet-daq run" takes the name with --type.')
        for name in names:
            yield from ("", "[[anemometer]]", _line("name", name))
            yield "# With these two, the site adds a serial number that is not on its list yet."
            yield from ('# manufacturer = "Example manufacturer"', '# model = "Example model"')
            if name in self.drivers:
                yield from (f'output = {{ instrument = "{name}", input = "speed" }}', _line("unit", "m/s"))
            else:
                where = _ACQUISITIONS[self.acquisition].pulses if name == "cup" else next(voltages)
                bits = ", counter_bits = 32" if where.endswith("uint32") else ""
                yield f'output = {{ instrument = "daq", input = "{where}"{bits} }}   # CHECK: where it is wired'
                yield _line("unit", "Hz" if name == "cup" else "V")
            yield from ("", '[anemometer.setup]           # As in the setup file of "measnet-cal tunnel".')
            yield from ("# tube_diameter_mm = 33.7", "# misalignment_deg = 0.2", "# frontal_area_m2 = 0.025")

    def _fan(self) -> Iterator[str]:
        yield from ("", "[fan]", _line("control", "drive" if "drive" in self.drivers else self.fan))
        if self.fan == "hand":
            return
        yield _line("instrument", "drive" if "drive" in self.drivers else "daq")
        yield _line(
            "full_speed", 20, "CHECK: about the wind speed at 100 %. If in doubt, guess a little high."
        )
        if self.fan == "analogue":
            acquisition = _ACQUISITIONS[self.acquisition]
            yield _line("output", acquisition.fan_output, "CHECK: where it is wired")
            yield _line("at_rest", 0, "CHECK: the output's value at 0 %")
            yield _line("at_full", acquisition.fan_at_full, "CHECK: and at 100 %")
