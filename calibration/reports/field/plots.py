"""Plots of a field calibration."""

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from calibration.field.result import FieldCalibration
from calibration.reports.field.tables import output_in_words
from calibration.reports.kit.plotting import BAND, BLUE, GREY, RED, WIDTH, as_svg, draw_limits, shortened


@as_svg
def traces_plot(calibration: FieldCalibration) -> Figure:
    """Draw each anemometer against the reference over time, and the direction within its sector."""
    assert calibration.drawing
    times = np.array(calibration.drawing.times).astype("datetime64[s]")
    reference, *tests, direction = (np.array(each, dtype=float) for each in calibration.drawing.traces)
    steps = np.diff(calibration.drawing.times, prepend=calibration.drawing.times[0])
    gaps = np.flatnonzero(steps > 5 * np.median(steps))
    figure = Figure(figsize=(WIDTH, 1.7 + 0.8 * len(tests)))
    *rows, last = figure.subplots(len(tests) + 1, sharex=True)
    for axes, result, test in zip(rows, calibration.results, tests, strict=True):
        for values, colour, width, label in (
            (reference, "#b9c2cc", 2.2, "Reference"),
            (test, BLUE, 0.6, "Anemometer"),
        ):
            broken = np.insert(times, gaps, times[gaps]), np.insert(values, gaps, np.nan)
            axes.plot(*broken, color=colour, linewidth=width, label=label if axes is rows[0] else None)
        axes.set_ylabel(f"{shortened(result.name)}\nm/s", rotation=0, ha="right", va="center")
    start, end = calibration.sector
    for low, high in [(start, end)] if start <= end else [(start, 360), (0, end)]:
        last.axhspan(low, high, color=BAND, ec=GREY, ls="--", label="Sector" if low == start else None)
    last.plot(times, direction, ".", color=BLUE, markersize=2)
    last.set(ylim=(0, 360), yticks=[0, 180, 360])
    last.set_ylabel("Direction, °", rotation=0, ha="right", va="center")
    locator = AutoDateLocator()  # type: ignore[no-untyped-call]
    last.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    figure.legend(loc="outside upper right", ncols=3)
    return figure


@as_svg
def fit_plot(calibration: FieldCalibration, place: int) -> Figure:
    """Draw the line of the anemometer at `place`, its deviations within the band, and their distribution."""
    assert calibration.drawing
    result, scatter, limit = (
        calibration.results[place],
        calibration.drawing.scatters[place],
        calibration.campaign.band,
    )
    outputs, speeds = np.array(scatter.outputs), np.array(scatter.speeds)
    fitted = (result.slope or 0) * outputs + (result.offset or 0)
    figure = Figure(figsize=(WIDTH, 3.3))
    left, middle, right = figure.subplots(1, 3, width_ratios=(3, 4, 1.6))
    right.sharey(middle)
    outside = abs(speeds - fitted) > limit
    left.plot(outputs, speeds, ".", color=BLUE, markersize=2.5)
    left.plot(np.sort(outputs)[[0, -1]], np.sort(fitted)[[0, -1]], color=GREY, linewidth=0.8)
    words = output_in_words(result)
    left.set(xlabel=words[0].upper() + words[1:], ylabel="Reference speed, m/s")
    for axes in (middle, right):
        draw_limits(axes.axhspan, axes.axhline, limit)
    for rows, colour in ((~outside, BLUE), (outside, RED)):
        middle.plot(speeds[rows], (speeds - fitted)[rows], ".", color=colour, markersize=2.5)
    middle.set(
        xlabel="Reference speed, m/s",
        ylabel=f"Reference minus line, m/s (±{limit:g} drawn)",
        xlim=np.add(calibration.campaign.speed_range, (-0.5, 0.5)),
    )
    if scatter.counts:
        right.stairs(scatter.counts, scatter.edges, orientation="horizontal", fill=True, color=BLUE)
    right.set(xlabel="Records")
    right.tick_params(labelleft=False)
    return figure


@as_svg
def boom_plot(calibration: FieldCalibration) -> Figure:
    """Draw the correlation, and the share of records within the band, along the boom."""
    results = calibration.results
    placed = all(each.position is not None for each in results)
    places = [each.position or 0 for each in results] if placed else list(range(len(results)))
    figure = Figure(figsize=(WIDTH, 3.2))
    left, right = figure.subplots(1, 2, sharex=True)
    for place, each in zip(places, results, strict=True):
        if each.r is not None and each.within_band_percent is not None:
            for axes, value in ((left, each.r), (right, each.within_band_percent)):
                axes.plot(place, value, "o" if each.accepted else "X", color=BLUE if each.accepted else RED)
    right.axhline(calibration.campaign.acceptance, color=RED, linestyle="--", linewidth=1)
    for axes, most, least in ((left, 1, 0.9999), (right, 100, calibration.campaign.acceptance)):
        span = most - min([least, *(np.min(line.get_ydata()) for line in axes.lines)]) or 1
        axes.set_ylim(most - 1.1 * span, most + 0.05 * span)
    for axes, label in ((left, "Correlation coefficient"), (right, "Within the band, %")):
        names = [f"{shortened(each.name)}" + (f" at {each.position:g}" if placed else "") for each in results]
        axes.set_xticks(
            places, names, rotation=35 if results[1:] else 0, ha="right" if results[1:] else "center", size=8
        )
        axes.set(ylabel=label, xlabel="Position on the boom; the reference is at 0" if placed else "")
        axes.ticklabel_format(axis="y", useOffset=False)
        if placed:
            axes.axvline(0, color=GREY, linewidth=0.8)
    return figure
