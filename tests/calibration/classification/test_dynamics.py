"""Overspeeding and step responses that are planted, and the level rotor against scipy's integration."""

import math
from dataclasses import astuple, replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import integrate

from calibration.classification.characterisation import dynamics
from calibration.classification.characterisation.dynamics import LevelRotor, overspeeding, step_tests
from calibration.classification.characterisation.pulses import PulseRun
from calibration.classification.fitting import Fit
from calibration.errors import InputError
from tests.calibration.classification import linear_rotor as linear
from tests.calibration.classification.linear_rotor import body, on_line, rotor, straight

FIT = Fit(threshold_speed=0.3, torque_correction=0.02, speed_ratio=0.3, distance_constant_m=2)


def level(*friction):
    return LevelRotor(rotor(), FIT, np.array(friction or (0, 0, 0)), 1.1)


def pulses(time, angle, count=2, setting=0):
    at = np.arange(0, angle[-1], 2 * math.pi / count)
    return PulseRun(name="a", time=np.interp(at, angle, time), setting=setting)


def in_gusts(seconds=7.0):
    """It reads 2 % above a wind of 8 m/s with gusts of 2 s."""
    time = np.linspace(0, seconds, 3000)
    return pulses(time + 10.3, on_line(8.16) * time + 3 * np.sin(math.pi * time), 24)


def gusty(wave=np.sin):
    time = np.arange(0, 30, 0.002)
    return time, np.where(abs(time - 14) < 4.01, 8 + 2 * wave(math.pi * time), 20)


def step(distance=2.0, speed=8, seconds=2.0, lag=0.9, final=1.0, count=24):
    time, tau = np.linspace(0, seconds, 5000), distance / speed
    angle = final * on_line(speed) * (time - lag * tau * (1 - np.exp(-time / tau)))
    return pulses(time + 3, angle, count, speed)


def distance_of(run, count=24):
    return step_tests([run], body(count), ()).mean_m


@pytest.mark.parametrize(("speeds", "start"), [((6, 11, 5), 20), ((8, 0, 0.1), 50), ((8, 8, 8), 0)])
def test_the_level_rotor_follows_its_equation_of_motion_in_gusts_in_a_lull_and_from_rest(speeds, start):
    def change(time, state):
        omega = state[0]
        wind = max(np.interp(time, [5, 5.4, 6], speeds), 0.3 + omega * 0.06 / 0.6)
        driving = 0.5 * 1.1 * 0.004 * 0.06 * wind**2 * (straight(omega * 0.06 / (wind - 0.3)) + 0.02)
        return (driving - 2e-5 - 4e-7 * omega - 6e-9 * omega**2) / (2 * linear.INERTIA_PER_M), omega

    turned = integrate.solve_ivp(change, (5, 6), (start, 0), rtol=1e-7).y[1, -1]
    found = level(2e-5, 4e-7, 6e-9).mean_omega(np.array([5, 5.4, 6]), np.array(speeds), start)
    assert found == approx(turned, rel=3e-4)


@pytest.mark.parametrize("omega", [0, 25, 60])
def test_the_level_rotor_sets_off_with_the_torque_of_a_bent_curve(omega):
    def bent(ratio):
        return 0.45 - 5 * ratio**2

    model = LevelRotor(rotor(torque=linear.curve(bent, points=121)), FIT, np.zeros(3), 1.1)
    torque = 0.55 * 0.004 * 0.06 * 8**2 * (bent(omega * 0.06 / 7.7) + 0.02)
    gained = model.mean_omega(np.array([0, 1e-6]), np.array([8, 8]), omega) - omega
    assert gained == approx(torque / (2 * linear.INERTIA_PER_M) * 1e-6 / 2, rel=1e-4)


def test_friction_holds_a_rotor_at_rest_and_does_not_turn_it_back():
    assert level(2e-5, 0, 0).mean_omega(np.array([0, 1]), np.array([0.5, 0.5]), 0) == approx(0, abs=0.1)


