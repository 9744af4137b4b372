"""Errors that vary over days must neither escape U_fit nor pass for a change of the anemometer."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.field.comparison import compare_campaigns
from calibration.formats.field_campaigns import read_result
from calibration.reports.field import report, tables
from tests import boom
from tests.calibration.field.weather import covered, simulated
from tests.calibration.studies.support import day
from tests.support import DATA, pdf_text


def change(before, after):
    return compare_campaigns(before, after).comparison[0]


@pytest.mark.parametrize(
    ("error", "days", "coverage"),
    [
        ("exponential", 30, 0.93),
        ("flicker", 30, 0.93),
        ("friction", 30, 0.93),
        ("smooth", 30, 0.85),
        ("spells", 30, 0.85),
        ("exponential", 7, 0.9),
    ],
)
def test_slow_errors_are_covered_and_seldom_taken_for_a_change(error, days, coverage):
    campaigns = [simulated(seed, days, error) for seed in range(30)]
    assert np.mean([covered(each) for each in campaigns]) >= coverage
    assert np.mean([change(*pair).significant is True for pair in combinations(campaigns, 2)]) < 0.1


@pytest.mark.parametrize(("error", "size"), [("none", 0.003), ("sine", 0.01), ("friction", 0.01)])
def test_a_real_change_is_still_found(error, size):
    for seed in range(4):
        found = change(simulated(seed, 30, error), simulated(100 + seed, 30, error, change=size))
        assert (found.significant, found.remark) == (True, "")


def test_without_slow_errors_the_uncertainty_stays_small():
    (result,) = simulated(1).results
    assert (result.verdict, result.uncertainties[2].U_fit < 0.01) == ("accepted", True)


def test_the_slope_and_the_offset_carry_the_slow_errors_too():
    results = [simulated(seed, 20, "exponential").results[0] for seed in range(20)]
    assert np.mean([abs(each.slope - 0.63) < 2 * each.u_slope for each in results]) >= 0.9
    assert np.mean([abs(each.offset - 0.25) < 2 * each.u_offset for each in results]) >= 0.9


def test_a_short_campaign_says_that_it_cannot_tell_unless_the_change_is_gross():
    before = simulated(1, 10, share=1)
    found = [compare_campaigns(before, simulated(2, 10, change=size, share=1)) for size in (0, 0.004, 0.01)]
    assert [each.comparison[0].significant for each in found] == [False, None, True]
    assert found[1].comparison[0].limit_percent["10"] == approx(0.4 * 2**0.5, abs=0.01)
    text = " ".join(pdf_text(report.summary_pdf(found[1], [], day(0))).split())
    assert "Too short to tell a change below 0.57 %" in text
    assert "earlier campaign has records on 10 of the 14 days" in text
    assert tables.comparison_rows(found[1]).rows[1][-1] == "Cannot tell"


def test_a_stored_result_is_shown_and_its_uncertainty_is_not_taken_to_cover_slow_errors():
    content = (DATA / "format-1" / "field.json").read_bytes()
    stored = read_result(content, "field.json")
    assert "days" not in json.loads(content)["results"][0]
    assert "Range covered" in pdf_text(report.summary_pdf(stored, [], day(0)))
    assert report.field_workbook(stored)
    first = stored.results[0]
    found = change(stored, replace(stored, results=(replace(first, slope=first.slope * 1.004),)))
    assert (found.significant, "calculate it again" in found.remark) == (None, True)


@pytest.mark.parametrize("count", [10, 11, 40])
def test_a_few_records_of_one_hour_or_so_give_a_wide_but_finite_uncertainty(count):
    (result, _) = boom.calibrated(boom.as_csv(boom.records(1), slice(count)), sector=(0, 360)).results
    assert (result.verdict, 0.05 < result.uncertainties[-1].U_fit < 5) == ("provisional", True)
