"""The tables of TRTC and IFTC, read as the inner loop reads them."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.classification.fitting import Fit
from calibration.classification.models import build_tables, response_at
from calibration.classification.rotor import Tilt
from calibration.errors import InputError
from tests.calibration.classification.linear_rotor import curve, rotor, straight

FIT = Fit(threshold_speed=0.25, torque_correction=0.01, speed_ratio=0.3, distance_constant_m=2)


def tilted():
    rows = ((0.8, 1, 1.06, 0.9), (0.9, 1, 1.02, 0.7))
    tilt = Tilt(angle_deg=(-20, 0, 10, 30), response=rows, speeds=(6, 10))
    return rotor(tilt=tilt, torque=curve(low=0.1))


def cos(degrees):
    return math.cos(math.radians(degrees))


def response(tables, speed, angle):
    row = tables.response[min(round(2 * speed), len(tables.response) - 1)]
    return np.interp(angle, np.linspace(-90, 90, len(row)), row)


def curve_at(tables, angle):
    return tables.curve_at[round((angle + 90) / 180 * (len(tables.curve_at) - 1))]


def coefficient(tables, angle, ratio):
    row = tables.torque[curve_at(tables, angle)]
    return np.interp(ratio, np.linspace(0, tables.highest_ratio, len(row)), row)


def test_the_response_is_scaled_to_one_in_level_flow():
    tilt = Tilt(angle_deg=(-10, 10), response=(0.91, 1.11))
    assert response_at(tilt, 8, np.array([-30, 0, 5])) == approx([0.91 / 1.01, 1, 1.06 / 1.01])


def test_trtc_has_the_tilt_response_between_its_speeds_and_angles_and_a_cosine_beyond():
    tables = build_tables(tilted(), FIT, "trtc")
    expected = {
        (0, -20): 0.8,
        (6, 5): 1.03,
        (7, -10): 0.9125,
        (9.5, 30): 0.725,
        (25, 20): 0.86,
        (6, -50): 0.8 * cos(50) / cos(20),
        (10, 60): 0.7 * cos(60) / cos(30),
        (8, 90): 0,
    }
    assert {case: response(tables, *case) for case in expected} == approx(expected)
    assert (tables.measured_angles, tables.derived) == ((-20, 30), False)


def test_trtc_has_the_one_corrected_curve_at_all_angles():
    tables = build_tables(tilted(), FIT, "trtc")
    for angle, ratio in ((-90, 0), (0, 0.33), (90, 0.6)):
        assert coefficient(tables, angle, ratio) == approx(straight(ratio) + 0.01)
    assert (tables.measured_ratios.tolist(), tables.highest_ratio) == ([[0.1, 0.6]], 0.6)


def test_a_response_without_speeds_has_the_two_rows_that_the_loop_reads():
    assert build_tables(rotor(), FIT, "trtc").response.shape[0] == 2


def test_the_response_never_grows_beyond_the_measured_angles():
    tables = build_tables(rotor(tilt=Tilt(angle_deg=(10, 30), response=(1, 0.9))), FIT, "trtc")
    assert response(tables, 8, 0) == approx(1)


@pytest.mark.parametrize(("angle", "share"), [(-20, 0.85), (0, 1), (10, 1.04), (30, 0.8), (70, 0.8)])
def test_derived_curves_give_the_torque_of_trtc_at_8_metres_a_second(angle, share):
    tables = build_tables(tilted(), FIT, "iftc")
    felt, omega_r = 8 * share, 2.0
    torque = felt**2 * (straight(omega_r / (felt - 0.25)) + 0.01)
    assert 8**2 * coefficient(tables, angle, omega_r / (8 - 0.25)) == approx(torque)
    covered = [min(ratio * (felt - 0.25) / (8 - 0.25), 0.6) for ratio in (0.1, 0.6)]
    assert tables.measured_ratios[curve_at(tables, angle)] == approx(covered)
    assert response(tables, 8, angle) == approx(cos(angle) / cos(30) if angle > 30 else 1)
    assert (tables.measured_angles, tables.highest_ratio, tables.derived) == ((-20, 30), 0.6, True)


def test_a_derived_curve_takes_the_response_as_0_3_at_least():
    tables = build_tables(rotor(tilt=Tilt(angle_deg=(-90, 0, 90), response=(0, 1, 0))), FIT, "iftc")
    assert coefficient(tables, 90, 0) == approx(0.3**2 * (straight(0) + 0.01))


@pytest.mark.parametrize(("measured", "covered"), [((5, 30), (0, 30)), ((-30, -5), (-30, 0))])
def test_derived_curves_include_level_flow(measured, covered):
    one_sided = rotor(tilt=Tilt(angle_deg=measured, response=(1, 1)))
    assert build_tables(one_sided, FIT, "iftc").measured_angles == covered


def test_measured_curves_are_joined_smoothly_over_the_angle():
    def planted(angle):
        return lambda ratio: straight(ratio) + 0.002 * angle - 1e-4 * angle**2

    curves = (curve(planted(20), 0.05, 0.7, angle=20), curve(planted(-10), 0.1, 0.5, angle=-10))
    measured = rotor(inclined_torque=curves)
    tables = build_tables(measured, FIT, "iftc")
    for angle, held in ((-40, -10), (-4, -4), (0, 0), (12.25, 12.25), (50, 20)):
        assert coefficient(tables, angle, 0.27) == approx(planted(held)(0.27) + 0.01)
    assert tables.measured_ratios[curve_at(tables, -5)] == approx([0.05, 0.55])
    assert tables.measured_ratios[curve_at(tables, 10)] == approx([0.025, 0.65])
    assert (tables.measured_angles, tables.highest_ratio, tables.derived) == ((-10, 20), 0.7, False)
    assert (response(tables, 8, -45), tables.response.shape[0]) == (approx(cos(45) / cos(10)), 2)
    assert build_tables(measured, FIT, "trtc").measured_angles == (-40, 40)


def test_a_model_without_its_measurements_is_refused():
    sparse = rotor(tilt=None, inclined_torque=(curve(angle=0), curve(angle=10)))
    with pytest.raises(InputError, match="needs a tilt response"):
        build_tables(sparse, FIT, "trtc")
    with pytest.raises(InputError, match="three angles or more"):
        build_tables(sparse, FIT, "iftc")
