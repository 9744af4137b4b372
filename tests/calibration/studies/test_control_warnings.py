"""The limit that a trend heads for, and control runs that are all alike or very few."""

import numpy as np
import pytest
from scipy import stats

from calibration.tunnel.control import ControlRun, control_chart
from calibration.tunnel.control_signals import shift_or_trend
from calibration.tunnel.flow.reproducibility import operator_bias
from tests.calibration.studies.support import day


def run(number, at_4=0.0, at_10=0.0, operator=""):
    """A run that is so many percent off at the outputs of 4 and 10 m/s, which are 64 and 160."""
    low, middle = 4 + at_4 * 0.04, 10 + at_10 * 0.1
    slope = (middle - low) / 96
    return ControlRun(day(number), slope, low - 64 * slope, operator)


def test_a_run_that_equals_the_baseline_passes():
    assert control_chart([run(2 * n) for n in range(51)]).points[-1].status == "pass"


@pytest.mark.filterwarnings("error")
def test_a_single_run_has_no_warning():
    assert control_chart([run(0)]).warnings == ()


def test_a_trend_at_10_m_s_heads_for_the_laboratorys_limit_even_where_the_baseline_scatters_widely():
    baseline = [run(2 * n, 0.19 * (-1) ** n, 0.19 * (-1) ** n) for n in range(50)]
    rising = [run(100 + n, 0.01 * n, 0.01 * n) for n in range(50)]
    (warning,) = control_chart(baseline + rising).warnings
    assert warning.message.endswith(f"reach the limit around {day(160)}. This is at 10 m/s.")


def test_a_trend_at_4_m_s_heads_for_four_of_the_baselines_standard_deviations():
    baseline = [run(2 * n, 0.198 * (-1) ** n) for n in range(50)]  # s is 0.2 %.
    rising = [run(100 + n, 0.01 * n) for n in range(50)]
    (warning,) = control_chart(baseline + rising).warnings
    assert warning.message.endswith(f"reach the limit around {day(180)}. This is at 4 m/s.")


def test_a_step_after_the_very_first_run_is_not_taken_for_a_trend():
    deviations = 0.3 + 0.06 * np.arange(15.0)
    deviations[0] -= 1.2
    line = stats.linregress(range(15), deviations)
    assert line.slope > 4.5 * line.stderr
    assert [each.code for each in shift_or_trend([day(n) for n in range(15)], deviations, 0.05, 2)] == [
        "shift"
    ]


@pytest.mark.parametrize(("p", "found"), [(0.000099, "p < 0.0001"), (0.000101, "p = 0.0001")])
def test_a_probability_is_printed_down_to_one_in_ten_thousand(p, found):
    # Two operators with the same scatter: Welch's test is Student's, and the difference has an error of 0.01 %.
    shifts = {"A": 0, "B": 0.01 * stats.t.isf(p / 2, 8)}
    runs = [run(n, 0, shift + 0.01 * n, name) for name, shift in shifts.items() for n in range(5)]
    assert operator_bias(runs).checks[0].found == found
