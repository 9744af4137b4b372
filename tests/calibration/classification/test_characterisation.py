import math
import re

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.classification.characterisation import dynamics, mechanics
from calibration.classification.characterisation.pulses import PulseRun
from calibration.classification.characterisation.tilt import tilt_response
from calibration.classification.fitting import interpolate_torque
from calibration.errors import InputError
from calibration.formats.rotors import example as truth
from tests.calibration.classification.support import COSINE, example, study_of

TABLE_3_3 = {
    5: "1.199 1.458 1.476 1.209 1.557 1.309 1.417 1.273 1.567 1.282 1.477 1.455 1.323 1.143 1.152",
    8: "1.376 1.158 1.238 1.179 1.423 1.323 1.229 1.418 1.368 1.401 1.541 1.217 1.453",
    11: "1.280 1.216 1.292 1.094 1.421 1.581 1.505 1.451 1.419 1.317 1.305",
}
"""The distance constants in the ACCUWIND report on cup anemometer classification, by speed."""


@pytest.fixture
def found():
    return example().characterisation


def test_inertia_and_signature(found):
    assert found.inertia_kg_m2 == approx(truth.INERTIA, rel=0.005)
    assert min(abs(np.roll(found.signature.wheel, n) - truth.WHEEL).max() for n in range(24)) < 0.001
    assert np.ptp(found.signature.air) == approx(0.02, abs=0.002)


def test_the_tilt_response_in_bins_of_two_degrees(found):
    assert found.tilt.angle_deg == tuple(range(-46, 47, 2))
    for row in found.tilt.rows:
        assert row == approx([*map(truth.response, found.tilt.angle_deg)], abs=0.004)


def test_the_torque_from_the_balance_and_from_gusts_level_and_tilted(found):
    assert found.fit.threshold_speed == approx(truth.THRESHOLD, abs=0.01)
    assert len(found.torque) == 10
    for test in found.torque:
        tilted = truth.response(test.curve.angle_deg)
        ratios = tilted * np.array([0.24, 0.3, 0.38])
        wind = 8 * 0.3 * tilted / ratios  # about that in which a gust reaches each
        stretch = (tilted * wind - truth.THRESHOLD) / (wind - truth.THRESHOLD)
        assert interpolate_torque(test.curve)(ratios) == approx(
            tilted**2 * truth.coefficient(ratios / stretch), abs=0.006
        )


def test_friction_at_each_temperature(found):
    assert [(each.friction.temperature_C, each.runs) for each in found.friction] == [
        (-20, 2),
        (-10, 1),
        (0, 1),
        (20, 2),
        (40, 1),
    ]
    for each in found.friction:
        omega = np.array([15, 35, 58])
        assert np.polyval(each.friction.coefficients[::-1], omega) == approx(
            truth.friction(omega, each.friction.temperature_C), rel=0.01
        )
    omega = truth.steady(4)
    stiffness = (truth.torque(omega + 0.01, 4) - truth.torque(omega, 4)) / 0.01
    slower = (truth.friction(omega, -20) - truth.friction(omega, 20)) / stiffness * found.body.per_radian
    assert found.temperature_sensitivity[0].percent[0] == approx(100 * slower / 4, rel=0.03)


def test_the_air_friction_of_table_3_4():
    for density, viscosity in ((1.39, 11.2e-6), (1.29, 13.0e-6), (1.21, 14.9e-6), (1.12, 17.1e-6)):
        assert 0.616 * math.pi * density * math.sqrt(viscosity) == approx(mechanics.AIR_FRICTION, rel=0.005)


def test_the_distance_constants_of_table_3_3_are_recovered_from_their_pulses():
    runs, time = [], np.linspace(0, 4, 4001)
    for speed, distances in TABLE_3_3.items():
        for tau in (float(each) / speed for each in distances.split()):
            turned = COSINE.angular_speed(speed) * (time - tau * (1 - np.exp(-time / tau)))
            runs.append(
                PulseRun(
                    name="", time=np.interp(np.arange(0.3, turned[-1], np.pi), turned, time), setting=speed
                )
            )
    steps = dynamics.step_tests(runs, COSINE, ())
    assert (steps.mean_m, steps.sd_m) == approx((1.346, 0.131), abs=0.0005)


