"""Plots of a characterisation and of a classification."""

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from calibration.classification.characterisation.evaluation import Characterisation
from calibration.classification.result import Classification
from calibration.reports.kit.plotting import BAND, BLUE, GREY, RED, WIDTH, as_svg
from calibration.reports.rotors.tables import index_in_words

_LEVELS = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 15, 20, 30, 50)


def _colour(place: int, count: int) -> tuple[float, float, float, float]:
    return matplotlib.colormaps["viridis"](0.85 * place / max(1, count - 1))


@as_svg
def envelope_plot(found: Classification) -> Figure:
    """Draw the deviations of all cases, against the limits of the class index and of round ones near it."""
    figure = Figure(figsize=(WIDTH, 3.8))
    for axes, index, name in zip(
        figure.subplots(1, 2), (found.horizontal, found.vector), ("Horizontal", "Vector"), strict=True
    ):
        speeds, lowest, highest = np.array(
            [(each.speed, each.lowest, each.highest) for each in index.envelope]
        ).T
        across = np.array([speeds[0] - 0.3, speeds[-1] + 0.3])
        limit = 0.05 + 0.005 * across
        above = next((level for level in _LEVELS if level > 1.1 * index.value), 1.2 * index.value)
        axes.fill_between(
            across,
            -index.value * limit,
            index.value * limit,
            color=BAND,
            ec=RED,
            ls="--",
            label="Limits of its index",
        )
        for level in [*[each for each in _LEVELS if each < 0.9 * index.value][-1:], above]:
            axes.plot(across, np.outer(limit, [level, -level]), color=GREY, linewidth=0.6, linestyle=":")
            axes.annotate(f" {level:g}", (across[1], level * limit[1]), color=GREY, va="center", size=8)
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.fill_between(speeds, lowest, highest, color=BLUE, alpha=0.55, linewidth=1, label="All cases")
        axes.plot(index.governing.speed, index.governing.deviation, "o", color=RED, label="Governing case")
        axes.set(
            title=f"{name}: {index_in_words(index.value)}",
            xlabel="Wind speed, m/s",
            ylabel="Indicated minus true, m/s",
        )
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


@as_svg
def tilt_plot(found: Characterisation) -> Figure:
    """Draw the response to the tilt angle, beside the cosine."""
    assert found.tilt
    figure, tilt = Figure(figsize=(WIDTH, 3)), found.tilt
    axes = figure.subplots()
    axes.plot(
        tilt.angle_deg, np.cos(np.radians(tilt.angle_deg)), "--", color=GREY, linewidth=1, label="Cosine"
    )
    axes.axhline(1, color=GREY, linewidth=0.8, linestyle=":", label="Flat")
    for place, (speed, row) in enumerate(zip(tilt.speeds, tilt.rows, strict=True)):
        axes.plot(
            tilt.angle_deg,
            row,
            ".-",
            color=_colour(place, len(tilt.speeds)),
            linewidth=0.8,
            label=f"{speed:g} m/s",
        )
    axes.set(xlabel="Inclination, ° (wind from below is positive)", ylabel="Response")
    figure.legend(loc="outside right center")
    return figure


@as_svg
def torque_plot(found: Characterisation) -> Figure:
    """Draw the torque that each test found."""
    figure = Figure(figsize=(WIDTH, 3.4))
    axes = figure.subplots()
    axes.axhline(0, color=GREY, linewidth=0.8)
    for place, test in enumerate(found.torque):
        colour = RED if test.method == "balance" else _colour(place, len(found.torque))
        label = (
            "Balance" if test.method == "balance" else f"Gusts, {test.curve.angle_deg:g}°".replace("-", "−")
        )
        axes.plot(test.speed_ratios, test.coefficients, ".", color=colour, markersize=3)
        axes.plot(test.curve.speed_ratio, test.curve.coefficient, color=colour, linewidth=0.8, label=label)
    axes.set(xlabel="Speed ratio", ylabel="Torque coefficient")
    figure.legend(loc="outside right center", ncols=1 + len(found.torque) // 13, fontsize=8)
    return figure


@as_svg
def friction_plot(found: Characterisation) -> Figure:
    """Draw the friction at each temperature that was tested."""
    figure, speeds = Figure(figsize=(WIDTH, 2.8)), np.linspace(4, 16, 25)
    axes = figure.subplots()
    for place, each in enumerate(test.friction for test in found.friction):
        torque = 1e6 * np.polyval(each.coefficients[::-1], found.body.angular_speed(speeds))
        axes.plot(
            speeds,
            torque,
            color=_colour(place, len(found.friction)),
            label=f"{each.temperature_C:g} °C".replace("-", "−"),
        )
    axes.set(xlabel="The rotor's speed, as wind in m/s", ylabel="Friction, µN m", ylim=(0, None))
    figure.legend(loc="outside right center")
    return figure


@as_svg
def dynamics_plot(found: Characterisation) -> Figure:
    """Draw the overspeeding in gusts and the distance constant, as far as they were tested."""
    figure, steps = Figure(figsize=(WIDTH, 2.8)), found.steps
    panels = iter(figure.subplots(1, bool(found.overspeeding) + bool(steps), squeeze=False)[0])
    if gusts := found.overspeeding:
        axes = next(panels)
        axes.plot(
            [each.frequency_hz for each in gusts],
            [each.percent for each in gusts],
            "o",
            color=BLUE,
            label="Measured",
        )
        if simulated := [
            (e.frequency_hz, e.simulated_percent) for e in gusts if e.simulated_percent is not None
        ]:
            axes.plot(*zip(*simulated, strict=True), "+", color=RED, markersize=11, label="Simulated")
            axes.legend(loc="lower right")
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set(xlabel="Gust frequency, Hz", ylabel="Overspeeding, %", xlim=(0, None))
    if steps:
        axes = next(panels)
        axes.plot(
            [each.speed for each in steps.steps], [each.distance_m for each in steps.steps], "o", color=BLUE
        )
        axes.axhline(steps.mean_m, color=GREY, linewidth=0.8)
        axes.set(
            xlabel="Wind speed, m/s",
            ylabel="Distance constant, m",
            ylim=(0, 1.2 * max(e.distance_m for e in steps.steps)),
        )
    return figure


@as_svg
def signature_plot(found: Characterisation) -> Figure:
    """Draw the gaps between the pulses of one revolution, in still air and in wind."""
    figure, signature = Figure(figsize=(WIDTH, 2.6)), found.signature
    axes = figure.subplots()
    for gaps, colour, label in (
        (signature.wheel, GREY, "In still air"),
        (signature.combined, BLUE, "In wind"),
        (signature.air, RED, "The air's part"),
    ):
        if gaps:
            axes.plot(
                range(1, len(gaps) + 1),
                100 * (np.array(gaps) - 1),
                ".-",
                color=colour,
                linewidth=0.8,
                label=label,
            )
    axes.set(xlabel="Gap", ylabel="From the mean, %")
    figure.legend(loc="outside right center")
    return figure


CHARACTERISATION_PLOTS = {
    "tilt": tilt_plot,
    "friction": friction_plot,
    "torque": torque_plot,
    "dynamics": dynamics_plot,
    "signature": signature_plot,
}
"""By the name that a section of the report has for its plot."""
