"""The horizontal gradient, by two anemometers that turn opposite ways (F.2 d)."""

import datetime
import random
from dataclasses import replace
from typing import TYPE_CHECKING

from calibration.display import fixed
from calibration.formats import vocabulary
from calibration.formats.study_tables import StudyColumn, StudyTable
from calibration.reports.kit.plotting import date_axis
from calibration.studies.columns import DATE, slopes_and_offsets
from calibration.studies.definition import Kind
from calibration.studies.description import Description, titled_table, with_sign
from calibration.studies.examples import START, Example, ExampleRows
from calibration.studies.plotting import plot_over_days, series_style
from calibration.tunnel.flow.gradient import BASELINE_RUNS, RotorPair, RotorRatio, rotor_ratio

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _line_columns(prefix: str, whose: str) -> tuple[StudyColumn, StudyColumn]:
    slope, offset = (
        replace(each, name=f"{prefix}_{each.name}", aliases=f"{each.name} {prefix}")
        for each in (vocabulary.SLOPE, vocabulary.OFFSET)
    )
    return StudyColumn(slope, f"{prefix} slope", f"Of the {whose} anemometer."), StudyColumn(
        offset, f"{prefix} offset [m/s]", "Likewise."
    )


COLUMNS = (DATE, *_line_columns("cw", "clockwise"), *_line_columns("ccw", "anticlockwise"))


def compute(table: StudyTable) -> RotorRatio:
    """Return how the ratio of the two anemometers changes from pair to pair."""
    return rotor_ratio(
        list(
            map(
                RotorPair,
                table.dates("date"),
                slopes_and_offsets(table, "cw_"),
                slopes_and_offsets(table, "ccw_"),
            )
        )
    )


def describe(result: RotorRatio) -> Description:
    """List the latest pair's change at each speed, beside the usual scatter."""
    rows = (
        [f"{r.nominal:g}", with_sign(r.changes_percent[-1]), fixed(r.scatter_percent, 3)]
        for r in result.speeds
    )
    facts = [("Pairs", f"{len(result.dates)}, from {result.dates[0]} to {result.dates[-1]}")]
    return Description(
        facts, titled_table("The latest pair", [">Speed, m/s", ">Change, %", ">Expected within ±, %"], rows)
    )


def draw(result: RotorRatio, figure: "Figure") -> None:
    """Draw the change of the ratio over time, a line for each speed."""
    axes = figure.subplots()
    for index, each in enumerate(result.speeds):
        plot_over_days(
            axes, result.dates, each.changes_percent, label=f"{each.nominal:g} m/s", **series_style(index)
        )
        for edge in (-each.scatter_percent, each.scatter_percent) if each.scatter_percent else ():
            axes.axhline(edge, color=series_style(index)["color"], linestyle="--", linewidth=0.8)
    date_axis(axes, result.dates, margin=3)
    axes.set_ylabel(f"Ratio, % from the first {BASELINE_RUNS} pairs")


def _example_rows(chance: random.Random) -> ExampleRows:
    for week in range(16):
        slopes = (0.046 * chance.gauss(1, 0.0004) for _ in range(2))
        yield START.date() + datetime.timedelta(weeks=week), next(slopes), 0.24, next(slopes), 0.23


KIND = Kind(
    name="rotor-ratio",
    title="Horizontal gradient by opposite rotors",
    tunnel_test="gradient",
    columns=COLUMNS,
    options=(),
    result_type=RotorRatio,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=None,
    example=Example(_example_rows),
)
