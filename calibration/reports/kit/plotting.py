"""What all plots share: colours, style, the band of a limit, and rendering as SVG.

Matplotlib is imported only to draw, so that a study can name its colours here and still start quickly.
"""

import datetime
import io
import threading
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec

from calibration.reports.kit import fonts
from calibration.reports.kit.plot_cache import kept_or_drawn

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, GREY, BLUE, RED, BAND, OWN = "#1c2733", "#5b6877", "#17618f", "#b3261e", "#e9f2ec", "#fdf0c8"
WIDTH = 9.6  # inches
_STYLE: Any = {
    "font.size": 10,
    "text.parse_math": False,  # Names are text, dollar signs and all.
    "text.color": INK,
    "svg.hashsalt": "measnet-pt",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.titlesize": 10,
    "axes.axisbelow": True,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
}
_drawing = threading.Lock()  # matplotlib's settings and font cache are shared between threads.
P = ParamSpec("P")


def as_svg(draw: Callable[P, "Figure"]) -> Callable[P, bytes]:
    """Turn a function that makes a figure into one that returns it as SVG, in the shared style.

    The figure must depend on the arguments alone, because it is kept for the next call with equal ones.
    """

    def render(*args: P.args, **kwargs: P.kwargs) -> bytes:
        import matplotlib

        def drawn(style: Any) -> bytes:
            with matplotlib.rc_context(style):
                out = io.BytesIO()
                draw(*args, **kwargs).savefig(out, format="svg", metadata={"Date": None, "Creator": None})
                return out.getvalue()

        with _drawing, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # The table beside the plot has the name.
            svg = drawn(_STYLE)
            # The SVG has each of its texts in a comment. Few plots need the second font, and are drawn again.
            if lacking := fonts.beyond_main(svg.decode()):
                return drawn(_STYLE | {"font.family": [fonts.MAIN_FAMILY, _east_asian_family(lacking)]})
            return svg

    @wraps(draw)
    def render_once(*args: P.args, **kwargs: P.kwargs) -> bytes:
        source = draw.__module__, draw.__qualname__, args, kwargs
        return kept_or_drawn(source, lambda: render(*args, **kwargs))

    return render_once


def _east_asian_family(characters: set[str]) -> str:
    """Make Noto Sans CJK known to matplotlib. Before version 3.11, that reads only its first face, the Japanese."""
    from matplotlib.font_manager import fontManager

    path = str(fonts.east_asian_file())
    if not any(font.fname == path for font in fontManager.ttflist):
        fontManager.addfont(path)
    family = fonts.east_asian_family(characters)
    return family if family in fontManager.get_font_names() else fonts.JAPANESE_FAMILY


def draw_limits(span: Callable[..., object], line: Callable[..., object], limit: float) -> None:
    """Shade the band between minus and plus `limit`, and mark its edges and zero.

    `span` and `line` are the axes' `axhspan` and `axhline`, or their `axvspan` and `axvline`.
    """
    span(-limit, limit, color=BAND, zorder=0)
    line(0, color=GREY, linewidth=0.8)
    for edge in (-limit, limit):
        line(edge, color=RED, linestyle="--", linewidth=1)


def date_axis(axes: "Axes", days: Sequence[datetime.date], margin: int) -> None:
    """Label the horizontal axis with dates, from `margin` days before the first to as many after the last."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    ordinals = [day.toordinal() for day in days] or [730_000]
    ends = (max(1, min(ordinals) - margin), max(ordinals) + margin)
    locator = AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    axes.set(xlim=tuple(map(datetime.date.fromordinal, ends)))


def shortened(name: str) -> str:
    """Return a name cut to 20 characters, so that it fits on a plot."""
    return name if len(name) <= 20 else f"{name[:19]}…"
