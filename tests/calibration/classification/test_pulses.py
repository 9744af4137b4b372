"""From the times of pulses to the rotor's angle, with a planted tooth wheel."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.classification.characterisation.pulses import (
    PulseRun,
    angles,
    require_every_pulse,
    signature,
)
from calibration.errors import InputError

WHEEL, AIR = np.array([1.1, 0.95, 1.03, 0.92]), np.array([1.01, 0.99, 0.99, 1.01])


def turned(gaps, pulses, first=0):
    return np.array([sum(gaps[(first + n) % 4] for n in range(k)) for k in range(pulses)]) * math.pi / 2


def run(gaps=WHEEL, pulses=41, first=0, acceleration=0.0):
    """From 30 rad/s, with a constant acceleration."""
    angle = turned(gaps, pulses, first)
    return PulseRun(name="a", time=7 + 2 * angle / (30 + np.sqrt(900 + 2 * acceleration * angle)))


def with_gaps(*gaps):
    return PulseRun(name="a", time=np.cumsum([0, *gaps]))


def test_the_signature_is_the_wheels_although_the_rotor_slows():
    found = signature([run(acceleration=-3)], [], 4)
    assert (found.wheel, found.combined, found.air) == (approx(WHEEL, abs=3e-4), (), ())


def test_runs_that_begin_at_different_teeth_are_aligned_with_the_first_and_averaged():
    apart = np.array([0.01, -0.01, 0.004, -0.004])
    assert signature([run(WHEEL + apart), run(WHEEL - apart, first=1)], [], 4).wheel == approx(WHEEL)


def test_the_airs_part_is_the_signature_in_wind_over_the_wheels():
    combined = WHEEL * AIR / (WHEEL * AIR).mean()
    found = signature([run()], [run(combined, first=3)], 4)
    assert (found.combined, found.air) == (approx(combined), approx(AIR / (WHEEL * AIR).mean()))
    found = signature([], [run(combined)], 4)
    assert (found.wheel, found.combined, found.air) == ((), approx(combined), ())


def test_a_signature_needs_ten_revolutions_without_a_gap():
    assert signature([run(pulses=40)], [], 4).wheel == approx(WHEEL)
    with pytest.raises(InputError, match="needs 10 revolutions"):
        signature([run(pulses=39)], [], 4)
    with pytest.raises(InputError, match="a pulse is missing"):
        signature([with_gaps(*[1] * 50, 2)], [], 4)


def test_a_run_needs_three_revolutions_and_three_gaps():
    require_every_pulse(with_gaps(*[1] * 15), 4)
    with pytest.raises(InputError, match="too few pulses"):
        require_every_pulse(with_gaps(*[1] * 14), 4)


@pytest.mark.parametrize("power", [1, -1])
def test_a_gap_may_be_up_to_1_7_times_its_neighbour(power):
    require_every_pulse(with_gaps(*[2] * 8, 2 * 1.69**power), 1)
    with pytest.raises(InputError, match="missing or doubled at 16 s"):
        require_every_pulse(with_gaps(*[2] * 8, 2 * 1.71**power), 1)


def test_over_ten_revolutions_a_run_gives_its_own_signature():
    assert angles(run(pulses=42).time, 4, ()) == approx(turned(WHEEL, 42))
    assert angles(run(pulses=41).time, 4, ()) == approx(turned([1] * 4, 41))


def test_over_two_revolutions_a_known_signature_is_turned_to_the_runs_first_tooth():
    seen = WHEEL * AIR
    assert angles(run(seen, 10, first=2).time, 4, tuple(WHEEL)) == approx(turned(WHEEL, 10, first=2))
    assert angles(run(seen, 9, first=2).time, 4, tuple(WHEEL)) == approx(turned([1] * 4, 9))


def test_the_unsteady_start_of_a_run_is_left_out_of_its_signature():
    time = run(pulses=62).time
    time[1:20:2] += 0.01
    assert angles(time, 4, (), unsteady=0.35) == approx(turned(WHEEL, 62))
