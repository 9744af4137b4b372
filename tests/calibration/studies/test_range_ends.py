"""The control chart at 4 and 16 m/s, where a zero error or a tilted line shows."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.facility_report.facts import FacilityFacts
from calibration.formats.stored.documents import from_document
from calibration.studies.catalogue import KINDS
from calibration.studies.study import run_study
from calibration.tunnel.control import ControlRun, control_chart
from tests.calibration.studies.support import day
from tests.support import DATA

ZERO_ERROR = (DATA / "planted" / "control-zero-error.csv").read_bytes()
QUIET = [(0.05, 0.05), (-0.05, -0.05)] * 25


def runs(percents):
    """Each run's line is so many percent off at 4 and at 16 m/s. Fifty of them make a baseline."""
    outputs = (np.array([4, 16]) - 0.24) / 0.046
    lines = (np.polyfit(outputs, np.array([4, 16]) * (1 + np.array(each) / 100), 1) for each in percents)
    return [ControlRun(day(2 * n), *line.tolist()) for n, line in enumerate(lines)]


@pytest.mark.parametrize("kind", ["control-chart", "reproducibility"])
def test_a_zero_error_fails_at_four_metres_a_second(kind):
    found = run_study(KINDS[kind], ZERO_ERROR, {}, "runs.csv")
    assert [(check.title[-8:], check.value) for check in found.checks if check.status == "fail"] == [
        ("at 4 m/s", approx(1.66, abs=0.03))
    ]
    assert "Limit at 4 m/s" in dict(found.description.facts)


@pytest.mark.parametrize(
    ("last", "status"),
    [
        ((0.6, 0), "pass"),
        ((0.61, 0), "fail"),
        ((-0.61, 0), "fail"),
        ((0, -0.6), "pass"),
        ((-0.5, 0.61), "fail"),
    ],
)
def test_a_quiet_tunnel_has_the_same_limit_at_both_ends(last, status):
    chart = control_chart(runs([*QUIET, last]))
    point = chart.points[-1]
    assert (point.status, point.deviation_at_4_percent, point.deviation_at_16_percent) == (
        status,
        *map(approx, last),
    )
    assert ("fail" in {check.status for check in chart.checks}) == (status == "fail")


def test_the_limit_at_an_end_is_four_standard_deviations_where_that_is_more():
    chart = control_chart(runs([*[(0.3, 0), (-0.3, 0)] * 25, (1.2, 0), (1.22, 0)]))
    assert [end.limit_percent for end in chart.ends] == [1.21, 0.6]  # 4 × 0.3 × √(50/49) = 1.212
    assert [point.status for point in chart.points[-2:]] == ["pass", "fail"]


def test_a_run_that_was_judged_at_ten_alone_keeps_its_outcome():
    *baseline, off = runs([*QUIET, (1.7, 0)])
    kept = replace(off, only_at_10=True)
    assert {check.status for check in control_chart([*baseline, kept]).checks} == {"pass"}
    assert [point.status for point in control_chart([*baseline, kept, off]).points[-2:]] == ["pass", "fail"]


def test_before_there_is_a_baseline_a_zero_error_is_warned_of():
    chart = control_chart(runs([*QUIET[:8], (1.7, 0)]))
    assert (chart.points[-1].status, [each.code for each in chart.warnings]) == ("pass", ["range_end"])
    assert "At 4 m/s the latest run lies +1.70 %" in chart.warnings[0].message


def test_a_shift_that_cancels_at_ten_is_warned_of_before_a_run_fails():
    chart = control_chart(runs([*QUIET, *[(0.4, -0.1)] * 5]))
    (warning,) = chart.warnings
    assert (chart.points[-1].status, warning.code) == ("pass", "shift")
    assert warning.message.endswith("lie +0.40 % from the baseline. This is at 4 m/s.")


def test_sound_runs_that_scatter_most_at_four_are_seldom_failed_or_warned_of():
    charts = [control_chart(runs(np.random.default_rng(n).normal(0, (0.3, 0.1), (90, 2)))) for n in range(60)]
    assert np.mean([point.status == "fail" for chart in charts for point in chart.points[50:]]) < 0.003
    assert sum(bool(chart.warnings) for chart in charts) <= 1


def test_the_plot_has_each_speed_and_a_stored_chart_keeps_its_one():
    assert all(
        f"At {v} m/s".encode() in KINDS["control-chart"].plot(control_chart(runs(QUIET))) for v in (4, 10, 16)
    )
    stored = json.loads((DATA / "format-1" / "facility-facts.json").read_text(encoding="utf-8"))
    drawn = KINDS["control-chart"].plot(from_document(FacilityFacts, stored).chart)
    assert (b"At 10 m/s" in drawn, b"At 4 m/s" in drawn) == (True, False)
