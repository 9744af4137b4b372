"""What makes a step unusable, just inside and just outside each limit, and the zero correction."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.tunnel.screening import step_faults, steps_in_words
from calibration.tunnel.zero import correct_zero
from tests.calibration.tunnel.support import result_of, step, steps

STATE = " State the right unit in the heading."


def told(*run, laser=False):
    return " ".join(map(str, step_faults(run, laser=laser)))


def air(celsius=20, hpa=1000, percent=50):
    """A step in which one of two readings is as given."""
    return step(
        10,
        temperature_k=np.array([20, celsius]) + 273.15,
        pressure_pa=np.array([1000, hpa]) * 100.0,
        humidity=np.array([50, percent]) / 100,
    )


def test_up_to_six_steps_are_listed_by_name():
    assert [steps_in_words("abcdefg"[:count]) for count in (1, 2, 6, 7)] == [
        "step a",
        "steps a and b",
        "steps a, b, c, d, e and f",
        "steps a, b, c, d, e and 2 more",
    ]


@pytest.mark.parametrize(
    ("name", "inside", "outside", "words"),
    [
        ("celsius", -44.9, -45.1, "a temperature of -45.1 °C"),
        ("celsius", 60, 60.1, "a temperature of 60.1 °C"),
        ("hpa", 500, 499.9, "an air pressure of 499.9 hPa"),
        ("hpa", 1200, 1200.1, "an air pressure of 1200.1 hPa"),
        ("percent", 0, -0.1, "a humidity of -0.1 %"),
        ("percent", 100, 100.1, "a humidity of 100.1 %"),
    ],
)
def test_air_that_no_tunnel_has_is_refused(name, inside, outside, words):
    assert told(air(**{name: inside})) == ""
    assert told(step(4), air(**{name: outside})).startswith(f"In step 10, {words} is not possible.")


@pytest.mark.parametrize(
    ("name", "unit", "lowest", "highest"),
    [
        ("celsius", "°F", 60.1, 139.9),
        ("celsius", "K", 228.1, 333.9),
        ("hpa", "kPa", 50, 120),
        ("hpa", "Pa", 50_000, 120_000),
        ("hpa", "bar", 0.5, 1.2),
        ("hpa", "hPa", 5, 12),
        ("hpa", "inHg", 14.77, 35.43),
    ],
)
def test_a_unit_is_suggested_where_it_would_make_the_air_possible(name, unit, lowest, highest):
    values = (lowest * 0.9995, lowest, highest, highest * 1.0008)
    found = [told(air(**{name: value})).endswith(f" Is it in {unit}?{STATE}") for value in values]
    assert found[1:] == [True, True, False]
    assert not found[0] or name == "celsius"
    assert "Is it" not in told(air(celsius=227.9)) + told(air(celsius=-60))


@pytest.mark.parametrize(
    ("reference", "laser", "words"),
    [
        ([[0.01], [15_000]], False, ""),
        ([[0.01], [150]], True, ""),
        ([[0.5], [15_001]], False, "the dynamic pressure reaches 15001 Pa. Check its unit."),
        ([[60], [-0.5]], False, "the dynamic pressure is negative: -0.5 Pa."),
        ([[0], [-0.5]], False, "the dynamic pressure is negative: -0.5 Pa."),
        ([[60, -60], [60, -60]], False, "the dynamic pressure is negative: -60 Pa. Are the hoses swapped?"),
        ([[-60, -60], [60, 60]], False, "the dynamic pressure is negative: -60 Pa."),
    ],
)
def test_a_reference_that_cannot_be_is_refused_and_hoses_are_blamed_only_if_a_tube_stays_negative(
    reference, laser, words
):
    found = told(step(10, reference=np.array(reference, float)), laser=laser)
    assert found.removeprefix("In step 10, ") == words


@pytest.mark.parametrize(
    ("output", "words"),
    [
        (0.01, ""),
        (9.9e6, ""),
        (0, "the output is dead: its mean is 0."),
        (-1, "the output is dead: its mean is -1."),
        (1e7, "the output of 1e+07 is not possible."),
    ],
)
def test_an_output_must_be_positive_and_below_ten_million(output, words):
    assert told(step(10, output=np.full(4, output))).removeprefix("In step 10, ") == words


def test_the_very_same_output_at_dynamic_pressures_over_10_percent_apart_is_frozen():
    def pair(dp, output=(0.5,) * 4, first=0.5):
        return (
            step(10, label, reference=np.full((4, 1), each), output=np.array(output))
            for label, each in (("a", first), ("b", dp))
        )

    assert told(*pair(0.549)) == told(*pair(5, (0.5, 0.6, 0.4, 0.5))) == ""
    assert told(*pair(0.551)) == "In steps a and b, the output does not follow the wind: it stays at 0.5."
    assert "follow" not in told(*pair(5, (0.0,) * 4)) + told(*pair(5, first=0))


def zero(*readings, start=0, **changes):
    """Each reading has a figure for each Pitot tube."""
    reference = np.array(readings, float).reshape(len(readings), -1)
    return step(0, "zero", phase="zero", seconds=len(readings), start=start, reference=reference, **changes)


def taken_off(run):
    zeroed = correct_zero(run)
    pairs = zip(run, zeroed.steps, strict=True)
    return [(old.reference - new.reference).mean() for old, new in pairs if old.phase == "measure"]


def test_a_zero_may_be_up_to_5_pa_on_either_side():
    assert taken_off([zero(-5), step(10)]) == approx([-5])
    with pytest.raises(InputError, match=r"A zero reading is 5\.01 Pa"):
        correct_zero([zero(0.1), step(10), zero(-5.01)])


def test_without_a_clock_that_runs_through_the_zero_is_interpolated_by_the_steps_places():
    timed = [zero(0), step(4, start=10, seconds=1), step(10, start=10.5, seconds=1), zero(3, start=30)]
    assert taken_off(timed) == approx([1, 1.05])
    assert taken_off([zero(0), *steps(4, 10, seconds=1), zero(3)]) == approx([1, 2])
    assert taken_off([*timed[:2], step(10, time=None), timed[3]]) == approx([1, 2])


def test_only_a_run_in_straight_after_a_zero_marks_a_break():
    run_in = step(10, phase="run-in")
    assert taken_off([zero(0), step(4), zero(2), step(10), run_in, step(16)]) == approx([1, 2, 2])


def test_the_zeros_uncertainty_holds_its_largest_drift_and_its_largest_noise_for_each_tube():
    first, second, third = zero((0.9, 0), (1.1, 0)), zero((0.1, 0), (0.7, 0)), zero((0.5, 0.12))
    two_tubes = step(10, reference=np.full((4, 2), 60.0))
    found = correct_zero([first, two_tubes, second, two_tubes, third]).uncertainty
    # The first tube drifts by 0.6 Pa, and the mean of 0.1 and 0.7 has a standard error of 0.3 Pa.
    assert found == approx([math.hypot(0.6 / math.sqrt(12), 0.3), 0.12 / math.sqrt(12)])
    assert correct_zero([first, two_tubes]).uncertainty == approx([0.1, 0])


@pytest.mark.parametrize(
    ("order", "bracketed"),
    [("zmmz", True), ("zmz", True), ("mzmz", False), ("zmzm", False), ("mzmzm", False), ("zz", False)],
)
def test_zeros_bracket_a_run_only_from_before_its_first_step_to_after_its_last(order, bracketed):
    assert correct_zero([zero(0) if each == "z" else step(10) for each in order]).bracketed == bracketed


def test_each_tube_has_its_own_term_for_the_zero():
    run = [step(v, reference=np.full((4, 2), 0.6 * v**2)) for v in (4, 10, 16)]
    result = result_of([zero((0, 0)), *run, zero((0.12, 0.24))])
    terms = [(each.name, each.distribution, each.u[0]) for each in result.budget if each.applies_to == "dp"]
    assert terms == [
        ("Zero correction, Pitot tube 1", "rectangular", approx(0.12 / math.sqrt(12))),
        ("Zero correction, Pitot tube 2", "rectangular", approx(0.24 / math.sqrt(12))),
    ]
    # Of the mean of two speeds, each of which goes with the root of its own pressure.
    assert result.budget[0].sensitivity[1] == approx(result.points[1].speed / 4 / 60, rel=0.002)


def test_a_run_of_zeros_alone_is_refused():
    with pytest.raises(InputError, match="no step with measurements"):
        result_of([zero(0)])
