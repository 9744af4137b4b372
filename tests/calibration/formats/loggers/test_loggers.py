import csv
import json
import re

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.field.campaign import Campaign, Sensor
from calibration.field.records import datetime_from_seconds
from calibration.formats.field_campaigns import FieldCalibration
from calibration.formats.loggers.records import read_records
from calibration.formats.stored.documents import from_document, to_document
from tests import boom
from tests.boom import as_csv, calibrated, records
from tests.support import DATA, assert_meets, pdf_text, points_csv, run, saved, workbook

COLUMNS = records(3)
TEXT = as_csv(COLUMNS)
MAST = ("Spd80mN", "Spd80mS", "Dir78mS")


def read(*contents, campaign=None):
    files = [
        (f"{n}.csv", each if isinstance(each, bytes) else each.encode()) for n, each in enumerate(contents)
    ]
    return read_records(files, campaign or boom.campaign())


def toa5():
    rows = [f'"{line[:19]}",{n},{line[20:]}' for n, line in enumerate(TEXT.splitlines()[1:])]
    above = [
        '"TOA5","Boom","CR1000","1","OS","CPU:a.CR1","2","Ten"',
        '"TIMESTAMP","RECORD","Ref","A","B","Dir","T"',
    ]
    return "\r\n".join(
        [*above, '"TS","RN","Hz","Hz","Hz","Degrees","Deg C"', '"","","Avg","Avg","Avg","WVc","Avg"', *rows]
    )


FORMS = {
    "TOA5": toa5(),
    "German": as_csv(COLUMNS, stamp="%d/%m/%Y %H:%M", separator=";").replace(".", ",").encode("cp1252"),
    "dotted": as_csv(COLUMNS, stamp="%d.%m.%y %H:%M"),
    "American": as_csv(COLUMNS, stamp="%m/%d/%Y %I:%M %p", separator="\t").encode("utf-16"),
    "two-digit year first": as_csv(COLUMNS, stamp="%y-%m-%d %H:%M").replace("\n", "\r"),
    "in words": as_csv(COLUMNS, stamp="%B %d, %Y %H:%M", separator="\t"),
    "time before date": as_csv(COLUMNS, stamp="%H:%M,%Y-%m-%d").replace("Timestamp", "Time,Date"),
    "wide preamble": f"Mast,Lat,Lon,Elev,Owner,Batch\n{TEXT}",
    "named month": as_csv(COLUMNS, stamp="%d-%b-%Y %H:%M"),
    "date and time apart": as_csv(COLUMNS, stamp="%Y-%m-%d,%H:%M").replace("Timestamp", "Date,Time"),
    "with a zone": as_csv(COLUMNS, stamp="%Y-%m-%dT%H:%M:%S+01:00"),
    "compact": as_csv(COLUMNS, stamp="%Y%m%d%H%M"),
    "serial dates": as_csv(COLUMNS | {"Timestamp": 46_082 + np.arange(432) / 144}, stamp=".5f"),
    "a record number like a serial date": as_csv(COLUMNS, stamp="46095,%Y-%m-%d %H:%M").replace(
        "Timestamp", "Time no,Time"
    ),
    "units in cells": re.sub(r"(?m)(:00,[^,]+,[^,]+)", r"\1 Hz", TEXT).replace("A [Hz]", "A"),
    "a row of Avg under the units": TEXT.replace("\n", "\n,Avg,Avg,Avg,Avg,Avg\n", 1),
    "aligned": as_csv(COLUMNS, separator="   "),
    "title and joined": f"sep=,\nMast 3, batch 1\n\n{as_csv(COLUMNS, slice(200))}\n{as_csv(COLUMNS, slice(200, None))}",
    "newest first": as_csv(COLUMNS, slice(None, None, -1)),
    "Excel": saved(
        workbook(
            Notes=[["None"]], Data=[TEXT.split("\n")[0].split(","), *zip(*COLUMNS.values(), strict=True)]
        )
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_records(form):
    found, findings = read(FORMS[form])
    assert (list(map(datetime_from_seconds, found.time)), findings) == (COLUMNS["Timestamp"], [])
    for name in ("Ref", "A", "B", "Dir"):
        assert found.traces[name].values == approx(COLUMNS[name])
    assert found.traces["A"].unit == "Hz"


@pytest.mark.parametrize("cell", ['"NAN"', "", "9999", "-999", "-9999.0", "INF", "#N/A", "-3"])
def test_no_value_is_missing(cell):
    found, findings = read(TEXT.replace(f",{COLUMNS['A'][5]},", f",{cell},"))
    assert (np.flatnonzero(np.isnan(found.traces["A"].values)).tolist(), findings) == ([5], [])


def test_damaged_rows_and_cells_are_counted_and_named():
    lines = TEXT.splitlines()
    lines[10] = lines[10][:25] + lines[11]
    lines[20] = "\0" * 30
    lines[30] = lines[30].replace(str(COLUMNS["A"][29]), "1x7")
    found, findings = read("\n".join(lines)[:-9])
    assert (found.unreadable, len(found.time), np.isnan(found.traces["A"].values).sum()) == (3, 429, 1)
    assert "The first is row 11" in findings[0].message
    assert findings[1].message.startswith("0.csv, row 31, column “A [Hz]”: “1x7” is not a number.")


def test_day_or_month_first_is_settled_by_the_other_files_or_asked():
    days = [as_csv(COLUMNS, slice(144 * n, 144 * n + 144), "%m/%d/%Y %H:%M") for n in range(3)]
    assert list(map(datetime_from_seconds, read(*days)[0].time)) == COLUMNS["Timestamp"]
    with pytest.raises(InputError, match="“03/01/2026” has the day or the month first"):
        read(days[0])
    assert (
        datetime_from_seconds(read(days[0], campaign=boom.campaign(dates="day-first"))[0].time[0]).month == 1
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT.replace("\n", "\n,Hz,km/h,Hz,,\n", 1), "in Hz and km/h"),
        (re.sub(r"(?m)(:00,[^,]+,[^,]+)", r"\1 km/h", TEXT), "in Hz, but has cells in km/h"),
    ],
    ids=["row", "cells"],
)
def test_two_units_for_one_column_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_letter_after_one_figure_is_damage_and_no_unit():
    found, _ = read(TEXT.replace("A [Hz]", "A").replace(f",{COLUMNS['A'][5]},", ",12V,"))
    assert (found.traces["A"].unit, np.flatnonzero(np.isnan(found.traces["A"].values)).tolist()) == ("", [5])


