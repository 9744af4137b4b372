"""Loggers' files as people have them. All are synthetic."""

import json
import re

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.field.campaign import Campaign, Sensor
from calibration.field.records import datetime_from_seconds
from calibration.formats.field_campaigns import run_campaign
from calibration.formats.loggers.layout import open_logger_file
from tests import boom
from tests.boom import as_csv
from tests.calibration.formats.loggers.test_loggers import COLUMNS, TEXT, read
from tests.support import DATA, saved, workbook

WRITTEN = DATA / "as-people-write"
SECONDS = np.array([(each - datetime_from_seconds(0)).total_seconds() for each in COLUMNS["Timestamp"]])


def campaign(reference="Ref", test="A", direction="Dir"):
    return Campaign(
        reference=Sensor(column=reference),
        test=(Sensor(column=test),),
        direction=direction,
        sector=(255, 285),
    )


def calibrated(name, *columns):
    return run_campaign([(name, (WRITTEN / name).read_bytes())], campaign(*columns), None)


@pytest.mark.parametrize(
    ("name", "count", "gain"),
    [
        ("ampm_column.csv", 300, 1.00998),
        ("logger_two_row.xlsx", 300, 1.00998),
        ("spaces.txt", 29, 1.00978),
        ("time_columns.csv", 29, 1.00978),
        ("time_greek.csv", 29, 1.00978),
        ("kintech.wnd", 26, 1.01011),
    ],
)
def test_the_known_gain_is_found(name, count, gain):
    found = calibrated(name)
    assert (found.results[0].n, found.results[0].gain) == (count, approx(gain, abs=5e-6))
    assert found.first == "2026-03-04 00:00"


@pytest.mark.parametrize("columns", [("CH1Avg", "CH2Avg", "CH7Avg"), ("Ch1", "Ch2", "Ch7")])
def test_a_symphonie_plus3_is_read_in_mph_with_each_sensors_line(columns):
    found = calibrated("plus3_mph.txt", *columns)
    (result,) = found.results
    assert (result.n, result.serial_number, found.reference_serial_number) == (159, "SN179502", "SN179501")
    assert (result.output_unit, result.slope) == ("Hz", approx(1.711 * 0.44704 * result.gain))


def test_one_impossible_value_is_dropped_and_counted():
    found = calibrated("hz_8191.csv")
    (result,) = found.results
    assert (result.n, result.slope, result.dropped["own_missing"]) == (98, approx(0.04645, abs=5e-6), 1)
    assert any("8191 at 2026-03-04 08:20" in each.message for each in found.findings)


@pytest.mark.parametrize(
    "spikes", [{"A": 255}, {"B": 1023}, {"A": 65_535, "B": 65_535}, {"Ref": 4095}], ids=str
)
def test_a_stretch_of_impossible_values_is_missing_and_a_storm_is_not(spikes):
    columns = {name: np.array(values) for name, values in COLUMNS.items()}
    for name in boom.LINES:
        columns[name][200:203] *= 3.5
    for name, value in spikes.items():
        columns[name][50:60] = value
    found, _ = read(as_csv(columns))
    for name in boom.LINES:
        missing = np.flatnonzero(np.isnan(found.traces[name].values)).tolist()
        assert missing == (list(range(50, 60)) if name in spikes else [])
    assert read(as_csv(columns), campaign=boom.campaign(screen=False))[1] == []


def stamped(headings, stamp, separator=","):
    return as_csv(COLUMNS, stamp=stamp, separator=separator).replace("Timestamp", headings)


def counted(heading, values, code=".0f"):
    return as_csv(COLUMNS | {"Timestamp": values}, stamp=code).replace("Timestamp", heading)


