import datetime

import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.formats import read_run
from calibration.formats.runs.columns import headings_in
from calibration.formats.stored.settings_files import read_facility, settings_toml
from tests import rig
from tests.calibration.formats.support import tdms
from tests.rig import DP, OUTPUT, PRESSURE, TEMPERATURE, as_csv, calibrated, changed, facility, samples
from tests.support import saved, workbook

ROWS = samples()
TIME, HUMIDITY = "time [s]", "humidity [%]"
START = datetime.datetime(2026, 3, 4, 23, 45)  # noqa: DTZ001


def assert_planted(data, settings=None):
    result = calibrated(data, settings)
    assert (result.fit.n, result.fit.slope, result.fit.offset) == approx(
        (13, rig.SLOPE, rig.OFFSET), rel=1e-7
    )
    assert (rig.check(result, "duration").found, rig.check(result, "sampling_rate").found) == (
        "30.0 s",
        "2.0 Hz",
    )


def moment(row):
    return START + datetime.timedelta(seconds=row[TIME])


@pytest.mark.parametrize(
    ("old", "new", "by"),
    [
        (TEMPERATURE, "T [°F]", lambda row: 68),
        (TEMPERATURE, "temperature_K", lambda row: 293.15),
        (PRESSURE, "Luftdruck (kPa)", lambda row: 100),
        (PRESSURE, "p [Pa]", lambda row: 100_000),
        (DP, "Δp [mbar]", lambda row: row[DP] / 100),
        (DP, "Pitot [mmH2O]", lambda row: row[DP] / 9.80665),
        (TIME, "t [ms]", lambda row: 1000 * row[TIME]),
        (TIME, "Timestamp", lambda row: moment(row).isoformat()),  # It passes midnight.
        (TIME, "Time", lambda row: moment(row).strftime("%m/%d/%Y %I:%M:%S %p")),  # Whole seconds only.
        ("step", "Set point [m/s]", lambda row: rig.SPEEDS[row["step"] - 1]),
        (TEMPERATURE, TEMPERATURE, lambda row: "" if row[TIME] % 10 else 20),
        ("step", "step", lambda row: "" if (row[TIME] - 400) % 90 else row["step"]),
    ],
)
def test_a_stated_unit_or_another_layout_changes_nothing(old, new, by):
    assert_planted(changed(ROWS, old, new, by))


def test_semicolons_decimal_commas_and_a_workbook_change_nothing():
    assert_planted(as_csv(ROWS).replace(",", ";").replace(".", ",").encode("cp1252"))
    rows = changed(ROWS, TIME, "Time", moment)
    assert_planted(
        saved(workbook(Notes=[["Run 7"]], Data=[list(rows[0]), *(list(row.values()) for row in rows)]))
    )


def test_what_stands_above_the_table_is_read():
    above = "Serial number,007\nDate,2026-03-04\nRun-in time [min],6\nAir pressure [hPa],1000\n\n"
    text = as_csv([{name: row[name] for name in row if name != PRESSURE} for row in ROWS], above)
    assert_planted(text)
    reading = read_run(text, facility())
    assert (reading.serial_number, reading.date, reading.run.run_in_minutes) == ("007", START.date(), 6)
    assert [finding.code for finding in reading.against("8", datetime.date(2026, 3, 5))] == [
        "serial_number",
        "date",
    ]


def test_a_unit_is_not_assumed_in_silence():
    (finding,) = read_run(as_csv(changed(changed(ROWS, DP, "dp"), PRESSURE, "B")), facility()).findings
    assert finding.message == "With no unit stated, these were read: “dp” in Pa, “B” in hPa."