def test_other_units_are_converted_and_a_wrong_column_is_refused():
    assert read(TEXT.replace("A [Hz]", "A (km/h)"))[0].traces["A"].values == approx(COLUMNS["A"] / 3.6)
    assert read(TEXT.replace("A [Hz]", "A [Counts]"))[0].traces["A"].values == approx(COLUMNS["A"] / 600)
    for unit in ("°C", "yards/minute"):
        with pytest.raises(InputError, match="no unit for the anemometer"):
            read(TEXT.replace("A [Hz]", f"A [{unit}]"))
    with pytest.raises(InputError, match="changes within these data"):
        read(TEXT, TEXT.replace("A [Hz]", "A [m/s]"))
    with pytest.raises(
        InputError, match=r"1.csv, column “A”: There is no such column. There are Ref \[Hz\], C "
    ):
        read(TEXT, TEXT.replace("A [Hz]", "C [Hz]"))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.rld", bytes(range(256)), "SymphoniePRO Desktop"),
        ("a.dat", bytes(range(256)), "not text"),
        ("a.dat", b'"TOB1","x"', "CardConvert"),
        ("a.csv", b"", "No records"),
        ("a.csv", TEXT.split("\n", 1)[1].encode(), "No records"),
    ],
)
def test_what_is_no_loggers_text_is_named(name, content, message):
    with pytest.raises(InputError, match=message):
        read_records([(name, content)], boom.campaign())


@pytest.mark.parametrize(
    ("name", "columns", "count", "first", "value"),
    [
        ("bw_toa5_30d.csv", MAST, 4320, "2016-01-09 15:30", 8.37),
        ("bw_toa5_dayfirst.csv", MAST, 188, "2016-01-09 15:30", 8.37),
        ("bw_plain_2digit_year.csv", MAST, 188, "2016-01-09 15:30", 8.37),
        ("bw_windographer_7d.txt", MAST, 1008, "2016-01-09 15:30", 8.37),
        ("bw_plain_sensor_failure.csv", MAST, 2448, "2017-08-25 00:00", 8.42),
        ("nrg_sympro_desktop_34m.txt", ("Ch2", "Ch3", "Ch13"), 870, "2019-04-01 00:00", 3.204453),
        ("nrg_cloud_format_only.txt", ("Ch1", "Ch11", "Ch13"), 6, "2025-06-16 00:00", 1.35),
        ("nrg_logr_format_only.dat", ("Ch401", "Ch402", "Ch1"), 6, "2025-06-16 05:00", 0.9361),
    ],
)
def test_real_files_are_read_as_they_are(loggers, name, columns, count, first, value):
    reference, test, direction = columns
    campaign = Campaign(
        reference=Sensor(column=reference), test=(Sensor(column=test),), direction=direction, bearing=0
    )
    found, findings = read((loggers / name).read_bytes(), campaign=campaign)
    assert (
        len(found.time),
        f"{datetime_from_seconds(found.time[0])}"[:16],
        found.traces[reference].values[0],
    ) == (
        count,
        first,
        value,
    )
    assert (findings, found.traces[reference].line is not None) == ([], name.startswith("nrg"))


