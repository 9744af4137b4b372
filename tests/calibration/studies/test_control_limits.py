"""The control chart's rules and warnings, on planted runs just inside and just outside each limit."""

import datetime
import math
import statistics

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.tunnel.control import (
    ControlRun,
    Limits,
    control_chart,
    earliest_baseline_end,
    missing_for_baseline,
)
from calibration.tunnel.control_signals import shift_or_trend
from calibration.tunnel.flow.reproducibility import operator_bias, reproducibility
from tests.calibration.studies.support import day

QUIET = [0.1, -0.1] * 25


def runs(percents, every=2):
    """Each run is so many percent off at every speed, or at 4 and at 16 m/s where two figures are given."""
    found = []
    for n, each in enumerate(percents):
        low, high = (v * (1 + p / 100) for v, p in zip((4, 16), np.broadcast_to(each, 2), strict=True))
        slope = (high - low) / 240  # The outputs are 76 and 316.
        found.append(ControlRun(day(every * n), slope, low - 76 * slope))
    return found


def warned(deviations, sd=0.1, limit=0.6, every=1):
    dates = [day(every * n) for n in range(len(deviations))]
    return [(each.code, each.message) for each in shift_or_trend(dates, np.array(deviations), sd, limit)]


@pytest.mark.parametrize(
    ("first", "end"),
    [("2026-01-15", "2026-04-15"), ("2026-10-31", "2027-01-31"), ("2026-11-30", "2027-02-28")],
)
def test_a_baseline_spans_three_calendar_months(first, end):
    assert str(earliest_baseline_end(datetime.date.fromisoformat(first))) == end


def test_fifty_runs_of_which_the_last_is_three_months_after_the_first_are_a_baseline():
    early = runs(QUIET[:49], every=1)
    on_time, too_soon = ([*early, ControlRun(day(n), 0.05, 0.2)] for n in (90, 89))
    assert [missing_for_baseline(each) for each in (on_time, too_soon, [])] == [
        "",
        "The baseline needs a run on or after 2026-04-01, to span 3 months.",
        "The baseline needs 50 more of its 50 runs.",
    ]
    baseline = control_chart(on_time[::-1]).baseline
    assert (baseline.runs, baseline.first, baseline.last) == (50, day(0), day(90))


def test_a_chart_without_runs_says_so():
    chart = control_chart([])
    assert (chart.points, chart.checks[0].remark) == ((), "There is no run yet.")
    assert chart.limit_at == {4: 0.6, 10: 0.6, 16: 0.6}


def test_the_spread_of_the_last_five_runs_counts_until_there_is_a_run_after_the_baseline():
    def first_check(percents):
        found = control_chart(runs(percents)).checks[0]
        return found.status, found.found or found.remark

    assert first_check([0, 0.1]) == ("not_checked", "It needs 3 more of its 5 runs.")
    assert first_check([0.25, -0.25]) == ("fail", "0.50 %")
    assert first_check([9, 0.1, 0, 0, 0, -0.1]) == first_check(QUIET) == ("pass", "0.20 %")
    assert first_check([*QUIET, -0.3]) == ("pass", "−0.30 %")


def test_the_chart_has_the_baselines_output_and_scatter_and_a_limit_for_each_speed():
    chart = control_chart(runs([*[(0.3, 0.1), (-0.3, -0.1)] * 25, (1, 0.5)]))
    sd = math.sqrt(50 / 49)
    assert (chart.output, chart.baseline.sd_percent) == approx((196, 0.14 * sd))
    assert [(end.speed, end.sd_percent) for end in chart.ends] == [
        (4, approx(0.3 * sd)),
        (16, approx(0.1 * sd)),
    ]
    assert chart.limit_at == {4: 1.21, 10: 0.6, 16: 0.6}
    assert [check.found for check in chart.checks] == ["0.60 %", "0.141 %", "1.00 %", "0.50 %"]


def test_a_run_fails_at_10_m_s_although_both_ends_allow_it():
    wide = [(0.4, -0.2), (-0.4, 0.2)] * 25
    statuses = [control_chart(runs([*wide, p])).points[-1].status for p in (-0.6, -0.61)]
    assert statuses == ["pass", "fail"]


