"""The fit of a rotor to its calibration line, against the closed form of a straight torque curve."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import optimize

from calibration.classification.fitting import fit_to_line, interpolate_torque, steady_reading
from calibration.classification.rotor import Torque
from calibration.errors import InputError
from tests.calibration.classification.linear_rotor import body, curve, friction, rotor, steady, straight

SPEEDS = np.arange(4.0, 17)


def least_largest_miss(f0):
    """By Chebyshev's theorem, the best fit misses alike at both ends, and by the opposite at their geometric mean."""

    def unequal(values):
        threshold, correction, miss = values
        speeds = np.array([4, 8, 16])
        return steady(speeds, f0, threshold=threshold, correction=correction) - speeds + [miss, -miss, miss]

    return optimize.fsolve(unequal, [0.2, 0, 0])[2]


def test_below_its_table_a_falling_curve_goes_on_and_above_it_the_torque_is_held():
    at = interpolate_torque(curve(low=0.1, high=0.5), 0.02)
    assert at(np.array([0, 0.1, 0.33, 0.5])) == approx([0.47, 0.32, -0.025, -0.28])
    # At one angular speed, half the wind has twice the speed ratio and a quarter of the pressure.
    assert at(np.array(1.0)) / 4 == approx(-0.28)


def test_below_its_table_a_rising_curve_is_held():
    at = interpolate_torque(curve(lambda r: r * (0.3 - r), low=0.05, points=56))
    assert at(np.array([0, 0.05])) == approx([0.0125, 0.0125])


@pytest.mark.parametrize(("low", "reach"), [(0.1, 0.03), (0.26, 0.02)])
def test_the_tangent_is_taken_over_0_03_or_half_the_way_to_the_equilibrium(low, reach):
    at = interpolate_torque(curve(lambda r: 0.09 - r * r, low, low + 0.3, points=31))
    assert at(np.array(0.0)) == approx(0.09 - low**2 + low * (2 * low + reach))


def test_the_steady_reading_balances_torque_and_friction():
    cold = rotor(friction=(friction(-10, 2e-5, 4e-7, 6e-9), friction(10, 0)))
    found = steady_reading(cold, straight, 0.35, SPEEDS, 0, 0.95)
    assert found == approx(steady(SPEEDS, 1e-5, 2e-7, 3e-9, 0.95, threshold=0.35), abs=1e-9)


@pytest.mark.parametrize(("offset", "error"), [(0.2, 0.03), (-1, -0.02), (1.94, 0)])
def test_the_fit_finds_a_planted_threshold_and_zero_error(offset, error):
    line = body(offset=offset).calibration
    fit = fit_to_line(rotor(calibration=line, torque=curve(lambda r: straight(r) - error)))
    assert (fit.threshold_speed, fit.torque_correction) == approx((offset, error), abs=1e-6)
    assert (fit.speed_ratio, fit.distance_constant_m) == approx((0.3, 2), rel=2e-4)


def test_the_distance_constant_has_the_slope_at_the_equilibrium():
    bent = curve(lambda r: straight(r) - 5 * (r - 0.3) ** 2, low=0.2, high=0.4, points=201)
    assert fit_to_line(rotor(torque=bent)).distance_constant_m == approx(2, rel=1e-3)


def test_a_slight_friction_is_fitted_by_least_squares_from_4_to_16_metres_a_second():
    fit = fit_to_line(rotor(friction=(friction(20, 8e-6),)))
    best, _ = optimize.curve_fit(
        lambda speed, threshold, added: steady(speed, 8e-6, threshold=threshold, correction=added),
        SPEEDS,
        SPEEDS,
        [0.2, 0.01],
    )
    assert (fit.threshold_speed, fit.torque_correction) == approx(best, rel=1e-4)
    assert fit.speed_ratio == approx(0.3 + best[1] / 1.5, abs=1e-4)


def test_a_rotor_is_fitted_if_any_fit_is_within_a_centimetre_a_second():
    assert 0.0095 < least_largest_miss(2.1e-5) < 0.01
    fit = fit_to_line(rotor(friction=(friction(20, 2.1e-5),)))
    read = steady(SPEEDS, 2.1e-5, threshold=fit.threshold_speed, correction=fit.torque_correction)
    assert abs(read - SPEEDS).max() == approx(least_largest_miss(2.1e-5), abs=1e-5)


def test_a_rotor_is_refused_if_no_fit_is_within_a_centimetre_a_second():
    assert 0.01 < least_largest_miss(2.2e-5) < 0.0105
    with pytest.raises(InputError, match=r"misses the line by 0\.010 m/s"):
        fit_to_line(rotor(friction=(friction(20, 2.2e-5),)))


@pytest.mark.parametrize("sign", [-1, 1])
def test_the_lines_speed_ratio_may_lie_15_percent_from_the_curves_zero(sign):
    near, far = (0.3 * (1 + sign * share) for share in (0.149, 0.151))
    assert fit_to_line(rotor(calibration=body(ratio=near).calibration)).speed_ratio == approx(near, abs=1e-4)
    with pytest.raises(InputError, match=rf"speed ratio of {far:.3f}, but the torque is zero at 0\.300"):
        fit_to_line(rotor(calibration=body(ratio=far).calibration))


@pytest.mark.parametrize(("inside", "outside"), [(0.281, 0.279), (0.319, 0.321)])
def test_the_lines_speed_ratio_must_lie_within_the_table(inside, outside):
    short = curve(low=0.28, high=0.32)
    fit = fit_to_line(rotor(torque=short, calibration=body(ratio=inside).calibration))
    assert fit.speed_ratio == approx(inside, abs=1e-4)
    with pytest.raises(InputError, match="Check the radius"):
        fit_to_line(rotor(torque=short, calibration=body(ratio=outside).calibration))


def test_a_curve_that_the_correction_turns_into_a_brake_below_the_equilibrium_is_refused():
    humped = Torque(
        speed_ratio=(0.1, 0.2, 0.25, 0.3, 0.32, 0.55), coefficient=(0.01, 0.02, 0.2, 0.05, -0.05, -1)
    )
    with pytest.raises(InputError, match="does not fall where"):
        fit_to_line(rotor(torque=humped))


@pytest.mark.parametrize("ratios", [(0, 0.1, 0.6), (0, 4, 8)])
def test_a_table_of_three_points_is_fitted_however_far_it_reaches(ratios):
    fit = fit_to_line(rotor(torque=Torque(speed_ratio=ratios, coefficient=tuple(map(straight, ratios)))))
    assert (fit.threshold_speed, fit.torque_correction, fit.speed_ratio) == approx((0.2, 0, 0.3), abs=1e-3)


def test_the_threshold_stays_below_the_lowest_wind_of_any_class():
    assert fit_to_line(rotor(calibration=body(offset=1.96).calibration)).threshold_speed == approx(
        1.95, abs=1e-4
    )
    with pytest.raises(InputError, match="misses the line"):
        fit_to_line(rotor(calibration=body(offset=2).calibration))
