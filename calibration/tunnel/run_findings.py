"""What a person should know of a calibration, beyond the procedure's own checks."""

import math
from collections.abc import Iterator

import numpy as np

from calibration.certificate_checks import NOMINAL_SLOPE_TOLERANCE, explain_slope
from calibration.input_findings import Finding
from calibration.limit_comparison import exceeds
from calibration.tunnel.budget_gaps import assumes_blockage
from calibration.tunnel.budget_terms import QUANTITIES, Quantity
from calibration.tunnel.flow.blockage import MAX_BLOCKAGE
from calibration.tunnel.measurement import Measurement
from calibration.tunnel.result import TunnelCalibration
from calibration.tunnel.screening import steps_in_words

SET_POINT_TOLERANCE = 0.1
TUBE_AGREEMENT = 0.01
UNDERSTATED_BY = 1.5
_JUMPS = {
    "temperature_k": ("temperature", 3, 1, "K"),
    "pressure_pa": ("air pressure", 500, 0.01, "hPa"),
    "humidity": ("humidity", 0.15, 100, "%"),
}


def run_findings(measurement: Measurement, result: TunnelCalibration) -> Iterator[Finding]:
    """Yield the warnings and notes on a run's signals, its air, its zero and its uncertainty budget."""
    yield from _signal_findings(measurement, result)
    yield from _air_findings(measurement)
    yield from _zero_findings(measurement)
    yield from _type_a_findings(measurement)
    yield from _budget_findings(measurement, result)
    yield from _maskell_findings(measurement, result)
    yield from _assumed_blockage_findings(result)


def _signal_findings(measurement: Measurement, result: TunnelCalibration) -> Iterator[Finding]:
    setup, means = measurement.setup, measurement.means
    if not (measurement.run.output_unit or setup.output_unit or setup.converter):
        yield Finding("assumed_unit", "No unit is stated for the output, so Hz was assumed.")
    if setup.nominal_slope and exceeds(
        abs(result.fit.slope / setup.nominal_slope - 1), NOMINAL_SLOPE_TOLERANCE
    ):
        question = explain_slope(result.fit.slope, setup.nominal_slope) or "Is this the right anemometer?"
        message = (
            f"The slope {result.fit.slope:.5g} is far from the nominal {setup.nominal_slope:.5g}. {question}"
        )
        yield Finding("nominal_slope", message)
    astray = [
        p.step for p in result.points if p.set_point and abs(p.speed / p.set_point - 1) > SET_POINT_TOLERANCE
    ]
    if astray:
        where = steps_in_words(astray)
        message = f"In {where}, the speed is over 10 % from its set-point. Check the units and factors."
        yield Finding("set_point", message)
    spread = np.ptp(means.tube_speeds, axis=1) / means.speed
    if spread.max() > TUBE_AGREEMENT:
        step = measurement.steps[int(spread.argmax())].label
        message = (
            f"The Pitot tubes differ by {100 * spread.max():.1f} % in step {step}. Is one blocked or leaking?"
        )
        yield Finding("tubes_disagree", message)
    if 0 < means.humidity.max() <= 0.01:
        yield Finding("humidity", "The humidity is 1 % or less. Is it a fraction of 1, not a percentage?")


def _air_findings(measurement: Measurement) -> Iterator[Finding]:
    for field, (name, largest, scale, unit) in _JUMPS.items():
        readings = [getattr(step, field) for step in measurement.steps]
        jumps = abs(np.diff(np.concatenate(readings), prepend=readings[0][0]))
        if jumps.max() > largest:
            place = int(np.searchsorted(np.cumsum(list(map(len, readings))), jumps.argmax(), side="right"))
            where = f"at step {measurement.steps[place].label}"
            yield Finding(
                "ambient",
                f"The {name} jumps by {scale * jumps.max():.1f} {unit} {where}. Did its sensor drop out?",
            )


