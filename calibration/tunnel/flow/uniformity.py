"""Flow uniformity (version 3, F.2 b): a travelling probe against the fixed reference, so that drift cancels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from calibration.errors import InputError
from calibration.limit_comparison import exceeds
from calibration.procedure_requirements import Check
from calibration.tunnel.flow.common import LIMIT, check_nominal_speeds, ratio_of_means, rows_by_nominal_speed
from calibration.tunnel.run import Array

GRID = 150.0  # mm
DEPTH = 1.5  # times the width
SAME_LINE = 2.0  # mm by which a traverse may miss its position
MAX_POSITIONS = 5000
_AXES = ("along the flow", "across", "upwards")


@dataclass(frozen=True)
class GridPoint:
    """One position of the probe, in mm along the flow (x), across (y) and upwards (z).

    `u_percent` is the standard uncertainty of its deviation. `inside` says whether it counts for the
    anemometer's volume.
    """

    x: float
    y: float
    z: float
    deviation_percent: float
    """The deviation of probe over reference from that ratio's mean in the anemometer's volume."""
    u_percent: float
    inside: bool


@dataclass(frozen=True)
class FlowMap:
    """The grid of positions at one nominal speed, which is in m/s."""

    nominal: float
    points: tuple[GridPoint, ...]
    spread_percent: float
    """The difference between the slowest and the fastest point in the volume."""


@dataclass(frozen=True)
class Uniformity:
    """The result of the flow uniformity test, for an anemometer of this width and height in mm."""

    width: float
    height: float
    maps: tuple[FlowMap, ...]
    spread_percent: float
    checks: tuple[Check, ...]


def uniformity(
    nominal: Array, positions: Array, probe: Array, reference: Array, width: float, height: float
) -> Uniformity:
    """Return how much the speed differs within the anemometer's volume, in percent (version 3, F.2 b).

    The limit of 0.2 % is that of version 1, section 4.

    Args:
        nominal: The nominal speed of each sample, in m/s.
        positions: A row per sample with the probe's x, y and z, in mm from the anemometer's centre.
        probe: The travelling probe's speed, in m/s.
        reference: The fixed reference's speed at the same time, in m/s.
        width: The anemometer's width b, in mm. The volume is 1.5 b deep.
        height: The anemometer's height h, in mm.
    """
    reach = (DEPTH * width / 2, width / 2, height / 2)
    snapped = np.column_stack([_snap_to_lines(axis) for axis in positions.T])
    maps, speeds, gaps = [], [], []
    for speed, rows in rows_by_nominal_speed(nominal):
        places, index = np.unique(snapped[rows], axis=0, return_inverse=True)
        if len(places) > MAX_POSITIONS:
            raise InputError(f"There are more than {MAX_POSITIONS} positions.")
        groups = np.split(
            np.flatnonzero(rows)[np.argsort(index.ravel())], np.bincount(index.ravel()).cumsum()[:-1]
        )
        ratios, errors = np.array([ratio_of_means(probe[each], reference[each]) for each in groups]).T
        lines = [_covering_lines(axis, half) for axis, half in zip(places.T, reach, strict=True)]
        inside = np.all([np.isin(axis, own) for axis, own in zip(places.T, lines, strict=True)], axis=0)
        if not inside.any():
            raise InputError(
                f"At {speed:g} m/s no position lies in the anemometer's volume. Is its centre at 0?"
            )
        mean = ratios[inside].mean()
        deviations = 100 * (ratios / mean - 1)
        figures = zip(
            *places.T.tolist(),
            deviations.tolist(),
            (100 * errors / mean).tolist(),
            inside.tolist(),
            strict=True,
        )
        maps.append(
            FlowMap(speed, tuple(GridPoint(*each) for each in figures), float(np.ptp(deviations[inside])))
        )
        speeds += [
            (speed, float(probe[each].mean())) for each, counts in zip(groups, inside, strict=True) if counts
        ]
        gaps += [f"At {speed:g} m/s {gap}" for gap in _gaps(lines, reach, places[inside])]
    worst = max(maps, key=lambda each: each.spread_percent)
    grid = Check(
        code="grid", title="Grid", limit=f"at most {GRID:g} mm, over {DEPTH} b × b × h", clause="v3, F.2 b"
    )
    checks = (
        _spread(worst, maps),
        grid.lacks(" ".join(gaps[:4])) if gaps else grid.judged(True, "covers the volume"),
        check_nominal_speeds(speeds),
    )
    return Uniformity(width, height, tuple(maps), worst.spread_percent, checks)


def _snap_to_lines(axis: Array) -> Array:
    values = np.unique(axis)
    line = np.concatenate([[0], np.cumsum(np.diff(values) > SAME_LINE)])
    middles = np.round(np.bincount(line, values) / np.bincount(line)) + 0.0
    # A probe that moves on while it measures has no lines to snap to.
    snapped: Array = middles[line[np.searchsorted(values, axis)]]
    return np.where(abs(snapped - axis) <= 2 * SAME_LINE, snapped, np.round(axis / 10) * 10)


def _covering_lines(axis: Array, half: float) -> list[float]:
    """Return the grid lines within ±half. Where they stop short of an edge, add the next one if it is near."""
    every = np.unique(axis).tolist()
    lines = [line for line in every if abs(line) <= half + GRID / 2] or every
    low = max((line for line in lines if line <= -half + SAME_LINE), default=lines[0])
    high = min((line for line in lines if line >= half - SAME_LINE), default=lines[-1])
    return [line for line in lines if low <= line <= high]


def _gaps(lines: Sequence[list[float]], reach: Sequence[float], measured: Array) -> Iterator[str]:
    for name, own, half in zip(_AXES, lines, reach, strict=True):
        if own[0] > -half + SAME_LINE or own[-1] < half - SAME_LINE:
            yield f"it needs positions out to ±{half:g} mm {name}."
        elif exceeds(widest := max((b - a for a, b in pairwise(own)), default=0), GRID + 1):
            yield f"it needs a finer grid {name}, where positions are {widest:g} mm apart."
    nodes = set(map(tuple, measured.tolist()))
    if hole := next((node for node in product(*lines) if node not in nodes), None):
        yield f"it needs the position x = {hole[0]:g}, y = {hole[1]:g}, z = {hole[2]:g} mm."


def _spread(worst: FlowMap, maps: Sequence[FlowMap]) -> Check:
    title = "Largest difference in speed between two points"
    check = Check(code="uniformity", title=title, limit=f"at most {LIMIT} %", clause="v1, 4")
    inside = sorted(
        (point for point in worst.points if point.inside), key=lambda point: point.deviation_percent
    )
    if len(inside) < 2:
        return check.lacks("It needs more than one position.")
    noise = max(float(np.median([p.u_percent for p in each.points if p.inside])) for each in maps)
    # Noise alone spreads a few dozen points over about five standard uncertainties.
    if 5 * noise > LIMIT and worst.spread_percent < LIMIT + 6 * noise:
        return check.shows(worst.spread_percent, 3, "%").lacks(
            f"It needs more samples: each point is uncertain by {noise:.3f} %, and {LIMIT / 5:g} % would do."
        )
    slowest, fastest = (f"({point.x:g}, {point.y:g}, {point.z:g})" for point in (inside[0], inside[-1]))
    where = f"At {worst.nominal:g} m/s the air is slowest at {slowest} and fastest at {fastest} mm."
    return check.at_most(worst.spread_percent, LIMIT, 3, "%", where)
