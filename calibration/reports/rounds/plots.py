"""Plots as SVG, each with its limits drawn in."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from calibration.certificate import Certificate
from calibration.limit_comparison import exceeds
from calibration.proficiency import Evaluation
from calibration.proficiency.inputs import NOMINAL_SPEEDS
from calibration.proficiency.scores import COMPATIBILITY_LIMIT, COMPLIANCE_LIMIT, ParticipantScore
from calibration.reports.kit.plotting import BAND, BLUE, GREY, OWN, RED, WIDTH, as_svg, draw_limits, shortened

_MARKERS = dict(zip(NOMINAL_SPEEDS, "os^", strict=True))


@as_svg
def residual_plot(certificate: Certificate) -> Figure:
    """Draw each point's deviation from the line that counts, within the stated uncertainty."""
    slope, offset = certificate.line()
    figure = Figure(figsize=(WIDTH, 3.4))
    axes = figure.subplots()
    if table := certificate.uncertainty_table():
        speeds, upper = [speed for speed, _ in table], [U for _, U in table]
        axes.fill_between(
            speeds, [-U for U in upper], upper, color=BAND, ec=GREY, ls="--", label="±U (k = 2)"
        )
    axes.axhline(0, color=GREY, linewidth=0.8)
    for in_range, face, label in ((True, BLUE, "Calibration point"), (False, "white", "Outside 4 to 16 m/s")):
        if points := [point for point in certificate.points if point.in_range == in_range]:
            deviations = [point.speed - slope * point.output - offset for point in points]
            axes.plot([point.speed for point in points], deviations, "o", color=BLUE, mfc=face, label=label)
    axes.set(xlabel="Reference wind speed, m/s", ylabel="Reference minus line, m/s")
    figure.legend(loc="outside upper right", ncols=3)
    return figure


@as_svg
def verdict_plot(evaluation: Evaluation, own: Sequence[str] = ()) -> Figure:
    """Draw both criteria for every participant. The rows of those in `own` are marked."""
    scores = evaluation.participants
    figure, (left, right) = participant_rows(scores, own, panels=2)
    for axes, values, limit, label in (
        (left, [s.compliance_factor for s in scores], COMPLIANCE_LIMIT, "Compliance factor, %"),
        (right, [s.compatibility_index for s in scores], COMPATIBILITY_LIMIT, "Compatibility index E"),
    ):
        known = {row: value for row, value in enumerate(values) if value is not None}
        colours = [RED if exceeds(value, limit) else BLUE for value in known.values()]
        axes.barh(list(known), list(known.values()), height=0.55, color=colours)
        axes.axvline(limit, color=RED, linestyle="--", linewidth=1)
        axes.set(xlabel=f"{label} (limit 1)", xlim=(0, 1.08 * max([1.15, *known.values()])))
    return figure


