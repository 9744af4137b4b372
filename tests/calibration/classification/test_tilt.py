"""The tilt response from sweeps with a planted response."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.classification.characterisation.tilt import tilt_response
from calibration.errors import InputError


def sweep(angles, response=1.0, nominal=8):
    angles = np.array(angles, float)
    speed = np.full(len(angles), 1.02 * nominal)
    return np.array([np.full(len(angles), nominal), angles, speed, speed * response])


def response_of(*sweeps):
    return tilt_response(*np.hstack(sweeps))


def test_each_speed_is_scaled_by_its_own_level_bin_over_the_angles_that_all_have():
    slow, fast = np.array([-6.5, -5.7, -3.2, -2, -0.9, 0.9, 1.1, 2.4, 4.3]), np.arange(-4, 9)
    found = response_of(
        sweep(fast, 0.95 * (1 - 0.002 * fast), 12), sweep(slow, 1.05 * (1 + 0.0123 * slow), 5)
    )
    assert (found.speeds, found.angle_deg) == ((5, 12), (-4, -2, 0, 2, 4))
    assert found.rows[0] == approx(1 + 0.0123 * np.array(found.angle_deg), abs=1e-6)
    # The level bin holds −1° and 0°.
    assert found.rows[1] == approx((1 - 0.002 * np.array(found.angle_deg)) / 1.001, abs=1e-6)


def test_a_bin_is_the_mean_reading_over_the_mean_speed():
    rows = sweep([-2, 0, 2, 2])
    rows[2:, 2:] = [[7, 9], [7, 8.5]]
    assert response_of(rows).rows == [approx([1, 1, 15.5 / 16])]


@pytest.mark.parametrize(("end", "last"), [(3.81, 4), (3.79, 2)])
def test_a_sweep_that_ends_within_0_2_degrees_of_an_angle_reaches_it(end, last):
    assert response_of(sweep([-end, 0, end])).angle_deg == tuple(range(-last, last + 1, 2))


def test_a_sweep_needs_level_flow_and_three_angles_up_to_12_degrees_apart():
    assert response_of(sweep([-12, 0, 2])).angle_deg == tuple(range(-12, 3, 2))
    for angles in ([-14, 0, 2], [0, 2], [-2, 2, 4]):
        with pytest.raises(InputError, match="needs level flow, and angles no more than 12° apart"):
            response_of(sweep(angles))


def test_there_may_be_20_nominal_speeds():
    sweeps = [sweep([-2, 0, 2], nominal=each) for each in range(4, 25)]
    assert len(response_of(*sweeps[:20]).speeds) == 20
    with pytest.raises(InputError, match="over 20 nominal speeds"):
        response_of(*sweeps)


@pytest.mark.parametrize("sign", [-1, 1])
def test_in_level_flow_the_reading_must_be_within_a_tenth_of_the_speed(sign):
    assert response_of(sweep([-2, 0, 2], 1 + sign * 0.099)).rows == [(1, 1, 1)]
    with pytest.raises(InputError, match="Check its line"):
        response_of(sweep([-2, 0, 2], 1 + sign * 0.101))


@pytest.mark.parametrize(("scatter", "limit"), [(0, 0.1), (0.02, 0.24)])
def test_a_dropout_is_off_by_a_tenth_and_by_12_times_the_usual_scatter(scatter, limit):
    def with_a_row_off_by(off):
        shares = np.repeat([0.7, 1, 1], 5) + scatter * np.tile([-1, -1, 0, 1, 1], 3)
        shares[0] = 0.7 - off
        return response_of(sweep(np.repeat([-2, 0, 2], 5), shares))

    assert with_a_row_off_by(0.99 * limit).rows[0][0] == approx(0.7 - (0.99 * limit - scatter) / 5)
    with pytest.raises(InputError, match="Remove such dropouts: there are 1"):
        with_a_row_off_by(1.01 * limit)
