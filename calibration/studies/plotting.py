"""What the plots of studies share. Matplotlib is slow to import, and is imported only to draw."""

import datetime
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from calibration.reports.kit.plotting import BAND, BLUE, GREY, RED, WIDTH, as_svg, draw_limits

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SERIES = [(BLUE, "o"), ("#b36b00", "s"), ("#2f7d5b", "^"), ("#7a4a9e", "D"), (GREY, "v")]
DOTS: Any = {"linestyle": "", "marker": "o", "color": BLUE}
MAX_PANELS = 4


@as_svg
def plot_svg(draw: Callable[[Any, "Figure"], None], result: Any) -> "Figure":
    """Return what `draw` draws of a result as SVG, with a legend, and with a note on each panel that stays empty."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(WIDTH, 3.3))
    draw(result, figure)
    for axes in figure.axes:
        if not (axes.lines or axes.collections or axes.containers):
            axes.text(0.5, 0.5, "Not enough data", ha="center", transform=axes.transAxes)
    if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        figure.legend(loc="outside upper right", ncols=6)
    return figure


def series_style(index: int) -> dict[str, Any]:
    """Return the colour and the marker of one of several lines."""
    colour, marker = SERIES[index % len(SERIES)]
    return {"color": colour, "marker": marker, "markersize": 4, "linewidth": 0.9}


def shade_within(axes: "Axes", limit: float | None) -> None:
    """Shade the band between minus and plus `limit`, if there is a limit."""
    if limit:
        draw_limits(axes.axhspan, axes.axhline, limit)


def shade_up_to(axes: "Axes", limit: float, highest: float) -> None:
    """Shade the band from zero to `limit`, and leave room for the `highest` value."""
    axes.axhspan(0, limit, color=BAND, zorder=0)
    axes.axhline(limit, color=RED, linestyle="--", linewidth=1)
    axes.set_ylim(0, 1.15 * max(limit, highest))


def label_with_unit(label: str, unit: str) -> str:
    """Return the label of an axis, with the unit if there is one."""
    return f"{label}, {unit}" if unit else label


def plot_over_days(
    axes: "Axes", days: Sequence[datetime.date], values: Sequence[float], **style: Any
) -> None:
    """Plot values against their dates."""
    axes.plot(np.array(days), values, **style)
