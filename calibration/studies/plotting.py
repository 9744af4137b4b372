"""Each result as a plot with its limits drawn in."""

import datetime
from collections.abc import Sequence
from functools import singledispatch
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.polynomial.polynomial import polyval

from calibration.channels.drift import Drift
from calibration.channels.error_budget import ErrorBudget
from calibration.channels.redundancy import Redundancy
from calibration.channels.rotation import BINS, SlowRotation
from calibration.channels.thermal import ThermalDrift
from calibration.channels.transducer import ChannelCalibration
from calibration.reports.kit.plotting import BAND, BLUE, GREY, RED, WIDTH, as_svg, band, date_axis, short
from calibration.tunnel.control import EARLY_LIMIT, ControlChart
from calibration.tunnel.flow import blockage, turbulence
from calibration.tunnel.flow.common import LIMIT
from calibration.tunnel.flow.factor import CalibrationFactor
from calibration.tunnel.flow.gradient import BASELINE_RUNS, Gradient, RotorRatio
from calibration.tunnel.flow.influence import Influence
from calibration.tunnel.flow.reproducibility import OperatorBias, Reproducibility
from calibration.tunnel.flow.stability import WINDOW, Stability
from calibration.tunnel.flow.uniformity import DEPTH, Uniformity

_SERIES = [(BLUE, "o"), ("#b36b00", "s"), ("#2f7d5b", "^"), ("#7a4a9e", "D"), (GREY, "v")]
_DOTS: Any = {"linestyle": "", "marker": "o", "color": BLUE}
_PANELS = 4


@as_svg
def plot(result: Any) -> Figure:
    figure = Figure(figsize=(WIDTH, 3.3))
    _draw(result, figure)
    for axes in figure.axes:
        if not (axes.lines or axes.collections or axes.containers):
            axes.text(0.5, 0.5, "Not enough data", ha="center", transform=axes.transAxes)
    if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        figure.legend(loc="outside upper right", ncols=6)
    return figure


def _style(index: int) -> dict[str, Any]:
    colour, marker = _SERIES[index % len(_SERIES)]
    return {"color": colour, "marker": marker, "markersize": 4, "linewidth": 0.9}


def _within(axes: Axes, limit: float | None) -> None:
    if limit:
        band(axes.axhspan, axes.axhline, limit)


def _up_to(axes: Axes, limit: float, highest: float) -> None:
    axes.axhspan(0, limit, color=BAND, zorder=0)
    axes.axhline(limit, color=RED, linestyle="--", linewidth=1)
    axes.set_ylim(0, 1.15 * max(limit, highest))


def _in(label: str, unit: str) -> str:
    return f"{label}, {unit}" if unit else label


def _over_days(axes: Axes, days: Sequence[datetime.date], values: Sequence[float], **style: Any) -> None:
    axes.plot(np.array(days), values, **style)


@singledispatch
def _draw(result: Any, figure: Figure) -> None:
    raise TypeError(type(result))


@_draw.register
def _(result: blockage.BlockageRatio, figure: Figure) -> None:
    axes = figure.subplots()
    shares = [part.area_m2 / result.section_area_m2 for part in result.parts]
    axes.barh(range(len(shares)), shares, left=np.cumsum([0, *shares[:-1]]), color=BLUE, height=0.55)
    axes.set_yticks(range(len(shares)), [short(part.name) for part in result.parts])
    axes.axvline(blockage.MAX_BLOCKAGE, color=RED, linestyle="--", linewidth=1)
    axes.set(
        xlabel="Share of the test section, added up (limit 0.05)", xlim=(0, 1.1 * max(0.05, result.ratio))
    )
    axes.invert_yaxis()


@_draw.register
def _(result: Uniformity, figure: Figure) -> None:
    """The worst speed's planes across the flow, from upstream."""
    worst = max(result.maps, key=lambda each: each.spread_percent)
    planes = sorted(sorted({point.x for point in worst.points}, key=abs)[:_PANELS])
    reach = max(LIMIT, *(abs(point.deviation_percent) for point in worst.points if point.inside))
    panels = figure.subplots(1, len(planes), sharex=True, sharey=True, squeeze=False)[0]
    for axes, x in zip(panels, planes, strict=True):
        points = [point for point in worst.points if point.x == x]
        y, z, found = np.array([(point.y, point.z, point.deviation_percent) for point in points]).T
        size = min(700, 9000 / len(points))
        dots = axes.scatter(
            y,
            z,
            size,
            found,
            marker="s",
            cmap="RdBu_r",
            vmin=-reach,
            vmax=reach,
            edgecolors=GREY,
            linewidths=0.4,
        )
        for point in points if len(points) <= 16 else ():
            colour = "white" if abs(point.deviation_percent) > 0.6 * reach else "black"
            axes.text(
                point.y,
                point.z,
                f"{point.deviation_percent:+.2f}",
                ha="center",
                va="center",
                size=7,
                color=colour,
            )
        if abs(x) <= DEPTH * result.width / 2 + 2:
            b, h = result.width / 2, result.height / 2
            axes.plot(
                [-b, b, b, -b, -b], [-h, -h, h, h, -h], color=GREY, linestyle="--", linewidth=0.8, zorder=0
            )
        axes.set(title=f"{worst.nominal:g} m/s, x = {x:g} mm", xlabel="y, mm")
        axes.margins(0.22)
    panels[0].set_ylabel("z, mm")
    figure.colorbar(dots, ax=panels, label="From the mean in the volume, %")


