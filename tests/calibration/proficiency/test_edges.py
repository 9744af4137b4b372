"""The edges of a round's calculation, and the diagnosis's figures, on rounds small enough to work by hand."""

import math
from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013

from calibration.certificate import Certificate
from calibration.errors import InputError
from calibration.proficiency import Conventions, Result, diagnosis, evaluate
from calibration.proficiency.consensus import AssignedValue, Measurement, consensus, scores
from calibration.proficiency.firmness import compare, variants


def result(participant, percent=0.0, anemometer="A", U=0.1, contributes=True):
    line = {"slope": 1 + percent / 100, "offset": 0, "U7": U, "U10": U, "U13": U}
    return Result(participant=participant, anemometer=anemometer, contributes=contributes, **line)


FIXED = Conventions(outputs={"A": (7, 10, 13)})
THREE = [result("a", -0.2), result("b"), result("c", 0.2)]


def test_a_certificates_air_is_converted_to_its_density():
    # Dry air of 1013.25 hPa and 15 °C has 1.2250 kg/m³ (ISO 2533). At 20 °C, saturation takes 0.0105 off 1.2041.
    def density(temperature, humidity):
        air = Certificate(temperature_c=temperature, pressure_hpa=1013.25, humidity_percent=humidity)
        return diagnosis.ambient_conditions(air)["density"]

    assert density(15, 0) == approx(1.2250, abs=1e-4)
    assert density(20, 100) == approx(1.1936, abs=5e-4)  # The procedure's vapour pressure is 3 % low.
    assert density(None, 50) is density(20, None) is None


def test_the_other_estimators_take_the_contributors_with_half_their_u_and_score_everyone():
    evaluation = evaluate([*THREE, result("x", 1, contributes=False)], FIXED)
    found = diagnosis.other_estimates(evaluation, evaluation.points)[1]
    assert (found.nominal_speed, found.consensus.n, found.consensus.median) == (10, 3, approx(10))
    assert found.consensus.weighted_mean.u == approx(0.05 / math.sqrt(3))
    # 9.98, 10 and 10.02 are not clipped, so Algorithm A's deviation is 1.134 × 0.02.
    assert {each.participant: each.z for each in found.scores} == approx(
        {"a": -1 / 1.134, "b": 0, "c": 1 / 1.134, "x": 5 / 1.134}, abs=1e-9
    )
    for contributors, estimates in ((THREE[:2], 3), (THREE[:1], 0)):
        evaluation = evaluate([*contributors, result("x", contributes=False)], FIXED)
        assert len(diagnosis.other_estimates(evaluation, evaluation.points)) == estimates


def test_equal_values_and_values_without_uncertainty_get_no_scores_that_need_them():
    found = consensus([Measurement("a", 10, 0.1), Measurement("b", 10, 0.1), Measurement("c", 10.1)])
    assert (
        found.assigned
        is found.weighted_mean
        is found.largest_consistent_subset
        is found.dersimonian_laird
        is None
    )
    bare = scores(Measurement("a", 10.5), AssignedValue(10, 0.3, 0.4))
    assert (bare.z, bare.z_prime, bare.zeta, bare.En) == (approx(1.25), approx(1), None, None)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_rising_or_falling_trend_names_the_participant_on_which_it_hinges(sign):
    cloud = {"a": (0, 0), "b": (1, 0.01), "c": (2, -0.01), "d": (3, 0)}
    assert not diagnosis.trend(cloud).excludes_zero
    found = diagnosis.trend(cloud | {"far": (30, sign)})
    assert (found.excludes_zero, found.hinges_on) == (True, ("far",))
    # Of four, each is needed: three make no trend.
    line = {name: (x, sign * 0.1 * x + y) for name, (x, y) in cloud.items()}
    assert diagnosis.trend(line).hinges_on == tuple("abcd")


def test_there_is_no_trend_where_all_have_one_condition_or_one_deviation():
    assert diagnosis.trend({name: (20, y) for y, name in enumerate("abcd")}) is None
    assert diagnosis.trend({name: (x, 0.1) for x, name in enumerate("abcd")}) is None


def test_a_comparison_tells_of_a_change_in_e_alone_and_of_all_that_comes_or_goes():
    before = evaluate([*THREE, result("x", 0.3, contributes=False)], FIXED)
    wider = compare(before, evaluate([*THREE, result("x", 0.3, U=0.2, contributes=False)], FIXED))
    assert ([(each.participant, each.verdict_changed) for each in wider.scores], wider.references) == (
        [("x", False)],
        (),
    )
    without = evaluate(THREE, FIXED)
    (gone,), (come,) = compare(before, without).scores, compare(without, before).scores
    assert (gone.participant, gone.after, gone.verdict_changed, come.before) == ("x", None, True, None)
    with_b = evaluate([*THREE, *(replace(each, anemometer="B") for each in THREE)], FIXED)
    for change, side in ((compare(without, with_b), "before"), (compare(with_b, without), "after")):
        assert [(each.anemometer, getattr(each, side)) for each in change.references] == [("B", None)] * 3


def test_the_only_anemometer_is_not_left_out_in_a_variant():
    assert {each.kind for each in variants(THREE, FIXED)} == {"reading", "contributor"}


def test_a_table_of_uncertainties_holds_at_both_of_its_ends_and_not_beyond():
    tabulated = replace(result("a", U=None), uncertainty_table=((7, 0.06), (13, 0.12)))
    found = [tabulated.uncertainty_at(10, speed) for speed in (6.99, 7, 9, 13, 13.01)]
    assert found == [None, 0.06, approx(0.08), 0.12, None]


@pytest.mark.parametrize("outputs", [(7, 10), (7, 10, 13, 16), (7, 7, 13), (7, 13, 13)])
def test_fixed_outputs_are_three_and_rise(outputs):
    with pytest.raises(InputError, match="three rising"):
        Conventions(outputs={"A": outputs})
