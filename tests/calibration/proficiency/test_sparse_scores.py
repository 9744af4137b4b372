"""Scores, warnings and comparisons where a reference, a point or a participant is missing or stands alone."""

from pytest import approx  # noqa: PT013

from calibration.proficiency import Conventions, Result, drift, evaluate
from calibration.proficiency.diagnosis import trend
from calibration.proficiency.firmness import Outcome, ScoreChange
from calibration.proficiency.follow_up import points_on_line, score_follow_up
from calibration.proficiency.reference import reference_point


def result(participant="A", anemometer="1", slope=0.05, offset=0.0, U=0.1, **others):
    return Result(
        participant=participant,
        anemometer=anemometer,
        slope=slope,
        offset=offset,
        U7=U,
        U10=U,
        U13=U,
        **others,
    )


def test_one_point_with_its_uncertainty_is_enough_to_pass():
    score, _ = score_follow_up(result(), points_on_line(0.05, 0, 0.1)[:1], "max", {})
    assert score.verdict == "pass"


def test_a_follow_ups_uncertainty_is_cut_back_at_each_speed():
    score, _ = score_follow_up(
        result(U=0.2), points_on_line(0.05, 0, 0.1), "max", {7: 0.07, 10: 0.1, 13: 0.13}
    )
    assert [each.U for each in score.results] == [0.07, 0.1, 0.13]


def test_without_an_output_value_there_is_no_reference():
    assert reference_point("1", 7, None, [result("A"), result("B")], 1).reference_speed is None


def test_only_a_failing_participant_within_a_reference_is_said_to_pull_it():
    three = [result("A"), result("B"), result("C", slope=0.0507, U=0.01)]
    # At these outputs the second anemometer's speeds are negative, so it has no reference.
    unusable = [result(name, "2", offset=-5) for name in "ABC"]
    outsider = result("D", slope=0.06, contributes=False)
    found = evaluate([*three, *unusable, outsider], Conventions(outputs={"2": (1, 2, 3)}))
    assert found.score_of("D").verdict == "fail"
    (warning,) = (each for each in found.warnings if "pulls" in each)
    assert warning.startswith("C fails, but stays in the reference of 1 as one of only three")


def test_a_participant_who_is_new_has_a_changed_verdict():
    assert ScoreChange("A", None, Outcome(0.1, 0.1, "pass")).verdict_changed


def test_an_anemometer_may_drift_by_0_3_percent_unless_the_plan_says_otherwise():
    found = [
        drift.drift((0.05, 0), (0.05 * ratio, 0), drift.DEFAULT_DRIFT_LIMIT) for ratio in (1.003, 1.00301)
    ]
    assert [each.within_limit for each in found] == [True, False]


def test_a_trend_of_four_hinges_on_each_unless_that_is_not_asked():
    points = {name: (n, n + 0.01 * (-1) ** n) for n, name in enumerate("ABCD")}
    assert (trend(points).hinges_on, trend(points, probe=False).hinges_on) == (tuple("ABCD"), ())


def test_a_clear_trend_of_twenty_hinges_on_nobody():
    found = trend({str(n): (n, 2 * n + 0.01 * (-1) ** n) for n in range(20)})
    assert (found.fit.slope, found.hinges_on) == (approx(2, abs=0.001), ())
