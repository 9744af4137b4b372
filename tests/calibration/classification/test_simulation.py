import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import signal

from calibration.classification import wind
from calibration.classification.conditions import CLASSES, Conditions
from calibration.classification.index import Grid, classify, simulated_calibration
from calibration.classification.rotor import Friction, Tilt
from calibration.classification.simulation import Simulator
from calibration.errors import InputError
from calibration.formats.rotors import example as truth
from tests.calibration.classification.support import COSINE, ROUGH, example, with_torque


def rough(rotor, model="trtc", **options):
    return classify(rotor, "S", model, own=ROUGH, **{"seeds": 1} | options)


@pytest.mark.parametrize(
    ("name", "ratios", "shape"),
    [
        ("A", (1, 0.8, 0.5), lambda f, n: (1 + 6 * f * (350, 115.5, 28)[n] / 10) ** (-5 / 3)),
        ("B", (1, 1, 1), lambda f, n: (1 + 71 * (f * 170 / 10) ** 2) ** (-5 / 6)),
    ],
)
def test_the_wind_has_its_target_sigma_and_spectrum(name, ratios, shape):
    gusts = wind.gusts(CLASSES[name], 10, seed=3)
    assert (gusts.shape, gusts.std(axis=1), gusts.mean(axis=1)) == (
        (3, 30_000),
        approx(ratios),
        approx([0] * 3),
    )
    for n, series in enumerate(gusts):
        f, power = signal.welch(series, 50, nperseg=5000)
        bands = [(f >= low) & (f < 3 * low) for low in (0.1, 0.3, 0.9, 2.7, 8.1)]
        levels = np.array([power[band].sum() / shape(f[band], n).sum() for band in bands])
        assert levels / levels[-1] == approx(1, abs=0.15)
    assert abs(np.corrcoef(np.diff(gusts))[np.triu_indices(3, 1)]).max() < 0.05
    assert not np.allclose(gusts, wind.gusts(CLASSES[name], 10, seed=4))


@pytest.mark.parametrize("model", ["trtc", "iftc"])
def test_the_simulated_calibration_lies_on_the_line(model):
    rotor = example().rotor
    shifted = replace(rotor.calibration, slope=1.03 * rotor.calibration.slope, offset=0.35)
    assert simulated_calibration(rotor, model) < 0.01
    assert simulated_calibration(replace(rotor, calibration=shifted), model) < 0.01


def test_the_ideal_rotors_are_ideal_for_their_own_definition():
    flat = replace(COSINE, tilt=Tilt(angle_deg=(-90, 90), response=(1, 1)))
    cosine, vector = (classify(rotor, "A", seeds=2) for rotor in (COSINE, flat))
    assert max(cosine.horizontal.value, vector.vector.value) < 0.05
    assert (cosine.vector.value, vector.horizontal.value) == approx((0.53, 0.53), abs=0.04)
    case = cosine.vector.governing
    assert (abs(case.inclination_deg), case.deviation < 0, cosine.vector.strongest) == (3, True, "turbulence")
    assert 100 * abs(case.deviation) / (case.speed / 2 + 5) == approx(cosine.vector.value)
    at_ten = cosine.vector.envelope[6]
    assert (at_ten.speed, at_ten.u_operational) == (10, approx(0.1 * cosine.vector.value / math.sqrt(3)))


@pytest.mark.parametrize("second_root", [0.9, 3.3, -0.4])
def test_fast_gusts_give_the_overspeeding_of_the_formula(second_root):
    sign = math.copysign(1, second_root)
    rotor = with_torque(
        lambda r: sign * (r - 0.3) * (r - second_root), inertia_kg_m2=4e-5 * abs(second_root - 0.3)
    )
    gusts = np.zeros((3, 30_000))
    gusts[0] = math.sqrt(2) * np.sin(2 * np.pi * np.arange(30_000) / 10)
    (indicated,) = Simulator(rotor, "trtc", [(20, 1.2)]).simulate(gusts, 8, 0.08, 0).indicated
    assert indicated / 8 - 1 == approx(0.08**2 * second_root / (second_root - 0.3), rel=0.02)


@pytest.mark.parametrize("model", ["trtc", "iftc"])
def test_from_raw_tests_it_predicts_what_the_true_rotor_does_in_the_same_wind(model):
    rotor, gusts, slant = example().rotor, wind.gusts(CLASSES["A"], 6, 1)[:, :6000], math.radians(10)
    along, across, up = 6 + 1.2 * gusts[0], 1.2 * gusts[1], 1.2 * gusts[2]
    u, w = along * math.cos(slant) - up * math.sin(slant), along * math.sin(slant) + up * math.cos(slant)
    angles = np.degrees(np.arctan2(w, np.hypot(u, across)))
    winds = (np.sqrt(u**2 + across**2 + w**2) * [*map(truth.response, angles)]).tolist()
    omega, turns = truth.steady(6), []
    for each in np.repeat(winds * 2, 4).tolist():
        cold = truth.friction(omega, -10) - truth.friction(omega, 20)
        omega += 0.005 * (truth.torque(omega, each) - cold) / truth.INERTIA
        turns.append(omega)
    expected = rotor.per_radian * np.mean(turns[24_000:]) + rotor.calibration.offset
    outcome = Simulator(rotor, model, [(-10, 1.2)]).simulate(gusts, 6, 0.2, 10)
    assert (outcome.indicated[0], outcome.horizontal) == approx(
        (expected, np.hypot(u, across).mean()), rel=0.001
    )
    assert abs(expected - outcome.horizontal) > 0.03