@_draw.register
def _(result: Stability, figure: Figure) -> None:
    axes = figure.subplots()
    for index, record in enumerate(result.records):
        means = np.array(record.means)
        changes = 100 * (means - (means.max() + means.min()) / 2) / means.mean()
        axes.plot(
            (np.arange(len(means)) + 0.5) * WINDOW / 60,
            changes,
            label=f"{record.nominal:g} m/s",
            **_style(index),
        )
    _within(axes, result.limit_percent / 2 if result.limit_percent and result.records else None)
    axes.set(xlabel="Time, min", ylabel="30 s mean, % from mid-range")


@_draw.register
def _(result: Gradient, figure: Figure) -> None:
    axes, scale = figure.subplots(), 1 if result.basis == "pressure" else 0.5
    values = [each.pressure_percent if scale == 1 else each.speed_percent for each in result.speeds]
    bars = [2 * scale * each.u_pressure_percent for each in result.speeds]
    axes.errorbar([each.nominal for each in result.speeds], values, bars, **_DOTS)
    _within(axes, LIMIT)
    axes.set(xlabel="Nominal speed, m/s", ylabel=f"Right against left in {result.basis}, %")


@_draw.register
def _(result: RotorRatio, figure: Figure) -> None:
    axes = figure.subplots()
    for index, each in enumerate(result.speeds):
        _over_days(axes, result.dates, each.changes_percent, label=f"{each.nominal:g} m/s", **_style(index))
        for edge in (-each.scatter_percent, each.scatter_percent) if each.scatter_percent else ():
            axes.axhline(edge, color=_style(index)["color"], linestyle="--", linewidth=0.8)
    date_axis(axes, result.dates, margin=3)
    axes.set_ylabel(f"Ratio, % from the first {BASELINE_RUNS} pairs")


@_draw.register
def _(result: Influence, figure: Figure) -> None:
    axes, effects = figure.subplots(), result.effects
    if effects:
        axes.errorbar(
            range(len(effects)),
            [e.change_percent for e in effects],
            [2 * (e.u_percent or 0) for e in effects],
            **_DOTS,
        )
        axes.set_xticks(range(len(effects)), [f"{short(e.position)}\n{e.nominal:g} m/s" for e in effects])
        axes.set_xlim(-0.5, len(effects) - 0.5)
        _within(axes, result.limit_percent)
    axes.set_ylabel("Reference speed, % from away")


@_draw.register
def _(result: turbulence.Turbulence, figure: Figure) -> None:
    axes = figure.subplots()
    if found := [each.percent for each in result.speeds]:
        axes.plot([each.nominal for each in result.speeds], found, **_DOTS)
        _up_to(axes, turbulence.LIMIT, max(found))
    axes.set(xlabel="Nominal speed, m/s", ylabel="Turbulence intensity, %")


@_draw.register
def _(result: CalibrationFactor, figure: Figure) -> None:
    axes = figure.subplots()
    for swapped, label in ((False, "As usual" if result.basis == "pressure" else "Laser"), (True, "Swapped")):
        if points := [point for point in result.points if point.swapped == swapped]:
            axes.plot([p.nominal for p in points], [p.ratio for p in points], label=label, **_style(swapped))
    if result.k_c and result.u_k_c:
        axes.axhline(result.k_c, color=GREY, linewidth=1)
        axes.axhspan(
            result.k_c - 2 * result.u_k_c,
            result.k_c + 2 * result.u_k_c,
            color=BAND,
            zorder=0,
            label="k_c ± U",
        )
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.set(xlabel="Nominal speed, m/s", ylabel=f"Ratio of {result.basis}s")


@_draw.register
def _(result: Reproducibility, figure: Figure) -> None:
    axes = figure.subplots()
    _over_days(axes, result.dates, result.deviations_percent, markersize=3, **_DOTS)
    _within(axes, result.limits.deviation_percent)
    date_axis(axes, result.dates, margin=3)
    axes.set_ylabel("At 10 m/s, % from the mean")


@_draw.register
def _(result: OperatorBias, figure: Figure) -> None:
    axes, operators = figure.subplots(), result.operators
    axes.errorbar(
        [o.mean_percent for o in operators],
        range(len(operators)),
        xerr=[o.interval_percent or 0 for o in operators],
        **_DOTS,
    )
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(range(len(operators)), [short(each.name) for each in operators])
    axes.set(
        xlabel="At 10 m/s, % from the mean of all, with the 95 % interval", ylim=(len(operators) - 0.5, -0.5)
    )


