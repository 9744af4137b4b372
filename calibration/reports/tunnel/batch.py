"""A batch of anemometers beside their types, as a plot and in words."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from calibration import display
from calibration.reports.kit.plotting import BAND, BLUE, GREY, RED, WIDTH, as_svg, shortened
from calibration.tunnel.batch import FEWEST, SPEEDS, Departure, TypeComparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 8


def departure_in_words(departure: Departure) -> str:
    """Say how an odd line differs, as in "1.9 % more speed at 10 m/s". For any other, return an empty text."""
    if not departure.percent:
        return ""
    direction = "more" if departure.percent > 0 else "less"
    return f"{abs(departure.percent):.1f} % {direction} speed for the same output, at {departure.odd_at} m/s"


def comparison_in_words(comparison: TypeComparison) -> str:
    """Say what a type's anemometers were compared with, and what was found."""
    earlier = len(comparison.earlier)
    basis = f"{comparison.count - earlier} in this order and {earlier or 'none'} from other certificates"
    if comparison.limits is None:
        return f"{basis}. That is too few to tell an odd one: it takes {FEWEST}."
    odd = list(dict.fromkeys(each.name for each in comparison.batch if each.odd_at))
    found = f"Odd: {', '.join(odd)}." if odd else "None is odd."
    if comparison.shift:
        found += f" As a whole they differ from the others, with {departure_in_words(comparison.shift)}."
    usual = display.fixed(10 * comparison.limits[SPEEDS.index(10)], 1)
    return f"{basis}. Up to ±{usual} % is usual at 10 m/s. {found}"


def types_drawn(types: Mapping[str, TypeComparison]) -> list[str]:
    """Return the types that the plot shows. A lone anemometer has nothing to stand beside; odd ones come first."""
    names = [name for name, each in types.items() if each.count > 1]
    return sorted(names, key=lambda name: not any(each.odd_at for each in types[name].batch))[:MOST_PANELS]


@as_svg
def batch_plot(types: Mapping[str, TypeComparison]) -> "Figure":
    """Draw a panel for each type, with each line's difference from the type's median over the speed."""
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    names = types_drawn(types)
    columns, rows = min(2, len(names)) or 1, math.ceil(len(names) / 2) or 1
    figure = Figure(figsize=(WIDTH, 0.4 + 2.9 * rows))
    for place, name in enumerate(names, 1):
        _panel(figure.add_subplot(rows, columns, place), name, types[name])
    key = [
        Line2D([], [], color=BLUE, linewidth=1, label="This order"),
        Line2D([], [], color=RED, linewidth=2, marker="o", markersize=4, label="Odd"),
        Line2D([], [], color=GREY, linewidth=1, alpha=0.4, label="Other certificates"),
        Patch(facecolor=BAND, edgecolor=GREY, linestyle="--", label="Usual for the type"),
    ]
    figure.legend(handles=key, loc="outside upper right", ncols=4)
    return figure


def _panel(axes: "Axes", name: str, comparison: TypeComparison) -> None:
    from matplotlib.collections import LineCollection

    if limits := comparison.limits:
        axes.fill_between(SPEEDS, [-each for each in limits], limits, color=BAND, ec=GREY, ls="--", lw=0.8)
    ordinary = [each for each in comparison.batch if not each.odd_at]
    for lines, colour, alpha in ((comparison.earlier, GREY, 0.25), (ordinary, BLUE, 0.8)):
        paths = [list(zip(SPEEDS, each.differences, strict=True)) for each in lines]
        axes.add_collection(LineCollection(paths, colors=colour, linewidths=0.8, alpha=alpha))
    odd = [each for each in comparison.batch if each.odd_at]
    for each in odd:
        axes.plot(SPEEDS, each.differences, color=RED, linewidth=2, marker="o", markersize=4)
    axes.margins(x=0.02, y=0.12)
    axes.autoscale_view()
    _name_lines(axes, odd if limits else ordinary, RED if limits else BLUE)
    title = name if len(name) <= 40 else f"{name[:39]}…"
    axes.set_title(title if limits else f"{title}: too few to judge", loc="left")
    axes.set(xlabel="Wind speed, m/s", ylabel="Line minus median, m/s", xticks=range(4, 17, 2))


def _name_lines(axes: "Axes", lines: list[Departure], colour: str) -> None:
    """Write the names at the lines' ends, each moved up as far as it takes to clear the one below."""
    low, high = axes.get_ylim()
    height = -math.inf
    for each in sorted(lines, key=lambda line: line.differences[-1]):
        height = max(each.differences[-1], height + (high - low) / 14)
        if height < high:
            axes.text(SPEEDS[-1] + 0.35, height, shortened(each.name), color=colour, size=9, va="center")
