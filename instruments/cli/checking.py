"""`measnet-daq check`: who answers, and what they read. It neither starts nor stops the fan."""

from collections.abc import Iterator
from typing import Any

from instruments.agent import connect_rig
from instruments.clock import Clock
from instruments.configuration import Configuration
from instruments.errors import InstrumentError
from instruments.fans import open_fan
from instruments.folders import lock_rig
from instruments.rig import Anemometer
from instruments.station import Sample, Station
from instruments.watchdog_record import watchdog_warnings
from instruments.wind import UNITS, Wind, unit_of


def check_rig(
    configuration: Configuration, anemometer: Anemometer, seconds: int, *, quiet: bool
) -> dict[str, Any]:
    """Prints as it goes, unless `quiet`."""

    def say(line: str) -> None:
        if not quiet:
            print(line, flush=True)

    rig = configuration.rig
    identities: dict[str, str | None] = {}
    faults: list[str] = []
    warnings: list[str] = []
    readings: list[dict[str, float]] = []
    with lock_rig(configuration.runs), connect_rig(rig, anemometer) as (station, clock):
        for name in station.drivers:
            try:
                identities[name] = station.identify(name)
                values = station.read_instrument(name) if name in station.channels else {}
                purpose = f", for {', '.join(values)}" if values else ""
                say(f"ok      {name}: {identities[name]}{purpose}")
            except InstrumentError as error:
                identities.setdefault(name, None)
                faults.append(str(error))
                say(f"FAILED  {error}")
        readable = not faults
        try:
            if rig.fan.control == "hand" or identities[rig.fan.instrument or ""]:
                with open_fan(rig.fan, station.drivers, configuration.runs) as fan:
                    warnings += watchdog_warnings(configuration, fan)
                    warnings += (doubts := fan.examine(to_run=False))
                if rig.fan.control == "drive" and not doubts:
                    say(
                        "ok      fan: The drive obeys the control word, and is set to follow the agent's reference."
                    )
        except InstrumentError as error:
            faults.append(str(error))
            say(f"FAILED  {error}")
        for warning in warnings:
            say(f"warning {warning}")
        try:
            for reading in _readings(configuration, anemometer, station, clock, seconds) if readable else ():
                if not readings:
                    say("\n" + "".join(f"{heading:>{len(heading) + 3}}" for heading in reading))
                say(
                    "".join(
                        f"{value:>{len(heading) + 3}.{4 if abs(value) < 1 else 6}g}"
                        for heading, value in reading.items()
                    )
                )
                readings.append(reading)
                if len(readings) == 1 and reading["wind, no zero [m/s]"] > 2:
                    say(
                        "note    The air is moving. If a killed run has left the fan on, use “measnet-daq stop”."
                    )
        except InstrumentError as error:
            faults.append(str(error))
            say(f"FAILED  {error}")
    return {
        "ok": not faults,
        "instruments": identities,
        "faults": faults,
        "warnings": warnings,
        "readings": readings,
    }


def _readings(
    configuration: Configuration, anemometer: Anemometer, station: Station, clock: Clock, seconds: int
) -> Iterator[dict[str, float]]:
    rig, facility = configuration.rig, configuration.facility
    wind, before = Wind(facility, anemometer.setup, rig.references), None
    for _ in range(seconds + 1):
        station.read_air()
        sample = station.sample()
        speed = wind.speed(sample)
        if before:
            references = zip(rig.references, sample.reference, strict=True)
            yield {
                **{f"reference {name} [{unit_of(name, facility)}]": value for name, value in references},
                "wind, no zero [m/s]": speed,
                f"output [{anemometer.unit}]": _output(station, before, sample),
                **{f"{name} [{UNITS[name]}]": value for name, value in wind.air.items()},
            }
        before = sample
        clock.sleep(1)


def _output(station: Station, before: Sample, sample: Sample) -> float:
    return (
        (sample.output - before.output) / (sample.time - before.time)
        if station.counts_pulses
        else sample.output
    )
