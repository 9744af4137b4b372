"""Recognising the run of a sensor that is no anemometer, so that it is refused for that reason.

A direction column alone decides nothing, since a sonic anemometer logs one beside its speed.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calibration import units
from calibration.errors import InputError
from calibration.formats.runs.columns import OUTPUTS, layouts_for
from calibration.formats.tables.cells import as_text, is_figure
from calibration.formats.tables.columns import key, recognise
from calibration.formats.tables.grids import Grid, Line
from calibration.formats.tables.recordings import heading_lines
from calibration.tunnel import other_sensors as sensors
from calibration.tunnel.facility import Facility
from calibration.tunnel.run import Array

MOST_ROWS = 500  # are looked at, evenly spread
STEADY = 1.15  # The highest speed over the lowest. A calibration has about 4.
SWEPT = 0.97  # The length of the mean unit vector. Directions spread evenly over 50° have this.
_DIRECTION = re.compile(
    r"(?i)direction|direcci[oó]n|richtung|retning|azimut|angle|winkel|[aá]ngulo|vinkel|windfahne|veleta|turntable"
    r"|(?<![a-z])(?:w(?:ind)?)?(?:dir|vane|yaw|wd)(?![a-z])"
)
_UNDER_TEST = re.compile(r"(?i)output|ausgang|salida|pr[uü]e?fling|under test|(?<![a-z])[du]ut(?![a-z])")
_UNIT = re.compile(r"[(\[]([^()\[\]]+)[)\]]$|[ _](°[CF]?|deg[CF]?)$")
_LABELS_OF_THE_ITEM = frozenset(
    map(
        key,
        ("kind", "sensor type", "device under test", "DUT", "test item", "object", "Prüfling", "Gegenstand"),
    )
)
_LABELS_OF_ANY_DEVICE = _LABELS_OF_THE_ITEM | {"sensor", "type", "typ", "tipo", "instrument", "device"}


@dataclass(frozen=True)
class _Column:
    heading: str
    role: str | None
    """The column of a run that its heading names, if any."""
    sensor: str | None
    """The sensor that gives such readings, if that is no anemometer."""
    place: int
    lines: Sequence[Line]

    @cached_property
    def values(self) -> Array:
        return np.array([_number(as_text(line.at(self.place))) for line in self.lines])


def refuse_other_sensors(grids: Sequence[Grid], facility: Facility) -> None:
    """Raise `InputError` if the file shows that its sensor is a wind vane, a thermometer or the like."""
    headers = ((grid, *found) for grid in grids for found in heading_lines(grid))
    tables = [each for each in headers if _stands_over_figures(*each)]
    if not tables:
        return
    grid, place, headings = max(
        tables, key=lambda t: (t[0].separator != " ", len(t[0].lines), len(t[2]), -t[1])
    )
    columns = list(_columns(grid, place, headings, facility))
    for evidence, sensor in (
        *_by_labels(grid.lines[:place], columns),
        *_by_sweep(columns),
        *_by_output(columns),
    ):
        raise InputError(f"{evidence} {sensors.cannot_calibrate(sensor)}")


def _number(text: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return number if abs(number) < 1e30 else math.nan


def _has_figures(line: Line) -> bool:
    return sum(map(is_figure, line.filled)) > 1


def _stands_over_figures(grid: Grid, place: int, headings: Sequence[str]) -> bool:
    return len(headings) > 2 and any(map(_has_figures, grid.lines[place + 1 : place + 4]))


def _columns(grid: Grid, place: int, headings: Sequence[str], facility: Facility) -> Iterator[_Column]:
    known, below, body = layouts_for(facility)[0].columns, grid.lines[place + 1], grid.lines[place + 1 :]
    lines = body[:: math.ceil(len(body) / MOST_ROWS)]
    for index, heading in enumerate(text[:200] for text in headings):
        unit = "" if _has_figures(below) else as_text(below.at(index))[:20].strip("[]()")  # A row of units.
        found = recognise(heading, known)
        role = found.column.name if found else None
        unit_is_set = role in facility.units and role in OUTPUTS  # Then the heading's is known to be wrong.
        sensor = None if unit_is_set else _sensor_of(f"{heading} [{unit}]" if unit else heading)
        yield _Column(heading, role, sensor, index, lines)


def _sensor_of(heading: str) -> str | None:
    stated = _UNIT.search(heading)
    unit = (stated[1] or stated[2]).strip() if stated else ""
    if units.measures(units.speed, unit):
        return None
    if unit == "%":
        return sensors.HYGROMETER if re.search(r"(?i)humid|feucht|(?<![a-z])rh(?![a-z])", heading) else None
    if len(unit) > 1 or unit in ("°", "K"):  # Another single letter may be a symbol.
        for quantity, sensor in (
            (units.angle, sensors.WIND_VANE),
            (units.temperature, sensors.THERMOMETER),
            (units.pressure, sensors.PRESSURE_SENSOR),
            (units.dynamic_pressure, sensors.PRESSURE_SENSOR),
            (units.percentage, sensors.HYGROMETER),
        ):
            if units.measures(quantity, unit):
                return sensor
    return sensors.WIND_VANE if _DIRECTION.search(heading) else None


def _by_labels(above: Sequence[Line], columns: Sequence[_Column]) -> Iterator[tuple[str, str]]:
    """A line such as `Instrument, Barometer` may list the tunnel's own, so only a vane counts under any label."""
    pairs = [list(map(as_text, line.filled)) for line in above]
    pairs = [pair[0].split(":", 1) if len(pair) == 1 else pair for pair in pairs]
    stated = [(key(pair[0]), pair[1].strip()) for pair in pairs if len(pair) == 2]
    stated = [(label, text) for label, text in stated if label in _LABELS_OF_ANY_DEVICE]
    for label, text in stated:
        sensor = sensors.other_sensor(text)
        counts = sensor == sensors.WIND_VANE or label in _LABELS_OF_THE_ITEM
        beyond_doubt = sensor == sensors.WIND_VANE and len(stated) == 1
        if sensor and counts and (beyond_doubt or not _follows_the_wind(columns)):
            yield f"The file says that its sensor is “{text[:60]}”.", sensor


