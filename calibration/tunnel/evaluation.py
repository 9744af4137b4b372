"""The evaluation of a run in the wind tunnel, from its samples to its calibration."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from calibration.certificate import REGRESSION_RANGE, SLOPE_BOUNDS
from calibration.certificate_checks import MINIMUM_R
from calibration.errors import InputError
from calibration.limit_comparison import exceeds, reaches
from calibration.polynomial import PolynomialFit, fit_polynomial
from calibration.regression import LineFit, fit_line
from calibration.tunnel.budget import propagate
from calibration.tunnel.budget_gaps import budget_gaps
from calibration.tunnel.capability import floor_at
from calibration.tunnel.facility import Facility
from calibration.tunnel.measurement import Measurement, measure
from calibration.tunnel.model import Model
from calibration.tunnel.monte_carlo import DEFAULT_TRIALS, simulate
from calibration.tunnel.other_sensors import WIND_VANE, cannot_calibrate
from calibration.tunnel.result import Point, TunnelCalibration
from calibration.tunnel.run import Run
from calibration.tunnel.run_checks import SET_POINT_ALLOWANCE, check_run
from calibration.tunnel.run_findings import run_findings
from calibration.tunnel.screening import KELVIN
from calibration.tunnel.setup import Setup

CURVE_DEGREES = (2, 3)


def calibrate(
    run: Run,
    facility: Facility,
    setup: Setup | None = None,
    *,
    exclude: Collection[str] = (),
    trials: int = DEFAULT_TRIALS,
    seed: int = 1,
) -> TunnelCalibration:
    """Calibrate an anemometer from a run: speeds, regression, uncertainties and checks (version 1, sections 6 to 8).

    Args:
        run: What was recorded in the tunnel.
        facility: The tunnel's factors and its uncertainty budget.
        setup: How the anemometer stood in the tunnel. What it does not state is not checked.
        exclude: The labels of the steps to leave out.
        trials: The number of trials of the Monte Carlo run. With 0 there is no such run.
        seed: The seed of the Monte Carlo run.

    Raises:
        InputError: If a step that is not excluded is faulty, or the steps give no line.
    """
    measurement = measure(run, facility, setup or Setup(), exclude)
    result, model = regress(measurement)
    if trials:
        u_linear = propagate(model, result.fit.slope).u_deviation
        result = replace(result, monte_carlo=simulate(model, result.fit.slope, u_linear, trials, seed))
    if scope := facility.capability:
        points = (replace(point, U_capability=floor_at(scope, point.speed)) for point in result.points)
        result = replace(result, points=tuple(points))
    result = replace(result, budget_gaps=budget_gaps(measurement))
    findings = tuple(run_findings(measurement, result))
    return replace(result, checks=check_run(measurement, result), findings=findings)


def regress(measurement: Measurement) -> tuple[TunnelCalibration, Model]:
    """Compute the calibration points, their line and their budget, before any check (version 1, sections 7 and 8).

    Returns:
        The result, and the measurement model behind its budget.
    """
    means, steps = measurement.means, measurement.steps
    model = Model(
        measurement.facility,
        means,
        blockage=measurement.blockage,
        u_zero=measurement.zeroed.uncertainty,
        reading_unit=measurement.reading_unit,
        converter=measurement.setup.converter,
    )
    speeds, outputs = means.speed.tolist(), model.output.tolist()
    in_range = [_in_range(step.set_point, each) for step, each in zip(steps, speeds, strict=True)]
    used_outputs = [output for output, used in zip(outputs, in_range, strict=True) if used]
    used_speeds = [each for each, used in zip(speeds, in_range, strict=True) if used]
    fit = _line(used_outputs, used_speeds, speeds)
    budget = propagate(model, fit.slope)
    columns = {
        "u_speed": budget.u_speed,
        "u_output": budget.u_output,
        "u_deviation": budget.u_deviation,
        "density": means.density,
        "temperature_c": means.temperature_k - KELVIN,
        "pressure_hpa": means.pressure_pa / 100,
        "humidity_percent": means.humidity * 100,
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    falling = _is_falling(speeds)
    points = tuple(
        Point(
            step=steps[place].label,
            set_point=steps[place].set_point,
            direction="falling" if falling[place] else "rising",
            in_range=in_range[place],
            speed=speeds[place],
            output=outputs[place],
            deviation=speeds[place] - fit.at(outputs[place]),
            **dict(zip(columns, row, strict=True)),
        )
        for place, row in enumerate(rows)
    )
    result = TunnelCalibration(
        fit=fit,
        output_unit=measurement.output_unit,
        points=points,
        excluded=measurement.excluded,
        budget=budget.lines,
        blockage_ratio=measurement.blockage.ratio,
        k_b=measurement.blockage.k_b,
        zero_readings=measurement.zeroed.readings,
        curve=None if reaches(fit.r, MINIMUM_R) else _curve(used_outputs, used_speeds),
        extended_fit=None if all(in_range) else fit_line(outputs, speeds),
    )
    return result, model


def _in_range(set_point: float | None, measured: float) -> bool:
    if set_point is None:
        return REGRESSION_RANGE[0] < measured < REGRESSION_RANGE[1]
    return reaches(set_point, 4 - SET_POINT_ALLOWANCE) and not exceeds(set_point, 16 + SET_POINT_ALLOWANCE)


def _is_falling(speeds: Sequence[float]) -> list[bool]:
    """Tell each step's direction from the one before. The first follows the second, and a repeat keeps its way."""
    falling = [speeds[1] < speeds[0]]
    for before, here in pairwise(speeds):
        falling.append(falling[-1] if abs(here - before) < 0.1 else here < before)
    return falling


def _line(outputs: Sequence[float], speeds: Sequence[float], all_speeds: Sequence[float]) -> LineFit:
    if len(speeds) < 3:
        reach = f"{min(all_speeds):.3g} to {max(all_speeds):.3g} m/s"
        elsewhere = f" The speeds reach from {reach}: check the reference's unit."
        raise InputError(
            f"The regression needs at least 3 steps from 4 to 16 m/s, and there are {len(speeds)}."
            + (elsewhere if len(all_speeds) >= 3 else " Is the file cut off?")
        )
    if max(all_speeds) < 1.05 * min(all_speeds):
        raise InputError(
            f"The wind speed is about {speeds[0]:.1f} m/s in every step, as when a sensor is turned in a steady wind. "
            + cannot_calibrate(WIND_VANE)
        )
    fit = fit_line(outputs, speeds)
    if fit.slope <= 0 or fit.r < 0.9:
        raise InputError(f"The output does not rise with the wind: r is {fit.r:.3f}. Is it the right column?")
    if not SLOPE_BOUNDS[0] <= fit.slope <= SLOPE_BOUNDS[1]:
        raise InputError(
            f"A slope of {fit.slope:.3g} m/s per unit of output is not possible. Check the unit."
        )
    return fit


def _curve(outputs: Sequence[float], speeds: Sequence[float]) -> PolynomialFit | None:
    """Fit the lowest degree that reaches the limit for r, with points enough to show it (version 1, section 7)."""
    degrees = (degree for degree in CURVE_DEGREES if len(set(outputs)) >= 2 * (degree + 1))
    curves = (fit_polynomial(outputs, speeds, degree) for degree in degrees)
    return next((curve for curve in curves if reaches(curve.r, MINIMUM_R)), None)