def field(*arguments):
    return json.loads(run("measnet-cal", "field", *arguments, "--json", check=True).stdout)


def test_brightwinds_mast_gives_the_known_line(loggers):
    names = ("--reference", "Spd80mN", "--test", "Spd80mS", "--direction", "Dir78mS", "--sector", "240:300")
    periods = ("--leave-out", loggers / "bw_cleaning_periods.csv")
    (result,) = field(loggers / "bw_toa5_30d.csv", *names, "--no-screen", *periods)["results"]
    assert (result["n"], round(result["r"], 5), result["dropped"]["left_out"]) == (718, 0.99914, 4)
    assert (round(result["gain"], 6), round(result["intercept"], 5)) == (1.002673, 0.06513)
    done = run("measnet-cal", "field", loggers / "bw_plain_sensor_failure.csv", *names)
    assert (done.returncode, "“Dir78mS” is frozen" in done.stderr) == (2, True)


def test_channel_1_of_the_nrg_tower_is_dead_and_the_others_come_out_per_hz(loggers):
    path = loggers / "nrg_sympro_desktop_34m.txt"
    found = field(
        path, "--reference", "Ch4", "--test", "Ch1", "Ch3", "--direction", "Ch13", "--sector", "290:350"
    )
    dead, other = found["results"]
    assert (dead["remarks"], dead["gain"], dead["accepted"], dead["dropped"]["off_grid"]) == (
        ["It is dead."],
        None,
        False,
        6,
    )
    rows = [
        row
        for row in csv.reader(path.read_text().splitlines(), delimiter="\t")
        if row and re.match(r"2019.*0:00$", row[0])
    ]
    kept = np.array(
        [(row[11], row[16]) for row in rows if 4 <= float(row[16]) <= 16 and 290 <= float(row[31]) <= 350],
        float,
    )
    hertz = (kept[:, 0].mean() - 0.17) / 0.778
    assert (other["serial_number"], other["n"]) == ("596600000858", len(kept))
    assert other["slope"] * hertz + other["offset"] == approx(kept[:, 1].mean())


def test_the_command_takes_a_boom_and_a_certificate_and_writes_its_sheets(tmp_path):
    (tmp_path / "data.csv").write_text(as_csv(records(10)))
    (tmp_path / "boom.csv").write_text("Channel;Serial number;Position\nRef;R-1;0\nA;007;-1\nB;#2 <b>;1,5\n")
    (tmp_path / "ref.csv").write_text(points_csv(0.62, 0.2))
    common = [tmp_path / "data.csv", "--reference", "Ref", "--direction", "Dir", "--bearing", 85]
    common += ["--boom", tmp_path / "boom.csv", "--certificate", tmp_path / "ref.csv"]
    first = field(*common)
    assert [
        (r["serial_number"], r["position"], r["uncertainties"][2]["U_reference"]) for r in first["results"]
    ] == [
        ("007", -1, 0.08),
        ("#2 <b>", 1.5, 0.08),
    ]
    (tmp_path / "before.json").write_text(json.dumps(first))
    reports = [each for name in ("all.pdf", "all.xlsx") for each in ("--report", tmp_path / name)]
    done = run(
        "measnet-cal",
        "field",
        *common,
        "--before",
        tmp_path / "before.json",
        *reports,
        "--sheets",
        tmp_path / "out",
    )
    assert (
        "Before and after" in done.stdout,
        "Before and after" in pdf_text((tmp_path / "all.pdf").read_bytes()),
    ) == (True, True)
    sheet = pdf_text((tmp_path / "out" / "field-01-007.pdf").read_bytes())
    assert (
        "no wind tunnel calibration" in sheet,
        f"{first['results'][0]['slope']:.5f}" in sheet,
        "#2" in sheet,
    ) == (True, True, False)


def test_a_field_calibration_of_format_1_opens_whole():
    stored = json.loads((DATA / "format-1" / "field.json").read_text(encoding="utf-8"))
    assert_meets(to_document(from_document(FieldCalibration, stored)), stored)
    assert to_document(calibrated(COLUMNS)).keys() >= stored.keys()
