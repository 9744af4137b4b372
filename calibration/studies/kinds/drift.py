"""The drift of a channel, from its readings at known loads."""

import datetime
import random
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from calibration import display
from calibration.channels.drift import Drift, drift
from calibration.display import fixed
from calibration.errors import InputError
from calibration.formats.study_tables import StudyTable
from calibration.input_findings import Finding
from calibration.reports.kit.plotting import date_axis
from calibration.studies.columns import READING, TIME, column_as_written
from calibration.studies.definition import Kind
from calibration.studies.description import Description, heading_with_unit, titled_table, with_sign, with_unit
from calibration.studies.examples import START, Example, ExampleRows
from calibration.studies.options import CHANNEL_LIMIT, UNIT, Option
from calibration.studies.plotting import SERIES, label_with_unit, plot_over_days, series_style, shade_within

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLUMNS = (
    TIME,
    READING,
    column_as_written(
        "known",
        "known load, load, reference, applied, set point, Sollwert, Last, carga",
        "0 for a zero check. Empty for a reading to correct.",
        required=False,
    ),
)
OPTIONS = (CHANNEL_LIMIT, Option("correct", "Apply the checks as offset corrections", bool, False), UNIT)


def compute(table: StudyTable, *, limit: float | None, correct: bool, unit: str) -> Drift:
    """Return the drift, and the corrected readings if `correct` is set. `limit` is in `unit`."""
    known = table.numbers("known") if table.has("known") else np.zeros(len(table))
    unit = table.common_unit("reading", "known", given=unit)
    if not table.has("known"):
        table.findings.append(
            Finding("zero_checks", "There is no known load, so every row is taken as a check at zero.")
        )
    if not correct and (bare := np.flatnonzero(np.isnan(known))).size:
        cause = "There is no known load. Write 0 for a zero check, or ask for the readings to be corrected."
        raise InputError(table.fault("known", int(bare[0]), cause))
    return drift(
        table.numbers("time"), table.numbers("reading"), known, limit=limit, apply=correct, unit=unit
    )


def describe(result: Drift) -> Description:
    """State the range and the rate of the drift, and list the checks and the corrected readings."""
    unit, decimals = result.unit, display.decimals_for(result.limit or result.bias_range or 1)
    facts = [
        ("Range of the offset, which is the bias error", with_unit(result.bias_range, unit)),
        ("Drift in a day", with_unit(result.rate_per_day, unit, 2)),
    ]
    checks = (
        [
            f"{c.time:%Y-%m-%d %H:%M}",
            f"{c.known:g}",
            with_sign(c.error, decimals),
            with_sign(c.remaining, decimals),
        ]
        for c in result.load_checks
    )
    corrected = (
        [
            f"{c.time:%Y-%m-%d %H:%M:%S}",
            f"{c.reading:.8g}",
            fixed(c.corrected, decimals),
            "" if c.bracketed else "Not between two checks",
        ]
        for c in result.corrected
    )
    tables = titled_table(
        "Known loads",
        [
            "Time",
            heading_with_unit("Load", unit),
            heading_with_unit("Error", unit),
            heading_with_unit("Less the offset", unit),
        ],
        checks,
    )
    return Description(
        facts,
        tables
        | titled_table(
            "Corrected readings",
            ["Time", heading_with_unit("Reading", unit), heading_with_unit("Corrected", unit), ""],
            corrected,
        ),
    )


def draw(result: Drift, figure: "Figure") -> None:
    """Draw the error at each known load over time."""
    draw_errors(figure.subplots(), result)


def draw_errors(axes: "Axes", result: Drift) -> None:
    """Draw the errors on these axes, a line for each known load."""
    for index, load in enumerate(
        sorted({check.known for check in result.load_checks}, key=abs)[: len(SERIES)]
    ):
        own = [check for check in result.load_checks if check.known == load]
        plot_over_days(
            axes,
            [c.time for c in own],
            [c.error for c in own],
            label=f"At {load:g} {result.unit}",
            **series_style(index),
        )
    if result.load_checks:
        shade_within(axes, None if result.applied else result.limit)
        date_axis(axes, [check.time.date() for check in result.load_checks], margin=1)
    axes.set_ylabel(label_with_unit("Reading minus known load", result.unit))


def _example_rows(chance: random.Random) -> ExampleRows:
    for week, load in product(range(16), (0, 100)):
        yield START + datetime.timedelta(weeks=week), load + 0.006 * week + chance.gauss(0, 0.015), load


KIND = Kind(
    name="drift",
    title="Drift",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=Drift,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=None,
    example=Example(_example_rows, options={"limit": 0.2, "unit": "Pa"}),
)
