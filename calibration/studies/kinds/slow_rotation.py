"""The drift of a rotating sensor, from slow rotations."""

import datetime
import math
import random
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from calibration import units
from calibration.channels.rotation import BINS, SlowRotation, slow_rotation
from calibration.display import fixed, significant
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.formats.tables.columns import Column
from calibration.reports.kit.plotting import BLUE, GREY
from calibration.studies.columns import READING, TIME
from calibration.studies.definition import Kind
from calibration.studies.description import Description, heading_with_unit, titled_table, with_sign
from calibration.studies.examples import START, Example, ExampleRows
from calibration.studies.kinds import drift
from calibration.studies.options import CHANNEL_LIMIT, UNIT, Option
from calibration.studies.plotting import label_with_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = (
    TIME,
    StudyColumn(Column("azimuth", "angle, Azimut", quantity=units.angle), "azimuth [deg]", "Of the rotor."),
    READING,
)
OPTIONS = (Option("gravity_load", "Known amplitude of the gravity load"), CHANNEL_LIMIT, UNIT)


def compute(table: StudyTable, *, gravity_load: float | None, limit: float | None, unit: str) -> SlowRotation:
    """Return each rotation's no-load output and amplitude. `gravity_load` and `limit` are in `unit`."""
    columns = table.numbers("time"), table.numbers("azimuth", "degrees"), table.numbers("reading")
    return slow_rotation(
        *columns, gravity_load=gravity_load, limit=limit, unit=table.common_unit("reading", given=unit)
    )


def describe(result: SlowRotation) -> Description:
    """State the drift, and list the rotations."""
    unit = result.drift.unit
    rows = (
        [
            f"{r.time:%Y-%m-%d %H:%M}",
            significant(r.zero, 4),
            significant(r.amplitude, 5),
            fixed(r.phase_deg, 1),
            with_sign(r.gain_percent, 2),
        ]
        for r in result.rotations
    )
    columns = [
        "Time",
        heading_with_unit("No-load output", unit),
        heading_with_unit("Amplitude", unit),
        ">Peak at, °",
        ">Against the known load, %",
    ]
    return Description(drift.describe(result.drift).facts, titled_table("Rotations", columns, rows))


def draw(result: SlowRotation, figure: "Figure") -> None:
    """Draw the last rotations against azimuth, and beside them the drift."""
    left, right = figure.subplots(1, 2)
    for rotation in result.rotations[-10:]:
        left.plot(
            (np.arange(BINS) + 0.5) * 360 / BINS,
            rotation.bins,
            color=BLUE if rotation is result.rotations[-1] else GREY,
            linewidth=0.9,
        )
    left.set(
        xlabel="Azimuth, °",
        ylabel=label_with_unit("Mean reading", result.drift.unit),
        xticks=range(0, 361, 90),
    )
    drift.draw_errors(right, result.drift)


def _example_rows(chance: random.Random) -> ExampleRows:
    for week, step in product(range(4), range(144)):
        reading = 4 * week + 900 * math.sin(math.radians(5 * step)) + chance.gauss(0, 8)
        yield START + datetime.timedelta(weeks=week, seconds=step), 5 * step % 360, reading


KIND = Kind(
    name="slow-rotation",
    title="Drift from slow rotations",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=SlowRotation,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=None,
    example=Example(_example_rows, options={"gravity_load": 900, "limit": 30, "unit": "N·m"}),
)