def _zero_findings(measurement: Measurement) -> Iterator[Finding]:
    if measurement.facility.tunnel.reference == "laser":
        return
    if not measurement.zeroed.readings:
        yield Finding(
            "zero", "The run has no zero readings, so the pressures are used as they stand.", "note"
        )
    elif not measurement.zeroed.bracketed:
        yield Finding(
            "zero", "There is no zero reading both before and after, so the offset's drift is unknown."
        )


def _type_a_findings(measurement: Measurement) -> Iterator[Finding]:
    bare = [
        s.label
        for s in measurement.steps
        if s.summary
        and None in (s.samples, s.summary.sd_reference, measurement.run.counted or s.summary.sd_output)
    ]
    if bare:
        message = (
            f"Type A uncertainty is missing in {steps_in_words(bare)}. With means alone, give the columns samples, "
            "sd_reference and sd_output, or put a term for it in the budget."
        )
        yield Finding("no_type_a", message)
    centred = [speeds - speeds.mean() for speeds in measurement.means.speed_samples if np.ptp(speeds) > 0]
    if centred:
        lag_one = min(0.999, float(np.mean([each[1:] @ each[:-1] / (each @ each) for each in centred])))
        factor = math.sqrt((1 + lag_one) / (1 - lag_one))
        if factor > UNDERSTATED_BY:
            message = (
                f"Successive samples are correlated ({lag_one:.2f}), so the type A uncertainty may be "
                f"{factor:.1f} times what equation 5 gives."
            )
            yield Finding("correlated_samples", message)


def _maskell_findings(measurement: Measurement, result: TunnelCalibration) -> Iterator[Finding]:
    tunnel = measurement.facility.tunnel
    if tunnel.theta_is_unsourced:
        with_one = math.sqrt(1 + (result.k_b**2 - 1) / tunnel.maskell_factor)
        message = (
            f"Maskell's correction uses the default θ = {tunnel.maskell_factor:g}, for which no source is known with "
            f"anemometers. A cylinder's θ is near 1, which would give speeds {100 * (1 - with_one / result.k_b):.2f} % "
            "lower. State your own θ in the tunnel's settings, or your source for this one."
        )
        yield Finding("maskell_factor", message)


def _budget_findings(measurement: Measurement, result: TunnelCalibration) -> Iterator[Finding]:
    tunnel = measurement.facility.tunnel
    covered = {term.applies_to for term in measurement.facility.uncertainty}
    needed: list[Quantity] = ["speed", "k_c"]
    if tunnel.reference == "pitot":
        needed = ["dp", "k_c", "head_coefficient"]
        needed += [] if "density" in covered else ["temperature", "pressure", "humidity"]
    if missing := [QUANTITIES[name][0] for name in needed if name not in covered]:
        yield Finding("budget", f"The budget has no term for: {', '.join(missing)}.")
    if not any(line.applies_to == "output" and line.type == "B" for line in result.budget):
        message = (
            "The budget has no term for reading the output, so only its scatter counts for the test sensor."
        )
        yield Finding("sensor_uncertainty", message, "note")
    if tunnel.blockage_correction == "none" and tunnel.section is None:
        message = "The blockage ratio is unknown, so no uncertainty is added for leaving it uncorrected."
        yield Finding("blockage", message, "note")
    if result.monte_carlo and not result.monte_carlo.agrees:
        pairs = zip(result.points, result.monte_carlo.points, strict=True)
        steps = steps_in_words([point.step for point, simulated in pairs if not simulated.agrees])
        yield Finding(
            "monte_carlo", f"The Monte Carlo run does not confirm the linear uncertainty in {steps}."
        )


def _assumed_blockage_findings(result: TunnelCalibration) -> Iterator[Finding]:
    if assumes_blockage(result):
        message = (
            f"The blockage ratio is unknown, so U holds the term for the largest that is allowed, {MAX_BLOCKAGE}. "
            "For the true term, give the anemometer's frontal area and the area of the test section."
        )
        yield Finding("blockage", message)
