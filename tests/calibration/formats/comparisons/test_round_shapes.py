"""Rounds in other shapes than a row per result. The truth is small.csv, or the four results planted here."""

from dataclasses import astuple, replace

import pytest

from calibration.errors import InputError
from calibration.formats import read_round
from calibration.formats.comparisons.rounds import round_choice
from calibration.formats.tables.picking import UnknownHeader
from calibration.proficiency import evaluate
from tests.calibration.formats.test_docs_examples import EXAMPLES
from tests.support import DATA, saved, workbook

WRITTEN = DATA / "as-people-write"
SMALL = read_round((DATA / "small.csv").read_bytes()).results
PLANTED = {
    ("L1", "A1", 0.046, 0.24),
    ("L2", "A1", 0.0461, 0.25),
    ("L1", "A2", 0.62, 0.2),
    ("L2", "A2", 0.621, 0.21),
}
A1 = [["lab", "slope", "offset"], ["L1", 0.046, 0.24], ["L2", 0.0461, 0.25]]
A2 = [["lab", "slope", "offset"], ["L1", 0.62, 0.2], ["L2", 0.621, 0.21]]
WIDE = "L1,0.046,0.24,0.62,0.2\nL2,0.0461,0.25,0.621,0.21\n"


def lines(data, **options):
    return {astuple(result)[:4] for result in read_round(data, **options).results}


def book(**sheets):
    return saved(workbook(**sheets))


def refusal(data, **options):
    with pytest.raises(InputError) as refused:
        read_round(data, "round", **options)
    return refused.value


def failing(results):
    return [score.participant for score in evaluate(results).participants if score.verdict == "fail"]


def test_a_wide_workbook():
    reading = read_round((WRITTEN / "wide.xlsx").read_bytes())
    assert set(reading.results) == {replace(r, U7=None, U10=None, U13=None, contributes=True) for r in SMALL}
    assert failing(reading.results) == ["L04", "L05"]
    assert "named by the headings over their columns: “A1”, “A2”" in reading.findings[0].message


def test_a_sheet_per_anemometer():
    reading = read_round((WRITTEN / "sheet_per_anemometer.xlsx").read_bytes())
    assert set(reading.results) == set(SMALL)
    assert failing(reading.results) == ["L04", "L05"]
    assert "“A1”, “A2” were read as one round" in reading.findings[0].message


def test_a_symbol_before_the_unit_is_no_prefix():
    score = evaluate(read_round((WRITTEN / "offset_c.csv").read_bytes()).results).score_of("L06")
    assert (score.verdict, score.compliance_factor) == ("fail", pytest.approx(1.63, abs=0.005))


