"""The control chart of the quality control anemometer (F.1)."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from calibration.display import significant
from calibration.formats.study_tables import StudyTable
from calibration.reports.kit.plotting import BLUE, GREY, RED, date_axis
from calibration.studies.control_runs import (
    CONTROL_LIMITS,
    OPERATOR,
    RUN_COLUMNS,
    example_runs,
    limit_at,
    read_control_runs,
)
from calibration.studies.definition import Kind
from calibration.studies.description import Description
from calibration.studies.examples import Example
from calibration.studies.plotting import plot_over_days, shade_within
from calibration.tunnel.control import EARLY_LIMIT, ControlChart, Limits, control_chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLUMNS = (*RUN_COLUMNS, OPERATOR)
OPTIONS = CONTROL_LIMITS


def compute(table: StudyTable, *, sd_limit: float, deviation_limit: float) -> ControlChart:
    """Return the chart of the table's runs. Both limits are in percent."""
    return control_chart(
        read_control_runs(table), Limits(sd_percent=sd_limit, deviation_percent=deviation_limit)
    )


def describe(result: ControlChart) -> Description:
    """State the number of runs, the baseline and the limits."""
    baseline, failed = result.baseline, sum(point.status == "fail" for point in result.points)
    return Description(
        [
            ("Runs", f"{len(result.points)}, of which {failed} failed"),
            (
                "Baseline",
                f"{baseline.runs} runs, from {baseline.first} to {baseline.last}"
                if baseline
                else "Not yet complete",
            ),
            (
                "The anemometer's output at 10 m/s",
                f"{significant(result.output, 6)}, in the unit of its slope",
            ),
            *map(limit_at, result.ends),
        ]
    )


def draw(result: ControlChart, figure: "Figure") -> None:
    """Draw a panel for each speed. A run has its outcome's mark in all of them."""
    if not result.points:
        figure.subplots()
        return
    baseline, limits = result.baseline, {end.speed: end.limit_percent for end in result.ends}
    limits[10] = result.limits.deviation_percent if baseline else EARLY_LIMIT / 2
    by_speed = {10: [point.deviation_percent for point in result.points]}
    if result.points[0].deviation_at_4_percent is not None:  # A stored chart may hold 10 m/s alone.
        by_speed[4] = [point.deviation_at_4_percent or 0 for point in result.points]
        by_speed[16] = [point.deviation_at_16_percent or 0 for point in result.points]
        figure.set_figheight(5.2)
    panels = figure.subplots(len(by_speed), sharex=True, squeeze=False)[:, 0]
    for axes, speed in zip(panels, sorted(by_speed), strict=True):
        _draw_runs(axes, result, by_speed[speed], labelled=speed == 10)
        shade_within(axes, limits.get(speed))
        axes.set_ylabel(f"At {speed} m/s, %")
    date_axis(panels[-1], [point.date for point in result.points], margin=3)
    figure.supylabel(f"Deviation from the {'baseline' if baseline else 'mean'}", size="medium")


def _draw_runs(axes: "Axes", chart: ControlChart, deviations: Sequence[float], *, labelled: bool) -> None:
    size = 4 if len(chart.points) < 400 else 2
    marks = {
        "pass": ("Passed", "o", BLUE, BLUE),
        "fail": ("Failed", "X", RED, RED),
        "not_enough_data": ("Not enough data", "o", GREY, "white"),
    }
    for status, (label, marker, colour, face) in marks.items():
        if places := [place for place, point in enumerate(chart.points) if point.status == status]:
            plot_over_days(
                axes,
                [chart.points[place].date for place in places],
                [deviations[place] for place in places],
                label=label if labelled else None,
                linestyle="",
                marker=marker,
                color=colour,
                mfc=face,
                markersize=7 if status == "fail" else size,
            )
    if chart.baseline:
        days = np.array([chart.baseline.first, chart.baseline.last])
        axes.axvspan(*days, color=GREY, alpha=0.12, linewidth=0, label="Baseline" if labelled else None)


KIND = Kind(
    name="control-chart",
    title="Control chart",
    columns=COLUMNS,
    options=OPTIONS,
    result_type=ControlChart,
    compute=compute,
    describe=describe,
    draw=draw,
    adopt=None,
    example=Example(example_runs),
)
