"""What a logger recorded. Times are seconds since 1970 by the logger's own clock."""

import datetime
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
DAY = 86_400


def datetime_from_seconds(seconds: float) -> datetime.datetime:
    """Return the date and time, without a zone, for seconds since 1970 by the logger's clock."""
    return datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=round(seconds))  # noqa: DTZ001


@dataclass(frozen=True, kw_only=True, eq=False)
class Trace:
    """One column of a logger's file, with what the file says about its sensor."""

    heading: str
    values: Array
    """One value per record, and NaN where there is none. Speeds are in m/s and temperatures in °C."""
    unit: str = ""
    serial_number: str = ""
    line: tuple[float, float] | None = None
    """The slope and offset that the file says the logger has applied."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Records:
    """The columns that a campaign reads, on one time axis."""

    time: Array
    """The records' times, sorted, and perhaps with repeats."""
    traces: dict[str, Trace]
    """The columns, by the name under which each was asked for."""
    unreadable: int = 0
    """The number of rows that gave no record."""


@dataclass(frozen=True)
class Period:
    """A period to leave out, ends included, for one sensor or for all. Its ends are in seconds since 1970."""

    start: float
    end: float
    sensor: str = ""
    reason: str = ""

    def __str__(self) -> str:
        times = " to ".join(f"{datetime_from_seconds(end):%Y-%m-%d %H:%M}" for end in (self.start, self.end))
        return f"{times}, {self.sensor or 'all'}. {self.reason}".strip()

    def applies_to(self, heading: str, serial_number: str = "") -> bool:
        """Return whether the period is for this sensor: by the start of its heading, or by its serial number.

        Ch1 is not the start of Ch13. A period that names no sensor is for all.
        """
        if self.sensor.casefold() in ("", "all", "*"):
            return True
        names = [each.strip() for each in (self.sensor, *re.split("[,;]", self.sensor)) if each.strip()]
        starts = (re.escape(each) + ("(?![0-9])" if each[-1].isdigit() else "") for each in names)
        return serial_number in names or any(re.match(each, heading, re.IGNORECASE) for each in starts)
