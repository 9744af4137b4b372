"""A whole emulated tunnel, with the rig file and the facility file that describe it."""

import math
import random
from pathlib import Path
from typing import Literal

from calibration.formats.stored.settings_files import settings_toml
from calibration.tunnel.budget_terms import Term
from calibration.tunnel.facility import Facility
from calibration.tunnel.facility import Tunnel as Factors
from calibration.tunnel.setup import Setup
from instruments.emulators import abb, keysight, labjack, sonic, vaisala
from instruments.emulators import tunnel as physics
from instruments.emulators.device import ModbusDevice
from instruments.emulators.server import Server, Wire
from instruments.folders import halt_on_write_error, write_whole
from instruments.rig import AIR, Anemometer, Channel, Fan, Instrument, Rig

Equipment = Literal["keysight", "labjack"]
Sensor = Literal["cup", "slow-cup", "gill", "nmea"]

_LINES = {"cup": (0.046, 0.24), "slow-cup": (0.765, 0.35), "gill": (1.0, 0.05), "nmea": (1.0, 0.05)}

FACILITY = Facility(
    tunnel=Factors(
        name="Emulated tunnel",
        description="Synthetic.",
        k_f=physics.K_F,
        k_c=physics.K_C,
        k_c_basis="pressure",
        head_coefficient=physics.HEAD_COEFFICIENT,
        section="open",
        section_area_m2=1.0,
        pitot_misalignment_deg=0.1,
        reference_resolution=0.01,
    ),
    uncertainty=(
        Term(name="Flow correction", applies_to="k_f", standard=0.001),
        Term(name="Tunnel calibration factor", applies_to="k_c", standard=0.003),
        Term(name="Pitot head", applies_to="head_coefficient", standard=0.001),
        Term(name="Pressure transducer", applies_to="dp", standard=0.05, relative=0.001),
        Term(name="Thermometer", applies_to="temperature", standard=0.1),
        Term(name="Barometer", applies_to="pressure", standard=30),
        Term(name="Hygrometer", applies_to="humidity", standard=0.02),
        Term(name="Reading of the output", applies_to="output", relative=0.0001),
    ),
)


class EmulatedFacility(Server):
    def __init__(
        self,
        equipment: Equipment = "keysight",
        sensor: Sensor = "cup",
        *,
        seed: int = 1,
        speedup: float = math.inf,
        idle_speed: float = 0,
    ) -> None:
        chance, (slope, offset) = random.Random(seed), _LINES[sensor]
        truth = physics.Line(slope * chance.uniform(0.99, 1.01), offset * chance.uniform(0.9, 1.1))
        super().__init__(physics.Tunnel(truth, seed), speedup, idle_speed)
        self.wires: dict[str, Wire] = {}
        self._instruments: list[Instrument] = []
        if equipment == "keysight":
            self._add("daq", "keysight-34970a", self.on_socket(keysight.Keysight(self.tunnel)))
            self._add("air", "vaisala-ptu300", self.on_serial_port(vaisala.Ptu300(self.tunnel)))
            self._add("drive", "abb", self.on_serial_port(abb.Drive(self.tunnel)))
            dp, counter, fan = (
                "voltage 101",
                "totalizer 203",
                Fan(control="drive", instrument="drive", full_speed=21),
            )
        else:
            self._add("daq", "labjack-t7", self.on_socket(labjack.LabJack(self.tunnel)))
            self._add("air", "vaisala-ptu300-modbus", self.on_serial_port(vaisala.Ptu300Modbus(self.tunnel)))
            fan = Fan(control="analogue", instrument="daq", output="DAC0", at_full=5, full_speed=21)
            dp, counter = "AIN0", "DIO18"
        anemometer = self._anemometer(sensor, counter)
        self.rig = Rig(
            emulator_clock=self.clock.address,
            instrument=tuple(self._instruments),
            channel=(
                Channel(quantity="dp", instrument="daq", input=dp, scale=physics.PASCALS_PER_VOLT),
                *(Channel(quantity=name, instrument="air", input=name) for name in AIR),
            ),
            anemometer=(anemometer,),
            fan=fan,
        )

    def _add(self, name: str, driver: str, wire: Wire) -> None:
        rtu = isinstance(wire.device, ModbusDevice) and wire.device.UNIT_ID
        self.wires[name] = wire
        self._instruments.append(
            Instrument(
                name=name,
                driver=driver,
                address=wire.address,
                serial="921600 8N1"
                if wire.address.startswith("/")
                else None,  # A pseudo-terminal has no parity.
                framing="rtu" if rtu else None,
                timeout=3,
            )
        )

    def _anemometer(self, sensor: Sensor, counter: str) -> Anemometer:
        sends = {"gill": sonic.Gill, "nmea": sonic.Nmea}.get(sensor)
        if sends:
            self._add("sonic", sensor, self.on_serial_port(sends(self.tunnel)))
        return Anemometer(
            name=sensor,
            manufacturer="Synthetic",
            model=f"Emulated {sensor}",
            output=Channel(instrument="sonic", input="speed")
            if sends
            else Channel(instrument="daq", input=counter),
            unit="m/s" if sends else "Hz",
            setup=Setup(
                tube_diameter_mm=33.7,
                service_tube_diameter_mm=33.7,
                misalignment_deg=0.2,
                frontal_area_m2=0.02,
                output_resolution=0.01 if sends else None,
            ),
        )

    def write_files(self, folder: Path) -> Path:
        """Returns the rig file's path."""
        with halt_on_write_error(folder):
            folder.mkdir(parents=True, exist_ok=True)
        write_whole(folder / self.rig.facility, settings_toml(FACILITY))
        write_whole(folder / "rig.toml", settings_toml(self.rig))
        return folder / "rig.toml"
