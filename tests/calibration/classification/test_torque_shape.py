"""Characterisation keeps the torque curve's shape at the equilibrium, and so the class index."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.formats.rotors.reader import read_study
from calibration.reports.rotors.tables import characterisation_sections
from tests.calibration.classification import bent_rotors as rotors
from tests.calibration.classification.bent_rotors import characterised, index_of, on_the_balance
from tests.calibration.classification.support import example

in_gusts = cache(rotors.in_gusts)


@cache
def true_index(shape):
    return index_of(rotors.true_rotor(shape))


def codes(found):
    return [each.code for each in found.findings]


def test_the_tests_of_a_bent_rotor_give_its_class_index():
    def fetch(name):
        return (rotors.PLANTED / name).read_bytes()

    found = read_study(fetch("tests.toml"), "tests.toml", fetch)
    assert (index_of(found.rotor), found.findings) == (approx(index_of(rotors.BODY), rel=0.03), [])
    assert index_of(rotors.BODY) == approx(0.69, rel=0.05)  # A single seed moves it by up to 5 %.


@pytest.mark.parametrize("shape", rotors.SHAPES)
def test_the_index_of_each_shape_is_kept_within_a_tenth_on_a_noisy_balance(shape):
    assert index_of(characterised(on_the_balance(shape)).rotor) == approx(true_index(shape), rel=0.02)
    found = [index_of(characterised(on_the_balance(shape, 0.01, seed)).rotor) for seed in range(3)]
    assert np.sqrt(np.mean((np.array(found) / true_index(shape) - 1) ** 2)) < 0.1


@pytest.mark.parametrize("shape", ["kink", "two kinks", "drawn"])
def test_gusts_give_the_index_although_each_torque_is_a_mean_over_the_bend(shape):
    found = characterised(gusts=in_gusts(shape), pulses=24)
    assert (index_of(found.rotor), codes(found)) == (approx(true_index(shape), rel=0.05), [])


@pytest.mark.parametrize("count", [13, 3000])
def test_few_or_many_rows_keep_a_bend(count):
    ratios = np.random.default_rng(1).permutation(np.linspace(0.12, 0.58, count))
    found = characterised(on_the_balance("kink", 0.01 if count < 100 else 0.1, ratios=ratios))
    assert index_of(found.rotor) == approx(true_index("kink"), rel=0.1)


def test_a_balance_with_another_scale_of_speed_or_a_zero_error_keeps_the_bend_at_the_equilibrium():
    found = characterised(on_the_balance("kink", 0.01, speed_scale=0.99))
    assert (index_of(found.rotor), codes(found)) == (approx(true_index("kink"), rel=0.06), ["stretched"])
    assert found.torque[0].stretch == approx((7.92 - 0.2) / 7.8, abs=0.001)
    speed, output, torque = on_the_balance("kink", 0.01)
    found = characterised((speed, output, torque + 1e-4))
    assert (index_of(found.rotor), codes(found)) == (approx(true_index("kink"), rel=0.06), [])


def test_a_balance_too_noisy_to_show_the_shape_is_warned_of_with_an_uncertainty_that_covers_the_error():
    for shape in ("kink", "rounded", "two parabolas", "drawn"):
        found = characterised(on_the_balance(shape, 0.1))
        error_in_speed = (index_of(found.rotor) - true_index(shape)) * 7 / 4  # in percent, at 4 m/s
        assert codes(found) == ["uncertain_shape"]
        assert abs(error_in_speed) < 2 * found.torque[0].u_overspeeding_percent


def test_the_warning_weighs_the_uncertainty_against_the_rotors_own_index_and_its_advice_helps():
    def measured(shape, near=0):
        return characterised(on_the_balance(shape, 0.01, 3, rotors.balance_ratios(3, near)))

    high, low = measured("kink"), measured("reverse kink")  # Their indices are 0.71 and 0.27.
    assert low.torque[0].u_overspeeding_percent < high.torque[0].u_overspeeding_percent
    assert (codes(high), codes(low)) == ([], ["uncertain_shape"])
    message = low.findings[0].message
    percent = float(re.search(r"overspeeding of (\S+) %", message)[1])
    assert percent * 4 / 7 == approx(-true_index("reverse kink"), rel=0.1)
    assert "more points at speed ratios from 0.27 to 0.33" in message
    assert codes(measured("reverse kink", near=49)) == []


def test_a_stray_row_is_refused_on_a_bent_curve_too():
    speed, output, torque = on_the_balance("kink", 0.01)
    torque[23] += 0.7e-3
    with pytest.raises(InputError, match=r"strays from its curve at the speed ratio 0\.33"):
        characterised((speed, output, torque))


def test_the_simulated_overspeeding_is_the_measured_one_and_both_are_shown():
    bent = characterised(on_the_balance("kink", 0.01), in_gusts("kink"), pulses=24, tilt=False)
    for found in (example().characterisation, bent):
        assert len(found.overspeeding) == 4
        assert [e.simulated_percent for e in found.overspeeding] == approx(
            [e.percent for e in found.overspeeding], abs=0.1
        )
        assert codes(found) == []
    (table,) = next(
        each for each in characterisation_sections(bent) if each.title == "Dynamic response"
    ).tables
    assert float(table.rows[0][-1]) == approx(bent.overspeeding[0].simulated_percent, abs=0.005)


def test_a_torque_curve_that_does_not_give_the_measured_overspeeding_is_warned_of():
    found = characterised(on_the_balance("parabola"), in_gusts("kink"), pulses=24)
    assert codes(found) == ["overspeeding_disagrees"]
    assert all(each.simulated_percent < each.percent for each in found.overspeeding)


def test_a_stored_run_without_a_simulation_is_shown():
    found = example().characterisation
    stored = replace(
        found, overspeeding=tuple(replace(e, simulated_percent=None) for e in found.overspeeding)
    )
    (table,) = next(
        each for each in characterisation_sections(stored) if each.title == "Dynamic response"
    ).tables
    assert table.rows[0][-1] == "–"
