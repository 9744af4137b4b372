"""The evaluation of all tests of a series together, and the rotor that they make."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from statistics import fmean

import numpy as np

from calibration.classification import fitting
from calibration.classification.characterisation import dynamics, mechanics, pulses, torque
from calibration.classification.characterisation.pulses import PulseRun
from calibration.classification.characterisation.series import Series, TunnelTest
from calibration.classification.characterisation.tilt import tilt_response
from calibration.classification.characterisation.torque import Motion, TorqueTest
from calibration.classification.rotor import Body, Rotor, Tilt, Torque, friction_at
from calibration.errors import InputError
from calibration.input_findings import Finding

SENSITIVITY_AT = (4.0, 10.0, 16.0)
OVERSPEEDING_WITHIN = (0.3, 0.1)  # percentage points, or this share of the measured one if that is more
INDEX_PER_PERCENT = 4 / 7  # of the speed, at 4 m/s (section 2.2)
INDEX_WITHIN = (0.01, 0.1)  # its last printed digit, or this share of it if that is more
USUAL_OVERSPEEDING = 1.0  # %; it stands in for that of a rotor that cannot be simulated
LEVEL = 1.0  # degrees, as the tilt response's level bin


@dataclass(frozen=True, kw_only=True, eq=False)
class RawData:
    """What the files of a series hold, by test.

    `winds` has the times in s and the speeds in m/s of each gust run, by its name.
    """

    still_air: Sequence[PulseRun] = ()
    in_wind: Sequence[PulseRun] = ()
    flywheel: Sequence[PulseRun] = ()
    steps: Sequence[PulseRun] = ()
    gusts: Sequence[PulseRun] = ()
    winds: Mapping[str, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)
    tilt: Sequence[np.ndarray] = ()
    """The columns of the tilt test: nominal speed in m/s, angle in degrees, speed in m/s and frequency in Hz."""
    balance: Sequence[np.ndarray] = ()
    """The columns of the torque balance: speed in m/s, frequency in Hz and net torque in N m."""


@dataclass(frozen=True)
class TemperatureEffect:
    """The effect of one temperature on the reading, through the bearings' friction (version 1, section 9)."""

    temperature_C: float
    percent: tuple[float, ...]
    """The change in the reading from the calibration's temperature, at `SENSITIVITY_AT`."""


@dataclass(frozen=True, kw_only=True)
class Characterisation:
    """The results of a series of tests, and the rotor that they make.

    The fields are the keys of its JSON, and of what the site stores.
    """

    body: Body
    inertia_kg_m2: float | None
    signature: pulses.Signature
    tilt: Tilt | None
    friction: tuple[mechanics.FrictionTest, ...]
    steps: dynamics.StepTests | None
    overspeeding: tuple[dynamics.Overspeeding, ...]
    torque: tuple[TorqueTest, ...] = ()
    rotor: Rotor | None = None
    missing: tuple[str, ...] = ()
    """What a rotor file still needs."""
    fit: fitting.Fit | None = None
    temperature_sensitivity: tuple[TemperatureEffect, ...] = ()
    findings: tuple[Finding, ...] = ()


