"""What a rotor file may hold, and what follows from it at once."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.classification.rotor import Tilt, Torque, friction_at
from calibration.errors import InputError
from tests.calibration.classification.linear_rotor import curve, friction, on_line, rotor


def torque(*coefficients, ratios=None):
    return Torque(
        speed_ratio=ratios or (0.1, 0.2, 0.4, 0.5, 0.7)[: len(coefficients)], coefficient=coefficients
    )


def tilt(*response, angles=(-10, 10), speeds=()):
    return Tilt(angle_deg=angles, response=response, speeds=speeds)


def with_friction_zero_at(speed, slope=1e-7):
    return rotor(friction=(friction(20, -slope * on_line(speed), slope),))


def test_the_equilibrium_is_where_the_table_falls_through_zero():
    assert torque(0.5, 0.3, -0.1).equilibrium == approx(0.35)
    assert torque(0.5, 0, -0.1).equilibrium == approx(0.2)
    assert torque(0, 0.3, -0.1).equilibrium == approx(0.35)
    assert torque(-0.2, 0.3, -0.1, -3).equilibrium == approx(0.35)


def test_friction_is_linear_between_its_curves_and_the_nearest_beyond_them():
    curves = [friction(20, 0.1, 0.2, 0.3), friction(-20, 0.5, 0.4, 0.7), friction(40, 0, 0.1, 0.1)]
    assert friction_at(curves, -10) == approx([0.4, 0.35, 0.6])
    assert friction_at(curves, 30) == approx([0.05, 0.15, 0.2])
    assert friction_at(curves, -30) == approx([0.5, 0.4, 0.7])
    assert friction_at([], 20).tolist() == [0, 0, 0]


def test_the_line_and_the_torques_scale_follow_from_the_body():
    assert (rotor().per_radian, rotor().angular_speed(np.array(8.2))) == approx((0.2, 40))
    assert rotor().torque_scale(1.1) == approx(0.5 * 1.1 * 0.004 * 0.06)


def test_tables_at_their_limits_are_taken():
    assert len(curve(points=2000).speed_ratio) == 2000
    assert tilt(0, 2).rows == [(0, 2)]
    assert tilt((1.019, 1.019), (0.981, 0.981), speeds=(5, 8)).rows == [(1.019, 1.019), (0.981, 0.981)]
    assert tilt(0.5, 1, 1.5, angles=(-1, 0, 1)).rows == [(0.5, 1, 1.5)]
    assert [len(rotor(name="x" * count).name) for count in (1, 200)] == [1, 200]
    assert len(rotor(friction=tuple(map(friction, range(60), [0] * 60))).friction) == 60
    assert rotor(tilt=None, inclined_torque=(curve(angle=5),)).tilt is None


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: torque(1, -1), "from 3 to 2000 values"),
        (lambda: curve(points=2001), "from 3 to 2000 values"),
        (lambda: torque(1, 0.5, -1, ratios=(0.1, 0.1, 0.2)), "each larger than"),
        (lambda: torque(1, -1, ratios=(0.1, 0.2, 0.3)), "one for each speed ratio"),
        (lambda: torque(1, 0.5, 0), "never falls through zero"),
        (lambda: torque(0, -1, -2), "never falls through zero"),
        (lambda: torque(1, -1, 0.1), "more than once"),
        (lambda: torque(1, -1, 1, -1), "more than once"),
        (lambda: tilt(1, angles=(0,)), "from 2 to 2000 values"),
        (lambda: tilt(angles=()), "from 2 to 2000 values"),
        (lambda: tilt((1, 1), (1, 1), speeds=(8, 5)), "speeds”: Give from 0"),
        (lambda: tilt((1, 1), (1, 1)), "one for each angle"),
        (lambda: tilt(1, 1, speeds=(5, 8)), "one for each angle"),
        (lambda: tilt((1, 1), (1, 1, 1), speeds=(5, 8)), "one for each angle"),
        (lambda: tilt(1, 2.01, angles=(0, 10)), "not a percentage"),
        (lambda: tilt(1, -0.01, angles=(0, 10)), "not a percentage"),
        (lambda: tilt((1, 1), (1.021, 1.021), speeds=(5, 8)), "In level flow it must be 1"),
        (lambda: tilt(0.979, 0.979), "In level flow it must be 1"),
        (lambda: rotor(name=""), "up to 200 characters"),
        (lambda: rotor(name="x" * 201), "up to 200 characters"),
        (lambda: rotor(torque=curve(angle=5)), "This curve is for level flow"),
        (lambda: rotor(tilt=None), "Give the tilt response"),
        (lambda: rotor(friction=(friction(20, 0), friction(20, 0))), "no two for one"),
        (lambda: rotor(inclined_torque=(curve(angle=5), curve(angle=5))), "no two for one"),
        (lambda: rotor(friction=tuple(map(friction, range(61), [0] * 61))), "up to 60 curves"),
    ],
)
def test_a_table_that_cannot_be_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_from_4_to_16_metres_a_second_friction_may_be_negative_by_a_tenth_of_its_largest():
    """A line through zero at U is (U − 4) / (16 − U) of its largest below zero: a tenth for 5.09."""
    assert with_friction_zero_at(5.07).friction
    with pytest.raises(InputError, match="At 20 °C it would drive the rotor"):
        with_friction_zero_at(5.11)