def test_the_tunnels_mapping_names_columns_and_units():
    rows = changed(changed(ROWS, DP, "1st PDT", lambda row: row[DP] / 100), OUTPUT, "Pressure A [kHz]")
    rows = changed(rows, "Pressure A [kHz]", by=lambda row: row["Pressure A [kHz]"] / 1000)
    mapped = facility(
        budget=rig.BUDGET + "[columns]\ndp = '1st pdt'\noutput = 'Pressure A'\n[units]\ndp = 'mbar'"
    )
    assert_planted(rows, mapped)
    assert read_facility(settings_toml(mapped)) == mapped
    assert list(headings_in(as_csv(rows, "Run 7\n").encode(), "pitot").items())[1:3] == [
        (TIME, "time"),
        ("1st PDT", None),
    ]


@pytest.mark.parametrize(
    ("old", "new", "by", "steps", "message"),
    [
        (DP, None, lambda row: -row[DP], [3], r"In step 3, the dynamic pressure is negative.*hoses"),
        (DP, None, lambda row: -0.1 if row[TIME] == 400 else None, [1], r"In step 1, .* negative: -0.1 Pa.$"),
        (DP, "dp", lambda row: row[DP] / 100, None, "reach from 0.4 to 1.6 m/s: check the reference's unit"),
        (
            TEMPERATURE,
            "temperature",
            lambda row: 55,
            None,
            "In steps 1, 2, 3, 4, 5 and 8 more it reads 55. .*°F",
        ),
        (TEMPERATURE, None, lambda row: 68, [2], "In step 2, a temperature of 68 °C .* Is it in °F"),
        (PRESSURE, None, lambda row: 100.0, [2, 3], "In steps 2 and 3, .* Is it in kPa"),
        (PRESSURE, "pressure", lambda row: 100_000, None, "Is it in Pa"),
        (HUMIDITY, "RH", lambda row: 0.48, None, "fraction of 1"),
        (HUMIDITY, None, lambda row: 480, [9], "In step 9, a humidity of 480"),
        (OUTPUT, None, lambda row: 0, [5], "In step 5, the output is dead"),
        (OUTPUT, None, lambda row: 123.0, [5, 6], "In steps 5 and 6, the output does not follow the wind"),
        (
            OUTPUT,
            None,
            lambda row: "NaN",
            [5],
            r"row 242, column “output \[Hz\]”: In step 5: There is no value",
        ),
        (OUTPUT, None, lambda row: "inf", [5], "In step 5: “inf” is not a number"),
        (OUTPUT, None, lambda row: 1e99, [5], "In step 5, the output of 1e.99 is not possible"),
        (TIME, None, lambda row: -row[TIME], [5], "In step 5: The time goes backwards"),
        (OUTPUT, None, lambda row: 1000 / row[OUTPUT], None, "does not rise with the wind"),
        (HUMIDITY, "wet", lambda row: None, None, "“humidity”: This column is missing"),
    ],
)
def test_bad_data_is_named_with_its_step(old, new, by, steps, message):
    with pytest.raises(InputError, match=message):
        calibrated(changed(ROWS, old, new, by, steps))


def test_a_file_cut_off_anywhere_in_a_step_never_passes():
    text = as_csv(changed(ROWS, OUTPUT, by=lambda row: f"{row[OUTPUT]:.3f}"))
    start = text.index("\n13,", len(text) - 2000) + 1
    for end in range(start, text.index("\n", start) + 2):
        try:
            told = " ".join(each.remark for each in calibrated(text[:end]).failed)
        except InputError as error:
            told = str(error)
        assert "cut off" in told, text[start:end]
        assert "step 13" in told or end == start + 1, text[start:end]


def channels(rows):
    names = {
        ("dp", "Pascals"): DP,
        ("T", "Deg C"): TEMPERATURE,
        ("B", "hPa"): PRESSURE,
        ("RH", "%"): HUMIDITY,
    }
    found = {key: [row[name] for row in rows] for key, name in (names | {("f", "Hz"): OUTPUT}).items()}
    return found | {("B", "hPa"): found["B", "hPa"][::20]}  # A slower channel.


