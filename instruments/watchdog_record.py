"""The outcome of the watchdog's latest test, in a file beside the rig's. It holds only for the settings it had."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from calibration.errors import InputError
from calibration.formats.stored.documents import from_document, to_document
from calibration.formats.stored.settings_files import settings_document
from instruments.configuration import Configuration
from instruments.fans import Fan
from instruments.folders import write_whole

LARGEST_FILE = 2**16  # bytes


@dataclass(frozen=True, kw_only=True)
class WatchdogRecord:
    """The fields are the file's keys."""

    at: str
    software_version: str
    synthetic: bool
    passed: bool
    finding: str
    wind_speed: float
    """In m/s, when the agent fell silent."""
    settings: dict[str, Any]
    fault_unconfirmed: bool = False
    """The drive tripped, but neither the agent nor the operator has read that it was for the lost link."""


def record_path(rig_file: Path) -> Path:
    return rig_file.with_name(f"{rig_file.stem}.watchdog.json")


def fan_settings(configuration: Configuration, fan: Fan) -> dict[str, Any]:
    """Return what a test's outcome depends on: the rig's fan, its instrument, and how its watchdog is set."""
    rig = configuration.rig
    (instrument,) = (each for each in rig.instrument if each.name == rig.fan.instrument)
    settings = {
        "fan": settings_document(rig.fan),
        "instrument": settings_document(instrument),
        "watchdog": fan.watchdog_settings(),
    }
    as_stored: dict[str, Any] = json.loads(json.dumps(settings))
    return as_stored


def write_record(rig_file: Path, record: WatchdogRecord) -> None:
    write_whole(record_path(rig_file), json.dumps(to_document(record), indent=2).encode() + b"\n")


def _doubt(path: Path, settings: dict[str, Any]) -> str:
    try:
        with path.open("rb") as file:
            record = from_document(WatchdogRecord, dict(json.loads(file.read(LARGEST_FILE))))
    except FileNotFoundError:
        return "It has not been tested."
    except (OSError, ValueError, TypeError, RecursionError, InputError):
        return f"{path.name} is damaged, or comes from a newer version."
    if record.settings != settings:
        return "The settings of the fan or its drive have changed since its test."
    if record.passed and record.fault_unconfirmed:
        return (
            "The drive tripped in its test, but nobody has confirmed why. Test it without --yes, to be asked."
        )
    return "" if record.passed else "It FAILED its latest test."


def watchdog_warnings(configuration: Configuration, fan: Fan) -> list[str]:
    """Return a warning unless the watchdog has been seen to stop this fan, as it is set now."""
    if fan.caution:
        return [fan.caution]
    if not (doubt := _doubt(record_path(configuration.path), fan_settings(configuration, fan))):
        return []
    warning = (
        f"The watchdog is not confirmed: if the PC dies, the fan may run on. {doubt} "
        f"{fan.watchdog_advice()} “measnet-daq test-watchdog” tests it."
    )
    return [warning]
