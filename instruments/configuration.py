"""A rig file with the facility file that it names, read and held against each other and the drivers."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import entry_points
from pathlib import Path

from calibration.cli.input_output import read
from calibration.errors import Fault, InputError
from calibration.formats.stored.settings_files import read_facility, read_settings
from calibration.tunnel.facility import Facility
from instruments import ports
from instruments.drivers.abb import AbbDrive
from instruments.drivers.base import Driver
from instruments.rig import Anemometer, Instrument, Rig

ENTRY_POINTS = "measnet_daq.drivers"


@dataclass(frozen=True)
class Configuration:
    path: Path
    rig: Rig
    facility: Facility

    @property
    def runs(self) -> Path:
        return self.path.parent / self.rig.runs

    def anemometer(self, name: str | None) -> Anemometer:
        fitting = [each for each in self.rig.anemometer if name in (None, each.name)]
        if len(fitting) != 1:
            names = ", ".join(each.name for each in self.rig.anemometer)
            raise InputError(f"Say with --type which kind of anemometer it is: {names}.")
        return fitting[0]


def read_rig(path: Path) -> Rig:
    if not os.path.exists(path):  # noqa: PTH110 (pathlib raises on a name that is too long)
        raise InputError(Fault("There is no such rig file. “measnet-daq init” writes one.", str(path)))
    return parse_rig(read(path), str(path))


def parse_rig(content: bytes | str, name: str) -> Rig:
    rig = read_settings(Rig, content, name)
    if faults := list(_instrument_faults(rig)) or list(_channel_faults(rig)):
        raise InputError(faults).in_file(name)
    return rig


def load(path: Path) -> Configuration:
    rig = read_rig(path)
    source = path.parent / rig.facility
    if not os.path.isfile(source):  # noqa: PTH113
        cause = "There is no such facility file. Download it from the tunnel's page on the site."
        raise InputError(Fault(cause, str(source)))
    facility = read_facility(read(source), str(source))
    laser, tubes = facility.tunnel.reference == "laser", facility.tunnel.tubes
    if laser != (rig.references == ("speed",)) or tubes not in (None, len(rig.references)):
        needs = "speed" if laser else f"{tubes} Pitot tubes" if tubes else "dp"
        raise InputError(
            Fault(f"The facility file's reference needs channels for {needs}.", str(path), column="channel")
        )
    return Configuration(path, rig, facility)


@cache
def driver_class(name: str) -> type[Driver]:
    known = entry_points(group=ENTRY_POINTS)
    if name not in known.names:
        raise InputError(f"There is no driver “{name}”. The drivers are {', '.join(sorted(known.names))}.")
    try:
        found: type[Driver] = known[name].load()
    except Exception as error:  # It may be anybody's code.
        raise InputError(f"The driver “{name}” cannot be loaded: {error}") from None
    return found


def _faults_from(key: str, check: Callable[[], object]) -> Iterator[Fault]:
    try:
        check()
    except InputError as error:
        yield Fault(str(error), column=key)


def _instrument_faults(rig: Rig) -> Iterator[Fault]:
    for number, each in enumerate(rig.instrument, 1):
        if faults := list(_faults_from(f"instrument.{number}.driver", partial(driver_class, each.driver))):
            yield from faults
        elif ports.kind_of(each.address) == "socket":
            check = partial(ports.host_and_port, each.address, driver_class(each.driver).PORT)
            yield from _faults_from(f"instrument.{number}.address", check)


def _link_name(settings: Instrument) -> str:
    return ports.link_name(settings.address, driver_class(settings.driver).PORT)


def _channel_faults(rig: Rig) -> Iterator[Fault]:
    named: dict[str | None, Instrument] = {each.name: each for each in rig.instrument}
    for key, channel in rig.channels_by_key.items():
        settings = named[channel.instrument]
        driver = driver_class(settings.driver)
        yield from _faults_from(f"{key}.input", partial(driver.check_input, settings, channel))
        if driver.counter_bits(channel) and (channel.quantity, channel.scale, channel.offset) != (
            "output",
            1,
            0,
        ):
            yield Fault(
                "Pulses are counted only for an anemometer's output, without scale or offset.", column=key
            )
        if channel.quantity == "output" and (channel.instrument, channel.input) in (
            (each.instrument, each.input) for each in rig.channel
        ):
            yield Fault("This input is one of the tunnel's own channels.", column=f"{key}.input")
    for number, each in enumerate(rig.anemometer, 1):
        if driver_class(named[each.output.instrument].driver).counter_bits(each.output) and each.unit != "Hz":
            yield Fault("Counted pulses are in Hz.", column=f"anemometer.{number}.unit")
    if rig.fan.control != "hand":
        settings = named[rig.fan.instrument]
        driver = driver_class(settings.driver)
        if rig.fan.control == "analogue":
            yield from _faults_from(
                "fan.output", partial(driver.check_output, settings, rig.fan.output or "")
            )
            low, high = driver.OUTPUT_RANGE
            if not all(low <= each <= high for each in (rig.fan.at_rest, rig.fan.at_full or 0)):
                yield Fault(f"This output reaches from {low:g} to {high:g}.", column="fan.at_full")
        elif list(map(_link_name, rig.instrument)).count(_link_name(settings)) > 1:
            cause = (
                "The drive needs a link of its own. Waiting for another instrument would trip its watchdog."
            )
            yield Fault(cause, column="fan.instrument")
        elif not issubclass(driver, AbbDrive):
            yield Fault("This instrument is no drive. Is its control “analogue”?", column="fan.instrument")