FORMS = {
    "AM or PM apart": stamped("Date,Time,", "%Y-%m-%d,%I:%M,%p"),
    "AM or PM after a timestamp": stamped("Timestamp,Half", "%Y-%m-%d %I:%M,%p"),
    "Chinese": stamped("时间", "%Y/%m/%d %p %I:%M:%S")
    .replace("AM", "上午")
    .replace("PM", "下午")
    .encode("gbk"),
    "German parts": stamped("Tag;Monat;Jahr;Stunde;Minute", "%d;%m;%y;%H;%M", ";"),
    "parts with decimals": stamped("Year,Month,Day,Hour,Minute", "%Y.0,%m.0,%d.0,%H.0,%M.0"),
    "parts far to the right": stamped(
        "c1,c2,c3,c4,c5,c6,c7,c8,Minute,Hour,Day,Month,Year", "1,1,1,1,1,1,1,1,%M,%H,%d,%m,%Y"
    ),
    "as a buoy": stamped("#YY MM DD hh mm", "%Y %m %d %H %M", " "),
    "day of the year": stamped("Year,DOY,HHMM", "%Y,%j,%H%M"),
    "date, hour and minute": stamped("Date,Hour,Min", "%Y-%m-%d,%H,%M"),
    "packed date and time": stamped("Date,Time", "%Y%m%d,%H%M%S"),
    "time without zeros": re.sub(r"(?m)^(.{11})0{1,3}", r"\1", stamped("Date,Time", "%Y-%m-%d,%H%M")),
    "single spaces": stamped("Timestamp", "%Y-%m-%d %H:%M", " "),
    "single spaces and PM": stamped("Date Time", "%Y-%m-%d %I:%M %p", " "),
    "aligned, with date and time close": stamped("Date         Time", "%Y-%m-%d %H:%M", "    "),
    "Unix": counted("time", SECONDS),
    "Unix with decimals": counted("epoch", SECONDS, ".3f"),
    "Unix in ms": counted("ts", 1000 * SECONDS),
    "Unix in ns": counted("timestamp", 1e9 * SECONDS),
    "LabVIEW": counted("Time", SECONDS + 2_082_844_800),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_spelling_of_the_time_gives_the_same_records(form):
    found, findings = read(FORMS[form])
    assert (found.time, [each for each in findings if each.severity != "note"]) == (
        approx(SECONDS, abs=0.01),
        [],
    )
    for name in ("Ref", "A", "B", "Dir"):
        assert found.traces[name].values == approx(COLUMNS[name])
    assert found.traces["A"].unit == "Hz"


@pytest.mark.parametrize("stamp", ["%y%m%d%H%M", "%Y%m%d%H"])
def test_a_date_of_ten_digits_is_not_taken_for_a_unix_time(stamp):
    with pytest.raises(InputError, match="could be a date or a Unix time"):
        read(stamped("Time", stamp))


def test_between_spaces_a_row_that_lacks_a_cell_does_not_slip():
    found, findings = read(FORMS["single spaces"].replace(f" {COLUMNS['A'][5]} ", "  "))
    assert (found.unreadable, "row 7" in findings[0].message) == (1, True)


@pytest.mark.parametrize("repeated", [False, True])
def test_the_mean_is_found_under_a_name_that_spans_several_statistics(repeated):
    names, statistics = ("Ref", "A", "B", "Dir"), ["SD", "Avg", "Min", "Max"]
    rows = [
        ["Time", *(name if repeated or not n else "" for name in names for n in range(4))],
        ["", *statistics * 4],
    ]
    rows += [["", *(cell for name in names for cell in ("°" if name == "Dir" else "km/h", "", "", ""))]]
    for n, time in enumerate(COLUMNS["Timestamp"][:20]):
        rows.append([time, *(cell for name in names for cell in (0.5, COLUMNS[name][n], 0.1, 400))])
    found, _ = read(saved(workbook(Data=rows)))
    assert found.traces["A"].values == approx(COLUMNS["A"][:20] / 3.6)


def test_a_kintech_file_gives_units_lines_and_empty_cells():
    channels = [
        {"ColumnPrefix": f"FRQ({n})", "Name": f"F{n}_WS 80", "Units": "km/h", "Slope": 0.18, "Offset": 0.72}
        for n in (1, 2)
    ]
    text = (
        f"AB12\nKintech Engineering Atlas Output Data File#2.0#UTC+00:00:00#yyyy/MM/dd#,#.# #Site#1#2#x#"
        f"{json.dumps(channels)}\n"
        "DateTime FRQ(1) FRQ(1)-STDev FRQ(2) ANL(1)\nDateTime F1_WS_80 F1_WS_80-STDev F2_WS_80 A1_WD\n"
        "2026-03-14,00:00 36 1 18 270\n2026-03-14,00:10 72  36 271\n"
    )
    found, _ = read(text, campaign=campaign("FRQ(1)", "F2_WS_80", "A1_WD"))
    assert (found.traces["F2_WS_80"].values, found.traces["FRQ(1)"].line) == (
        approx([5, 10]),
        approx((0.05, 0.2)),
    )
    by_short_names, _ = read(
        text, campaign=campaign("FRQ(1)", "FRQ(2)", "ANL(1)")
    )  # ANL(1) is not in the list.
    assert by_short_names.traces["ANL(1)"].values == approx([270, 271])
    with pytest.raises(InputError, match="row 2: The list of channels"):
        read(text.replace("}]", "]"), campaign=campaign())


def with_marks(heading, good, bad):
    header, *lines = TEXT.splitlines()
    return f"{header},{heading}\n" + "".join(
        f"{line},{bad if n in (5, 9) else good}\n" for n, line in enumerate(lines)
    )


@pytest.mark.parametrize(
    ("mark", "columns"),
    [
        (("Valid", 1, 0), "Ref A B"),
        (("Status", "OK", "ICE"), "Ref A B"),
        (("QC flag", 0, 3), "Ref A B"),
        (("A_flag", "", "x"), "A"),
        (("Status B", 0, 1), "B"),
        (("Heater status", 0, 1), ""),
    ],
    ids=str,
)
def test_values_that_the_logger_marks_as_bad_are_missing(mark, columns):
    found, findings = read(with_marks(*mark))
    for name in boom.LINES:
        assert np.flatnonzero(np.isnan(found.traces[name].values)).tolist() == (
            [5, 9] if name in columns else []
        )
    assert ["marks 2 of 432 records" in each.message for each in findings] == ([True] if columns else [])


def test_marks_of_unknown_meaning_are_refused_while_screening_is_on():
    with pytest.raises(InputError, match="“Status”: It holds “1”, “0”"):
        read(text := with_marks("Status", 1, 0))
    assert "screening is off" in read(text, campaign=boom.campaign(screen=False))[1][0].message


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("A [mph] (80 m)", 0.44704),
        ("WS_mph_80m", 0.44704),
        ("WS c [m/s]", 1),
        ("WS_k [Hz]", 1),
        ("Cup (A)", 1),
    ],
)
def test_a_unit_is_only_what_stands_in_a_units_place(heading, factor):
    found, _ = read(TEXT.replace("A [Hz]", heading), campaign=campaign(test=heading))
    assert found.traces[heading].values == approx(factor * COLUMNS["A"])