def test_from_the_fifth_run_the_latest_is_held_against_those_before_it_at_both_ends():
    def told(percents):
        return [each.message[:40] for each in control_chart(runs(percents)).warnings]

    assert told([0, 0, 0, (2, 0)]) == told([0, 0, 0, 0, (0.6, 0)]) == []
    assert told([0, 0, 0, 0, (-0.61, 0.7)]) == ["At 4 m/s the latest run lies -0.61 % fro"]
    assert told([0, 0, 0, 0, (0, 0.61)]) == ["At 16 m/s the latest run lies +0.61 % fr"]


def test_the_first_15_runs_stand_in_for_the_baseline_with_a_wider_scatter():
    # Their standard deviation is 0.1 %, which is widened to 0.13 %. Two runs alarm from 3.5 times that.
    first = [*QUIET[:14], 0]
    assert control_chart(runs([*first, 0.45, 0.45])).warnings == ()
    (warning,) = control_chart(runs([*first, 0.46, 0.46])).warnings
    assert warning.message.endswith("This is at 10 m/s. So far the baseline is the first 15 runs.")


@pytest.mark.parametrize(
    ("deviations", "sd", "told"),
    [
        ([0, 0.349, 0.349], 0.1, None),
        ([0, 0.351, 0.351], 0.1, "Since 2026-01-02 the runs lie +0.35 %"),
        ([-0.351, -0.351], 0.1, "Since 2026-01-01 the runs lie -0.35 %"),
        ([0.875, 0.875], 0.25, "Since 2026-01-01 the runs lie +0.88 %"),
        ([0.174, 0.174], 0.001, None),  # The standard deviation counts as at least 0.05 %.
        ([0.176, 0.176], 0.001, "Since 2026-01-01 the runs lie +0.18 %"),
        ([9], 0.1, None),  # One run counts as at most five standard deviations.
        ([9, 0.199], 0.1, None),
        ([9, 0.201], 0.1, "Since 2026-01-01 the runs lie +4.60 %"),
        ([*[1] * 6, 0, 0, 0, 0, 0.01], 0.1, "Since 2026-01-01 the runs lie +0.55 %"),
        ([*[1] * 6, 0, 0, 0, 0, -0.01], 0.1, None),  # The sum stops at ten, and falls by one with each run.
    ],
)
def test_a_shift_is_told_when_the_cumulative_sum_reaches_five_standard_deviations(deviations, sd, told):
    assert warned(deviations, sd) == ([("shift", f"{told} from the baseline.")] if told else [])


def ramp(count, per_run, end=None):
    return per_run * np.arange(count) + (0 if end is None else end - per_run * (count - 1))


def is_trend(deviations, **options):
    return [code for code, _ in warned(deviations, **options)] == ["trend"]


def test_a_trend_is_told_with_its_rate_and_the_day_on_which_it_reaches_the_limit():
    # The last 60 runs are from 21 January to 21 March. 0.2 % are left, which takes 40 days.
    assert warned([*[0] * 20, *ramp(60, -0.005, end=-0.4)]) == [
        (
            "trend",
            "Since 2026-01-21 the runs move by -0.15 % a month, and now lie at -0.40 %. "
            "At this rate they reach the limit around 2026-04-30.",
        )
    ]


@pytest.mark.parametrize(("days", "foretold"), [(-0.5, False), (0.5, True), (364.5, True), (365.5, False)])
def test_the_day_is_foretold_only_if_it_is_within_the_coming_year(days, foretold):
    ((_, message),) = warned(ramp(60, 0.005, end=0.4), limit=0.4 + 0.005 * days)
    assert ("At this rate" in message) == foretold


def test_a_trend_needs_15_runs_on_more_than_one_day_and_must_lead_away_from_the_baseline():
    assert [is_trend(ramp(count, 0.1)) for count in (14, 15)] == [False, True]
    assert not is_trend(ramp(15, 0.1), every=0)
    assert [is_trend(ramp(15, 0.1, end)) for end in (-0.01, 0.01)] == [False, True]


