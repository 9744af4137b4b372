"""The drift of a channel with temperature."""

import datetime
import math
import random
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial.polynomial import polyval

from calibration import units
from calibration.channels.thermal import ThermalDrift, preaverage, thermal_drift
from calibration.display import uncertainty
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.columns import Column
from calibration.reports.kit.plotting import RED
from calibration.studies.columns import READING, TIME
from calibration.studies.definition import Kind
from calibration.studies.description import Description, with_unit
from calibration.studies.examples import START, Example, ExampleRows
from calibration.studies.options import CHANNEL_LIMIT, DEGREE, UNIT, Option
from calibration.studies.plotting import DOTS, label_with_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = (
    replace(TIME, required=False),
    StudyColumn(
        Column("temperature", "T, temp, Temperatur, temperatura", quantity=units.temperature),
        "temperature [°C]",
        "At the sensor.",
    ),
    READING,
)
OPTIONS = (DEGREE, Option("average", "Average first over, min", bounds=(0.01, 1e5)), CHANNEL_LIMIT, UNIT)


def compute(
    table: StudyTable, *, degree: int, average: float | None, limit: float | None, unit: str
) -> ThermalDrift:
    """Return the fit of the readings to temperature. `average` is in minutes, and `limit` in `unit`."""
    temperature, reading = table.numbers("temperature", "°C"), table.numbers("reading")
    if average:
        temperature, reading = (
            preaverage(table.complete_numbers("time"), each, average) for each in (temperature, reading)
        )
    return thermal_drift(
        temperature, reading, degree=degree, limit=limit, unit=table.common_unit("reading", given=unit)
    )


def describe(result: ThermalDrift) -> Description:
    """State the drift for each kelvin and the fit, if there is one."""
    if result.fit is None:
        return Description()
    return Description(
        [
            (
                "Drift for each kelvin",
                f"{with_unit(result.per_kelvin, result.unit)}, u = {uncertainty(result.u_per_kelvin)}",
            ),
            ("Error over the temperatures seen", with_unit(result.error, result.unit)),
            ("Fit in °C, from the constant up", "; ".join(f"{each:.6g}" for each in result.fit.coefficients)),
            ("Residual standard deviation", with_unit(result.fit.rsd, result.unit, 2)),
        ]
    )


def draw(result: ThermalDrift, figure: "Figure") -> None:
    """Draw the readings against temperature, with the fit."""
    axes = figure.subplots()
    axes.plot(result.temperatures, result.readings, markersize=3, **DOTS)
    if result.fit:
        temperatures = np.linspace(min(result.temperatures), max(result.temperatures), 50)
        axes.plot(temperatures, polyval(temperatures, result.fit.coefficients), color=RED, linewidth=1)
    axes.set(xlabel="Temperature, °C", ylabel=label_with_unit("Reading", result.unit))


def _example_rows(chance: random.Random) -> ExampleRows:
    for hour in range(72):
        temperature = 19 + 5 * math.sin(hour * math.pi / 12)
        yield (
            START + datetime.timedelta(hours=hour),
            temperature,
            0.006 * (temperature - 20) + chance.gauss(0, 0.004),
        )


KIND = Kind(
    name="temperature-fit",
    title="Drift with temperature",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=ThermalDrift,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=None,
    example=Example(_example_rows, options={"unit": "Pa"}),
)