def test_letters_that_name_anemometers_are_no_units():
    text = TEXT.replace("Ref [Hz],A [Hz],B [Hz]", "Cup (A),Cup (B),Cup (C)")
    assert [each.unit for each in open_logger_file(text.encode(), "a.csv").columns[:3]] == ["", "", ""]
    found, _ = read(TEXT.replace(" [Hz]", "").replace("\n", "\n,R,A,B,,\n", 1))
    assert found.traces["A"].values == approx(COLUMNS["A"])


def test_the_sheet_with_the_columns_is_read_and_a_second_one_is_refused():
    header, rows = TEXT.split("\n")[0].split(","), list(zip(*COLUMNS.values(), strict=True))[:20]
    power = [["Timestamp", "U1", "U2", "U3", "I1", "I2"], *rows]
    assert len(read(saved(workbook(Power=power, Wind=[header, *rows])))[0].time) == 20
    with pytest.raises(InputError, match="“May” holds more such records, beside “April”"):
        read(saved(workbook(April=[header, *rows], May=[header[:-1], *(row[:-1] for row in rows)])))
    with pytest.raises(InputError, match=r"Power.*There are U1, U2"):
        read(saved(workbook(Power=power)))


def test_a_file_without_records_is_quoted_with_the_shape_that_is_needed():
    with pytest.raises(InputError, match=r"needs a row of headings.* Row 1 is “No,Ref \[Hz\].* Row 2 is “1,"):
        read(counted("No", np.arange(432) + 1))
