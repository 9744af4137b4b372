"""The agreement of two sensors of one quantity."""

import random
from typing import TYPE_CHECKING

from calibration import display
from calibration.channels.redundancy import Redundancy, redundancy
from calibration.display import significant
from calibration.formats.study_tables import StudyTable
from calibration.studies.columns import column_as_written
from calibration.studies.definition import Kind
from calibration.studies.description import Description, titled_table, with_sign
from calibration.studies.examples import Example, ExampleRows
from calibration.studies.options import Option
from calibration.studies.plotting import series_style, shade_up_to

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = (
    column_as_written("first", "sensor 1, sensor A, A, channel 1", "One sensor, in the order of time."),
    column_as_written("second", "sensor 2, sensor B, B, channel 2", "The other, in the same unit."),
)
OPTIONS = (Option("limit", "Limit, % of the signal", default=2.0, bounds=(0.001, 100)),)


def compute(table: StudyTable, *, limit: float) -> Redundancy:
    """Return how far the two sensors disagree in each stretch. `limit` is in percent of the signal."""
    table.common_unit("first", "second")
    return redundancy(table.numbers("first"), table.numbers("second"), limit)


def describe(result: Redundancy) -> Description:
    """List the disagreement in each stretch of samples."""
    rows = (
        [
            f"{s.first} to {s.last}",
            display.against_limit(s.disagreement_percent, result.limit_percent),
            significant(s.mean_difference, 3),
            with_sign(s.gain_percent, 1),
        ]
        for s in result.stretches
    )
    return Description(
        tables=titled_table(
            "Second against first", ["Samples", ">Disagreement, %", ">Mean difference", ">Slope, %"], rows
        )
    )


def draw(result: Redundancy, figure: "Figure") -> None:
    """Draw the disagreement in each stretch against the limit."""
    axes = figure.subplots()
    if found := [each.disagreement_percent for each in result.stretches]:
        axes.plot(
            [(each.first + each.last) / 2 for each in result.stretches],
            found,
            clip_on=False,
            **series_style(0),
        )
        shade_up_to(axes, result.limit_percent, max(found))
    axes.set(xlabel="Sample", ylabel="Disagreement, % of the signal")


def _example_rows(chance: random.Random) -> ExampleRows:
    for load in (chance.uniform(10, 150) for _ in range(600)):
        yield load + chance.gauss(0, 0.2), load + chance.gauss(0, 0.2)


KIND = Kind(
    name="redundancy",
    title="Redundant sensors",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=Redundancy,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=None,
    example=Example(_example_rows),
)
