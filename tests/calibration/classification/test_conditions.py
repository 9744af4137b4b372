"""The classes' ranges, and the wind that is made for them."""

from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import integrate

from calibration.classification import conditions, wind
from calibration.classification.conditions import Conditions, class_conditions
from calibration.errors import InputError

KAIMAL, VON_KARMAN = ("kaimal", 350, (0.8, 0.5)), ("von-karman", 170, (1, 1))


@pytest.mark.parametrize(
    ("name", "offset", "turbulence", "coldest", "steepest"),
    [
        ("A", 0.48, KAIMAL, 0, 3),
        ("B", 0.96, VON_KARMAN, -10, 15),
        ("A-2017", 0.48, KAIMAL, 0, 3),
        ("B-2017", 0.96, KAIMAL, -10, 15),
        ("C-2017", 0.48, KAIMAL, -20, 3),
        ("D-2017", 0.96, KAIMAL, -20, 15),
    ],
)
def test_the_classes_are_those_of_table_5_1_and_the_manual(name, offset, turbulence, coldest, steepest):
    air = ((coldest, 40), (0.9, 1.35), (-steepest, steepest))
    assert astuple(class_conditions(name, None)) == ((4, 16), (0.03, 0.12), offset, *turbulence, *air)


def test_class_s_and_no_other_takes_own_ranges():
    own = Conditions(speed=(5, 5))
    assert class_conditions("S", own) is own
    for name, ranges in (("S", None), ("A", own)):
        with pytest.raises(InputError, match="and no other, takes ranges"):
            class_conditions(name, ranges)
    with pytest.raises(InputError, match="There is no class “E”"):
        class_conditions("E", None)


@pytest.mark.parametrize("name", ["speed", "turbulence", "temperature_C", "density_kg_m3", "inclination_deg"])
def test_a_range_may_be_one_value_but_not_reversed(name):
    low, high = getattr(Conditions(), name)
    assert getattr(Conditions(**{name: (low, low)}), name) == (low, low)
    with pytest.raises(InputError, match=f"{name}”: Give the lower end first"):
        Conditions(**{name: (high, low)})


def test_the_spectra_are_those_of_section_5_3_2_and_hold_the_whole_variance():
    f = np.array([0.001, 0.05, 2])
    for component, length in enumerate((350, 115.5, 28)):
        n = f * length / 7
        found = wind.spectrum(conditions.CLASSES["A"], component, f, 7)
        assert f * found == approx(4 * n / np.cbrt(1 + 6 * n) ** 5)
    for component in range(3):
        n = f * 170 / 7
        found = wind.spectrum(conditions.CLASSES["B"], component, f, 7)
        assert f * found == approx(4 * n / np.cbrt(np.sqrt(1 + 71 * n * n)) ** 5)
    for name in "AB":
        whole, _ = integrate.quad(lambda f, c: wind.spectrum(c, 0, f, 7), 0, np.inf, conditions.CLASSES[name])
        assert whole == approx(1, abs=0.002)


def test_each_frequency_of_the_wind_has_the_spectrums_power_and_an_evenly_spread_phase():
    ranges = Conditions()
    gusts = wind.gusts(ranges, 7, seed=1)
    assert (gusts.shape, gusts.std(axis=1)) == ((3, 50 * 600), approx([1, 0.8, 0.5]))
    for component, lines in enumerate(np.fft.rfft(gusts)):
        assert abs(lines[[0, -1]]).max() < 1e-8
        share = abs(lines[1:-1]) ** 2 / wind.spectrum(ranges, component, np.arange(1, 15_000) / 600, 7)
        assert np.ptp(share) < 1e-6 * share.mean()
        sectors, _ = np.histogram(np.angle(lines[1:-1]), 12, (-np.pi, np.pi))
        assert sectors == approx(14_999 / 12, rel=0.1)  # 3.7 standard deviations
