"""Which of the four speeds decides the comparison of two opposite rotors."""

import math
import statistics

from pytest import approx  # noqa: PT013
from scipy import stats

from calibration.tunnel.flow.gradient import RotorPair, rotor_ratio
from tests.calibration.studies.support import day

LINE = (1 / 16, 0.0)
SIGNS = [1, -1] * 5
INTERVAL = stats.t.ppf(0.99865, 9) * statistics.stdev(SIGNS) * math.sqrt(1.1)
"""The half-width of the prediction interval of SIGNS."""


def compared(lines):
    """The anticlockwise anemometer has these lines, and the clockwise one keeps LINE."""
    return rotor_ratio([RotorPair(day(n), LINE, line) for n, line in enumerate(lines)])


def wandering_offset(size, latest):
    return compared([*((1 / 16, size * sign) for sign in SIGNS), latest])


def test_a_change_fails_at_the_speed_where_it_is_furthest_beyond_the_scatter():
    # At 4 m/s the ratio moves by 0.5 % and may move by 0.68 %. At 16 m/s it moves by 0.35 % and may move by 0.17 %.
    found = wandering_offset(0.006, (1.003 / 16, 0.008))
    (check,) = found.checks
    assert [each.nominal for each in found.speeds] == [4, 8, 12, 16]
    assert (check.status, check.found) == ("fail", "0.350 %")
    assert check.remark == f"At 16 m/s ±{100 * 0.006 / 16 * INTERVAL:.3f} % is expected."


def test_a_baseline_that_allows_over_1_percent_at_4_m_s_alone_cannot_pass():
    found = [wandering_offset(0.04 * percent / INTERVAL, LINE).checks[0].status for percent in (0.99, 1.01)]
    assert found == ["pass", "not_checked"]


def test_a_speed_at_which_the_baseline_does_not_scatter_allows_no_change():
    # The baseline's lines all give 4 m/s at an output of 64.
    turning = [(1 / 16 + sign / 2**14, -sign / 2**8) for sign in SIGNS]
    (check,) = compared([*turning, (1.001 / 16, 0.0)]).checks
    assert (check.status, check.value) == ("fail", approx(0.1))
    assert check.remark == "At 4 m/s ±0.000 % is expected."
