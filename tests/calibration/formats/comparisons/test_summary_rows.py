"""A row that sums up the others is told by arithmetic, and a real result never vanishes in silence."""

import random
import statistics
from collections import Counter

import pytest

from calibration.errors import InputError
from calibration.formats import read_round
from calibration.formats.comparisons.measurements import read_measurements
from tests.calibration.formats.comparisons.writing import as_text
from tests.support import DATA, saved, workbook

VALUES = [10.02, 9.97, 10.05, 10.11]
CODES, NAMES = ["L1", "L2", "L3", "L4"], ["Alder", "Birch", "Cedar", "Dogwood"]
SMALL = (DATA / "small.csv").read_text()


def table(*last, names=CODES):
    return "\n".join(["lab,value", *(f"{n},{value}" for n, value in zip(names, VALUES, strict=True)), *last])


def values(text):
    return [each.value for each in read_measurements(text).measurements]


def test_a_last_row_that_is_the_mean_is_left_out_with_a_warning():
    reading = read_measurements((DATA / "as-people-write" / "moyenne.csv").read_bytes())
    assert [each.value for each in reading.measurements] == VALUES
    (finding,) = reading.findings
    assert (finding.severity, finding.message[:30]) == ("warning", "“Moyenne” in row 6 is the mean")


@pytest.mark.parametrize(
    "text",
    [
        table("平均,10.0375"),
        table(",10.0375"),
        table("Mean,10.04"),
        table("Média 2026,10.0375"),
        table("Keskiarvo,10.038"),
        table("Ø,10.038"),
        table(
            "Moyenne,10.04",
            "Écart-type,0.059",
            "Médiane,10.035",
            "Plus petit,9.97",
            "Plus grand,10.11",
            "n,4",
        ),
        table("Plus petit,9.97", "Plus grand,10.11", "Moyenne,10.0375"),
        table("Moyenne,10.0375", "Écart-type,0.0585", names=NAMES),
        table("Moyenne,10.0375", names=["AB", "CD", "EF", "GH"]),
        "lab,value,u\nL1,10.02,1\nL2,9.97,1\nL3,10.05,1\nL4,10.11,0.5\nPondérée,10.06857,0.38",
        "lab;L1;L2;L3;L4;Moyenne\nvalue;10.02;9.97;10.05;10.11;10.0375",
    ],
)
def test_summaries_in_any_language(text):
    assert values(text) == VALUES
    assert "summary_row" in {finding.code for finding in read_measurements(text).findings}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("PTB,10.04"), "“PTB” equals the .* If it is a real participant, pick “row PTB” as counted"),
        (table("Moyenne,10.0375", names=NAMES), "“Moyenne” equals the mean"),
        (table("Mean,10.3"), "“Mean” looks like a summary"),
        (table("Moyenne,10.0375", "Limite,0.5"), "“Limite” looks like a summary"),
        (table("", "Cible,10.2"), "stands apart"),
    ],
)
def test_what_arithmetic_does_not_settle_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_measurements(text)


@pytest.mark.parametrize(
    "text",
    [table("L5,10.0375"), table("Elm,10.04", names=NAMES), table().replace("value\n", "value\nPTB,10.04\n")],
)
def test_a_laboratory_at_the_mean_counts(text):
    assert len(values(text)) == 5


def test_real_laboratories_are_seldom_questioned_and_never_dropped_in_silence():
    chance, outcomes = random.Random(1), Counter()
    for _ in range(500):
        names = chance.choice([[*CODES, "L5", "L6"], [*NAMES, "Elm", "Fir"], [*CODES, "L5", "PTB"]])
        digits = chance.randint(2, 4)
        text = as_text([["lab", "value"], *([name, f"{chance.gauss(10, 0.1):.{digits}f}"] for name in names)])
        try:
            reading = read_measurements(text)
        except InputError:
            outcomes["refused"] += 1
            continue
        if len(reading.measurements) < 6:
            assert "summary_row" in {each.code for each in reading.findings if each.severity == "warning"}
            outcomes["left out"] += 1
    assert outcomes["refused"] <= 25, outcomes
    assert outcomes["left out"] <= 2, outcomes


def summary(statistic, anemometer, among=lambda result: True):
    own = [each for each in read_round(SMALL).results if each.anemometer == anemometer and among(each)]
    return f"{statistic([r.slope for r in own]):.6f},{statistic([r.offset for r in own]):.4f}"


def test_a_round_may_have_summaries_for_each_anemometer():
    header, *rows = SMALL.splitlines()
    by_anemometer = [header]
    for name in ("A1", "A2"):
        by_anemometer += [row for row in rows if f",{name}," in row]
        by_anemometer += [
            f"Moyenne,,{summary(statistics.fmean, name)}",
            f"σ,,{summary(statistics.stdev, name)},0,0",
        ]
    of_members = [
        f"Médiane,{n},{summary(statistics.median, n, lambda r: r.contributes)}" for n in ("A1", "A2")
    ]
    for lines in (by_anemometer, [header, *rows, *of_members]):
        assert set(read_round("\n".join(lines)).results) == set(read_round(SMALL).results)


def test_a_sheet_or_a_group_of_means_is_no_participant_and_no_anemometer():
    lines = {
        "L1": (0.04601, 0.241),
        "L2": (0.04617, 0.222),
        "L3": (0.04588, 0.257),
        "Moyenne": (0.04602, 0.24),
    }
    sheets = {
        name: [["sensor", "slope", "offset"], ["A", slope, offset], ["B", 10 * slope, offset]]
        for name, (slope, offset) in lines.items()
    }
    assert {each.participant for each in read_round(saved(workbook(**sheets))).results} == {"L1", "L2", "L3"}
    wide = ",A1,,A2,,Moyenne\nlab,slope,offset,slope,offset,slope,offset\n"
    wide += "L1,0.04601,0.241,0.04633,0.211,0.04617,0.226\nL2,0.04611,0.251,0.04639,0.223,0.04625,0.237"
    assert {each.anemometer for each in read_round(wide).results} == {"A1", "A2"}
