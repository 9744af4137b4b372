"""The digits that `measnet-cal consensus` prints."""

import pytest

from calibration import display
from tests.support import DATA, run


def test_values_are_printed_to_the_second_digit_of_their_uncertainty():
    printed = run("measnet-cal", "consensus", DATA / "as-people-write" / "many_digits.csv").stdout
    rows = [line.split() for line in printed.splitlines()]
    # Weights of 9, 9, 4 and 9 give 101325 + 4.68 / 31, and u = 0.06 / √31.
    assert ["Weighted", "mean", "101325.151", "0.011"] in [row[:4] for row in rows]
    assert ["Median", "101325.135"] in [row[:2] for row in rows]
    assert ["L03", "101325.09", "0.030"] in [row[:3] for row in rows]


@pytest.mark.parametrize(
    ("value", "u", "shown"),
    [
        (101325.1427, 0.07, "101325.143"),
        (10.00667, 0.0996, "10.01"),
        (123456.7, 2500, "123500"),
        (6.62607012e-34, 1.2e-40, "6.6260701e-34"),
        (-0.0001, 0.5, "0.00"),
        (1000000.123, None, "1000000.123"),
    ],
)
def test_the_place_of_the_last_digit(value, u, shown):
    assert display.to_uncertainty(value, u) == shown


def test_given_values_keep_every_digit():
    assert display.as_given([299792458.123, 299792458.0]) == ["299792458.123", "299792458.000"]


def test_a_score_shows_its_side_of_two_and_of_three():
    assert [display.score(z) for z in (2.003, -2.9996, 1.234)] == ["+2.003", "-2.9996", "+1.23"]