def test_tdms_with_a_step_channel_or_a_group_per_step():
    flat = tdms({"Data": {("Step", ""): [row["step"] for row in ROWS], **channels(ROWS)}})
    assert_planted(flat)
    assert read_run(flat, facility()).serial_number == "S-9"
    offset = changed(ROWS, DP, by=lambda row: row[DP] + 0.2)
    groups = {f"Step {n}": channels([row for row in offset if row["step"] == n]) for n in range(1, 14)}
    grouped = tdms({"Zero before": {("dp", "Pascals"): [0.2] * 9}, **groups})
    assert_planted(grouped)
    with pytest.raises(InputError, match=r"In step 13: The file is cut off"):
        calibrated(grouped[:-100])
    assert calibrated(grouped[:-100], exclude=["13"]).fit.slope == approx(rig.SLOPE)
    with pytest.raises(InputError, match="damaged"):
        calibrated(grouped[:28] + bytes(range(200)) + grouped[228:])


def test_a_later_format_is_refused():
    with pytest.raises(InputError, match="newer version"):
        read_run(as_csv(ROWS, "Run format,2\n"), facility())
    with pytest.raises(InputError, match="Format version 2"):
        read_facility("format_version = 2\n[tunnel]")


def counted_by_the_second(rate):
    rows, total = [], 0
    for row in samples(rate=rate):
        before, total = int(total), total + row.pop(OUTPUT) / rate
        second = int(row.pop(TIME) + 0.5)
        rows.append({**row, "time": f"10:{second // 60:02}:{second % 60:02}", "pulses": int(total) - before})
    return rows


@pytest.mark.parametrize("rate", [2, 4, 10])
def test_a_clock_of_whole_seconds_does_not_stretch_a_count(rate):
    result = calibrated(counted_by_the_second(rate))
    assert (result.fit.slope, result.failed) == (approx(rig.SLOPE, rel=3e-4), [])


def test_a_coarse_clock_with_uneven_samples_cannot_count():
    with pytest.raises(InputError, match="too coarse to count pulses"):
        calibrated(counted_by_the_second(2.5))


def test_excels_minutes_and_seconds_are_times():
    rows = changed(
        ROWS, TIME, "time", lambda row: f"{(int(row[TIME]) // 60 + 50) % 60:02}:{row[TIME] % 60:04.1f}"
    )
    assert rig.check(calibrated(rows), "duration").value == 30


def test_rows_between_the_steps_make_no_points():
    rows = []
    for row in ROWS:
        rows.append(row)
        if row[TIME] % 90 == 69.5:
            rows += [{**row, "step": 0, TIME: row[TIME] + n, OUTPUT: 50} for n in range(1, 41)]
    assert_planted(rows)


def test_a_bad_row_of_the_run_in_or_the_zero_does_not_cost_the_run():
    run_in = rig.stretch("run-in", 30, 320, rig.dynamic_pressure(10))
    run_in[5][DP] = "NaN"
    text = as_csv([*rig.stretch("zero", 0, 20, 0), *run_in, *ROWS, *rig.stretch("zero", 2000, 20, 0)])[:-7]
    assert_planted(text)
    messages = [each.message for each in read_run(text, facility()).findings if each.code == "unread_rows"]
    assert [each.split(".")[0] for each in messages] == [
        "In a run-in reading, 1 of 320 rows are left out",
        "In a zero reading, 1 of 20 rows are left out",
    ]


def test_an_unrecognised_pitot_tube_is_a_warning():
    (finding,) = read_run(as_csv([{**row, "dp right [Pa]": row[DP]} for row in ROWS]), facility()).findings
    assert (finding.severity, "dp right" in finding.message) == ("warning", True)


def test_tdms_with_a_group_of_settings_and_a_channel_that_stops_early():
    groups = {f"Step {n}": channels([row for row in ROWS if row["step"] == n]) for n in range(1, 14)}
    groups["Step 3"]["f", "Hz"].pop()
    result = calibrated(tdms(groups | {"Config": {("gain", ""): [1.0, 2.0]}}))
    assert (result.fit.n, result.fit.slope) == (13, approx(rig.SLOPE))
