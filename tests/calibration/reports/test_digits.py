"""An assessor computes E again from the figures that are printed beside it."""

import datetime
import io
import math
import re

import openpyxl
import pytest

from calibration.formats.stored.documents import RoundInputs
from calibration.proficiency import Conventions, Result
from calibration.reports.rounds.facts import ReportFacts
from calibration.reports.rounds.report import report_pdf, summary_pdf
from calibration.reports.rounds.workbook import round_workbook
from tests.support import pdf_text

FACTS = {"title": "Synthetic", "date": datetime.date(2026, 3, 4), "status": "Final", "software_version": "1"}


def near_the_limit(U):
    """Two contributors, and eight others whose E at 10 m/s runs from about 0.99 to 1.01."""
    offsets = [-0.1 * U, 0.1 * U, *(U * (0.995 + 0.00283 * n) for n in range(8))]
    results = (
        Result(
            participant=f"P{100 + n}",
            anemometer="A1",
            slope=0.046,
            offset=0.24 + offset,
            U7=U,
            U10=U,
            U13=U,
            contributes=n < 2,
        )
        for n, offset in enumerate(offsets)
    )
    return RoundInputs(results=tuple(results), conventions=Conventions(), discard=())


@pytest.mark.parametrize("U", [0.0734567, 0.0123456])
def test_the_report_prints_enough_digits_to_compute_each_e(U):
    inputs = near_the_limit(U)
    text = pdf_text(report_pdf(ReportFacts(**FACTS), inputs, inputs.evaluate())).partition("Results for A1")[
        2
    ]
    reference = [float(each) for each in re.search(r"Reference((?: [\d.]+){6})", text)[1].split()]
    rows = [row.split() for row in re.findall(r"P1\d\d((?: [\d.]+){9})", text)]
    assert len(rows) == 10
    for row in rows:
        for speed in range(3):
            V, U_L, E = row[3 * speed : 3 * speed + 3]
            again = abs(float(V) - reference[2 * speed]) / math.hypot(float(U_L), reference[2 * speed + 1])
            assert (f"{again:.{len(E) - 2}f}", again > 1) == (E, float(E) > 1)
    assert {float(row[5]) > 1 for row in rows[2:]} == {True, False}


def test_the_workbook_shows_six_decimals_or_more_of_what_e_is_computed_from():
    inputs = near_the_limit(0.0734567)
    sheet = openpyxl.load_workbook(io.BytesIO(round_workbook(inputs, inputs.evaluate())))["1. A1"]
    assert [sheet[cell].value for cell in ("A3", "A6", "D9", "F9")] == [
        "Reference, step 6",
        "U_PT",
        "V_L, step 3",
        "U_L",
    ]
    assert all(sheet[cell].number_format.startswith("0.000000") for cell in ("B3", "B6", "D10", "F10"))


def test_a_tally_does_not_follow_the_order_of_the_decisions():
    decisions, evaluation = {"P100": "Pass", "P101": "Fail"}, near_the_limit(0.07).evaluate()
    for ordered in (decisions, dict(reversed(decisions.items()))):
        summary = summary_pdf(ReportFacts(**FACTS, decisions=ordered), evaluation, with_codes=False)
        assert "Decisions of the expert group: 1 fail, 1 pass." in pdf_text(summary)
