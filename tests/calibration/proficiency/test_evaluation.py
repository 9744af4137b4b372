"""Expected values are worked by hand from Annexes A and B, or come from tests/data/*.expected.json."""

import json
import math

import pytest

from calibration.errors import InputError
from calibration.formats import read_round
from calibration.formats.stored.documents import to_document
from calibration.proficiency import Conventions, Result, evaluate
from calibration.proficiency.drift import drift
from tests.support import DATA, assert_meets

FIXED = Conventions(outputs={"A": (7.0, 10.0, 13.0)})


def result(participant, slope=1.0, anemometer="A", U=0.1, **more):
    """With FIXED outputs, a slope of 1.02 reads 2 % high at every speed."""
    fields = {"offset": 0.0, "U7": U, "U10": U, "U13": U} | more
    return Result(participant=participant, anemometer=anemometer, slope=slope, **fields)


def agreeing(count, anemometer="A"):
    return [result(f"L{number}", anemometer=anemometer) for number in range(count)]


@pytest.mark.parametrize("name", ["small", "14x7"])
def test_the_synthetic_rounds_meet_their_exact_results(name):
    evaluation = evaluate(read_round((DATA / f"{name}.csv").read_bytes()).results)
    assert_meets(to_document(evaluation), json.loads((DATA / f"{name}.expected.json").read_text()))


def test_each_rejection_pass_is_kept_with_its_arithmetic():
    point = evaluate([*agreeing(3), result("high", 1.05), result("low", 0.98)], FIXED).points[1]
    first, second, last = point.passes
    assert (first.n, first.mean, first.limit_percent) == pytest.approx((5, 10.06, math.sqrt(1.2)))
    assert [(o.participant, o.speed, o.deviation_percent) for o in first.discarded] == [
        ("high", 10.5, pytest.approx(44 / 10.06))
    ]
    assert (second.n, second.mean, second.limit_percent) == pytest.approx((4, 9.95, math.sqrt(1.25)))
    assert second.discarded[0].deviation_percent == pytest.approx(-15 / 9.95)
    assert (last.n, last.mean, last.discarded) == (3, 10, ())
    assert point.discarded == ("high", "low")


@pytest.mark.parametrize(("share", "goes"), [(1, True), (0.999999, False)])
def test_a_deviation_exactly_at_the_limit_is_discarded(share, goes):
    deviation = share * math.sqrt(1.25) / 100
    others = [result(name, 1 - deviation / 3) for name in "abc"]  # keeps the mean at 1
    point = evaluate([*others, result("edge", 1 + deviation)], FIXED).points[1]
    assert ("edge" in point.discarded) == goes


def test_results_tied_for_the_largest_deviation_go_together():
    point = evaluate([*agreeing(3), result("high", 1.02), result("low", 0.98)], FIXED).points[0]
    assert [outlier.participant for outlier in point.passes[0].discarded] == ["high", "low"]


def test_a_point_without_two_agreeing_results_has_no_reference_and_is_left_out():
    results = [result("L0", 1.03), result("L1", 0.97), *agreeing(3, "B")]
    evaluation = evaluate(results, FIXED)
    assert [point.reference_speed for point in evaluation.points[:3]] == [None] * 3
    assert evaluation.score_of("L0").compliance_factor == 0
    assert evaluation.score_of("L0").verdict == "pass"
    assert "A at 7 m/s has no reference value" in evaluation.warnings[0]


def test_a_round_without_contributors_passes_nobody():
    score = evaluate([result("L", contributes=False)]).participants[0]
    assert (score.compliance_factor, score.compatibility_index, score.verdict) == (None, None, "incomplete")


def test_a_reference_of_two_results_gets_a_warning():
    assert "rests on two results" in evaluate(agreeing(2)).warnings[0]


def test_step_8_uses_the_population_standard_deviation():
    applicant = [result("X", 1.002, "A", contributes=False), result("X", 0.994, "B", contributes=False)]
    score = evaluate([*agreeing(3), *agreeing(3, "B"), *applicant]).score_of("X")
    assert [(s.mean, s.stdevp, s.n) for s in score.speeds] == [pytest.approx((-0.2, 0.4, 2))] * 3
    assert score.compliance_factor == pytest.approx(0.6)


def test_both_criteria_pass_exactly_at_their_limits():
    at_limit = result("X", 1.01, U7=0.07, U10=0.1, U13=0.13, contributes=False)
    score = evaluate([*agreeing(3), at_limit]).score_of("X")
    assert (score.compliance_factor, score.compatibility_index) == pytest.approx((1, 1))
    assert score.verdict == "pass"


