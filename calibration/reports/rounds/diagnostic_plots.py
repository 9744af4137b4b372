"""Plots for looking into deviations, and a laboratory's history."""

import datetime
import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.dates import date2num
from matplotlib.figure import Figure

from calibration.proficiency import Evaluation
from calibration.proficiency.diagnosis import Influence, mean_deviations, youden_points
from calibration.reports.kit.plotting import (
    BAND,
    BLUE,
    GREY,
    RED,
    WIDTH,
    as_svg,
    date_axis,
    draw_limits,
    shortened,
)
from calibration.reports.rounds.plots import participant_rows

_SHAPES = "osD^vP<X>*"
_COLOURS = (BLUE, "#c2681d", "#1b6b3a", "#7a4fa3", GREY)


def _mark(index: int) -> tuple[str, str]:
    return _SHAPES[index % len(_SHAPES)], _COLOURS[index % len(_COLOURS)]


@as_svg
def influence_plot(influences: Sequence[Influence]) -> Figure:
    """Draw each participant's mean deviation against each condition, with the line's 95 % band."""
    figure = Figure(figsize=(WIDTH, 5.6))
    for axes, influence in zip(figure.subplots(2, 2, sharey=True).flat, influences, strict=True):
        axes.set_xlabel(f"{influence.label}, {influence.unit}")
        axes.axhline(0, color=GREY, linewidth=0.8)
        if not influence.points:
            axes.text(0.5, 0.75, "Not reported", ha="center", transform=axes.transAxes)
            axes.set_xticks([])
            continue
        x, y = zip(*influence.points.values(), strict=True)
        axes.plot(x, y, "o", color=BLUE)
        for name, point in influence.points.items():
            if abs(point[1]) > 0.5:
                axes.annotate(shortened(name), point, xytext=(5, -3), textcoords="offset points", fontsize=8)
        if trend := influence.trend:
            fit, along = trend.fit, np.linspace(min(x), max(x), 50)
            line = fit.slope * along + fit.offset
            half = trend.t * np.sqrt(fit.rsd**2 / fit.n + (fit.u_slope * (along - np.mean(x))) ** 2)
            axes.fill_between(along, line - half, line + half, color="#e4eff7")
            axes.plot(along, line, color=GREY, linestyle="--", linewidth=1)
    figure.supylabel("Mean deviation, %", fontsize=10)
    return figure


@as_svg
def bias_plot(evaluation: Evaluation, types: Mapping[str, str], own: Sequence[str] = ()) -> Figure:
    """Draw each participant's mean deviation at each speed, and for each type of anemometer."""
    scores = evaluation.participants
    figure, panels = participant_rows(scores, own, panels=2)
    figure.set_figheight(figure.get_figheight() + 0.8)
    by_speed = [{f"{speed.nominal_speed} m/s": speed.mean for speed in score.speeds} for score in scores]
    by_type = [mean_deviations(score, types) for score in scores]
    for axes, means in zip(panels, (by_speed, by_type), strict=True):
        draw_limits(axes.axvspan, axes.axvline, 1)
        for index, name in enumerate(dict.fromkeys(name for each in means for name in each)):
            marker, colour = _mark(index)
            values = [each.get(name, math.nan) for each in means]
            axes.plot(values, range(len(scores)), marker, color=colour, mfc="none", label=shortened(name))
        axes.set_xlabel("Mean deviation, %")
        if any(means):
            axes.legend(
                loc="lower center",
                bbox_to_anchor=(0.5, 1),
                ncols=3,
                fontsize=8,
                columnspacing=0.6,
                handletextpad=0,
            )
    return figure


@as_svg
def youden_plot(evaluation: Evaluation, first: str, second: str, own: Sequence[str] = ()) -> Figure:
    """Draw each participant's mean deviation for one anemometer against that for another."""
    points = youden_points(evaluation, first, second)
    reach = 1.15 * max([1.1, *(abs(value) for point in points.values() for value in point)])
    figure = Figure(figsize=(WIDTH, 5.6))
    axes = figure.subplots()
    axes.fill([-1, 1, 1, -1], [-1, -1, 1, 1], color=BAND, ec=RED, ls="--", label="±1 %")
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8, label="The same bias on both")
    for name, point in points.items():
        axes.plot(*point, "D" if name in own else "o", color=_COLOURS[name in own])
        if name in own or max(map(abs, point)) > 0.45:
            label = shortened(name) + (" (you)" if name in own else "")
            axes.annotate(label, point, xytext=(7, -7), textcoords="offset points", fontsize=8)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set(
        xlabel=f"Mean deviation for {shortened(first)}, %",
        ylabel=f"Mean deviation for {shortened(second)}, %",
    )
    axes.legend(loc="upper left", fontsize=9)
    return figure


@as_svg
def history_plot(history: Mapping[str, Sequence[tuple[datetime.date, float | None, float | None]]]) -> Figure:
    """Draw the results of earlier rounds over time.

    `history` has, for each wind tunnel, the date, the compliance factor and E of its rounds.
    """
    figure = Figure(figsize=(WIDTH, 3.4))
    for column, (axes, label) in enumerate(
        zip(figure.subplots(1, 2), ("Compliance factor, %", "E"), strict=True)
    ):
        axes.axhspan(0, 1, color=BAND, zorder=0)
        axes.axhline(1, color=RED, linestyle="--", linewidth=1)
        for index, (name, rounds) in enumerate(history.items()):
            marker, colour = _mark(index)
            days = [date2num(day) for day, *_ in rounds]  # type: ignore[no-untyped-call]
            values = [math.nan if each[column] is None else each[column] for _, *each in rounds]
            axes.plot(
                days,
                values,
                marker=marker,
                color=colour,
                linewidth=1,
                label=None if column else shortened(name),
            )
        date_axis(axes, [day for rounds in history.values() for day, *_ in rounds], margin=120)
        axes.set(ylabel=f"{label} (limit 1)", ylim=(0, None))
    if len(history) > 1:
        figure.legend(loc="outside upper right", ncols=4)
    return figure
