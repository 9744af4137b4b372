"""The class index, from deviations that are planted in the simulator's place, against plain loops."""

import math
from dataclasses import astuple
from itertools import product
from statistics import fmean, stdev
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.classification import index, wind
from calibration.classification.conditions import Conditions
from calibration.classification.index import Grid, classify, simulated_calibration
from calibration.classification.simulation import Outcome
from calibration.errors import InputError
from tests.calibration.classification.linear_rotor import friction, rotor

OWN = Conditions(speed=(4, 5.5), turbulence=(0.03, 0.15), turbulence_offset=0.6, inclination_deg=(-2, 1))
ONE_CASE = Conditions(speed=(8, 8), inclination_deg=(0, 0))
AXES = ("turbulence", "inclination", "temperature", "density")


def deviation(seed, speed, intensity, angle, celsius, density):
    parts = (0.1 * intensity * speed, 0.03 * angle, 0.001 * (celsius - 20) / density, 0.05 * (density - 1.2))
    return sum(parts) * (1 + 0.1 * seed) + 0.02 * angle * intensity - 0.01 * speed


@pytest.fixture
def planted(monkeypatch):
    """What the simulator answers. The wind that it is given is just the seed."""
    truth = SimpleNamespace(angles=(-40, 40), derived=False, shares=(0, 0), off_line={})

    class Planted:
        cores, fit = 1, SimpleNamespace(speed_ratio=0.25)

        def __init__(self, rotor, model, airs, refinement=1):
            self.airs, self.tables = (
                airs,
                SimpleNamespace(measured_angles=truth.angles, derived=truth.derived),
            )

        def simulate(self, seed, speed, intensity, angle):
            if isinstance(seed, np.ndarray):
                assert (seed.any(), len(seed), intensity, angle, self.airs) == (False, 3, 0, 0, [(20, 1.2)])
                return Outcome(np.array([speed + truth.off_line.get(speed, 0)]), speed, speed, 0, 0, 0)
            read = [speed + deviation(seed, speed, intensity, angle, *air) for air in self.airs]
            shares = (share * seed * speed / 8 for share in truth.shares)
            return Outcome(np.array(read), speed, speed + 0.4 * intensity, *shares, 0)

    monkeypatch.setattr(index, "Simulator", Planted)
    monkeypatch.setattr(wind, "gusts", lambda conditions, speed, seed: seed)
    return truth


def findings(rotor, own=ONE_CASE):
    return {each.code: each.severity for each in classify(rotor, "S", own=own, seeds=1).findings}


def test_the_grid_has_the_ends_each_whole_speed_and_the_rotors_own_air():
    ranges = Conditions(speed=(2, 30), temperature_C=(-10, 30), inclination_deg=(-12, 5))
    grid = Grid(rotor(friction=tuple(friction(each, 0) for each in (-20, 5, 40))), ranges)
    assert (grid.speeds, grid.temperatures) == (list(range(2, 31)), [-10, 5, 20, 30])
    assert grid.densities == [0.9, 1.2, 1.35]
    assert grid.inclinations == [-12, -9.6, -7.2, -4.8, -2.4, 0, 2.4, 4.8, 5]
    assert grid.intensities(4) == approx([0.03, 0.1, 0.17, 0.24])
    assert grid.nearest_the_tunnel == (0, 5, 2, 1)


@pytest.mark.parametrize("definition", ["horizontal", "vector"])
def test_the_index_and_its_parts_are_those_of_section_2_2(planted, definition):
    def intensity(speed, level):
        return 0.03 + level * (0.12 + 0.6 / speed) / 3

    def off(case, seeds=(3, 4, 5)):
        speed, level, *rest = case
        longer = 0.4 * intensity(speed, level) if definition == "vector" else 0
        return fmean(deviation(seed, speed, intensity(speed, level), *rest) for seed in seeds) - longer

    def k(case, *seeds):
        return 100 * off(case, *seeds) / (case[0] / 2 + 5)

    speeds, axes = (4, 5, 5.5), (range(4), (-2, -1, 0, 1), (0, 20, 40), (0.9, 1.2, 1.35))
    cases, tunnel = list(product(speeds, *axes)), (0, 0, 20, 1.2)
    whole = classify(rotor(), "S", own=OWN, seed=3, seeds=3)
    found, worst = getattr(whole, definition), max(cases, key=lambda case: abs(k(case)))
    assert (found.value, whole.class_index[definition]) == approx((abs(k(worst)),) * 2)
    speed, level, angle, *air = worst
    assert astuple(found.governing) == approx((speed, intensity(speed, level), *air, angle, off(worst)))

    singles = [max(abs(k(case, [seed])) for case in cases) for seed in (3, 4, 5)]
    assert (found.by_seed, found.sd) == (approx(singles), approx(stdev(singles)))
    influences = {
        name: max(
            abs(k((speed, *tunnel[:n], value, *tunnel[n + 1 :])) - k((speed, *tunnel)))
            for speed, value in product(speeds, axes[n])
        )
        for n, name in enumerate(AXES)
    }
    assert (found.influences, found.strongest) == (approx(influences), max(influences, key=influences.get))
    for point, speed in zip(found.envelope, speeds, strict=True):
        own, limit = [off(case) for case in cases if case[0] == speed], found.value * (speed / 2 + 5) / 100
        assert astuple(point) == approx((speed, min(own), max(own), limit / math.sqrt(3)))
    assert (whole.cases, whole.seeds, whole.grid["inclinations"]) == (len(cases), (3, 4, 5), axes[1])