def test_a_trend_must_be_4_5_times_its_uncertainty_from_the_baselines_scatter_or_from_its_own():
    # For 15 successive days, Σ(x − x̄)² is 280. The wobble is symmetric, so it leaves the slope as it is.
    wobble = 0.3 * np.array([1, -1] * 3 + [0] * 3 + [-1, 1] * 3)
    for scatter, stated, sd in ((0, 0.3, 0.3), (wobble, 0.28, 0.3 * math.sqrt(12 / 13))):
        rate = 4.5 * sd / math.sqrt(280)
        assert [is_trend(ramp(15, rate * s) + scatter, sd=stated) for s in (0.999, 1.001)] == [False, True]


def test_a_step_is_taken_for_a_trend_unless_it_fits_better_by_six_variances():
    # A step of 1 in the middle of 16 runs leaves a line 4 − 32²/340 = 0.988 to explain, which is 6 × 0.4058².
    stepped = np.repeat([0.0, 1], 8)
    tilted = stepped + ramp(16, 0.02)  # The step now leaves 2 × 42 × 0.02² = 0.0336, so the limit is 0.3989.
    assert [is_trend(tilted, sd=sd) for sd in (0.398, 0.4)] == [False, True]


def test_too_few_runs_can_fail_reproducibility_but_not_pass_it():
    def found(percents):
        result = reproducibility(runs(percents)[::-1], Limits())
        return [(each.status, each.found) for each in result.checks], result.sd_percent, result.ends

    assert found([0.1, -0.1])[1:] == (approx(0.1 * 2**0.5), ())
    assert found([-0.1, -0.1, 0.2])[0] == [("not_checked", "0.173 %"), ("not_checked", "0.20 %")]
    assert found([0.35, 0.35, -0.7])[0][1] == ("fail", "−0.70 %")
    assert found([0])[:2] == ([("not_checked", "0.000 %"), ("not_checked", "0.00 %")], None)


def test_a_failure_at_an_end_is_added_only_where_10_m_s_does_not_show_it():
    def failed(last):
        result = reproducibility(runs([*QUIET, last])[::-1], Limits())
        assert (result.dates[-1], [end.speed for end in result.ends]) == (day(100), [4, 16])
        return [(each.code, each.value) for each in result.checks if each.status == "fail"], len(
            result.checks
        )

    assert failed(0) == ([], 2)
    assert failed((-1.02, 0)) == ([("deviation_4", approx(-1, abs=0.001))], 3)
    assert failed(1.02) == ([("deviation", approx(1, abs=0.001))], 2)


def by_operators(**percents):
    named = ((name.strip("_"), p) for name, own in percents.items() for p in own)
    return operator_bias([ControlRun(day(0), 0.05 * (1 + p / 100), 0, name) for name, p in named])


def test_a_bias_between_two_operators_is_significant_from_students_t_of_3_355():
    scatter = np.array([-0.1, -0.1, 0, 0.1, 0.1])  # The difference of two means is uncertain by √0.004.
    found = [by_operators(A=scatter, B=scatter + t * math.sqrt(0.004)).checks[0] for t in (3.35, 3.36, 20)]
    assert [(each.status, each.found) for each in found] == [
        ("pass", "p = 0.0101"),
        ("fail", "p = 0.0099"),
        ("fail", "p < 0.0001"),
    ]


def test_an_operator_with_too_few_runs_hides_no_bias_between_the_others_and_is_not_blamed():
    scatter = np.array([-0.1, -0.1, 0, 0.1, 0.1])
    found = by_operators(B=scatter + 0.5, A=scatter, C=[2, 2.2], D=[-2], _=[9])
    assert (found.checks[0].status, found.checks[0].remark) == ("fail", "B reads 0.50 % above A.")
    assert [(each.name, each.n) for each in found.operators] == [("A", 5), ("B", 5), ("C", 2), ("D", 1)]
    assert [each.interval_percent for each in found.operators[2:]] == [
        approx(12.706 * statistics.stdev([2, 2.2]) / math.sqrt(2), rel=0.02),
        None,
    ]
    assert by_operators(A=scatter, B=scatter, C=[0]).checks[0].remark == "It needs 5 runs by C."