@_draw.register
def _(result: ControlChart, figure: Figure) -> None:
    """A panel for each speed. A run has its outcome's mark in all of them."""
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
        _control_runs(axes, result, by_speed[speed], labelled=speed == 10)
        _within(axes, limits.get(speed))
        axes.set_ylabel(f"At {speed} m/s, %")
    date_axis(panels[-1], [point.date for point in result.points], margin=3)
    figure.supylabel(f"Deviation from the {'baseline' if baseline else 'mean'}", size="medium")


def _control_runs(axes: Axes, chart: ControlChart, deviations: Sequence[float], *, labelled: bool) -> None:
    size = 4 if len(chart.points) < 400 else 2
    marks = {
        "pass": ("Passed", "o", BLUE, BLUE),
        "fail": ("Failed", "X", RED, RED),
        "not_enough_data": ("Not enough data", "o", GREY, "white"),
    }
    for status, (label, marker, colour, face) in marks.items():
        if places := [place for place, point in enumerate(chart.points) if point.status == status]:
            _over_days(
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


@_draw.register
def _(result: ChannelCalibration, figure: Figure) -> None:
    components, comparison = result.components[: _PANELS - 1], result.comparison
    panels = figure.subplots(1, len(components) + bool(comparison), squeeze=False)[0]
    alone = len(result.components) == 1
    for axes, each in zip(panels, components, strict=False):
        axes.plot(each.readings, each.residuals, markersize=4, **_DOTS)
        axes.axhspan(
            -2 * each.syx,
            2 * each.syx,
            color=BAND,
            zorder=0,
            label="±2 S_yx" if each is components[0] else None,
        )
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set(
            title=short(each.name),
            xlabel=_in("Reading", result.reading_unit * alone),
            ylabel=_in("Reference minus fit", result.unit * alone),
        )
    if comparison:
        readings = np.linspace(result.lowest, result.highest, 50)
        panels[-1].plot(
            readings,
            polyval(readings, result.coefficients) - polyval(readings, comparison.before),
            color=BLUE,
        )
        _within(panels[-1], comparison.limit)
        panels[-1].set(
            xlabel=_in("Reading", result.reading_unit), ylabel=_in("After minus before", result.unit)
        )


@_draw.register
def _(result: ErrorBudget, figure: Figure) -> None:
    axes = figure.subplots()
    rows = [
        *((short(c.name), c.bias, c.random) for c in result.components),
        ("All", result.bias, result.random),
    ]
    names, bias, random = zip(*rows, strict=True)
    axes.barh(range(len(rows)), bias, color=BLUE, height=0.55, label="Bias")
    axes.barh(range(len(rows)), random, left=bias, color=_SERIES[1][0], height=0.55, label="Random")
    axes.set_yticks(range(len(rows)), names)
    axes.set_xlabel(_in("Error", result.unit))
    axes.invert_yaxis()


def _drift(axes: Axes, result: Drift) -> None:
    for index, load in enumerate(
        sorted({check.known for check in result.load_checks}, key=abs)[: len(_SERIES)]
    ):
        own = [check for check in result.load_checks if check.known == load]
        _over_days(
            axes,
            [c.time for c in own],
            [c.error for c in own],
            label=f"At {load:g} {result.unit}",
            **_style(index),
        )
    if result.load_checks:
        _within(axes, None if result.applied else result.limit)
        date_axis(axes, [check.time.date() for check in result.load_checks], margin=1)
    axes.set_ylabel(_in("Reading minus known load", result.unit))


@_draw.register
def _(result: Drift, figure: Figure) -> None:
    _drift(figure.subplots(), result)


@_draw.register
def _(result: SlowRotation, figure: Figure) -> None:
    left, right = figure.subplots(1, 2)
    for rotation in result.rotations[-10:]:
        left.plot(
            (np.arange(BINS) + 0.5) * 360 / BINS,
            rotation.bins,
            color=BLUE if rotation is result.rotations[-1] else GREY,
            linewidth=0.9,
        )
    left.set(xlabel="Azimuth, °", ylabel=_in("Mean reading", result.drift.unit), xticks=range(0, 361, 90))
    _drift(right, result.drift)


@_draw.register
def _(result: ThermalDrift, figure: Figure) -> None:
    axes = figure.subplots()
    axes.plot(result.temperatures, result.readings, markersize=3, **_DOTS)
    if result.fit:
        temperatures = np.linspace(min(result.temperatures), max(result.temperatures), 50)
        axes.plot(temperatures, polyval(temperatures, result.fit.coefficients), color=RED, linewidth=1)
    axes.set(xlabel="Temperature, °C", ylabel=_in("Reading", result.unit))


@_draw.register
def _(result: Redundancy, figure: Figure) -> None:
    axes = figure.subplots()
    if found := [each.disagreement_percent for each in result.stretches]:
        axes.plot(
            [(each.first + each.last) / 2 for each in result.stretches], found, clip_on=False, **_style(0)
        )
        _up_to(axes, result.limit_percent, max(found))
    axes.set(xlabel="Sample", ylabel="Disagreement, % of the signal")