@contextmanager
def _naming_test(test: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(replace(fault, cause=f"{test}: {fault.cause}") for fault in error.faults) from None


def characterise(series: Series, data: RawData) -> Characterisation:
    """Evaluate each test of a series, and build the rotor for classification from them (chapter 3).

    A series that lacks a test still gives the results of the others, and names what is missing.

    Args:
        series: The anemometer's body, and the settings of its tests.
        data: What the tests' files hold.

    Raises:
        InputError: If a test's data cannot be used.
    """
    body, count = (
        Body(**{each.name: getattr(series, each.name) for each in fields(Body)}),
        series.pulses_per_revolution,
    )
    inertia, tilt, friction, steps = series.inertia_kg_m2, None, [], None
    if swung := series.oscillation:
        period = fmean(swung.seconds) / swung.oscillations
        inertia = float(
            f"{mechanics.inertia(period, swung.mass_kg, swung.string_radius_m, swung.string_length_m):.5g}"
        )
    with _naming_test("Signature"):
        signature = pulses.signature(data.still_air, data.in_wind, count)
    gaps = signature.combined or signature.wheel
    with _naming_test("Tilt"):
        if data.tilt:
            nominal, angle, speed, frequency = data.tilt
            tilt = tilt_response(
                nominal, angle, speed, body.calibration.slope * frequency + body.calibration.offset
            )
    with _naming_test("Flywheel"):
        if series.flywheel:
            friction = mechanics.bearing_friction(
                data.flywheel, body, series.flywheel.inertia_kg_m2, series.flywheel.radius_m
            )
    with _naming_test("Steps"):
        steps = dynamics.step_tests(data.steps, body, gaps) if data.steps else None
    motions: dict[tuple[str, float], list[Motion]] = {}
    with _naming_test("Gusts"):
        for run in data.gusts:
            if run.name not in data.winds:
                raise InputError(f"Run {run.name} has no wind.")
            motion = torque.motion_in_gusts(run, data.winds[run.name], count, gaps, inertia or 0)
            motions.setdefault(("gusts", 0.0 if abs(run.setting) <= LEVEL else run.setting), []).append(
                motion
            )
    if data.balance:
        speed, frequency, net = data.balance
        motions["balance", 0.0] = [
            Motion(omega=2 * np.pi * frequency[:, None] / count, wind=speed[:, None], torque=net)
        ]
    found = Characterisation(
        body=body,
        inertia_kg_m2=inertia,
        signature=signature,
        tilt=tilt,
        friction=tuple(friction),
        steps=steps,
        overspeeding=(),
    )
    # The speed ratio needs the threshold speed, which is known only once there is a level curve to fit.
    level, fit = {key: own for key, own in motions.items() if key == (_level_method(series), 0)}, None
    for _ in range(2):
        _, fit = _level_rotor(_with_torque(found, series, level, fit), series)
    found = _with_rotor(_with_torque(found, series, motions, fit), series)
    found = replace(found, overspeeding=tuple(_overspeeding(found, series, data)))
    return replace(
        found,
        temperature_sensitivity=tuple(_sensitivity(found)),
        findings=tuple(_findings(found, series, data)),
    )


def _level_method(series: Series) -> str:
    return series.torque_from or ("balance" if series.balance else "gusts")


def _level_curve(found: Characterisation, series: Series) -> Torque | None:
    wanted = (_level_method(series), 0)
    return next((each.curve for each in found.torque if (each.method, each.curve.angle_deg) == wanted), None)


def _air_of(found: Characterisation, series: Series, method: str) -> tuple[np.ndarray, float]:
    """Return the friction's coefficients and the air density during a test."""
    air: TunnelTest = getattr(series, method)
    celsius = series.calibration.temperature_C if air.temperature_C is None else air.temperature_C
    friction = friction_at([each.friction for each in found.friction], celsius)
    return friction, air.density_kg_m3 or series.calibration.density_kg_m3


def _with_torque(
    found: Characterisation,
    series: Series,
    motions: Mapping[tuple[str, float], Sequence[Motion]],
    fit: fitting.Fit | None,
) -> Characterisation:
    """Add a curve for each method and angle. Until there is a `fit`, the calibration line stands in for it."""
    body, tests = found.body, dict[tuple[str, float], TorqueTest]()
    on_line = fit.speed_ratio if fit else body.radius_m / body.per_radian
    for method, angle in sorted(motions, key=lambda key: abs(key[1])):
        friction, density = _air_of(found, series, method)
        tests[method, angle] = torque.torque_curve(
            method,
            motions[method, angle],
            body,
            angle=angle,
            threshold=fit.threshold_speed if fit else body.calibration.offset,
            friction=friction,
            density=density,
            equilibrium=None if angle else on_line,
            stretch=tests[method, 0].stretch if (method, 0) in tests else 1,
        )
    return replace(found, torque=tuple(tests[key] for key in sorted(tests)))


def _level_rotor(found: Characterisation, series: Series) -> tuple[Rotor | None, fitting.Fit | None]:
    """Return the rotor as far as level flow needs it, which is without a tilt response, and its fit to the line."""
    level = _level_curve(found, series)
    if level is None or not found.inertia_kg_m2:
        return None, None
    rotor = Rotor(
        **vars(found.body),
        inertia_kg_m2=found.inertia_kg_m2,
        torque=level,
        tilt=Tilt(angle_deg=(-LEVEL, LEVEL), response=(1, 1)),
        friction=tuple(each.friction for each in found.friction),
    )
    try:
        return rotor, fitting.fit_to_line(rotor)
    except InputError:
        return rotor, None


def _with_rotor(found: Characterisation, series: Series) -> Characterisation:
    level = _level_curve(found, series)
    inclined = [test.curve for test in found.torque if test.method == "gusts"]
    inclined = inclined if any(each.angle_deg for each in inclined) else []
    needs = {
        "the inertia": found.inertia_kg_m2,
        "the torque in level flow": level,
        "the tilt response": found.tilt or inclined,
    }
    found = replace(found, missing=tuple(name for name, there in needs.items() if not there))
    if found.missing or not level or not found.inertia_kg_m2:
        return found
    rotor = Rotor(
        **vars(found.body),
        inertia_kg_m2=found.inertia_kg_m2,
        torque=level,
        tilt=found.tilt,
        friction=tuple(each.friction for each in found.friction),
        inclined_torque=tuple(inclined),
    )
    try:
        return replace(found, rotor=rotor, fit=fitting.fit_to_line(rotor))
    except InputError as error:
        return replace(found, rotor=rotor, findings=(Finding("no_fit", str(error)),))


def _overspeeding(found: Characterisation, series: Series, data: RawData) -> Iterator[dynamics.Overspeeding]:
    """Yield each level gust run's measured overspeeding, with that of the fitted rotor in the same wind (6.4.3)."""
    if not data.gusts:
        return
    rotor, fit = _level_rotor(found, series)
    model = dynamics.LevelRotor(rotor, fit, *_air_of(found, series, "gusts")) if rotor and fit else None
    gaps = found.signature.combined or found.signature.wheel
    for run in (each for each in data.gusts if abs(each.setting) <= LEVEL):
        if each := dynamics.overspeeding(run, data.winds[run.name], found.body, gaps, model):
            yield each


def _sensitivity(found: Characterisation) -> Iterator[TemperatureEffect]:
    """Yield the effect of temperature that section 9 of version 1 asks about."""
    rotor, fit, speeds = found.rotor, found.fit, np.array(SENSITIVITY_AT)
    if rotor and fit:
        curve, line = fitting.interpolate_torque(rotor.torque, fit.torque_correction), rotor.calibration
        usual, *others = (
            fitting.steady_reading(rotor, curve, fit.threshold_speed, speeds, celsius, line.density_kg_m3)
            for celsius in (line.temperature_C, *(each.temperature_C for each in rotor.friction))
        )
        for each, reading in zip(rotor.friction, others, strict=True):
            yield TemperatureEffect(each.temperature_C, tuple((100 * (reading / usual - 1)).tolist()))


def _uncertain_shape(found: Characterisation, series: Series, test: TorqueTest) -> Iterator[Finding]:
    """Warn if the torque's scatter leaves the overspeeding, and so the class index, uncertain by over a tenth."""
    expanded, (least, share) = 2 * (test.u_overspeeding_percent or 0), INDEX_WITHIN
    if expanded * INDEX_PER_PERCENT <= least:
        return
    rotor, fit = _level_rotor(found, series)
    percent = dynamics.overspeeding_in_class_a(rotor, fit) if rotor and fit else None
    if expanded > share * abs(USUAL_OVERSPEEDING if percent is None else percent):
        value = "" if percent is None else f" of {percent:.2f} %"
        message = (
            f"The torque from the {test.method} scatters too much to show the curve's shape at the equilibrium. "
            f"In class A's strongest gusts, the overspeeding{value} is uncertain by ±{expanded:.2f} percentage points "
            f"(k = 2). That is about ±{expanded * INDEX_PER_PERCENT:.2f} in the class index. Measure more points "
            f"at speed ratios from {0.9 * test.curve.equilibrium:.2f} to {1.1 * test.curve.equilibrium:.2f}, "
            "or average each point for longer."
        )
        yield Finding("uncertain_shape", message)


def _shape_findings(found: Characterisation, series: Series) -> Iterator[Finding]:
    """Tell what casts doubt on the torque curve at the equilibrium, and so on the class index."""
    for test in (each for each in found.torque if each.curve.angle_deg == 0):
        if test.stretch != 1:
            off = 100 * (1 / test.stretch - 1)
            message = (
                f"The torque from the {test.method} bends at its zero, which lies {off:+.2f} % "
                "from the calibration's speed ratio. Its speed ratios are scaled to agree."
            )
            yield Finding("stretched", message, "note")
        if found.rotor is None or test.curve == found.rotor.torque:
            yield from _uncertain_shape(found, series, test)
    least, share = OVERSPEEDING_WITHIN
    apart = [
        (each.run, each.percent, each.simulated_percent)
        for each in found.overspeeding
        if each.simulated_percent is not None
        and abs(each.simulated_percent - each.percent) > max(least, share * abs(each.percent))
    ]
    if apart:
        run, measured, simulated = max(apart, key=lambda each: abs(each[1] - each[2]))
        message = (
            f"The simulated overspeeding misses the measured one in {len(apart)} of {len(found.overspeeding)} "
            f"gust runs. In run {run} it is {simulated:.2f} %, against {measured:.2f} %. Check the torque near the "
            "equilibrium, the inertia and the wind's calibration before you trust a class index."
        )
        yield Finding("overspeeding_disagrees", message)


def _findings(found: Characterisation, series: Series, data: RawData) -> Iterator[Finding]:
    yield from found.findings
    if sparse := [run.name for run in data.gusts if np.diff(run.time).mean() > 2 * torque.HALF_WINDOW]:
        message = f"Run {sparse[0]} has under 20 pulses a second. That smooths the torque in fast gusts."
        yield Finding("few_pulses", message)
    if found.steps and found.fit and not 0.6 < found.steps.mean_m / found.fit.distance_constant_m < 1.6:
        message = (
            f"The steps give a distance constant of {found.steps.mean_m:.3g} m, but inertia and torque give "
            f"{found.fit.distance_constant_m:.3g} m. Check both."
        )
        yield Finding("distance_constants_disagree", message)
    yield from _shape_findings(found, series)
    level = [each.curve for each in found.torque if each.curve.angle_deg == 0]
    if level[1:]:
        slopes = [
            float(np.diff(fitting.interpolate_torque(each)(each.equilibrium * np.array([0.95, 1.05])))[0])
            for each in level
        ]
        if not 0.8 < slopes[0] / slopes[1] < 1.25:
            message = (
                f"The balance gives {slopes[0] / slopes[1]:.2f} times the torque in gusts. Check the inertia."
            )
            yield Finding("torques_disagree", message)
