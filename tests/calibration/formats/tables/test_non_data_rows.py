"""What people write around a table, and beside a labelled value."""

import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.formats import read_certificate, read_round
from calibration.formats.comparisons.measurements import read_measurements
from calibration.formats.loggers.layout import open_logger_file
from calibration.formats.loggers.tables import read_periods
from tests.support import saved, workbook

ROWS = "4;80;0,05\n8,6;180;0,05\n15,5;330;0,05\n"
TABLE = f"speed;output;U (k=2)\n{ROWS}"
ROUND = "participant,anemometer,slope,offset\nL01,A1,0.046,0.24\nL02,A1,0.046,0.24\n"


def warnings(findings):
    return " ".join(each.message for each in findings if each.severity == "warning")


@pytest.mark.parametrize(
    "text",
    [
        f"{TABLE}\nCalibrated by;JS",
        f"{TABLE}\nKorrelation;0,99999\nGeprüft von;JS",
        f"speed;output;U (k=2)\n-----;------;---\n{ROWS}",
        f"speed;output;U (k=2)\nin m/s;in Hz;±m/s\n{ROWS}",
        f"Kanalgeschwindigkeit;Anemometerausgang;U95 [m/s]\n{ROWS}",
        f"speed;output;Standardmessunsicherheit\n{ROWS.replace('0,05', '0,025')}",
        f"speed;output;U rel [%] (k=2)\n{ROWS.replace('0,05', '1,25')}",
    ],
)
def test_the_same_certificate(text):
    reading = read_certificate(text)
    assert (*reading.certificate.line(), reading.certificate.points[0].U_speed) == approx((0.046, 0.32, 0.05))
    assert warnings(reading.findings) == ""


def test_a_note_stands_apart_but_a_damaged_row_is_refused_anywhere():
    assert len(read_round(f"{ROUND}\nChecked by,JS").results) == 2
    for last in ("Third lab,A1", "\nThird lab,A1,0.046", "\nL03,A1"):
        with pytest.raises(InputError, match="The cell is empty"):
            read_round(ROUND + last)


@pytest.mark.parametrize(
    "text",
    [
        "Slope;0,1656 ± 0,0001 (km/h)/Hz\nOffset;0,864 ± 0,01 km/h\nU10;0,07\nk;2",
        "Slope;0,1656;± 0,0001 (km/h)/Hz\nOffset;0,24 ± 2 % (k=2)\nU10;0,7;k=2;%",
        "Slope;0,046\nOffset;0,24 m/s ± 0,01 m/s\nU10;0,7;[%] k=2",
    ],
)
def test_a_unit_counts_after_an_uncertainty_or_a_coverage_factor(text):
    certificate = read_certificate(text).certificate
    assert (*certificate.line(), certificate.U10) == approx((0.046, 0.24, 0.07))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"As found\n{TABLE}\nAs left\n{TABLE}", "Row 8 repeats the header"),
        ("Slope,0.046\nOffset,0.24\nU10,0.035\nAll are standard uncertainties (k=1)", "Row 4 was not used"),
        (TABLE.replace("\n", ";%\n").replace(";%", ";Einheit", 1), "not used: “Einheit”"),
    ],
)
def test_what_could_change_a_certificate_gets_a_warning(text, warning):
    assert warning in warnings(read_certificate(text).findings)


def test_a_faulty_heading_hides_no_faulty_cell():
    with pytest.raises(InputError) as refused:
        read_certificate("speed [xx],output\n4,a\n8,\n12,255.6")
    assert [fault.row for fault in refused.value.faults] == [1, 2, 3]


@pytest.mark.parametrize("name", ["Reference value", "Mean value", "Standardabweichung", "Middelværdi"])
def test_a_summary_is_no_participant(name):
    with pytest.raises(InputError, match="looks like a summary"):
        read_measurements(f"lab,value,u\nA,10,0.1\nB,10.2,0.1\n\n{name},10.1,0.02")


def test_a_relative_uncertainty_of_a_consensus_is_in_percent_or_refused():
    for heading in ("U [percent]", "U (rel. %)", "U rel [%]"):
        assert read_measurements(f"lab,value,{heading},k\nA,10,1,2").measurements[0].u == approx(0.05)
    for heading in ("U rel", "U [ppm]"):
        with pytest.raises(InputError, match="in percent"):
            read_measurements(f"lab,value,{heading},k\nA,10,1,2")


def test_periods_under_other_headings():
    periods, _ = read_periods("From,To\n2026-03-04,2026-03-05\n\nChecked by JS", "periods")
    assert [each.end - each.start for each in periods] == [2 * 86_400 - 1]
    _, findings = read_periods("Date from,Time from,Date to\n2026-03-04,06:00,2026-03-05", "periods")
    assert "not used: “Time from”" in warnings(findings)


@pytest.mark.parametrize(
    ("heading", "unit"),
    [("Ref [km/h] Avg", "km/h"), ("Ref km/t", "km/t"), ("Ref_knots_mean", "knots"), ("Temp °F", "°F")],
)
def test_the_unit_in_a_loggers_heading(heading, unit):
    file = open_logger_file(f"Time,{heading},A,Dir\n2026-03-01 00:00,13.5,21.0,347\n".encode(), "mast.csv")
    assert file.columns[0].unit == unit


def test_a_loggers_second_sheet_is_not_lost():
    rows = [["Time", "Ref", "A", "Dir"], ["2026-03-01 00:00", 13.5, 21.0, 347]]
    with pytest.raises(InputError, match="The sheet “Second” holds more such records"):
        open_logger_file(saved(workbook(First=rows, Second=rows)), "mast.xlsx")