def test_a_run_of_too_many_twentieths_of_the_time_constant_is_not_simulated(monkeypatch):
    monkeypatch.setattr(dynamics, "MOST_STEPS", 100)
    assert level().mean_omega(np.array([3, 4]), np.array([5, 9.99]), 30) > 0
    assert level().mean_omega(np.array([3, 4]), np.array([5, 10.01]), 30) is None


def test_a_slow_rotor_meets_every_sample_of_the_wind():
    heavy = LevelRotor(rotor(40), replace(FIT, distance_constant_m=40), np.zeros(3), 1.1)
    puff = np.where(np.arange(101) // 10 == 1, 16.0, 8)  # for 0.01 s, with 0.0855 s to go from its middle
    calm, hit = (heavy.mean_omega(np.linspace(0, 0.1, 101), each, 40) for each in (np.full(101, 8.0), puff))
    weak, strong = (0.55 * 0.004 * 0.06 * u**2 * (straight(2.4 / (u - 0.3)) + 0.02) for u in (8, 16))
    assert hit - calm == approx((strong - weak) / (40 * linear.INERTIA_PER_M) * 0.01 * 0.855, rel=0.05)


def test_class_as_overspeeding_is_that_at_4_metres_a_second_in_thin_air_and_a_sigma_of_0_96(monkeypatch):
    def gusts(conditions, speed, seed):
        assert (conditions.spectrum, speed) == ("kaimal", 4)
        return np.array([np.sin(4 * times), 0.8 * np.cos(3 * times), 9 + 0 * times])

    def wind(time):
        return np.hypot(4 + 0.96 * np.sin(4 * time), 0.96 * 0.8 * np.cos(3 * time))

    def change(time, state):
        coefficient = straight(state[0] * 0.06 / (wind(time) - 0.3)) + 0.02
        in_the_tunnel = 0.5 * 1.2 * 0.004 * 0.06 * wind(time) ** 2 * coefficient - 6e-5
        return 0.9 / 1.2 * in_the_tunnel / (2 * linear.INERTIA_PER_M), state[0]

    times, sticky = np.arange(101) / 50, rotor(friction=(linear.friction(20, 6e-5),))
    monkeypatch.setattr(dynamics, "gusts", gusts)
    turned = integrate.solve_ivp(change, (0, 2), (on_line(wind(0)), 0), rtol=1e-6).y[1, -1]
    expected = 100 * (0.2 * turned / 2 + 0.2) / wind(times).mean() - 100
    assert dynamics.overspeeding_in_class_a(sticky, FIT) == approx(expected, abs=0.01)
    assert dynamics.overspeeding_in_class_a(sticky, replace(FIT, distance_constant_m=1e-4)) is None


def test_overspeeding_is_taken_over_the_whole_gusts_that_the_pulses_cover():
    found = overspeeding(in_gusts(), gusty(), body(24), ())
    assert astuple(found)[:4] == ("a", *(approx(each, rel=1e-3) for each in (8, 2 / math.sqrt(2) / 8, 0.5)))
    assert (found.percent, found.simulated_percent) == (approx(2, abs=0.02), None)


def test_two_starts_make_a_whole_gust_and_one_does_not():
    assert overspeeding(in_gusts(4.5), gusty(), body(24), ()).frequency_hz == approx(0.5, rel=2e-3)
    assert overspeeding(in_gusts(3), gusty(), body(24), ()) is None


@pytest.mark.parametrize(("dip", "frequency"), [(0.45, 1 / 12), (0.55, 2 / 12)])
def test_a_gust_begins_after_the_wind_was_half_a_standard_deviation_below_its_mean(dip, frequency):
    size = dip * math.sqrt(6 / (12 - 2 * dip**2))  # Six of ±1 and two of ±size in twelve samples.
    wave = np.tile([-1, -1, -1, 1, 1, 1, 0, -size, size, 0, 0, 0], 3) + 1e-9 * np.tile([0] * 6 + [1] * 6, 3)
    run = PulseRun(name="a", time=np.linspace(0, 35, 400))
    found = overspeeding(run, (np.arange(36.0), 8 + wave), body(), ())
    assert found.frequency_hz == approx(frequency, rel=0.1)


def test_the_model_starts_as_the_rotor_did_and_meets_the_same_whole_gusts():
    def mean_omega(time, wind, omega):
        assert (time[-1] - time[0], wind[0]) == approx((4, 8), abs=0.15)
        assert omega == approx(on_line(8.16) + 3 * math.pi * math.cos(math.pi * (time[0] - 10.3)), rel=5e-3)
        return on_line(8.4)

    found = overspeeding(in_gusts(), gusty(), body(24), (), SimpleNamespace(mean_omega=mean_omega))
    assert found.simulated_percent == approx(5, abs=0.02)


def test_the_distance_constants_of_planted_steps_are_recovered():
    found = step_tests([step(1.5, 5, 0.7, lag=0.5), step(2.5, 11, 0.6, lag=1)], body(24), ())
    assert [astuple(each) for each in found.steps] == [
        ("a", 5, approx(1.5, rel=1e-3)),
        ("a", 11, approx(2.5, rel=1e-3)),
    ]
    assert (found.mean_m, found.sd_m) == approx((2, math.sqrt(0.5)), rel=2e-3)
    assert step_tests([step()], body(24), ()).sd_m is None


@pytest.mark.parametrize("final", [0.86, 0.97, 1.035, 1.14])
def test_the_distance_constant_has_the_speed_that_the_rotor_settles_at_and_not_the_stated_one(final):
    """In Table 3-3, the releases at 5 m/s settle at 5.1 to 5.24."""
    assert distance_of(step(final=final)) == approx(0.25 * (final * 7.8 + 0.2), rel=1e-3)


def test_a_release_that_is_cut_short_has_the_speed_that_it_would_settle_at():
    assert distance_of(step(final=1.3, seconds=0.4)) == approx(0.25 * (1.3 * 7.8 + 0.2), rel=1e-3)


@pytest.mark.parametrize("distance", [0.3, 40])
def test_steps_of_the_lightest_and_the_heaviest_rotors_are_fitted(distance):
    assert distance_of(step(distance, 4, distance, count=8), 8) == approx(distance, rel=0.01)


def test_a_step_needs_five_pulses():
    run = step(0.5, count=1)
    assert distance_of(replace(run, time=run.time[:5]), 1) == approx(0.5, rel=1e-3)
    with pytest.raises(InputError, match="too few pulses"):
        distance_of(replace(run, time=run.time[:4]), 1)


@pytest.mark.parametrize(
    ("taken", "refused"),
    [
        ({"lag": 0.26}, {"lag": 0.25}),
        ({"final": 0.855}, {"final": 0.845}),
        ({"final": 1.145}, {"final": 1.155}),
    ],
)
def test_a_step_begins_under_three_quarters_of_the_full_speed_and_ends_within_15_percent(taken, refused):
    assert distance_of(step(**taken)) > 0
    with pytest.raises(InputError, match="must begin near rest, and end near the rotor's speed in 8 m/s"):
        distance_of(step(**refused))


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_gap_whose_speed_is_a_fifth_off_the_step_is_a_missing_or_doubled_pulse(sign):
    def with_a_gap_at(share):
        run = step()
        run.time[101:] += (run.time[101] - run.time[100]) * (1 / share - 1)
        return run

    assert distance_of(with_a_gap_at(1 + sign * 0.195)) == approx(2, rel=0.02)
    run = with_a_gap_at(1 + sign * 0.225)
    with pytest.raises(InputError, match=f"missing or doubled at {run.time[100]:g} s"):
        distance_of(run)