def test_distance_constant_and_overspeeding_of_the_example(found):
    slope = (truth.coefficient(0.299) - truth.coefficient(0.301)) / 0.002
    distance = 2 * truth.INERTIA / (truth.DENSITY * truth.CUP_AREA * truth.RADIUS**2 * slope)
    assert found.fit.distance_constant_m == approx(distance, rel=0.01)
    assert found.steps.mean_m == approx(distance, rel=0.1)  # From rest, the torque is not linear.
    for run in found.overspeeding:
        assert (run.speed, run.turbulence) == approx((8, 0.45 / math.sqrt(2)), rel=0.005)
        omega, turns, period = truth.steady(8), [], 1 / round(run.frequency_hz, 1)
        for n in range(8000):
            omega += (
                period / 2000 * truth.torque(omega, 8 + 3.6 * math.sin(math.pi * n / 1000)) / truth.INERTIA
            )
            turns.append(omega)
        indicated = found.body.per_radian * np.mean(turns[-2000:]) + found.body.calibration.offset
        assert run.percent == approx(100 * (indicated / 8 - 1), abs=0.05)


def test_gusts_do_not_shift_the_torque_curves():
    """At 8 m/s and 1 Hz. Uncorrected for the wind's change within each window, they lie 0.1 % too high."""
    root = math.sqrt(truth.DRAG_OF_THE_MOUTH / truth.DRAG_OF_THE_BACK)
    for curve in example().rotor.inclined_torque[2:-2]:
        share = (8 * truth.response(curve.angle_deg) - truth.THRESHOLD) / (8 - truth.THRESHOLD)
        assert curve.equilibrium == approx(share * (root - 1) / (root + 1), rel=4e-4)


def zeroed(line):
    return lambda text: "\n".join(
        re.sub("[^,]+$", "0", each) if n == line else each for n, each in enumerate(text.split("\n"))
    )


def without(line):
    return lambda text: "\n".join(each for n, each in enumerate(text.split("\n")) if n != line)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gust_pulses": without(500)}, "Gusts: In run 1, a pulse is missing"),
        ({"gust_wind": lambda text: re.sub(r"\n1,", "\n99,", text)}, "Run 1 has no wind"),
        ({"flywheel": lambda text: "\n".join(text.split("\n")[:2000])}, "must slow from"),
        ({"tilt": lambda text: text.replace("output [Hz]", "output [kHz]")}, "Check its line"),
        ({"steps": without(60)}, "Steps: In run 1, a pulse is missing"),
        ({"tilt": zeroed(300)}, "Remove such dropouts: there are 1"),
        ({"balance": zeroed(6)}, r"strays from its curve at the speed ratio 0\.20"),
        ({"tests": lambda text: text.replace("seconds = [", "seconds = [5, ")}, "miscounted"),
    ],
)
def test_faulty_tests_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        study_of(**change)


def test_a_torque_in_the_wrong_unit_is_noticed():
    found = study_of(balance=lambda text: text.replace("mN m", "N cm"))
    assert "torques_disagree" in [each.code for each in found.findings]


def test_an_inertia_that_the_steps_contradict_is_noticed():
    found = study_of(tests=lambda text: text.replace("mass_kg = 0.06", "mass_kg = 0.6").split("[gusts]")[0])
    assert [each.code for each in found.findings] == ["distance_constants_disagree"]


def test_a_gust_run_that_is_level_within_a_degree_is_level():
    found = study_of(gust_pulses=lambda text: re.sub(r"(\n[1-4]),0,", r"\1,0.2,", text))
    assert found.rotor == example().rotor


def test_in_a_quiet_sweep_a_dropout_is_a_row_that_is_off_by_a_tenth():
    angle, speed = np.repeat([-4.0, -2, 0, 2, 4], 5), np.full(25, 8.0)
    indicated = speed.copy()
    indicated[0] = 8 * 0.91
    assert tilt_response(speed, angle, speed, indicated).response[0][0] == pytest.approx(1 - 0.09 / 5)
    indicated[0] = 8 * 0.89
    with pytest.raises(InputError, match=r"indicates 0\.89 of the speed"):
        tilt_response(speed, angle, speed, indicated)
