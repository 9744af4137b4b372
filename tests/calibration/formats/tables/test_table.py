"""The shared table reader, seen through the round format: any usual form gives the planted values."""

from dataclasses import astuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration.errors import InputError
from calibration.formats import read_certificate, read_round
from calibration.formats.comparisons.measurements import read_measurements
from calibration.formats.files import source
from tests.support import convert, saved, workbook

HEADER = ["participant", "anemometer", "slope", "offset", "U7", "U10", "U13", "reference"]
ROWS = [
    ["Ærø", "007", 0.04593, -0.2457, 0.06, 0.08, 0.104, "yes"],
    ["NA", "007", 1.234, 0.2422, 0.07, 0.1, 0.13, "no"],
]
PLANTED = [
    ("Ærø", "007", 0.04593, -0.2457, True, 0.06, 0.08, 0.104),
    ("NA", "007", 1.234, 0.2422, False, 0.07, 0.1, 0.13),
]
SHORT = "participant,anemometer,slope,offset"


def assert_planted(data):
    assert [astuple(result)[:8] for result in read_round(data).results] == [
        pytest.approx(row) for row in PLANTED
    ]


def faults(data):
    with pytest.raises(InputError) as refusal:
        read_round(data, "round.csv")
    assert {fault.file for fault in refusal.value.faults} == {"round.csv"}
    return [(fault.row, fault.column, fault.cause) for fault in refusal.value.faults]


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nTeilnehmer;Anemometer;Steigung;Offset;U7;U10;U13;Referenz\n"
        "Ærø;007;4,593E-02;−0,2457;0,06;0,08;0,104;ja\n;;;\nNA;007;1,234;0,2422\u00a0;0,07;0,1;0,13;nein",
        f"{SHORT},U7,U10,U13,reference,k\n"
        "Ærø,007,0.04593,-0.2457,0.03,0.04,0.052,TRUE,1\nNA,007,1.234,0.2422,0.105,0.15,0.195,FALSE,3",
        f"{SHORT},U at 7 m/s (k=1),U_10 [%],Uncertainty 13 m/s,reference\n"
        "Ærø,007,0.04593,-0.2457,0.03,0.8,0.8 %,x\nNA,007,1.234,0.2422,0.035,1.0,±0.13 m/s,",
        "Round 7\nparticipant anemometer slope [(m/s)/Hz] offset U7 U10 U13 reference\n"
        "Ærø 007 0,04593 -0,2457 0,06 0,08 0,104 sandt\nNA 007 1,234 0,2422 0,07 0,1 0,13 falsk",
        "lab,sensor,slope [(km/h)/Hz],offset in km/h,U7,U10,U13,reference\n"
        "Ærø,007,0.165348,-0.88452,0.06,0.08,0.104,1\nNA,007,4.4424,0.87192,0.07,0.1,0.13,0",
    ],
    ids=["german", "coverage-column", "percent-and-ticks", "single-spaces", "km/h"],
)
def test_names_units_and_coverage_factors_are_converted(text):
    assert_planted(text.encode())


def test_a_workbook_may_have_a_cover_sheet_margins_and_numbers_stored_as_text():
    as_text = [[None, *(str(cell).replace(".", ",") for cell in row)] for row in ROWS]
    assert_planted(saved(workbook(Cover=[["Round 7"]], Data=[["Results"], [], [None, *HEADER], *as_text])))


def test_cell_formats_that_change_the_meaning_are_honoured():
    book = workbook(Data=[HEADER, *ROWS])
    for row, share in ((2, 0.008), (3, 0.01)):
        book["Data"].cell(row, 6, share).number_format = "0.00%"
        book["Data"].cell(row, 2, 7).number_format = "000"
    assert_planted(saved(book))


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_workbooks_saved_by_libreoffice_are_read_with_their_formulas(extension, libreoffice, tmp_path):
    book = workbook(Data=[HEADER, *ROWS])
    book["Data"]["E2"] = "=2*0.03"
    book["Data"].cell(2, 6, 0.008).number_format = "0.00%"
    broken = workbook(Data=[HEADER, [*ROWS[0][:4], "=1/0"]])
    broken.save(tmp_path / "broken.xlsx")
    book.save(tmp_path / "round.xlsx")
    convert(libreoffice, extension, tmp_path, "round.xlsx", "broken.xlsx")
    assert_planted((tmp_path / "out" / f"round.{extension}").read_bytes())
    assert "spreadsheet error" in faults((tmp_path / "out" / f"broken.{extension}").read_bytes())[0][2]


def test_all_faults_are_reported_at_once_with_row_and_column():
    text = f"Title\n{SHORT},U7,reference\nL1,A,abc,0.2\nL2,A,0.04,\nL3,A,-1,0.2,0,maybe\nL4,A,#DIV/0!,0.2\n"
    assert faults(text) == [
        (3, "slope", "“abc” is not a number."),
        (4, "offset", "The cell is empty."),
        (5, "slope", "-1 is not possible here: the value must be greater than zero."),
        (5, "U7", "0 is not possible here: the value must be greater than zero."),
        (5, "reference", "“maybe” is neither yes nor no."),
        (6, "slope", "The cell holds the spreadsheet error #DIV/0!."),
    ]


