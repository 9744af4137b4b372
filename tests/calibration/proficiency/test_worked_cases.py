"""The order of names, the warnings, and the parts of a round's calculation that the site uses on their own."""

import math
from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013

from calibration import air
from calibration.certificate import CalibrationPoint, Certificate
from calibration.errors import InputError
from calibration.proficiency import Conventions, Result, diagnosis, evaluate
from calibration.proficiency.consensus import AssignedValue, Measurement, Target, algorithm_a, consensus
from calibration.proficiency.drift import drift
from calibration.proficiency.firmness import compare, variants
from calibration.proficiency.follow_up import points_on_line, score_follow_up
from calibration.proficiency.reference import reject_outliers

FIXED = Conventions(outputs={"A": (7, 10, 13)})


def result(participant, percent=0.0, anemometer="A", U=0.1, **more):
    line = {"slope": 1 + percent / 100, "offset": 0, "U7": U, "U10": U, "U13": U}
    return Result(participant=participant, anemometer=anemometer, **line | more)


def agreeing(anemometer="A"):
    return [result(name, anemometer=anemometer) for name in "abc"]


def measured(*values, u=1.0):
    return [Measurement(f"{value:g}", value, u) for value in values]


def test_names_are_in_the_order_of_their_numbers_whatever_their_case():
    names = ["b1", "A10", "A9", "a2", "A11", "A1", "B10", "B2"]
    ordered = ("A1", "a2", "A9", "A10", "A11", "b1", "B2", "B10")
    results = [
        result(participant, anemometer=anemometer) for participant in names[:3] for anemometer in names
    ]
    evaluation = evaluate(results)
    assert (evaluation.anemometers, [each.participant for each in evaluation.participants]) == (
        ordered,
        ["A9", "A10", "b1"],
    )
    assert evaluate(results, discard=names[1:]).discarded_anemometers == ordered[:5] + ordered[6:]
    with pytest.raises(InputError, match=f"The anemometers are {', '.join(ordered)}"):
        evaluate(results, discard=["C"])


def test_results_that_tie_at_one_end_go_together_in_the_order_of_their_names():
    speeds = {"L10": 9.5, "L9": 9.5, **dict.fromkeys("abcdef", 10.0)}
    left, (first, last) = reject_outliers(speeds)
    assert ([each.participant for each in first.discarded], list(left)) == (["L9", "L10"], list("abcdef"))
    assert (first.largest_deviation_percent, last.largest_deviation_percent) == approx((37.5 / 9.875, 0))


def test_speeds_about_zero_or_below_give_no_reference_but_a_small_one_does():
    assert reject_outliers({"a": -1.0, "b": 1.0}) == ({}, [])
    assert reject_outliers({"a": -10.0, "b": -10.0, "c": -10.0, "d": -11.0})[1][0].discarded[
        0
    ].deviation_percent == approx(-75 / 10.25)
    evaluation = evaluate(agreeing(), Conventions(outputs={"A": (-1, 0.5, 1)}))
    assert [point.reference_speed for point in evaluation.points] == [None, 0.5, 1]


def test_a_participant_is_warned_of_for_what_it_lacks_and_for_nothing_else():
    both = [*agreeing(), *agreeing("B")]
    assert evaluate(both).warnings == ()
    assert evaluate([*both, result("x", U7=None, U10=None)]).warnings == (
        "x has no result for B, and is scored without.",
        "x has no uncertainty at 2 of its points, so it cannot pass.",
    )
    unscored = evaluate([result("x", U=None, contributes=False)]).warnings
    assert [each for each in unscored if each.startswith("x")] == []


def test_a_result_takes_its_line_and_its_uncertainties_from_a_certificate():
    point = CalibrationPoint(10, 196, U_deviation=0.09)
    certificate = Certificate(points=(point,), slope=0.05, offset=0.2, U7=0.07, U10=0.1, U13=0.13)
    names = {"participant": "x", "anemometer": "A", "contributes": False}
    assert Result.from_certificate(certificate, **names) == Result(
        slope=0.05, offset=0.2, U7=0.07, U10=0.1, U13=0.13, uncertainty_table=((10, 0.09),), **names
    )