def test_the_progress_rises_evenly_to_one_over_five_seeds(planted):
    told = []
    found = classify(rotor(), "S", own=ONE_CASE, progress=told.append)
    assert (told, found.seeds) == (approx([0.2, 0.4, 0.6, 0.8, 1]), (1, 2, 3, 4, 5))


def test_only_two_seeds_or_more_have_a_scatter(planted):
    one, two = (classify(rotor(), "S", own=ONE_CASE, seeds=count).vector for count in (1, 2))
    assert (one.sd, two.sd) == (None, approx(stdev(two.by_seed)))


def test_shear_is_that_of_two_cups_with_the_rotors_speed_ratio(planted):
    """The cups balance where (1 − λ)² = k (1 + λ)². Shear moves λ by the cup's share of it, 0.06 of 0.25."""
    assert astuple(classify(rotor(), "S", own=ONE_CASE, seeds=1).shear) == approx((0.36, -0.24))


def test_there_are_1_to_50_seeds_from_a_first_that_fits_32_bits(planted):
    for seed, count in ((0, 50), (2**32 - 1, 1)):
        assert classify(rotor(), "S", own=ONE_CASE, seed=seed, seeds=count).seeds[-1] == seed + count - 1
    for seed, count in ((1, 0), (1, 51), (-1, 1), (2**32, 1)):
        with pytest.raises(InputError, match="from 1 to 50 seeds"):
            classify(rotor(), "S", own=ONE_CASE, seed=seed, seeds=count)


@pytest.mark.parametrize(
    ("inclined", "enough", "too_few"),
    [
        ((-2, 1), (-2, 1), [(-1.9, 1), (-2, 0.9)]),
        ((2, 3), (0, 3), [(0.5, 3)]),
        ((-3, -2), (-3, 0), [(-3, -0.5)]),
    ],
)
def test_the_measured_angles_must_cover_the_mean_flow_and_level_flow(planted, inclined, enough, too_few):
    own, planted.angles = Conditions(speed=(8, 8), inclination_deg=inclined), enough
    assert classify(rotor(), "S", own=own, seeds=1).conditions == own
    for planted.angles in too_few:
        with pytest.raises(InputError, match="but the class's mean flow is inclined"):
            classify(rotor(), "S", own=own, seeds=1)


@pytest.mark.parametrize("speed", [4, 16])
def test_the_simulated_calibration_must_be_within_a_centimetre_a_second(planted, speed):
    planted.off_line = {speed: -0.0099, 9: 0.005}
    assert classify(rotor(), "S", own=ONE_CASE, seeds=1).calibration_residual == approx(0.0099)
    planted.off_line = {speed: -0.0101}
    with pytest.raises(InputError, match=r"misses the line by 0\.010 m/s"):
        simulated_calibration(rotor(), "trtc")


def test_the_share_beyond_a_table_is_the_mean_of_the_seeds_in_the_worst_case(planted):
    planted.shares = (0.08, 0.016)
    found = classify(rotor(), "S", own=OWN, seeds=3)
    assert (found.beyond_angles_percent, found.beyond_speed_ratios_percent) == approx((11, 2.2))
    assert [each.message[:14] for each in found.findings[:2]] == ["Up to 11.00 % ", "Up to 2.20 % o"]


@pytest.mark.parametrize(
    ("percent", "severity"), [(0.0049, None), (0.005, "note"), (4.99, "note"), (5, "warning")]
)
def test_a_share_beyond_a_table_is_noted_once_it_shows_and_warned_of_from_5_percent(
    planted, percent, severity
):
    planted.shares = (percent / 100, 0)
    found = findings(rotor())
    assert (found.get("beyond_angles"), found.get("beyond_speed_ratios")) == (severity, None)


def test_derived_curves_no_friction_and_the_classes_of_2017_are_warned_of(planted):
    smooth = rotor(friction=(friction(20, 0),))
    assert (findings(smooth), findings(rotor())) == ({}, {"no_friction": "warning"})
    assert [each.code for each in classify(smooth, "C-2017", seeds=1).findings] == ["unconfirmed"]
    planted.derived = True
    assert findings(smooth) == {"derived_curves": "warning"}


@pytest.mark.parametrize(("coldest", "warmest", "warned"), [(1, 39, False), (1.1, 39, True), (1, 38.9, True)])
def test_friction_must_be_measured_to_within_a_kelvin_of_the_classs_ends(planted, coldest, warmest, warned):
    found = findings(rotor(friction=(friction(coldest, 1e-6), friction(warmest, 0))))
    assert found == ({"beyond_temperatures": "warning"} if warned else {})
