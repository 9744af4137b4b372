"""Friction from a flywheel whose slowing is planted, and inertia from oscillation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import integrate

from calibration.classification.characterisation.mechanics import bearing_friction, inertia
from calibration.classification.characterisation.pulses import PulseRun
from calibration.errors import InputError
from tests.calibration.classification.linear_rotor import body, on_line

BEARING = np.array([2e-5, 4e-7, 6e-9])
LOW, HIGH = on_line(4), on_line(16)
AT_10 = BEARING @ [1, on_line(10), on_line(10) ** 2]


def slowing(celsius=20, times=1.0, start=1.1 * HIGH, end=0.9 * LOW, flywheel=2e-4):
    """Time and angle are integrals over the angular speed. The flywheel's radius is 0.05 m."""
    omega = np.linspace(start, end, 4000)
    torque = times * np.polyval(BEARING[::-1], omega) + 0.009 * 0.05**4 * omega**1.5
    time, angle = (
        -integrate.cumulative_trapezoid(flywheel * each / torque, omega, initial=0) for each in (1, omega)
    )
    return PulseRun(name="a", time=np.interp(np.arange(0, angle[-1], math.pi), angle, time), setting=celsius)


def of_revolutions(*omegas):
    return PulseRun(name="a", time=np.cumsum([0, *np.repeat(math.pi / np.array(omegas), 2)]))


def evaluated(*runs, flywheel=2e-4):
    return bearing_friction(runs, body(), flywheel, 0.05)


def test_a_ring_on_three_strings_at_its_rim_swings_as_a_simple_pendulum():
    assert inertia(2 * math.pi * math.sqrt(0.7 / 9.81), 0.06, 0.05, 0.7) == approx(0.06 * 0.05**2)


def test_the_bearings_parabola_is_recovered_without_the_airs_friction():
    (found,) = evaluated(slowing())
    assert found.friction.coefficients == approx(BEARING, rel=2e-3)
    assert (found.runs, found.at_10, found.sd_at_10) == (1, approx(AT_10, rel=1e-4), None)


def test_runs_within_two_kelvin_of_the_coldest_are_averaged():
    cold, warm = evaluated(slowing(2.14), slowing(2, 3), slowing(0, 2))
    assert [(each.friction.temperature_C, each.runs) for each in (cold, warm)] == [(1, 2), (2.1, 1)]
    assert cold.friction.coefficients == approx(2.5 * BEARING, rel=0.01)
    assert (cold.at_10, cold.sd_at_10) == approx((2.5 * AT_10, AT_10 / math.sqrt(2)), rel=1e-3)


def test_only_the_free_run_from_16_to_4_metres_a_second_counts():
    free = slowing(start=0.995 * HIGH, end=1.01 * LOW)
    before, after = (
        of_revolutions(30, 50, 70, 1.2 * HIGH, *[1.01 * HIGH] * 30),
        of_revolutions(*[0.99 * LOW] * 30),
    )
    time = np.concatenate([before.time - before.time[-1], free.time[1 : (len(free.time) - 1) // 2 * 2 + 1]])
    (found,) = evaluated(replace(free, time=np.concatenate([time, time[-1] + after.time[1:]])))
    assert found.friction.coefficients == approx(BEARING, rel=2e-3)


@pytest.mark.parametrize(
    ("taken", "refused"),
    [
        ((0.999 * HIGH, 1.001 * LOW, 20), (0.999 * HIGH, 1.001 * LOW, 19)),
        ((0.851 * HIGH, 1.001 * LOW, 50), (0.849 * HIGH, 1.001 * LOW, 50)),
        ((0.999 * HIGH, 1.249 * LOW, 50), (0.999 * HIGH, 1.251 * LOW, 50)),
    ],
)
def test_a_run_needs_20_revolutions_from_near_16_to_near_4_metres_a_second(taken, refused):
    assert evaluated(of_revolutions(*np.linspace(*taken)))[0].runs == 1
    with pytest.raises(InputError, match="must slow from"):
        evaluated(of_revolutions(*np.linspace(*refused)))


def test_a_run_without_a_whole_revolution_is_refused():
    with pytest.raises(InputError, match="must slow from"):
        evaluated(PulseRun(name="a", time=np.array([0, 0.1])))


@pytest.mark.parametrize("share", [0.01, 0.99])
def test_a_missing_pulse_is_refused_anywhere_in_the_part_that_counts(share):
    run = slowing(start=0.99 * HIGH, end=1.01 * LOW)
    with pytest.raises(InputError, match="a pulse is missing"):
        evaluated(replace(run, time=np.delete(run.time, round(share * len(run.time)))))


def test_a_missing_pulse_before_or_after_that_part_does_no_harm():
    run = slowing(start=1.2 * HIGH, end=0.3 * LOW)
    time = np.insert(np.delete(run.time, -6), 0, [-0.2, -0.18])
    assert evaluated(replace(run, time=time))[0].at_10 == approx(AT_10, rel=1e-4)


def test_a_flywheel_that_slows_less_than_the_air_makes_it_is_refused():
    with pytest.raises(InputError, match="slows less than the air alone"):
        evaluated(slowing(times=-0.01))


def test_the_first_and_the_last_revolution_that_count_are_checked_too():
    """A doubled pulse lifts a revolution from below the range into it, and a missing one brings it down from above."""
    run = of_revolutions(*np.linspace(1.1 * HIGH, 0.8 * LOW, 100))
    doubled = np.insert(run.time, -2, run.time[-3:-1].mean())
    for time in (doubled, np.delete(run.time, 3)):
        with pytest.raises(InputError, match="a pulse is missing or doubled"):
            evaluated(replace(run, time=time))


def test_a_missing_last_pulse_is_refused():
    run = of_revolutions(*np.linspace(0.99 * HIGH, 1.6 * LOW, 100), 1.6 * LOW)
    run.time[-1] += run.time[-1] - run.time[-2]
    with pytest.raises(InputError, match="a pulse is missing"):
        evaluated(run)


def test_the_flywheel_may_be_stopped_as_soon_as_it_is_below_the_range():
    free = np.linspace(0.99 * HIGH, 1.01 * LOW, 50)
    assert evaluated(of_revolutions(*free, 0.3 * LOW)) == evaluated(of_revolutions(*free))