@pytest.mark.parametrize(
    ("data", "row", "column", "cause"),
    [
        ("participant,anemometer,slop,offset\nL,A,1,0", 1, "slope", "missing. The header has “participant”"),
        (f"{SHORT},gain\nL,A,1,0,1", 1, "gain", "the same as “slope”"),
        (
            "participant,anemometer,slope [Hz/(m/s)],offset\nL,A,21,0",
            1,
            "slope [Hz/(m/s)]",
            "output per speed",
        ),
        (f"{SHORT} [furlongs]\nL,A,1,0", 1, "offset [furlongs]", "not a unit of speed"),
        (f"{SHORT} [m/s]\nL,A,1,1 km/h", 2, "offset [m/s]", "heading says m/s"),
        (f"{SHORT}\nL,A,0,046,0,24", 2, None, "6 cells and the header 4"),
        ("participant anemometer slope offset U7 U10\nL A 1 0 0.1", 2, None, "5 cells and the header 6"),
        (f"{SHORT}\nL,A,1,0\nL,A,1,0", 3, "anemometer", "in row 2 too"),
        (f"{SHORT}\nL1,A,1,0\nl1,B,1,0", 3, "participant", "written “L1” in row 2"),
        (f"{SHORT},reference\nL,A,1,0,yes\nL,B,1,0,no", 3, "reference", "Row 2 says the opposite"),
        (f"{SHORT},U7 (k=1),k\nL,A,1,0,0.1,2", 2, "U7 (k=1)", "also says k = 2"),
        (f"{SHORT}\nL,A,1,0\nM,A,nan,0", 3, "slope", "not a number"),
        (f"{SHORT}\nL,A,1,0\nM,A,1e999,0", 3, "slope", "too large"),
        (f"{SHORT}\nL,A,1,0\nM,A,n/a,n/a", 3, "slope", "not a number"),
        (saved(workbook(S=[HEADER, ["L", "A", 1, 0, "=1/10"]])), 2, "U7", "no stored value"),
        (saved(workbook(S=[HEADER, ["L", "A", 1, 0, "#N/A"]])), 2, "U7", "error #N/A"),
        (saved(workbook(Old=[HEADER, *ROWS], New=[HEADER, *ROWS])), None, None, "“Old”, “New”"),
        (SHORT, None, None, "no results under the header"),
        ("1,2,3\n4,5,6", None, None, "No header row"),
        (b"", None, None, "empty"),
        (b"%PDF-1.7 ...", None, None, "PDF"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", None, None, "not a table"),
        (b"PK\x03\x04 cut short", None, None, "damaged"),
        (b"x" * (source.MAX_FILE_BYTES + 1), None, None, "limit of 20 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_bad_table_is_refused_with_its_place_and_cause(data, row, column, cause):
    first = faults(data)[0]
    assert first[:2] == (row, column)
    assert cause in first[2]


def test_what_is_left_out_or_assumed_is_said():
    text = f"{SHORT},reference,remark\nÅ,A,1,0,no,late\nM,A,1,0,,\nMeasured in spring\n"
    reading = read_round(text.encode("cp1252"))
    assert [finding.code for finding in reading.findings] == [
        "encoding",
        "ignored_columns",
        "ignored_rows",
        "reference_blank",
    ]
    assert [result.contributes for result in reading.results] == [False, True]


def test_a_stray_windows_letter_spoils_no_other_name():
    data = f"{SHORT}\nÆrø,A,1,0\n".encode() + "Müller,A,1,0\n".encode("cp1252")
    assert [result.participant for result in read_round(data).results] == ["Ærø", "Müller"]


def test_a_unit_in_one_cell_among_bare_figures_gets_a_warning():
    (finding,) = read_round(f"{SHORT},U10\nL,A,1,0,0.8 %\nM,A,1,0,0.1\n").findings
    assert (finding.severity, "row 2 states a unit and row 3 none" in finding.message) == ("warning", True)


def test_a_row_that_starts_with_an_uncalculated_formula_is_no_note():
    rows = [["speed", "output"], [4, 80], ["=A2+4", 167], [12, 254], [16, 341]]
    with pytest.raises(InputError, match="row 3, column “speed”: The formula has no stored value"):
        read_certificate(saved(workbook(Data=rows)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lab,value,U (k=1),k\nL,1,0.1,2", "also says k = 2"),
        ("lab,value,U (k=0)\nL,1,0.1", "coverage factor must be from 1 to 4"),
        ("lab,value\nLab 1,1\nLAB1,2", "has a value in row 2 too"),
    ],
)
def test_values_for_a_consensus_are_held_to_the_same_rules(text, cause):
    with pytest.raises(InputError, match=cause):
        read_measurements(text)


def test_aligned_columns_do_not_slip_where_a_heading_and_a_cell_have_a_space():
    rows = "".join(f"007  {speed}  {20 * speed}  0.1  2026-03-14 10:00\n" for speed in (4, 8, 12))
    found = read_certificate(f"serial number  speed  output  U  date\n{rows}").certificate
    assert (*found.line(), found.serial_number) == pytest.approx((0.05, 0, "007"))


def test_outputs_in_the_column_of_speeds_are_called_swapped():
    with pytest.raises(InputError, match="Are speed and output swapped"):
        read_certificate("speed,output\n81.7,4\n168.7,8\n255.7,12\n342.6,16\n")


def test_an_inverted_slope_among_the_others_gets_a_warning():
    reading = read_round(f"{SHORT}\nL1,A,0.046,0\nL2,A,0.046,0\nL3,A,21.74,0")
    assert "L3, A" in reading.findings[0].message
    assert "inverted" in reading.findings[0].message


@given(
    st.lists(
        st.sampled_from(
            [
                *HEADER,
                "speed",
                "output",
                "U",
                *["0", "1.5", "4,1", "9", "-2", '"', "(", ")", "%", "k=2", ":"],
                *",;\t\n ",
            ]
        )
    )
)
def test_scrambled_text_gives_a_result_or_our_own_error(pieces):
    for read in (read_round, read_certificate):
        try:
            outcome = read("".join(pieces))
        except InputError as error:
            outcome = error.faults
        assert outcome