SHAPES = {
    "sheets": book(Cover=[["Round 7"]], A1=A1, A2=A2, Blank=A1[:1]),
    "sheets with titles": book(Sheet1=[["A1"], *A1], Sheet2=[["A2"], *A2]),
    "sheets with labels": book(First=[["Anemometer:", "A1"], [], *A1], Second=[["Anemometer A2"], *A2]),
    "a sheet per participant": book(
        L1=[["sensor", "slope", "offset"], ["A1", 0.046, 0.24], ["A2", 0.62, 0.2]],
        L2=[["offset", "slope", "sensor"], [0.21, 0.621, "A2"], [0.25, 0.0461, "A1"]],
    ),
    "blocks in two orders": "Round 7\nA1\nlab;slope;offset\nL1;0,046;0,24\nL2;0,0461;0,25\n\n"
    "A2\nlab;offset;slope\nL1;0,2;0,62\nL2;0,21;0,621\nChecked by JS",
    "aligned blocks": "A1\nlab  slope  offset\nL1  0.046  0.24\nL2  0.0461  0.25\n"
    "A2\nlab  slope  offset\nL1  0.62  0.2\nL2  0.621  0.21",
    "titles under one header": "lab,slope,offset\nA1\nL1,0.046,0.24\nL2,0.0461,0.25\nA2\nL1,0.62,0.2\nL2,0.621,0.21",
    "wide": f",A1,,A2,\nlab,slope,offset,slope,offset\n{WIDE}",
    "wide, centred labels": f"lab,,A1,,A2\n,slope,offset,slope,offset\n{WIDE}",
    "wide, units": f",Anemometer A1,,Anemometer A2\nlab,slope,offset,slope,offset\n,m/s/Hz,m/s,m/s/Hz,m/s\n{WIDE}",
    "wide, labels below": f"lab,slope,offset,slope,offset\n,A1,A1,A2,A2\n{WIDE}",
    "wide, empty corner": f",A1,,A2,\n,slope,offset,slope,offset\n{WIDE}",
    "wide, prefixes": f"lab,A1_slope,A1_offset,A2_slope,A2_offset\n{WIDE}",
    "wide, suffixes": f"lab,slope A1 [m/s/Hz],offset A1 [m/s],slope (A2),offset (A2)\n{WIDE}",
    "wide by quantity": "lab,slope,,offset,\n,A1,A2,A1,A2\nL1,0.046,0.62,0.24,0.2\nL2,0.0461,0.621,0.25,0.21",
    "wide by participant, empty corner": ",L1,,L2\n,slope,offset,slope,offset\n"
    "A1,0.046,0.24,0.0461,0.25\nA2,0.62,0.2,0.621,0.21",
    "side by side": "A1,,,,A2\nlab,slope,offset,,lab,slope,offset\nL1,0.046,0.24,,L2,0.621,0.21\n"
    "L2,0.0461,0.25,,L1,0.62,0.2",
    "first row only": "lab,sensor,slope,offset\nL1,A1,0.046,0.24\n,A2,0.62,0.2\nL2,A1,0.0461,0.25\n,A2,0.621,0.21",
    "ditto marks": "sensor;lab;slope;offset\nA1;L1;0.046;0.24\n〃;L2;0.0461;0.25\nA2;L1;0.62;0.2\n〃;L2;0.621;0.21",
    "transposed": "Round 7\nlab,L1,L1,L2,L2\nsensor,A1,A2,A1,A2\nslope,0.046,0.62,0.0461,0.621\n"
    "offset,0.24,0.2,0.25,0.21\n\nChecked by JS",
    "transposed, merged names": "lab,L1,,L2,\nsensor,A1,A2,A1,A2\nslope,0.046,0.62,0.0461,0.621\n"
    "offset,0.24,0.2,0.25,0.21",
    "transposed and wide": ",lab,L1,L2\nA1,slope,0.046,0.0461\n,offset,0.24,0.25\nA2,slope,0.62,0.621\n"
    ",offset,0.2,0.21",
    "transposed, names once": "lab,L1,L2\nA1\nslope,0.046,0.0461\noffset,0.24,0.25\nA2\nslope,0.62,0.621\n"
    "offset,0.2,0.21",
    "a sheet of nominal lines": book(
        Results=[["lab", "sensor", "slope", "offset"], *map(list, sorted(PLANTED))],
        Nominal=[["sensor", "slope", "offset"], ["A1", 0.046, 0.2], ["A2", 0.62, 0.2]],
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_planted_results_and_says_what_it_inferred(shape):
    assert lines(SHAPES[shape]) == PLANTED
    assert {"shape", "other_sheet"} & {finding.code for finding in read_round(SHAPES[shape]).findings}


@pytest.mark.parametrize(
    "header",
    [
        "lab,sensor,slope,offset,Uncertainty (k=1) [%],,\n,,,m/s,7,10,13",
        ",,Regression,,U in % (k=1),,\nlab,sensor,slope,offset,7 m/s,10 m/s,13 m/s",
        "lab,sensor,,,,Standard uncertainty [%],\n,,slope,offset,U7,U10,U13",
    ],
)
def test_a_heading_over_the_uncertainties_holds_for_all_three(header):
    (result,) = read_round(f"{header}\nL1,A1,0.046,0.24,0.5,0.4,0.3").results
    assert pytest.approx((0.07, 0.08, 0.078)) == (result.U7, result.U10, result.U13)


def test_in_a_wide_table_a_missed_anemometer_is_empty_and_a_line_k_holds_for_all():
    text = ",A1,,,A2\nlab,slope,offset,U10,slope,offset,U10\nL1,0.046,0.24,0.04,-,-\nL2,,,,0.62,0.2,0.05\nk,1"
    found = [(r.participant, r.anemometer, r.U10) for r in read_round(text).results]
    assert found == [("L1", "A1", 0.08), ("L2", "A2", 0.1)]


def test_groups_that_may_be_two_sets_of_results_get_a_warning():
    (finding,) = read_round(f",As found,,As left\nlab,slope,offset,slope,offset\n{WIDE}").findings
    assert (finding.severity, "two sets of results" in finding.message) == ("warning", True)


def test_a_coverage_factor_in_a_participants_first_row_holds_for_its_others():
    text = "lab,k,sensor,slope,offset,U10\nL1,1,A1,0.046,0.24,0.04\n,,A2,0.62,0.2,0.04"
    assert [result.U10 for result in read_round(text).results] == [0.08, 0.08]


LONG = "lab,sensor,slope,offset\n"
REFUSALS = {
    "sheet “A2”, row 3, column “slope”: “x” is not a number": book(A1=A1, A2=[*A2[:2], ["L2", "x", 0.2]]),
    "row 3, column “A2 / offset”: The cell is empty": ",A1,,A2\nlab,slope,offset,slope,offset\nL1,0.046,0.24,0.62,",
    "column “A2_offset”": "lab,A1_slope,A1_offset,A2_slope,A2_offset\nL1,0.046,0.24,0.62,x",
    "row 4, column “C”: Beside “offset”: “x” is not": "lab,L1,L2,L3\nsensor,A,A,A\nslope,.04,.04,.04\noffset,.2,x,.2",
    "L1 has a result for A in column B too": "lab,L1,L1\nsensor,A,A\nslope,0.04,0.04\noffset,0.2,0.3",
    "“A1” and “Copy” have the same slope and offset": book(A1=A1, Copy=A1),
    "sheet “A3”, row 1: This sheet seems to hold results too": book(
        A1=A1, A2=A2, A3=[["lab", "Pente", "offset"], ["L1", 0.05, 0.2]]
    ),
    "“Guests” puts “L3” apart": book(
        Members=[["Anemometer: A1"], *A1], Guests=[["Anemometer: A1"], A1[0], ["L3", 0.0462, 0.2]]
    ),
    "sheet “Labs”, row 1: This sheet has “member”": book(
        A1=A1, A2=A2, Labs=[["lab", "member"], ["L1", "no"]]
    ),
    "sheet “A2”, row 2, column “slope”: The formula": book(A1=A1, A2=[A2[0], ["L1", "=1/2", "=1/5"]]),
    "no coverage factor for another": "A1\nlab,slope,offset,U10\nL1,0.046,0.2,0.04\n"
    "A2\nlab,slope,offset,U10\nL1,0.62,0.2,0.04\nAll at k=1",
    "Nothing says which anemometer": "lab,slope,offset\nL1,0.046,0.24\nlab,slope,offset\nL1,0.62,0.2",
    "A round needs a row for each participant and anemometer": book(Data=A1),
    "It means the same as “slope”": ",,found,,left\nlab,sensor,slope,offset,slope,offset\nL1,A,0.046,0.2,0.047,0.2",
    "row 4, column “lab”: The cell is empty": f"{LONG}L1,A1,0.046,0.24\nL1,A2,0.62,0.2\n,A3,0.05,0.2",
    "seem to be exchanged": LONG
    + "".join(f"{a},{p},{slope},{offset}\n" for p, a, slope, offset in sorted(PLANTED)),
    "participants or the anemometers?": ",X,,Y\n,slope,offset,slope,offset\nP,0.046,0.2,0.0461,0.2\n"
    "Q,0.0462,0.2,0.0463,0.2",
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_the_sheet_the_real_heading_and_the_cause(cause):
    assert cause in str(refusal(REFUSALS[cause]))


@pytest.mark.parametrize(
    "data",
    [
        f",A1,,A2,\nLabo,Pente,Ordonnée,Pente,Ordonnée\n{WIDE}",
        f"Labo,A1 Pente,A1 Ordonnée,A2 Pente,A2 Ordonnée\n{WIDE}",
        book(A1=[["Labo", "Pente", "Ordonnée"], *A1[1:]], A2=[["Labo", "Pente", "Ordonnée"], *A2[1:]]),
        "A1\nLabo,L1,L2\nPente,0.046,0.0461\nOrdonnée,0.24,0.25\nA2\nLabo,L1,L2\nPente,0.62,0.621\nOrdonnée,0.2,0.21",
    ],
    ids=["wide", "wide in one row", "sheets", "transposed"],
)
def test_the_picker_offers_the_headings_of_any_shape_and_the_picks_read_it(data):
    picks = {"participant": "Labo", "slope": "Pente", "offset": "Ordonnée"}
    error = refusal(data)
    assert isinstance(error, UnknownHeader)
    assert set(error.choice.headings) >= set(picks.values())
    assert set(round_choice(data).headings) >= set(picks.values())
    assert lines(data, columns=picks) == PLANTED


def test_a_column_without_a_heading_is_picked_by_its_letter():
    data = REFUSALS["participants or the anemometers?"]
    assert "column A" in refusal(data).choice.headings
    assert ("X", "Q", 0.0462, 0.2) in lines(data, columns={"anemometer": "column A"})


def test_a_picked_column_wins_over_a_recognised_one_and_over_the_arithmetic():
    text = "lab,sensor,slope,offset,corrected\nL1,A,0.046,0.2,0.0461\nL2,A,0.047,0.2,0.0471"
    assert lines(text, columns={"slope": "corrected"}) == {("L1", "A", 0.0461, 0.2), ("L2", "A", 0.0471, 0.2)}
    assert len(lines(REFUSALS["seem to be exchanged"], columns={"participant": "lab"})) == 4
    assert "No column has the heading “U”" in str(refusal(SHAPES["sheets"], columns={"U7": "U"}))


def test_the_manuals_wide_round():
    found = [
        (r.participant, r.anemometer, r.slope, r.U10) for r in read_round(EXAMPLES["wide-round"]).results
    ]
    assert found[-1] == ("L02", "A2", 0.61808, pytest.approx(0.07))