@as_svg
def deviation_plot(evaluation: Evaluation, anemometer: str, own: Sequence[str] = ()) -> Figure:
    """Draw every participant's deviation for one anemometer, against the final limit of step 5."""
    scores = evaluation.participants
    figure, panels = participant_rows(scores, own, panels=3)
    kinds: dict[str, dict[str, Any]] = {
        "In the reference": {"marker": "o", "color": BLUE},
        "Discarded in step 5": {"marker": "X", "color": RED, "markersize": 7},
        "Not a contributor": {"marker": "o", "color": GREY, "markerfacecolor": "white"},
    }
    retained, discarded, outside = kinds
    reach = 1.5
    for axes, point in zip(panels, (p for p in evaluation.points if p.anemometer == anemometer), strict=True):
        axes.set(title=f"{point.nominal_speed} m/s", xlabel="Deviation from the reference, %")
        if point.reference_speed is None:
            axes.text(0.5, 0.5, "No reference value", ha="center", transform=axes.transAxes)
            continue
        draw_limits(axes.axvspan, axes.axvline, point.passes[-1].limit_percent)
        series: dict[str, list[tuple[float, int, float]]] = {kind: [] for kind in kinds}
        for row, score in enumerate(scores):
            for each in score.results:
                here = (each.anemometer, each.nominal_speed) == (anemometer, point.nominal_speed)
                if here and each.deviation_percent is not None:
                    kind = discarded if score.participant in point.discarded else retained
                    bar = 100 * (each.U or 0) / point.reference_speed
                    series[kind if score.contributes else outside].append((each.deviation_percent, row, bar))
                    reach = max(reach, abs(each.deviation_percent) + bar)
        for kind, marks in series.items():
            if marks:
                deviations, rows, bars = zip(*marks, strict=True)
                axes.errorbar(deviations, rows, xerr=bars, linestyle="", elinewidth=0.9, **kinds[kind])
    for axes in panels:
        axes.set_xlim(-1.08 * reach, 1.08 * reach)
    styles: dict[str, Any] = {kind: {"linestyle": "", **style} for kind, style in kinds.items()}
    styles |= {
        "±U (k = 2)": {"color": BLUE, "lw": 0.9},
        "Limit of step 5": {"color": RED, "ls": "--", "lw": 1},
    }
    handles = [Line2D([], [], label=label, **style) for label, style in styles.items()]
    figure.legend(handles=handles, loc="outside upper center", ncols=5)
    return figure


@as_svg
def participant_plot(evaluation: Evaluation, score: ParticipantScore) -> Figure:
    """Draw one participant's deviation and E at every point."""
    anemometers = evaluation.anemometers
    figure = Figure(figsize=(WIDTH, 5))
    top, bottom = figure.subplots(2, sharex=True)
    draw_limits(top.axhspan, top.axhline, COMPLIANCE_LIMIT)
    bottom.axhspan(0, COMPATIBILITY_LIMIT, color=BAND, zorder=0)
    bottom.axhline(COMPATIBILITY_LIMIT, color=RED, linestyle="--", linewidth=1)
    for shift, speed in zip((-0.18, 0, 0.18), NOMINAL_SPEEDS, strict=True):
        results = [each for each in score.results if each.nominal_speed == speed]
        places = [anemometers.index(each.anemometer) + shift for each in results]
        style: Any = {"marker": _MARKERS[speed], "linestyle": "", "color": BLUE}
        top.plot(places, _gaps([each.deviation_percent for each in results]), label=f"{speed} m/s", **style)
        bottom.plot(places, _gaps([each.E for each in results]), clip_on=False, **style)
    top.set_ylabel("Deviation, % (±1 % drawn)")
    bottom.set(ylabel="E (limit 1)", ylim=(0, None), xlim=(-0.5, len(anemometers) - 0.5), xlabel="Anemometer")
    bottom.set_xticks(range(len(anemometers)), [shortened(name) for name in anemometers])
    bottom.tick_params(axis="x", labelrotation=90 if sum(map(len, anemometers)) > 70 else 0)
    figure.legend(loc="outside upper right", ncols=3)
    return figure


def participant_rows(
    scores: Sequence[ParticipantScore], own: Sequence[str], panels: int
) -> tuple[Figure, list[Axes]]:
    """Return a figure of empty panels, side by side, with a row for each participant."""
    figure = Figure(figsize=(WIDTH, 1.5 + 0.21 * len(scores)))
    row_of_axes = list(figure.subplots(1, panels, sharey=True, squeeze=False)[0])
    names = [
        shortened(score.participant) + (" (you)" if score.participant in own else "") for score in scores
    ]
    row_of_axes[0].set_yticks(range(len(scores)), names)
    row_of_axes[0].set_ylim(len(scores) - 0.4, -0.6)
    for axes in row_of_axes:
        axes.tick_params(axis="y", length=0)
        for row, score in enumerate(scores):
            if score.participant in own:
                axes.axhspan(row - 0.5, row + 0.5, color=OWN, zorder=0.5, linewidth=0)
    return figure, row_of_axes


def _gaps(values: Sequence[float | None]) -> list[float]:
    return [float("nan") if value is None else value for value in values]
