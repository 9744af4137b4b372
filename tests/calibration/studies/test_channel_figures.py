"""The channels' figures against separate calculations, where the tables are long, small or oddly placed."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.stats import linregress

from calibration.channels.redundancy import redundancy
from calibration.channels.rotation import slow_rotation
from calibration.channels.thermal import preaverage, thermal_drift
from calibration.channels.transducer import Readings, calibrate_channel
from calibration.errors import InputError
from tests.calibration.studies.support import study

WOBBLE = np.array([1.0, -1, -1, 1] * 5)


def test_a_slope_counts_less_three_standard_errors_however_small_the_load():
    load = 1 + np.arange(20) / 1000
    difference = 0.1 * (load - load.mean()) + 1e-4 * WOBBLE
    found = redundancy(load - difference / 2, load + difference / 2, 2)
    expected = 100 * (1.05 / 0.95 - 1) - 3 * 100 * linregress(load, difference).stderr
    assert found.stretches[0].disagreement_percent == approx(expected)
    assert found.checks[0].found == f"{expected:.2f} %"


def turned(time, azimuth, reading):
    return slow_rotation(*np.broadcast_arrays(time, azimuth, reading), gravity_load=None, limit=1)


def test_a_bin_of_azimuth_begins_at_a_multiple_of_10_degrees_and_the_last_ends_at_a_whole_turn():
    (rotation,) = turned(0.0, [*range(0, 360, 10), -1e-15], [*range(36), 37.0]).rotations
    assert rotation.bins == (*range(35), 36)


def test_the_first_three_incomplete_turns_are_named():
    remark = turned([0.0, 1, 2, 3], 5.0, 0.0).checks[-1].remark
    assert remark == " ".join(f"On 1970-01-0{n} it needs readings near 15°." for n in (1, 2, 3))


def test_a_period_of_averaging_keeps_its_length_over_a_day():
    seconds = np.array([0, 86_399.5, 86_400])
    assert preaverage(seconds / 86_400, np.array([1.0, 3, 7]), 1440).tolist() == [2, 7]


def test_correlated_residuals_widen_the_slopes_uncertainty_by_no_more_than_for_a_correlation_of_0_999():
    temperature = np.linspace(-10, 10, 8000)
    found = thermal_drift(temperature, temperature**2, degree=1, limit=None)
    assert found.u_per_kelvin == approx(linregress(temperature, temperature**2).stderr * math.sqrt(1999))


def test_the_correlation_of_a_chain_is_the_product_of_its_components():
    sensor = Readings("Sensor", [0, 1.2, 1.9, 3], [0, 10, 20, 30])
    amplifier = Readings("Amplifier", [0, 2.5, 3.6, 6], [0, 1, 2, 3])
    expected = math.prod(linregress(each.reading, each.reference).rvalue for each in (sensor, amplifier))
    assert calibrate_channel([sensor, amplifier]).line.r == approx(expected)


def test_a_channel_has_up_to_10_000_points():
    rows = [(n % 7, 2 * (n % 7)) for n in range(10_001)]
    assert study("channel", "reading,reference", rows[1:]).result.line.n == 10_000
    with pytest.raises(InputError, match="over 10000 points"):
        study("channel", "reading,reference", rows)