def _speeds(columns: Sequence[_Column]) -> Array | None:
    """Return figures in proportion to the reference speed, with NaN where the air is at rest."""
    reference = next((each for each in columns if each.role in ("dp", "speed")), None)
    if reference is None or not (reference.values > 0).any():
        return None
    speeds = reference.values.clip(0) ** (0.5 if reference.role == "dp" else 1)
    return np.where(speeds > 0.1 * np.nanmax(speeds), speeds, np.nan)


def _is_steady(speeds: Array) -> bool:
    low, high = np.nanpercentile(speeds, (2, 98))
    return bool(high < STEADY * low)


def _possible_outputs(columns: Sequence[_Column]) -> list[_Column]:
    return [each for each in columns if each.role in (None, *OUTPUTS) and not each.sensor]


def _follows_the_wind(columns: Sequence[_Column]) -> bool:
    """Return whether the speed varies and a column that may be an anemometer's output rises with it."""
    speeds = _speeds(columns)
    if speeds is None or _is_steady(speeds):
        return False
    for column in _possible_outputs(columns):
        both = ~np.isnan(speeds + column.values)
        varies = both.sum() > 2 and np.ptp(column.values[both]) > 1e-9 and np.ptp(speeds[both]) > 0
        if varies and (
            column.role == "counter" or np.corrcoef(speeds[both], column.values[both])[0, 1] > 0.5
        ):
            return True
    return False


def _by_sweep(columns: Sequence[_Column]) -> Iterator[tuple[str, str]]:
    directions = [each for each in columns if each.sensor == sensors.WIND_VANE]
    if not directions or (speeds := _speeds(columns)) is None or _follows_the_wind(columns):
        return
    for column in directions:
        angles = column.values[~np.isnan(speeds + column.values)]
        if len(angles) > 2 and abs(np.exp(1j * np.radians(angles)).mean()) < SWEPT:
            how = "at a constant wind speed" if _is_steady(speeds) else "and no output follows the wind speed"
            yield f"“{column.heading}” is swept {how}, as in a calibration of direction.", sensors.WIND_VANE


def _has_air(columns: Sequence[_Column]) -> bool:
    return {"temperature", "pressure", "humidity"} <= {each.role for each in columns}


def _by_output(columns: Sequence[_Column]) -> Iterator[tuple[str, str]]:
    if any(each.role in OUTPUTS and not each.sensor for each in columns):
        return
    others = [each for each in columns if each.sensor and each.role in (None, *OUTPUTS)]
    # Any unknown column of figures may be an anemometer's, for the user to pick.
    nothing_to_pick = all(np.isnan(each.values).all() for each in _possible_outputs(columns))
    in_no_tunnel = all(each.role not in ("dp", "speed") for each in columns)
    for column in sorted(others, key=lambda each: not _UNDER_TEST.search(each.heading)):
        assert column.sensor
        named = column.role or _UNDER_TEST.search(column.heading)
        if named and (nothing_to_pick or not (in_no_tunnel or _follows_the_wind(columns))):
            yield f"The output “{column.heading}” is that of {column.sensor}.", column.sensor
    # A thermometer beside its reference, say. With all of the air's columns, it is a run that lacks some others.
    is_comparison = in_no_tunnel and len({each.sensor for each in others}) == 1 and not _has_air(columns)
    for column in others if nothing_to_pick else ():
        assert column.sensor
        has_its_like = sum(each.sensor == column.sensor for each in columns) > 1
        if column.sensor == sensors.WIND_VANE or (is_comparison and has_its_like):
            yield f"The file has “{column.heading}”, but no anemometer's output.", column.sensor
