"""Which changes a revision names, and which of them it quotes."""

from dataclasses import replace

import pytest

from calibration.tunnel import Setup
from calibration.tunnel.amendments import amendments
from calibration.tunnel.budget_terms import Term
from calibration.tunnel.record import Amendment
from tests.calibration.tunnel.support import result_of, steps
from tests.calibration.tunnel.test_records import record


def test_a_text_of_up_to_80_characters_is_quoted_and_a_missing_one_is_a_dash():
    assert amendments(record(), record(remarks="x" * 80)) == (Amendment("Remarks", "–", "x" * 80),)
    assert amendments(record(), record(remarks="x" * 81)) == (Amendment("Remarks"),)
    assert amendments(record(date=None), record())[0].part == "Date of calibration"
    assert amendments(record(), record(date=None)) == (Amendment("Date of calibration", "2026-03-04", "–"),)


def test_the_slope_is_quoted_with_six_digits_and_the_tube_in_millimetres():
    def with_slope(slope, **changes):
        result = record().result
        return replace(record(), result=replace(result, fit=replace(result.fit, slope=slope)), **changes)

    assert amendments(with_slope(0.04612341), with_slope(0.0461239, setup=Setup(tube_diameter_mm=34))) == (
        Amendment("Mounting tube", "–", "34 mm"),
        Amendment("Slope", "0.0461234", "0.0461239"),
    )


@pytest.mark.parametrize(
    ("quantity", "named"), [("temperature", True), ("pressure", True), ("humidity", True), ("dp", False)]
)
def test_a_new_term_of_the_air_changes_the_ambient_conditions(quantity, named):
    later = replace(
        record(), result=result_of(steps(), terms=[Term(name="A", applies_to=quantity, standard=0.1)])
    )
    assert (Amendment("Ambient conditions") in amendments(record(), later)) == named
