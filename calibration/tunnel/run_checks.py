"""The checks of what the procedure asks of a run, in the order in which a run meets them."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from statistics import fmean

import numpy as np

from calibration import display
from calibration.certificate_checks import MINIMUM_R, TUBE_TOLERANCE_MM
from calibration.limit_comparison import exceeds, reaches
from calibration.procedure_requirements import Check
from calibration.tunnel import capability, sample_checks
from calibration.tunnel.flow import blockage
from calibration.tunnel.measurement import Measurement
from calibration.tunnel.result import COVERAGE_FACTOR, Point, TunnelCalibration
from calibration.tunnel.sample_checks import RESOLUTION
from calibration.tunnel.starting_budget import review_checks

MAX_UNCERTAINTY = 0.1  # m/s at 10 m/s
END_ALLOWANCE = 0.5  # m/s by which a measured speed may miss an end of the range
SET_POINT_ALLOWANCE = 0.1  # m/s, likewise for a set-point
INTERVAL_ALLOWANCE = 0.25  # m/s by which measured speeds may lie further apart than their set-points


def check_run(measurement: Measurement, result: TunnelCalibration) -> tuple[Check, ...]:
    """Return each check of a run and its result (version 1, sections 5 to 8; version 3, F.2 a, F.3 and F.4.1)."""
    checks = [check(measurement, result) for check in _CHECKS]
    if scope := measurement.facility.capability:
        checks.append(capability.check_range(scope, [point.speed for point in result.points]))
    return (*checks, *review_checks(measurement.facility))


def _blockage(measurement: Measurement, result: TunnelCalibration) -> Check:
    if result.blockage_ratio is None:
        return blockage.CHECK.lacks("It needs the frontal area and the area of the test section.")
    return blockage.CHECK.at_most(result.blockage_ratio, blockage.MAX_BLOCKAGE, 3, "")


def _pitot_alignment(measurement: Measurement, result: TunnelCalibration) -> Check:
    check = Check(
        code="pitot_alignment", title="Pitot tube's alignment", limit="within 0.5°", clause="v3, F.3"
    )
    tunnel = measurement.facility.tunnel
    if tunnel.reference == "laser":
        return check.does_not_apply("The reference is a laser.")
    if tunnel.pitot_misalignment_deg is None:
        return check.lacks("The tunnel's settings do not state it.")
    return check.at_most(tunnel.pitot_misalignment_deg, 0.5, 1, "°")


def _alignment(measurement: Measurement, result: TunnelCalibration) -> Check:
    check = Check(code="alignment", title="Anemometer's alignment", limit="within 1°", clause="v1, 5")
    angle = measurement.setup.misalignment_deg
    return check.lacks("It is not stated.") if angle is None else check.at_most(angle, 1, 1, "°")


def _tube(measurement: Measurement, result: TunnelCalibration) -> Check:
    check = Check(
        code="tube", title="Mounting tube against that in service", limit="within 1 mm", clause="v3, F.3"
    )
    used, in_service = measurement.setup.tube_diameter_mm, measurement.setup.service_tube_diameter_mm
    if used is None or in_service is None:
        return check.lacks("It needs the diameters of both tubes.")
    where = f"It is {used:g} mm here and {in_service:g} mm in service."
    return check.at_most(abs(used - in_service), TUBE_TOLERANCE_MM, 1, "mm", where)


def _resolution(measurement: Measurement, result: TunnelCalibration) -> Check:
    check = Check(
        code="resolution", title="Resolution at 10 m/s", limit=f"{RESOLUTION} m/s or finer", clause="v1, 5"
    )
    tunnel, means, place = measurement.facility.tunnel, measurement.means, result.nearest(10)
    per_signal = float(means.speed[place] / means.signal[place].mean())
    per_reference = per_signal if tunnel.reference == "laser" else per_signal**2 / (2 * 10)
    of_output = measurement.setup.output_resolution
    if measurement.run.counted and (duration := measurement.steps[place].duration):
        of_output = 1 / duration
    channels = {
        "reference": (tunnel.reference_resolution, per_reference),
        "output": (of_output, result.fit.slope * measurement.gain),
    }
    known = {name: step * factor for name, (step, factor) in channels.items() if step is not None}
    coarsest = max(known, key=known.__getitem__, default="")
    if len(known) < 2 and not exceeds(known.get(coarsest, 0), RESOLUTION):
        return check.lacks(
            f"It needs the resolution of the {' and the '.join(c for c in channels if c not in known)}."
        )
    return check.at_most(known[coarsest], RESOLUTION, 4, "m/s", f"The {coarsest} is read too coarsely.")


def _nominal_speed(point: Point) -> float:
    return point.speed if point.set_point is None else point.set_point


def _has_set_points(result: TunnelCalibration) -> bool:
    return all(point.set_point is not None for point in result.points)


def _range(measurement: Measurement, result: TunnelCalibration) -> Check:
    limit = f"4 to 16 m/s, within {END_ALLOWANCE} m/s"
    check = Check(code="range", title="Range of the steps", limit=limit, clause="v1, 6")
    speeds = [point.speed for point in result.points_in_range]
    low, high = min(speeds), max(speeds)
    found = (
        f"{display.against_limit(low, 4 + END_ALLOWANCE, 1)} to "
        f"{display.against_minimum(high, 16 - END_ALLOWANCE, 1)} m/s"
    )
    shortfall = max(0.0, low - 4, 16 - high)
    where = f"The run ends with step {result.points[-1].step}."
    return check.judged(not exceeds(shortfall, END_ALLOWANCE), found, shortfall, where)


def _interval(measurement: Measurement, result: TunnelCalibration) -> Check:
    planned, low, high = _widest_interval(map(_nominal_speed, result.points_in_range))
    measured = _widest_interval(point.speed for point in result.points_in_range)
    limit, widest = 1.0, planned
    # Set-points count only as long as the tunnel has followed them.
    if not _has_set_points(result) or measured[0] > max(planned, 1) + 2 * INTERVAL_ALLOWANCE:
        limit, (widest, low, high) = 1 + INTERVAL_ALLOWANCE, measured
    words = "at most 1 m/s" if limit == 1 else f"at most 1 m/s; {limit} between measured speeds"
    check = Check(code="interval", title="Widest interval between steps", limit=words, clause="v1, 6")
    return check.at_most(widest, limit, 2, "m/s", f"There is no step between {low:.1f} and {high:.1f} m/s.")


def _widest_interval(speeds: Iterable[float]) -> tuple[float, float, float]:
    return max((high - low, low, high) for low, high in pairwise(sorted(speeds)))


def _deviations_by_direction(result: TunnelCalibration) -> list[list[float]]:
    points = result.points_in_range
    return [[point.deviation for point in points if point.direction == way] for way in ("rising", "falling")]


def _directions(measurement: Measurement, result: TunnelCalibration) -> Check:
    check = Check(
        code="directions", title="Rising and falling steps", limit="at least 3 of each", clause="v1, 6"
    )
    rising, falling = map(len, _deviations_by_direction(result))
    return check.judged(
        min(rising, falling) >= 3, f"{rising} rising, {falling} falling", min(rising, falling)
    )


def _hysteresis(measurement: Measurement, result: TunnelCalibration) -> Check:
    limit = measurement.facility.tunnel.hysteresis_limit
    words = f"within {limit:g} m/s, the laboratory's own" if limit else "to be shown; no limit is set"
    check = Check(code="hysteresis", title="Hysteresis, falling minus rising", limit=words, clause="v1, 6")
    rising, falling = _deviations_by_direction(result)
    if not rising or not falling:
        return check.lacks("It needs rising and falling steps.")
    return check.at_most(fmean(falling) - fmean(rising), limit or np.inf, 3, "m/s")


def _correlation(measurement: Measurement, result: TunnelCalibration) -> Check:
    check = Check(
        code="correlation", title="Correlation coefficient", limit=f"at least {MINIMUM_R}", clause="v1, 7"
    )
    worst = max(result.points_in_range, key=lambda point: abs(point.deviation))
    where = f"Step {worst.step} is furthest from the line."
    if result.curve:
        where += f" A curve of degree {result.curve.degree} reaches the limit."
    return check.at_least(result.fit.r, MINIMUM_R, 7, "", where)


def _uncertainty(measurement: Measurement, result: TunnelCalibration) -> Check:
    title, limit = "Standard uncertainty at 10 m/s", f"at most {MAX_UNCERTAINTY} m/s"
    check = Check(code="uncertainty", title=title, limit=limit, clause="v1, 8")
    if not any(any(term.sizes) for term in measurement.facility.uncertainty):
        return check.judged(
            False, "no type B terms", None, "The tunnel's settings have no uncertainty budget."
        )
    speeds, uncertainties = zip(
        *sorted((point.speed, point.U / COVERAGE_FACTOR) for point in result.points), strict=True
    )
    if not speeds[0] <= 10 <= speeds[-1]:
        return check.lacks("The steps do not reach 10 m/s.")
    largest = max(result.budget, key=lambda line: line.share_percent[result.nearest(10)])
    where = f"The largest term is “{largest.name}”."
    if result.points[result.nearest(10)].is_at_capability:
        where = "U is raised to the accredited capability (CMC)."
    judged = check.at_most(float(np.interp(10, speeds, uncertainties)), MAX_UNCERTAINTY, 3, "m/s", where)
    if judged.status == "pass" and result.budget_gaps:  # A part of a budget can fail, but cannot pass.
        return judged.lacks(f"The budget has no term for: {', '.join(result.budget_gaps)}.")
    return judged


def _extended_range(measurement: Measurement, result: TunnelCalibration) -> Check:
    low, high = measurement.facility.tunnel.lowest_speed, measurement.facility.tunnel.highest_speed
    limit = f"flow tests and budget cover {low:g} to {high:g} m/s"
    check = Check(code="extended_range", title="Extended range", limit=limit, clause="v3, F.4.1")
    if result.extended_fit is None:
        return check.does_not_apply("No step lies outside 4 to 16 m/s.")
    speeds = list(map(_nominal_speed, result.points))
    allowance = SET_POINT_ALLOWANCE if _has_set_points(result) else END_ALLOWANCE
    covered = reaches(min(speeds), low - allowance) and not exceeds(max(speeds), high + allowance)
    where = "The flow tests and the budget do not reach that far."
    return check.judged(covered, f"{min(speeds):.1f} to {max(speeds):.1f} m/s", max(speeds), where)


_CHECKS: tuple[Callable[[Measurement, TunnelCalibration], Check], ...] = (
    _blockage,
    _pitot_alignment,
    _alignment,
    _tube,
    _resolution,
    sample_checks.run_in,
    _range,
    _interval,
    _directions,
    sample_checks.sampling_rate,
    sample_checks.duration,
    sample_checks.stability,
    sample_checks.signal,
    _hysteresis,
    _correlation,
    _uncertainty,
    _extended_range,
)
