"""The speed range is a setting, and each result states the range that its records cover."""

import io
import json

import openpyxl
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.field import speed_range
from calibration.field.comparison import compare_campaigns
from calibration.reports.field import tables
from tests import boom
from tests.calibration.field.weather import simulated
from tests.support import pdf_text, run

HURGHADA = {"days": 60, "weibull": (6.8, 3.45), "share": 0.161}
"""The wind at the site of Paulsen et al. (2007)."""


def test_the_papers_own_site_is_accepted_over_the_range_that_its_wind_covers():
    (usual,) = simulated(1, **HURGHADA).results
    assert (usual.verdict, usual.covers_range) == ("provisional", False)
    assert usual.remarks[0].startswith("The data cover only 4 to 12 m/s. Set a narrower speed range")
    (result,) = simulated(1, speed_range=(4, 12), **HURGHADA).results
    assert (result.verdict, result.slope) == ("accepted", approx(0.63, rel=0.002))
    assert [at.speed for at in result.uncertainties] == [4, 7, 10, 12]
    assert sum(result.records_by_speed) == result.n
    assert result.range_covered[0] == 4 < 10 < result.range_covered[1] <= 12


def test_only_records_in_the_range_count_and_the_range_covered_ends_with_them():
    data = boom.records(10)
    speeds = data["Ref"] * 0.62 + 0.2
    result = boom.calibrated(data, sector=(0, 360), speed_range=(5.5, 20), screen=False).results[0]
    assert result.n == ((speeds >= 5.5) & (speeds <= 20)).sum()
    data["Dir"][speeds > 12.6] = 180
    assert boom.calibrated(data, screen=False).results[0].range_covered == (4, 12.6)


@pytest.mark.parametrize(
    ("counts", "speeds", "expected"),
    [
        ((9, 10, 10, 9, 50, 0), (4, 16), (6, 10)),
        ((10, 10, 10, 10), (4, 11), (4, 11)),
        ((10, 10, 10, 9), (4, 12.5), (4, 10)),
        ((9, 9), (4, 8), None),
    ],
)
def test_the_range_covered_is_the_widest_with_ten_records_in_each_bin(counts, speeds, expected):
    assert (speed_range.covered_range(counts, speeds), len(speed_range.bin_edges(speeds))) == (
        expected,
        len(counts) + 1,
    )


@pytest.mark.parametrize("speeds", [(12, 4), (8, 10), (0, 16), (4, 160), (4, float("nan"))])
def test_a_range_that_gives_no_line_is_refused(speeds):
    with pytest.raises(InputError, match="speed_range"):
        boom.campaign(speed_range=speeds)


def test_campaigns_of_different_ranges_are_compared_where_both_hold():
    found = compare_campaigns(simulated(1), simulated(2, speed_range=(4, 9)))
    assert list(found.comparison[0].percent) == ["4", "7"]
    assert ">U at 9 m/s,\nm/s" in tables.summary_rows(found).columns
    apart = compare_campaigns(simulated(1, speed_range=(10, 16)), found)
    assert (apart.comparison[0].significant, tables.comparison_rows(apart).rows[1][-1]) == (None, "–")


def test_the_command_takes_the_range_and_its_reports_state_it(tmp_path):
    (tmp_path / "boom.csv").write_text(boom.as_csv(boom.records(15)))
    words = "--reference Ref --test A --direction Dir --sector 340:10 --reference-line 0.62:0.2 --speed-range"
    command = ("measnet-cal", "field", tmp_path / "boom.csv", *words.split())
    done = run(*command, "5:12", "--json", "--report", tmp_path / "r.pdf", "--report", tmp_path / "r.xlsx")
    found = json.loads(done.stdout)
    assert (found["campaign"]["speed_range"], found["results"][0]["range_covered"]) == ([5, 12], [5, 12])
    text = " ".join(pdf_text((tmp_path / "r.pdf").read_bytes()).split())
    assert ("Range covered 5 to 12 m/s" in text, "Outside 5 to 12 m/s" in text, "to 16" in text) == (
        True,
        True,
        False,
    )
    sheet = openpyxl.load_workbook(io.BytesIO((tmp_path / "r.xlsx").read_bytes()))["Field calibration"]
    assert "5 to 12 m/s" in [cell for row in sheet.values for cell in row]
    refused = run(*command, "12:5")
    assert (refused.returncode, refused.stderr[:40]) == (2, "error: --speed-range: Give the lower spe")
