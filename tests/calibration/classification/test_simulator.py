"""The simulator's set-up, in winds so short and plain that the answer has a closed form."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.classification import simulation
from calibration.classification.rotor import Tilt
from calibration.classification.simulation import Simulator
from calibration.errors import InputError
from tests.calibration.classification import linear_rotor as linear
from tests.calibration.classification.linear_rotor import curve, friction, rotor, steady, straight

STILL, TUNNEL = np.zeros((3, 50)), [(20, 1.2)]


def with_a_drop(at, steepness):
    """A curve that falls so many times as steeply at one speed ratio as it does at the equilibrium."""
    height = 0.01 * linear.FALL * (steepness - 1)
    return curve(lambda r: straight(r) + height * (np.sign(0.3 - at) - np.tanh((r - at) / 0.01)), points=601)


def test_without_numba_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(simulation, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install"):
        Simulator(rotor(), "trtc", TUNNEL)


@pytest.mark.parametrize(("distance", "speed"), [(2, 4), (45, 2)])
def test_in_steady_wind_each_air_has_settled_on_its_balance_of_torques(distance, speed):
    cold = rotor(distance, friction=(friction(-20, 2e-5, 4e-7, 6e-9), friction(20, 0)))
    outcome = Simulator(cold, "trtc", [(20, 1), (0, 1.3)]).simulate(STILL, speed, 0, 0)
    lost = speed - steady(speed, 1e-5, 2e-7, 3e-9, 1.3)
    assert speed - outcome.indicated == approx([0, lost], abs=math.exp(-6) * lost)


def test_the_true_speeds_are_the_means_of_the_inclined_wind():
    gusts = np.zeros((3, 50))
    gusts[1] = 1
    outcome = Simulator(rotor(), "trtc", TUNNEL).simulate(gusts, 8, 0.25, 30)
    assert (outcome.horizontal, outcome.vector) == approx((math.sqrt(48 + 4), math.sqrt(64 + 4)))
    assert outcome.indicated == approx([math.sqrt(68)], abs=1e-6)


def test_the_samples_beyond_the_measurements_are_counted():
    narrow = rotor(40, tilt=Tilt(angle_deg=(-5, 10), response=(1, 1)), torque=curve(low=0.2, high=0.4))
    gusts = np.zeros((3, 50))
    gusts[2, :10] = 8 * np.tan(np.radians([-6, -6, -4, -4, 9, 9, 9, 11, 11, 11]))
    gusts[0, 20:23] = [5, -3, -3]
    outcome = Simulator(narrow, "trtc", TUNNEL).simulate(gusts, 8, 1 / 8, 0)
    assert (outcome.beyond_angles, outcome.beyond_ratios) == approx((5 / 50, 3 / 50))


def test_iftc_is_fitted_by_its_own_level_curve_and_trtc_by_the_rotors():
    curves = tuple(curve(lambda r, a=a: straight(r) - 0.02 + a / 1000, angle=a) for a in (-10, 0, 10))
    fits = [Simulator(rotor(inclined_torque=curves), model, TUNNEL).fit for model in ("trtc", "iftc")]
    assert [each.torque_correction for each in fits] == approx([0, 0.02], abs=1e-6)


@pytest.mark.parametrize(("taken", "refused"), [(0.201, 0.199), (49.9, 50.1)])
def test_the_distance_constant_must_be_from_0_2_to_50_metres(taken, refused):
    assert Simulator(rotor(taken), "trtc", TUNNEL).fit.distance_constant_m == approx(taken, rel=1e-3)
    with pytest.raises(InputError, match=f"distance constant would be {refused} m"):
        Simulator(rotor(refused), "trtc", TUNNEL)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_step_is_just_under_0_4_of_the_shortest_time_constant_over_the_refinement(sign):
    """The densest air brakes a change by 1.5 / 1.2 / 0.25 m = 5 per metre, and the cold oil by 48 / 4 m/s = 12."""
    oily = rotor(0.25, friction=(friction(0, 0.02, sign * 48 * 0.25 * linear.INERTIA_PER_M), friction(20, 0)))
    simulator = Simulator(oily, "trtc", [(20, 1.5), (0, 0.9)], refinement=3)
    for speed in (4, 15.2, 15.4):
        in_a_sample = math.ceil(0.02 * (5 + 12) * speed / 0.4)
        assert simulator.simulate(STILL, speed, 0, 0).steps == in_a_sample * 3 * 50 * 2


@pytest.mark.parametrize(("at", "steepest"), [(0.1, 150), (0.45, 225)])
def test_a_curve_that_needs_over_60_steps_a_sample_is_refused(at, steepest):
    """At 16 m/s that is a distance constant of 1/75 m. A lull has a higher speed ratio, and so a slower wind."""
    simulator = Simulator(rotor(torque=with_a_drop(at, 0.995 * steepest)), "trtc", TUNNEL)
    assert simulator.simulate(STILL, 16, 0, 0).steps == 60 * 50
    with pytest.raises(InputError, match="too steep to simulate"):
        Simulator(rotor(torque=with_a_drop(at, 1.01 * steepest)), "trtc", TUNNEL)