@pytest.mark.parametrize(
    ("slope", "U", "verdict", "failed"),
    [
        (1.011, 0.5, "fail", ("compliance_factor",)),
        (1.005, 0.04, "fail", ("compatibility_index",)),
        (1.011, None, "fail", ("compliance_factor",)),
        (1.001, None, "incomplete", ()),
    ],
)
def test_a_verdict_names_the_criterion_that_failed(slope, U, verdict, failed):
    score = evaluate([*agreeing(3), result("X", slope, U=U, contributes=False)]).score_of("X")
    assert (score.verdict, score.failed) == (verdict, failed)


def test_one_missing_uncertainty_prevents_a_pass():
    score = evaluate([*agreeing(3), result("X", U13=None)]).score_of("X")
    assert (score.compatibility_index, score.verdict) == (0, "incomplete")


@pytest.mark.parametrize("factor", [1, 2])
def test_u_pt_is_the_sample_deviation_over_root_n(factor):
    results = [result("a", 0.997), result("b", 1.0), result("c", 1.003)]
    evaluation = evaluate(results, Conventions(u_pt_factor=factor, outputs=FIXED.outputs))
    u_pt = factor * 0.03 / math.sqrt(3)
    assert evaluation.points[1].u_pt == pytest.approx(u_pt)
    assert pytest.approx(0.03 / math.hypot(0.1, u_pt)) == evaluation.score_of("c").results[1].E


@pytest.mark.parametrize(("rule", "index"), [("max", 0.65), ("mean", 0.5)])
def test_the_plan_chooses_how_e_is_combined(rule, index):
    results = [*agreeing(3), result("X", 1.005, contributes=False)]  # E is 0.35, 0.5 and 0.65
    assert evaluate(results, Conventions(e_rule=rule)).score_of("X").compatibility_index == pytest.approx(
        index
    )


def test_uncertainty_is_interpolated_at_the_laboratorys_own_speed_and_never_extrapolated():
    table = ((12.0, 0.12), (6.0, 0.04), (8.0, 0.05), (8.0, 0.07))
    tabled = result("X", 1.005, U=None, uncertainty_table=table, contributes=False)
    scores = evaluate([*agreeing(3), tabled]).score_of("X").results
    assert [score.U for score in scores] == [pytest.approx(0.05035), pytest.approx(0.09075), None]


def test_a_discarded_anemometer_is_as_if_it_had_never_travelled():
    kept = [*agreeing(3), result("X", 1.004)]
    evaluation = evaluate([*kept, *agreeing(3, "B"), result("X", 1.2, "B")], discard=["B"])
    assert evaluation.participants == evaluate(kept).participants
    assert evaluation.discarded_anemometers == ("B",)


def test_a_missed_anemometer_is_named():
    assert evaluate([*agreeing(4), *agreeing(3, "B")]).score_of("L3").missed == ("B",)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: evaluate([]), "no results"),
        (lambda: evaluate([result("L"), result("L")]), "two results"),
        (lambda: evaluate([result("L"), result("L", 1, "B", contributes=False)]), "with some results"),
        (lambda: evaluate(agreeing(2), discard=["Z"]), "no anemometer Z. The anemometers are A"),
        (lambda: evaluate(agreeing(2), discard=["A"]), "Every anemometer"),
        (lambda: result("L", 0), "slope"),
        (lambda: result("L", math.nan), "slope"),
        (lambda: result("L", U=0), "uncertainty"),
        (lambda: Conventions(u_pt_factor=3), "1 or 2"),
        (lambda: Conventions(e_rule="median"), "max or mean"),
        (lambda: Conventions(outputs={"A": (3, 2, 1)}), "rising"),
    ],
)
def test_impossible_input_is_refused(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()


def test_drift_is_the_change_in_speed_at_the_first_calibrations_outputs():
    moved = drift((0.05, 0.2), (0.05, 0.228))
    assert moved.percent == pytest.approx((0.4, 0.28, 2.8 / 13))
    assert not moved.within_limit
    assert drift((0.05, 0.0), (0.04985, 0.0)).largest == pytest.approx(-0.3)
    assert drift((0.05, 0.0), (0.04985, 0.0)).within_limit


def test_a_failing_one_of_three_contributors_that_stays_in_the_reference_gets_a_warning():
    def warnings(*percents):
        slopes = {f"L{n}": 0.05 * (1 + percent / 100) for n, percent in enumerate(percents, 1)}
        uncertainties = {"U7": 0.2, "U10": 0.2, "U13": 0.2}
        results = [
            Result(participant=n, anemometer="A", slope=s, offset=0, **uncertainties)
            for n, s in slopes.items()
        ]
        return [each for each in evaluate(results).warnings if "stays in the reference" in each]

    # 1.6 % from the other two is 1.06 % from the mean: above the limit of 1 %, and below step 5's √(4/3) = 1.15 %.
    (warning,) = warnings(0, 0, 1.6)
    assert warning.startswith("L3 fails, but stays in the reference of A as one of only three contributors.")
    assert warnings(0, 0, 1.4) == warnings(0, 0, 1.8) == []  # It passes, or is discarded.
