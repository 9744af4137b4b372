"""The columns and rows of results as DataFrames, and the cells that a round's frame may hold."""

import math

import pandas as pd
import pytest

from calibration.errors import InputError
from calibration.proficiency import evaluate
from calibration.proficiency.frame_input import results_of
from tests.calibration.tunnel.support import result_of, steps


def frame(**changes):
    row = {"participant": "A", "anemometer": "1", "slope": 0.05, "offset": 0.2, "U10": 0.1}
    return pd.DataFrame([row | changes])


def test_a_rounds_tables_begin_with_their_names_and_hold_no_nested_records():
    found = evaluate(pd.concat([frame(), frame(participant="B")]))
    assert {"speeds", "results", "passes"}.isdisjoint([*found.to_frame(), *found.to_frame("points")])
    assert list(found.to_frame("results"))[:2] == ["participant", "anemometer"]


def test_a_budgets_table_begins_with_the_step_and_numbers_its_rows():
    budget = result_of(steps()).to_frame("budget")
    assert (budget.columns[0], list(budget.index)) == ("step", list(range(6)))


def test_a_calibration_has_no_other_tables_than_its_three():
    with pytest.raises(InputError, match="no table “steps”"):
        result_of(steps()).to_frame("steps")


def test_a_coverage_factor_may_be_4_and_an_answer_may_have_capitals_and_blanks():
    (result,) = results_of(frame(k=4, reference=" No "))
    assert (result.U10, result.contributes) == (0.05, False)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"slope": None}, "there is nothing"),
        ({"slope": "steep"}, "there is 'steep'"),
        ({"slope": math.inf}, "there is inf"),
        ({"reference": ["yes"]}, "must be yes or no"),
    ],
)
def test_a_wrong_cell_is_refused_with_what_it_holds(changes, cause):
    with pytest.raises(InputError, match=cause):
        results_of(frame(**changes))