@pytest.mark.parametrize(
    ("name", "inside", "outside"),
    [
        ("slope", 1e-6, 9.9e-7),
        ("slope", 999, 999.1),
        ("offset", -99, -99.1),
        ("offset", 99, 99.1),
        ("U7", 1e9, math.inf),
    ],
)
def test_the_bounds_of_a_result_are_allowed(name, inside, outside):
    assert getattr(result("x", **{name: inside}), name) == inside
    with pytest.raises(InputError):
        result("x", **{name: outside})


def test_fixed_outputs_reach_to_ten_million_on_either_side():
    assert Conventions(outputs={"A": (-1e7, 0, 1e7)}).outputs
    for outputs in ((-1.01e7, 0, 1), (-1, 0, 1.01e7)):
        with pytest.raises(InputError):
            Conventions(outputs={"A": outputs})


def test_a_stated_uncertainty_counts_before_the_table_and_a_table_of_one_point_holds_there():
    tabulated = result("x", U7=None, uncertainty_table=((7, 0.06),))
    assert (tabulated.uncertainty_at(7, 7), tabulated.uncertainty_at(10, 7)) == (0.06, 0.1)


def test_the_default_limit_of_drift_is_0_3_percent_and_a_published_drift_is_rounded():
    moved = drift((0.05, 0.0), (0.05 * 0.9969876, 0.0))
    assert (moved.within_limit, moved.limit_percent) == (False, 0.3)
    assert moved.as_published().percent == (-0.301,) * 3


def test_a_follow_up_is_scored_at_the_outputs_of_the_known_line():
    points = points_on_line(0.05, 0.2, 0.03)
    assert [(each.output, each.reference_speed) for each in points] == [
        approx((20 * v - 4, v)) for v in (7, 10, 13)
    ]
    follow_up = result("x", slope=0.05, offset=0.25, U7=0.04, U10=0.08, U13=None)
    score, capped = score_follow_up(follow_up, points, "mean", {7: 0.04, 10: 0.04, 13: 0.04})
    assert ([each.U for each in score.results], capped) == ([0.04, 0.04, None], True)
    assert (score.compatibility_index, score.contributes) == (approx(1), False)
    assert score_follow_up(follow_up, points, "mean", {7: 0.05})[1] is False


def test_every_variant_leaves_out_the_discarded_anemometer():
    results = [*agreeing(), *agreeing("B"), *agreeing("C")]
    results += [
        result("x", percent, name, contributes=False) for name, percent in (("A", 0), ("B", 0), ("C", 5))
    ]
    found = list(variants(results, Conventions(), discard=["C"]))
    assert [each.name for each in found if each.kind != "reading"] == ["A", "B", "a", "b", "c"]
    assert {each.outcomes["x"].verdict for each in found} == {"pass"}


def test_a_variant_without_one_contributor_keeps_the_others():
    found = {each.name: each for each in variants([*agreeing()[:2], result("c", 0.3)], FIXED)}
    assert found["c"].outcomes["c"].compliance_factor == approx(0.3)
    assert found["a"].outcomes["c"].compliance_factor == approx(0.15 / 1.0015)


def test_a_comparison_tells_of_a_change_in_the_verdict_or_the_compliance_factor_alone():
    def changed(before, after):
        old, new = (
            evaluate([*agreeing(), replace(each, contributes=False)], FIXED) for each in (before, after)
        )
        return [each.verdict_changed for each in compare(old, new).scores]

    assert changed(result("x"), result("x", U7=None)) == [True]
    assert changed(result("x", 0.2, U=None), result("x", 0.1, U=None)) == [False]
    assert changed(result("x", U=None), result("x", U=None)) == []


def test_a_point_without_a_reference_has_no_part_in_a_bias_or_an_estimate():
    evaluation = evaluate(
        [*agreeing(), *(result("x", 0.4, name, U=None, contributes=False) for name in "AB")], FIXED
    )
    assert diagnosis.mean_deviations(evaluation.score_of("x")) == approx({"A": 0.4})
    assert (
        diagnosis.youden_points(evaluation, "A", "B") == diagnosis.youden_points(evaluation, "B", "A") == {}
    )
    assert [each.anemometer for each in diagnosis.other_estimates(evaluation, evaluation.points)] == ["A"] * 3


def test_a_contributor_without_an_uncertainty_leaves_no_weighted_mean():
    evaluation = evaluate([*agreeing(), result("d", U=None)])
    assert diagnosis.other_estimates(evaluation, evaluation.points)[0].consensus.weighted_mean is None


