"""Plots of a tunnel calibration."""

import datetime
from collections.abc import Mapping, Sequence
from unicodedata import bidirectional

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from calibration.regression import LineFit
from calibration.reports.kit import fonts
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
from calibration.tunnel.measurement import Measurement
from calibration.tunnel.result import Point, TunnelCalibration

_DIRECTIONS = {"rising": ("^", BLUE), "falling": ("v", "white")}
_SPEED, _RESIDUAL = "Reference wind speed, m/s", "Reference minus line, m/s"
_SAMPLES_DRAWN = 150  # of each step


def plot_labels(unit: str) -> list[str]:
    """Return the words on a calibration's plot. `unit` is that of the output."""
    return [f"Anemometer output, {unit}", _SPEED, _RESIDUAL, "Rising", "Falling", "Curve"]


@as_svg
def calibration_plot(
    result: TunnelCalibration,
    *,
    extended: bool = False,
    numbered: bool = False,
    translations: Mapping[str, str] | None = None,
) -> Figure:
    """Draw the line with its points, and their residuals within the uncertainty.

    `translations` of the `plot_labels` are added to them, where they are short and can be drawn.
    """
    fit, points = result.fit, result.points_in_range
    if extended and result.extended_fit:
        fit, points = result.extended_fit, list(result.points)
    points.sort(key=lambda point: point.speed)
    # Margins that fit labels of two lines. Having them measured would double the time for each certificate's plot.
    figure = Figure(figsize=(WIDTH, 3.5), layout="none")  # type: ignore[arg-type]
    margins = {"left": 0.08, "right": 0.99, "bottom": 0.19, "top": 0.87, "wspace": 0.28}
    left, right = figure.subplots(1, 2, width_ratios=(2, 3), gridspec_kw=margins)
    outputs = np.linspace(min(p.output for p in points), max(p.output for p in points), 40)
    left.plot(outputs, fit.slope * outputs + fit.offset, color=GREY, linewidth=0.9)
    left.plot([p.output for p in points], [p.speed for p in points], "o", color=BLUE, markersize=4)
    left.set(xlabel=f"Anemometer output, {result.output_unit}", ylabel=_SPEED)
    _residuals(right, fit, points, numbered=numbered)
    if result.curve and not extended:
        speeds = np.array([result.curve.at(output) for output in outputs])
        right.plot(speeds, speeds - fit.slope * outputs - fit.offset, color=RED, linewidth=1, label="Curve")
    legend = figure.legend(loc="outside upper right", ncols=4)
    labels = [axis.label for axes in (left, right) for axis in (axes.xaxis, axes.yaxis)]
    for label in (*labels, *legend.get_texts()):
        if (second := (translations or {}).get(label.get_text())) and _can_draw(second):
            label.set_text(f"{label.get_text()}\n{second}")
    return figure


def _can_draw(text: str) -> bool:
    """Matplotlib sets letters from left to right, and knows none of the fonts that a site has added."""
    drawable = all(bidirectional(c) not in ("R", "AL") for c in text) and fonts.beyond_main(
        text
    ) == fonts.beyond_added(text)
    return drawable and len(text) <= 36


def _residuals(axes: Axes, fit: LineFit, points: Sequence[Point], *, numbered: bool) -> None:
    upper = np.array([point.U for point in points])
    axes.fill_between(
        [p.speed for p in points], -upper, upper, color=BAND, ec=GREY, ls="--", label="±U (k = 2)"
    )
    axes.axhline(0, color=GREY, linewidth=0.8)
    for direction, (marker, face) in _DIRECTIONS.items():
        marks = {p.step: (p.speed, p.speed - fit.at(p.output)) for p in points if p.direction == direction}
        if marks:
            speeds, residuals = zip(*marks.values(), strict=True)
            axes.plot(speeds, residuals, marker, color=BLUE, mfc=face, label=direction.capitalize())
        for step, place in marks.items() if numbered else ():
            axes.annotate(
                shortened(step), place, (0, 7), textcoords="offset points", ha="center", size=8, color=GREY
            )
    axes.set(xlabel=_SPEED, ylabel=_RESIDUAL)


@as_svg
def samples_plot(measurement: Measurement, fit: LineFit) -> Figure:
    """Draw each step's samples about their mean.

    Where there are many, only the highest and the lowest of each stretch are drawn.
    """
    figure = Figure(figsize=(WIDTH, 4))
    top, bottom = figure.subplots(2, sharex=True)
    steps = measurement.steps
    for place, (step, speeds) in enumerate(zip(steps, measurement.means.speed_samples, strict=True)):
        for axes, samples in ((top, speeds), (bottom, fit.slope * measurement.gain * step.output)):
            drawn = _envelope(samples - samples.mean())
            axes.plot(place + np.linspace(-0.45, 0.45, len(drawn)), drawn, color=BLUE, linewidth=0.6)
    top.set_ylabel("Reference, m/s")
    bottom.set(ylabel="Output × slope, m/s", xlabel="Step")
    every = 1 + len(steps) // 30
    bottom.set_xticks(range(0, len(steps), every), [shortened(step.label) for step in steps[::every]])
    bottom.tick_params(
        axis="x", labelrotation=90 if sum(len(step.label) for step in steps[::every]) > 80 else 0
    )
    return figure


@as_svg
def drift_plot(days: Sequence[datetime.date], changes: Sequence[Mapping[int, float]], limit: float) -> Figure:
    """Draw each calibration's change since the first, in percent, for each wind speed."""
    figure = Figure(figsize=(WIDTH, 3.2))
    axes = figure.subplots()
    draw_limits(axes.axhspan, axes.axhline, limit)
    for speed, marker in zip(changes[0], "os^", strict=False):
        values = [change[speed] for change in changes]
        axes.plot(
            np.array(days),
            values,
            marker=marker,
            color=BLUE,
            linewidth=0.8,
            mfc="white",
            label=f"{speed} m/s",
        )
    date_axis(axes, days, margin=20)
    axes.set_ylabel(f"Change since the first, % (±{limit:g} % drawn)")
    figure.legend(loc="outside upper right", ncols=3)
    return figure


def _envelope(samples: np.ndarray) -> np.ndarray:
    if len(samples) <= _SAMPLES_DRAWN:
        return samples
    return np.array(
        [(part.min(), part.max()) for part in np.array_split(samples, _SAMPLES_DRAWN // 2)]
    ).ravel()
