"""Which records each screening rule looks at, and which it must pass over."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.field import screening
from tests.calibration.field.test_limits import rows

DAY = 86_400


def test_a_missing_value_conflicts_with_a_zero_of_the_same_time():
    copies, conflicts = screening.find_repeats(np.array([0.0, 600, 600]), [np.array([5, 0, math.nan])])
    assert (rows(copies), rows(conflicts)) == ([], [1, 2])


@pytest.mark.parametrize(
    ("times", "off"),
    [
        ([0, 600, 1200, 1800, 3006.3], [4]),
        ([0, 600, 1200, 1800, 3100, 3706.3], [4, 5]),
        ([0, 600, 1200, 1800, 2400 + 30 * DAY], [4]),
        ([-600 - 30 * DAY, 0, 600, 1200], [0]),
    ],
)
def test_a_time_just_over_1_percent_off_the_grid_or_a_stray_one_at_either_end_is_found(times, off):
    assert rows(screening.find_off_grid(np.array(times, float), 600)) == off


def test_a_gale_is_possible_if_any_one_of_the_others_shows_it():
    usual = np.linspace(0.5, 1.5, 41)
    columns = [np.append(usual, last) for last in (4, 4, 1)]
    assert not np.any(screening.find_impossible(columns))
    assert rows(screening.find_impossible([columns[0], columns[2], columns[2]])[0]) == [41]


def test_a_counter_that_has_run_over_says_nothing_of_the_wind_at_another():
    usual = np.linspace(0.5, 1.5, 41)
    assert [rows(each) for each in screening.find_impossible([np.append(usual, v) for v in (4, 99)])] == [
        [],
        [41],
    ]


def test_an_impossible_reading_is_found_in_a_long_campaign():
    wind = np.linspace(4, 12, 7000)
    assert rows(screening.find_impossible([np.append(wind, 8191), np.append(wind, 8)])[0]) == [7000]


@pytest.mark.parametrize(
    ("values", "standing"), [([0.3, 0.3, math.nan], [0, 1]), ([0.7, 0.7], []), ([math.nan] * 2, []), ([], [])]
)
def test_a_raw_output_that_never_moves_stands_if_it_is_below_half_a_unit(values, standing):
    assert rows(screening.find_standing(np.array(values), False, None)) == standing


def iced(*spells, celsius=None):
    """Each spell is a count of records, the ratio to the peer, the peer's speed, and whether they are judged."""
    ratio, peer, judged = np.repeat([each[1:] for each in spells], [each[0] for each in spells], axis=0).T
    time, temperature = 600.0 * np.arange(len(peer)), None if celsius is None else np.full(len(peer), celsius)
    return rows(screening.find_iced(ratio * peer, peer, time, judged == 1, temperature))


SOUND, END = (12, 1, 8, True), (1, 1, 8, True)


def test_a_calm_neither_shows_the_usual_lag_nor_counts_towards_the_ten_records_for_it():
    assert iced(SOUND, (3, 0.7, 8, True), END, (30, 0.6, 2, True)) == [12, 13, 14]
    assert iced((5, 1, 8, True), (3, 0.7, 8, True), END, (30, 1, 2, True)) == []


@pytest.mark.parametrize(
    ("deep", "found"),
    [((3, 0.1, 8, True), 4), ((3, 0.7, 2, True), 0), ((3, 0.7, 8, False), 0), ((3, 0.8, 8, True), 0)],
)
def test_only_judged_records_in_wind_that_lag_by_over_20_percent_make_a_spell_deep(deep, found):
    assert len(iced(SOUND, (1, 0.9, 8, True), deep, END)) == found


def test_a_lag_of_just_5_percent_is_no_part_of_a_spell():
    assert iced(SOUND, (1, 0.95, 8, True), (3, 0.7, 8, True), END) == [13, 14, 15]


def test_a_campaign_may_begin_with_ice():
    assert iced((1, 0.5, 8, True), SOUND, celsius=0) == [0]
    assert iced(END, (1, 0.5, 8, True), SOUND, celsius=0) == [1]


def test_a_deep_lag_in_mild_air_is_not_ice():
    assert iced(SOUND, (3, 0.5, 8, True), END, celsius=9) == []
    ratio, peer = np.array([*[1] * 12, 0.5, 0.92, 1]), np.full(15, 8.0)
    frost_later = np.array([*[9.0] * 13, 0, 0])
    assert not screening.find_iced(ratio * peer, peer, 600.0 * np.arange(15), peer > 0, frost_later).any()


@pytest.mark.filterwarnings("error")
def test_a_peer_that_stands_gives_no_warning():
    assert iced(SOUND, (1, 1, 0, True), END) == []


def test_a_raw_output_is_scaled_by_its_quartiles_while_it_turns_in_wind_over_3_m_s():
    speed = np.linspace(4, 12, 101)
    output = (speed / 10) ** 2  # At the quartiles, 6 and 10 m/s, it is 0.36 and 1.
    found = screening.approximate_speed(np.append(output, [0, 0, 0.2, 0.2]), np.append(speed, [9, 9, 3, 3]))
    assert found[[25, 75]] == approx([6, 10])
