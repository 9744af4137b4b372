"""How the tests of a series are put together and checked against each other. The torque curves are planted."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.classification.characterisation import dynamics, mechanics, torque
from calibration.classification.characterisation.evaluation import RawData, characterise
from calibration.classification.characterisation.pulses import PulseRun
from calibration.classification.characterisation.series import (
    Flywheel,
    Gusts,
    Oscillation,
    Series,
    TunnelTest,
)
from calibration.errors import InputError
from tests.calibration.classification import linear_rotor as linear
from tests.calibration.classification.linear_rotor import body, curve, friction, on_line, steady, straight

INERTIA = 2 * linear.INERTIA_PER_M
WIND = (np.array([0, 100]), np.array([8, 8]))


@pytest.fixture(autouse=True)
def planted(monkeypatch):
    """What the single tests give, and what they were asked."""
    truth = SimpleNamespace(asked={}, models=[], shapes={}, stretch={}, u={}, percents={}, distance=2)

    def torque_curve(method, motions, body, *, angle, stretch=1, **given):
        truth.asked[method, angle] = SimpleNamespace(motions=motions, stretch=stretch, **given)
        found = curve(truth.shapes.get(angle or method, straight), points=41, angle=angle)
        return torque.TorqueTest(method, found, (), (), truth.u.get(method), truth.stretch.get(method, 1))

    def overspeeding(run, wind, body, signature, model):
        truth.models.append(SimpleNamespace(model=model, signature=signature))
        percents = truth.percents.get(run.name)
        return percents and dynamics.Overspeeding(run.name, 8, 0.2, 1, *percents)

    def step_tests(runs, body, signature):
        truth.signature = signature
        return dynamics.StepTests((), truth.distance, None)

    curves = [mechanics.FrictionTest(friction(*each), 1, 0, None) for each in ((0, 2e-5), (20, 0))]
    monkeypatch.setattr(mechanics, "bearing_friction", lambda *given: curves)
    monkeypatch.setattr(torque, "torque_curve", torque_curve)
    monkeypatch.setattr(dynamics, "overspeeding", overspeeding)
    monkeypatch.setattr(dynamics, "step_tests", step_tests)
    return truth


def run(name="a", setting=0, gap=0.04, uneven=0.0):
    return PulseRun(name=name, time=gap * (np.arange(31) + uneven * (np.arange(31) % 2)), setting=setting)


def evaluated(angles=(), balance=True, tilt=True, data=None, **settings):
    """A series with a gust run at each of the angles, named by its place among them."""
    runs = [run(str(n), angle) for n, angle in enumerate(angles)]
    hertz, degrees = on_line(8) / math.pi, np.array([-2.0, 0, 2])
    raw = RawData(
        gusts=runs,
        winds={each.name: WIND for each in runs},
        balance=(np.array([8.0]), np.array([10.0]), np.array([1e-3])) if balance else (),
        tilt=(np.full(3, 8), degrees, np.full(3, 8), hertz * np.array([0.9, 1, 1])) if tilt else (),
    )
    usual = {
        "inertia_kg_m2": INERTIA,
        "balance": TunnelTest(file="") if balance else None,
        "gusts": Gusts(file="", wind="") if runs else None,
    }
    return characterise(Series(**vars(body()) | usual | settings), replace(raw, **data or {}))


def codes(found):
    return [each.code for each in found.findings]


def swung(*seconds):
    return Oscillation(
        mass_kg=0.06, string_radius_m=0.05, string_length_m=0.7, oscillations=20, seconds=seconds
    )


def test_the_inertia_is_that_of_the_mean_period():
    seconds = 20 * 2 * math.pi * math.sqrt(0.7 / 9.81)  # as of a ring with the strings at its rim
    found = evaluated(balance=False, inertia_kg_m2=None, oscillation=swung(seconds - 0.3, seconds + 0.3))
    assert found.inertia_kg_m2 == 0.00015


def test_the_trials_of_an_oscillation_must_agree_within_3_percent():
    assert swung(10, 10.29).seconds == (10, 10.29)
    for seconds in ((10, 10.31), ()):
        with pytest.raises(InputError, match="agree within 3 %"):
            swung(*seconds)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (lambda: {"oscillation": swung(10)}, "either this or the oscillation"),
        (lambda: {"angles": [0], "inertia_kg_m2": None}, "gusts needs the inertia"),
        (lambda: {"torque_from": "gusts"}, "no such test here"),
        (lambda: {"name": ""}, "up to 200 characters"),
        (lambda: {"angles": [0], "data": {"winds": {}}}, "Gusts: Run 0 has no wind"),
    ],
)
def test_a_series_that_contradicts_itself_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        evaluated(**settings())


def test_gusts_may_take_their_inertia_from_the_oscillation():
    assert Series(**vars(body()), oscillation=swung(10), gusts=Gusts(file="", wind="")).gusts


@pytest.mark.parametrize(
    ("settings", "missing"),
    [
        ({"inertia_kg_m2": None}, "the inertia"),
        ({"balance": False}, "the torque in level flow"),
        ({"balance": False, "angles": [5]}, "the torque in level flow"),
        ({"tilt": False}, "the tilt response"),
        ({"tilt": False, "angles": [0]}, "the tilt response"),
    ],
)
def test_what_a_rotor_file_lacks_is_named(settings, missing):
    found = evaluated(**settings)
    assert (found.missing, found.rotor, found.fit, found.steps, found.friction) == (
        (missing,),
        None,
        None,
        None,
        (),
    )


def test_a_balance_and_a_tilt_test_make_a_rotor(planted):
    found = evaluated()
    assert (found.missing, found.findings, found.rotor.inclined_torque) == ((), (), ())
    assert found.rotor.tilt.rows == [approx([(0.9 * 7.8 + 0.2) / 8, 1, 1])]
    (motion,) = planted.asked["balance", 0].motions
    assert (motion.omega.item(), motion.wind.item(), motion.torque.item()) == approx((10 * math.pi, 8, 1e-3))


def test_gust_runs_within_a_degree_are_level_and_the_others_give_inclined_curves(planted):
    planted.percents, planted.stretch = dict.fromkeys("0123", (2, 2)), {"gusts": 1.02}
    found = evaluated([-1.05, 1, -1, 5], tilt=False)
    assert [each.angle_deg for each in found.rotor.inclined_torque] == [-1.05, 0, 5]
    assert [each.run for each in found.overspeeding] == ["1", "2"]
    asked = [planted.asked["gusts", angle] for angle in (-1.05, 0, 5)]
    assert [(len(each.motions), each.stretch) for each in asked] == [(1, 1.02), (2, 1), (1, 1.02)]
    assert [each.equilibrium for each in asked] == [None, approx(0.3, abs=1e-4), None]
    (note,) = found.findings
    assert (note.code, note.severity, "lies -1.96 % from" in note.message) == ("stretched", "note", True)


def test_the_torque_in_gusts_has_the_series_inertia(planted):
    slowing = PulseRun(name="0", time=(80 - np.sqrt(6400 - 2 * 5 * math.pi * np.arange(15))) / 5)
    evaluated([0], data={"gusts": [slowing]})
    assert planted.asked["gusts", 0].motions[0].torque == approx(-5 * INERTIA)


@pytest.mark.parametrize(
    ("settings", "correction"), [({}, 0.01), ({"torque_from": "gusts"}, -0.02), ({"balance": False}, -0.02)]
)
def test_the_level_curve_is_the_balances_unless_told_and_its_fit_gives_all_their_speed_ratios(
    planted, settings, correction
):
    planted.shapes = {"balance": lambda r: straight(r) - 0.01, "gusts": lambda r: straight(r) + 0.02}
    assert evaluated([0], **settings).fit.torque_correction == approx(correction)


def test_the_speed_ratios_have_the_fitted_threshold_or_without_a_fit_the_lines(planted, monkeypatch):
    sticky = [mechanics.FrictionTest(friction(20, 8e-6), 1, 0, None)]
    monkeypatch.setattr(mechanics, "bearing_friction", lambda *given: sticky)
    flywheel = Flywheel(file="", inertia_kg_m2=1e-4, radius_m=0.05)
    fit, asked = evaluated(flywheel=flywheel).fit, planted.asked["balance", 0]
    assert (asked.threshold, asked.equilibrium) == (fit.threshold_speed, fit.speed_ratio)
    assert fit.threshold_speed < 0.18
    planted.shapes = {"balance": lambda r: 0.5 - r}
    found, asked = evaluated([0]), planted.asked["balance", 0]
    assert (asked.threshold, asked.equilibrium) == approx((0.2, 0.3))
    assert (codes(found)[0], found.fit, planted.models[0].model) == ("no_fit", None, None)
    assert found.rotor.torque.equilibrium == approx(0.5)


def test_each_test_has_its_own_air_and_the_cold_slows_the_rotor(planted):
    found = evaluated(
        [0],
        flywheel=Flywheel(file="", inertia_kg_m2=1e-4, radius_m=0.05),
        gusts=Gusts(file="", wind="", temperature_C=0, density_kg_m3=1.1),
    )
    balance, gusts = planted.asked["balance", 0], planted.asked["gusts", 0]
    assert (balance.friction[0], balance.density, gusts.friction[0], gusts.density) == (0, 1.2, 2e-5, 1.1)
    settled = (steady(4, 2e-5, density=1.1) - 0.2) / 0.2
    assert planted.models[0].model.mean_omega(np.array([0, 1]), np.array([4, 4]), settled) == approx(settled)
    speeds, (cold, usual) = np.array([4, 10, 16]), found.temperature_sensitivity
    assert (cold.temperature_C, cold.percent) == (0, approx(100 * (steady(speeds, 2e-5) - speeds) / speeds))
    assert (usual.temperature_C, usual.percent) == (20, (0, 0, 0))


@pytest.mark.parametrize(("in_wind", "gaps"), [([0.2], [1.2, 0.8]), ([], [1.1, 0.9])])
def test_the_signature_in_wind_corrects_the_other_tests_or_else_the_wheels(planted, in_wind, gaps):
    runs = {
        "still_air": [run(uneven=0.1)],
        "in_wind": [run(uneven=each) for each in in_wind],
        "steps": [run()],
    }
    evaluated([0], data=runs)
    assert (planted.signature, planted.models[0].signature) == (approx(gaps), approx(gaps))


@pytest.mark.parametrize(("gap", "found"), [(1 / 20.1, []), (1 / 19.9, ["few_pulses"])])
def test_under_20_pulses_a_second_are_warned_of(gap, found):
    assert codes(evaluated([0], data={"gusts": [run("0", gap=gap)]})) == found


@pytest.mark.parametrize(("share", "warned"), [(0.59, True), (0.61, False), (1.59, False), (1.61, True)])
def test_the_steps_must_give_0_6_to_1_6_of_the_distance_constant(planted, share, warned):
    planted.distance = 2 * share
    assert codes(evaluated(data={"steps": [run()]})) == ["distance_constants_disagree"] * warned


def test_steps_without_a_fit_are_compared_with_nothing():
    assert codes(evaluated(balance=False, data={"steps": [run()]})) == []


@pytest.mark.parametrize(("share", "warned"), [(0.79, True), (0.81, False), (1.24, False), (1.26, True)])
def test_the_balance_must_give_0_8_to_1_25_of_the_slope_in_gusts(planted, share, warned):
    planted.shapes = {"balance": lambda r: share * straight(r) + 3 * (r - 0.3) ** 2, -5: lambda r: 0.3 - r}
    assert codes(evaluated([0, -5])) == ["torques_disagree"] * warned


def test_simulated_overspeeding_may_miss_by_0_3_points_or_a_tenth_and_the_worst_run_is_named(planted):
    percents = [(1, 1.29), (-5, -5.49), (1, None), (1, 0.69), (5, 4.49), (-5, -5.53), (8, 8.81), (20, 19)]
    planted.percents = {str(n): each for n, each in enumerate(percents)}
    (finding,) = evaluated([0] * 9).findings
    assert "in 4 of 8 gust runs. In run 6 it is 8.81 %, against 8.00 %" in finding.message
    planted.percents = {"0": (1, 0.4), "1": (1, 1.5)}
    assert "In run 0" in evaluated([0, 0]).findings[0].message


@pytest.mark.parametrize(("tilt", "methods"), [(True, ["balance"]), (False, ["balance", "gusts"])])
def test_an_uncertain_shape_is_warned_of_for_the_rotors_curve_or_without_a_rotor_for_all(
    planted, monkeypatch, tilt, methods
):
    monkeypatch.setattr(dynamics, "overspeeding_in_class_a", lambda rotor, fit: 1)
    planted.u, planted.shapes = {"balance": 0.5, "gusts": 0.5}, {"gusts": lambda r: 1.1 * straight(r)}
    found = evaluated([0], tilt=tilt)
    assert [(each.code, each.message.split()[4]) for each in found.findings] == [
        ("uncertain_shape", each) for each in methods
    ]


@pytest.mark.parametrize(
    ("overspeeding", "settings", "largest"),
    [(-2, {}, 0.1), (0.1, {}, 0.00875), (None, {}, 0.05), (2, {"inertia_kg_m2": None}, 0.05)],
)
def test_twice_the_uncertainty_may_be_a_tenth_of_the_overspeeding_or_0_01_in_the_index(
    planted, monkeypatch, overspeeding, settings, largest
):
    """At 4 m/s, 0.01 in the index is 0.0175 % of the speed. Without a simulation, the overspeeding is 1 %."""
    monkeypatch.setattr(dynamics, "overspeeding_in_class_a", lambda rotor, fit: overspeeding)
    planted.u = {"balance": 0.99 * largest}
    assert codes(evaluated(**settings)) == []
    planted.u = {"balance": 1.01 * largest}
    (finding,) = evaluated(**settings).findings
    assert f"by ±{2.02 * largest:.2f} percentage points" in finding.message
    assert ("overspeeding is uncertain" in finding.message) == (largest == 0.05)


def test_a_curve_that_does_not_fit_the_line_is_still_told_to_be_uncertain(planted):
    planted.u, planted.shapes = {"balance": 0.06}, {"balance": lambda r: 0.5 - r}
    assert codes(evaluated()) == ["no_fit", "uncertain_shape"]
