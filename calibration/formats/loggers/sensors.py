"""The sensors that a logger's file describes above its records: their units, serial numbers and lines."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from calibration.errors import Fault, InputError
from calibration.formats.files.json_and_toml import parse_json

KINTECH = "Kintech Engineering Atlas Output Data File"


@dataclass(frozen=True)
class Setting:
    """An entry in a channel's history of sensors."""

    since: str
    serial_number: str
    line: tuple[float, float] | None


@dataclass(frozen=True)
class Channel:
    name: str
    """As the logger calls it: Ch2, or FRQ(1)."""
    stem: str
    """How the headings of its columns begin."""
    unit: str
    history: tuple[Setting, ...]

    def has(self, heading: str) -> bool:
        """Whether this is the heading of its mean or of another of its statistics."""
        stem, text = self.stem.casefold(), heading.casefold()
        ends = ("_", "avg", "sd", "min", "max") if self.stem == self.name else ("-",)
        return text == stem or (text.startswith(stem) and text[len(stem) :].startswith(ends))

    def names_of(self, heading: str) -> tuple[str, ...]:
        """Return the channel's name for the column of its mean."""
        return (
            (self.name,) if heading.casefold() in (self.stem.casefold(), f"{self.stem}avg".casefold()) else ()
        )


def nrg_channels(rows: Sequence[Sequence[str]]) -> list[Channel]:
    """Return the channels in the preamble of a SymphoniePRO, LOGR or SymphoniePLUS3 export."""
    entries: list[dict[str, str]] = []
    for label, value in ((row[0].strip(), row[1].strip()) for row in rows if row[1:]):
        if label in ("Channel:", "Channel #"):
            entries.append({"Channel": value})
        elif entries:
            entries[-1].setdefault(label.removesuffix(":"), value)
    by_channel: dict[str, list[dict[str, str]]] = {}
    for entry in entries:
        by_channel.setdefault(f"Ch{entry['Channel']}", []).append(entry)
    return [
        Channel(name, name, _unit(own[-1].get("Units", "")), tuple(map(_nrg_setting, own)))
        for name, own in by_channel.items()
    ]


def _nrg_setting(entry: Mapping[str, str]) -> Setting:
    # Symphonie Data Retriever fills an empty field with “SN:” or with dashes.
    serial_number = re.sub(r"^SN: *|^-+$", "", entry.get("Serial Number", ""))
    since = " ".join(entry.get("Effective Date", "").split())
    return Setting(since, serial_number[:100], _line(entry.get("Scale Factor"), entry.get("Offset")))


def kintech_channels(line: str, number: int) -> list[Channel]:
    """Return the channels that an Atlas file lists, as JSON, at the end of the line with its signature."""
    try:
        entries = parse_json(line[line.index("#[") + 1 : line.rindex("]") + 1])
        return [_kintech_channel(entry) for entry in entries]
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(
            Fault("The list of channels, which gives their units, is damaged.", row=number)
        ) from None


def _kintech_channel(entry: Mapping[str, Any]) -> Channel:
    name = str(entry["ColumnPrefix"])
    line = _line(entry.get("Slope"), entry.get("Offset")) if name.startswith("FRQ") else None
    setting = Setting("", str(entry.get("SerialNumber") or "")[:100], line)
    # A space in a name is an underscore in the headings.
    return Channel(
        name, str(entry["Name"]).replace(" ", "_"), _unit(str(entry.get("Units") or "")), (setting,)
    )


def _unit(text: str) -> str:
    return "" if text.strip("- ").casefold() in ("", "unit", "units") else text[:40]


def _line(slope: object, offset: object) -> tuple[float, float] | None:
    with suppress(ValueError):
        gain, shift = (float(str(each).replace(",", ".")) for each in (slope, offset))
        if 0 < gain < 1e6 and abs(shift) < 1e6 and (gain, shift) != (1, 0):
            return gain, shift
    return None