def test_a_certificate_without_the_pressure_gives_no_density():
    assert diagnosis.ambient_conditions(Certificate(temperature_c=20, humidity_percent=50))["density"] is None


def test_a_slope_that_may_be_zero_hinges_on_nobody():
    assert diagnosis.trend({"a": (0, 0), "b": (1, 0.01), "c": (2, -0.01), "d": (3, 0)}).hinges_on == ()


def test_algorithm_a_has_the_uncertainty_of_iso_13528():
    # None of the four is clipped. Their standard deviation is √(20/3), which is raised by 1.134.
    found, sd = algorithm_a([7, 9, 11, 13]), 1.134 * math.sqrt(20 / 3)
    assert (found.mean, found.sd, found.u, found.degenerate) == (
        approx(10),
        approx(sd),
        approx(1.25 * sd / 2),
        False,
    )


def test_algorithm_a_goes_on_while_only_the_deviation_changes():
    # Both ends stay clipped, so s² = 1.134² (2 (1.5 s)² + 8) / 10.
    values = [-100, *[-1] * 4, 0, *[1] * 4, 100]
    assert algorithm_a(values).sd == approx(math.sqrt(1.134**2 * 0.8 / (1 - 1.134**2 * 0.45)), rel=1e-9)


@pytest.mark.parametrize("centre", [0, 10, -10])
def test_values_that_are_equal_but_for_rounding_are_degenerate(centre):
    assert algorithm_a([centre * (1 + each * 1e-15) for each in (-1, 0, 1)]).degenerate
    assert not algorithm_a([centre + each * 1e-10 for each in (-1, 0, 1)]).degenerate


def test_a_target_replaces_what_it_states_of_algorithm_a():
    robust, degenerate = consensus(measured(9, 10, 11)), consensus(measured(10, 10, 11))
    u = 1.25 * 1.134 / math.sqrt(3)
    assert robust.assigned_with(Target(12, 0.1)) == AssignedValue(12, 0.1, approx(1.134))
    assert robust.assigned_with(Target(sigma=2)) == AssignedValue(approx(10), approx(u), 2)
    assert degenerate.assigned_with(Target(12, sigma=2)) == AssignedValue(12, 0, 2)
    assert degenerate.assigned_with(Target(12)) is degenerate.assigned_with(Target(sigma=2)) is None


def test_only_included_values_count_and_too_few_are_refused():
    left_out = Measurement("x", 99, included=False)
    assert consensus([*measured(9, 11), left_out]).median == 10
    for more, ending in (([], r"there are 1\.$"), ([left_out], r"there are 1 included\.$")):
        with pytest.raises(InputError, match=ending):
            consensus([*measured(9), *more])


@pytest.mark.parametrize(("z", "consistent"), [(1.959, True), (1.961, False)])
def test_two_values_are_consistent_up_to_1_96_uncertainties_of_their_difference(z, consistent):
    found = consensus(measured(0, z * math.sqrt(2)))
    assert (found.weighted_mean.consistent, found.largest_consistent_subset is not None) == (consistent,) * 2


def test_the_largest_consistent_subset_may_be_a_pair_and_is_sought_among_up_to_100():
    for values in ((0, 1, 50), (50, 0, -1)):
        assert len(consensus(measured(*values)).largest_consistent_subset.participants) == 2
    many = [*measured(50), *(Measurement(f"L{n}", 0, 1.0) for n in range(100))]
    assert len(consensus(many[:100]).largest_consistent_subset.participants) == 99
    assert consensus(many).largest_consistent_subset is None
    assert len(consensus([*many[1:], Measurement("x", 0, 1.0)]).largest_consistent_subset.participants) == 101


def test_the_largest_drift_may_be_a_fall():
    assert drift((0.05, 0.2), (0.05, 0.186)).largest == approx(-0.2)


def test_fixed_outputs_must_be_for_an_anemometer_of_the_round():
    with pytest.raises(InputError, match="no anemometer A"):
        evaluate(agreeing("B"), FIXED)


def test_a_certificates_humidity_is_in_percent():
    certificate = Certificate(temperature_c=20, pressure_hpa=1000, humidity_percent=40)
    assert diagnosis.ambient_conditions(certificate)["density"] == approx(air.density(293.15, 1e5, 0.4))