def test_the_two_models_agree_on_equivalent_data():
    measured = example().rotor
    trtc = rough(measured).class_index
    assert rough(measured, "iftc").class_index == approx(trtc, rel=0.03)
    assert rough(replace(measured, inclined_torque=()), "iftc").class_index == approx(trtc, rel=0.03)


@pytest.mark.parametrize("lightness", [1, 6])
def test_halving_the_time_step_leaves_the_index(lightness):
    rotor = replace(example().rotor, inertia_kg_m2=truth.INERTIA / lightness)
    whole, half = (classify(rotor, "B", seeds=1, refinement=each).class_index for each in (1, 2))
    assert half == approx(whole, rel=0.01, abs=0.01)


def test_threads_do_not_change_the_result_and_seeds_do():
    one, three = (rough(example().rotor, seeds=2, threads=each) for each in (1, 3))
    assert one == three
    assert rough(example().rotor, seed=2).vector.value == approx(one.vector.by_seed[1])
    assert one.vector.sd == approx(abs(np.diff(one.vector.by_seed)[0]) / math.sqrt(2))
    assert one.vector.sd > 0


def test_friction_in_the_cold_governs_where_it_is_planted():
    curves = tuple(
        Friction(temperature_C=t, coefficients=(f, 0, 0)) for t, f in ((0, 1e-4), (20, 0), (40, 0))
    )
    rotor = with_torque(lambda r: 1.4 * (0.3 - r), friction=curves)
    found = classify(
        rotor, "S", own=Conditions(turbulence=(0, 0), turbulence_offset=0, inclination_deg=(0, 0))
    )
    lost = 0.058 * 1e-4 / (0.9 * 0.00385 * 0.058 / 2 * 1.4 * 4) / 0.058 / 0.3  # from the balance of torques
    case = found.horizontal.governing
    assert (case.speed, case.temperature_C, case.density_kg_m3, case.deviation) == (
        4,
        0,
        0.9,
        approx(-lost, rel=0.01),
    )
    assert found.horizontal.strongest == "temperature"
    # At 4 m/s the deviation is weighed against 0.05 + 0.005 × 4 m/s, and it is a loss in every seed.
    assert list(found.horizontal.by_seed) == approx([lost / 0.07] * len(found.horizontal.by_seed), rel=0.01)
    assert found.horizontal.envelope[0].u_operational == approx(lost / math.sqrt(3), rel=0.01)


def test_shear_follows_from_the_drag_of_two_cups():
    shear = rough(example().rotor).shear
    assert shear.drag_ratio == approx(truth.DRAG_OF_THE_BACK / truth.DRAG_OF_THE_MOUTH, rel=0.01)
    root, apart = math.sqrt(shear.drag_ratio), 0.01 * truth.RADIUS
    sheared = ((1 - apart) - root * (1 + apart)) / (1 - root)
    assert shear.percent_per_percent_per_m == approx(100 * (sheared - 1))


def test_what_the_tables_do_not_cover_is_refused_or_stated():
    narrow = replace(COSINE, tilt=Tilt(angle_deg=(-10, 0, 10), response=(0.985, 1, 0.985)))
    with pytest.raises(InputError, match=r"from -10° to 10°, but .* from -15° to 15°"):
        classify(narrow, "B")
    found = classify(narrow, "A", seeds=1)
    assert ((found.findings[0].code, found.findings[0].severity), found.beyond_angles_percent) == (
        ("beyond_angles", "warning"),
        approx(20, abs=5),
    )
    assert "beyond_temperatures" in [
        each.code
        for each in classify(
            example().rotor, "S", own=replace(ROUGH, temperature_C=(-30, 0)), seeds=1
        ).findings
    ]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: with_torque(lambda r: 1 - r), "never falls through zero"),
        (lambda: with_torque(lambda r: np.cos(20 * r)), "more than once"),
        (lambda: replace(COSINE, pulses_per_revolution=4), "Check the radius"),
        (lambda: replace(COSINE, inertia_kg_m2=0.1), "distance constant"),
        (
            lambda: replace(COSINE, friction=(Friction(temperature_C=20, coefficients=(2e-4, 0, 0)),)),
            "misses the line",
        ),
    ],
)
def test_a_rotor_that_cannot_be_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        rough(make())


def test_iftc_stands_on_its_own_level_curve_where_the_balance_differs():
    rotor = example().rotor
    shifted = replace(rotor.torque, speed_ratio=tuple(np.add(rotor.torque.speed_ratio, 0.006)))
    assert rough(replace(rotor, torque=shifted), "iftc").class_index == rough(rotor, "iftc").class_index


def test_a_torque_curve_that_begins_near_the_equilibrium_gives_the_index_of_the_whole():
    rotor = example().rotor
    whole, short = (
        rough(replace(rotor, torque=with_torque(truth.coefficient, np.linspace(low, 0.8, 60)).torque))
        for low in (0, 0.25)
    )
    assert (short.class_index, short.beyond_speed_ratios_percent > 3) == (
        approx(whole.class_index, rel=0.01),
        True,
    )


@pytest.mark.parametrize(("limit", "step"), [(3, 1), (15, 3)])
def test_the_inclinations_are_five_on_each_side_but_no_closer_than_a_degree(limit, step):
    grid = Grid(COSINE, Conditions(inclination_deg=(-limit, limit)))
    assert grid.inclinations == list(range(-limit, limit + 1, step))
