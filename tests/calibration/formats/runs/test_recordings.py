"""Runs and studies as acquisition programs write them. All files are synthetic."""

import datetime
from itertools import groupby

import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.formats import read_run
from calibration.formats.runs.columns import headings_in
from calibration.formats.tables import dates
from calibration.studies.catalogue import KINDS
from calibration.tunnel import Setup
from tests import rig
from tests.calibration.formats.runs.test_runs import HUMIDITY, TIME, assert_planted, moment
from tests.rig import DP, OUTPUT, PRESSURE, TEMPERATURE, as_csv, calibrated, changed, facility
from tests.support import DATA, saved, workbook

WRITTEN = DATA / "as-people-write"
ROWS = rig.samples()
UNIX = 1_772_668_800  # 2026-03-05 00:00 UTC
CHANNELS = {
    "step": ("step", ""),
    DP: ("dp", "Pa"),
    TEMPERATURE: ("T", "Deg C"),
    PRESSURE: ("p", "hPa"),
    HUMIDITY: ("RH", "%"),
    OUTPUT: ("f", "Hz"),
}


def codes(data, settings=None):
    return {each.code: each for each in read_run(data, settings or facility()).findings}


def without(rows, *names):
    return [{name: row[name] for name in row if name not in names} for row in rows]


@pytest.mark.parametrize("delta", "∆Δδ△")
def test_any_delta_names_the_dynamic_pressure(delta):
    text = (WRITTEN / "increment_dp.csv").read_text(encoding="utf-8").replace("∆", delta)
    assert calibrated(text, rig.read_facility(rig.EXAMPLE)).fit.slope == approx(0.0461747, abs=5e-8)


def test_a_labview_file_has_its_own_units_and_time_axis():
    data, settings = (WRITTEN / "run.lvm").read_bytes(), rig.read_facility(rig.EXAMPLE)
    reading, result = read_run(data, settings), calibrated(data, settings)
    assert (reading.findings, reading.date, result.output_unit) == ((), datetime.date(2026, 3, 14), "Hz")
    assert (result.fit.slope, result.points[0].step) == (approx(0.0461517, abs=5e-8), "1.000000")
    assert rig.check(result, "sampling_rate").found == "2.0 Hz"
    assert headings_in(data, "pitot")["dp [Pa]"] == "dp"


def lvm(*, x="One", segments=True, restart=True, mark=".", separator="\t", names=CHANNELS, slow=()):
    """A segment for each step, or one for all. The `slow` channels have every tenth sample."""
    lines = [["LabVIEW Measurement", ""], ["Separator", "Tab" if separator == "\t" else "Comma"]]
    lines += [
        ["Decimal_Separator", mark],
        ["X_Columns", x],
        ["Date", "2026/03/04"],
        ["***End_of_Header***", ""],
    ]
    for _, part in groupby(ROWS, key=lambda row: segments and row["step"]):
        rows = list(part)
        start = moment(rows[0] if restart else ROWS[0])
        zero = rows[0][TIME] if restart else ROWS[0][TIME]
        own = {name: rows[::10] if name in slow else rows for name in names}

        def tag(label, values):
            return [label, *(cell for value in values for cell in ([value, ""] if x == "Multi" else [value]))]

        lines += [
            [""],
            ["UUT_S/N", "S\\2C1"],
            ["Channels", len(names)],
            tag("Samples", map(len, own.values())),
        ]
        lines += [
            tag("Date", [f"{start:%Y/%m/%d}"] * 6),
            tag("Time", [f"{start:%H:%M:%S}{mark}0000000000001"] * 6),
        ]
        lines += [
            tag("Y_Unit_Label", (CHANNELS[name][1] for name in names)),
            tag("X0", [rows[0][TIME] - zero] * 6),
        ]
        lines += [tag("Delta_X", (5.0 if name in slow else 0.5 for name in names))]
        lines += [
            ["***Start_Special***"],
            ["Packet_Notes"],
            ["1", "2"],
            ["***End_Special***"],
            ["***End_of_Header***"],
        ]
        header, body = [], [[] for _ in rows]
        for place, name in enumerate(names):
            with_x = x == "Multi" or not place
            header += ["X_Value", CHANNELS[name][0]] if with_x else [CHANNELS[name][0]]
            for index, cells in enumerate(body):
                row = own[name][index] if index < len(own[name]) else None
                time = row[TIME] - zero if row and x != "No" else ""
                cells += [*([time] if with_x else []), float(row[name]) if row else ""]
        lines += [[*header, "Comment"], *body]
    texts = ([str(c).replace(".", mark) if isinstance(c, float) else str(c) for c in line] for line in lines)
    return "".join(separator.join(line) + "\r\n" for line in texts).encode("cp1252")


@pytest.mark.parametrize("x", ["No", "One", "Multi"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"restart": False, "mark": ","},
        {"separator": ","},
        {"separator": ";", "mark": ","},
        {"slow": (TEMPERATURE, PRESSURE)},
        {"names": list(CHANNELS)[1:]},
    ],
    ids=str,
)
def test_every_form_of_a_labview_file_gives_the_planted_line(x, options):
    data = lvm(x=x, **options)
    assert_planted(data)
    reading = read_run(data, facility())
    assert [step.time[0] for step in reading.run.steps] == approx([90 * n for n in range(13)], abs=1e-4)
    assert reading.serial_number == "S,1"


@pytest.mark.parametrize("x", ["No", "One", "Multi"])
def test_a_slow_labview_channel_is_read_at_its_own_times(x, monkeypatch):
    rows = [row | {TIME: n / 2, TEMPERATURE: 10.0 + row["step"]} for n, row in enumerate(ROWS)]
    monkeypatch.setitem(globals(), "ROWS", rows)
    steps = read_run(lvm(x=x, segments=False, slow=(TEMPERATURE,)), facility()).run.steps
    assert [step.temperature_k.mean() for step in steps] == approx([284.15 + n for n in range(13)])


def test_step_0_with_decimals_is_a_zero_reading():
    rows = [*rig.stretch("0.000000", 0, 20, 0.0), *ROWS]
    assert read_run(as_csv(rows), facility()).run.steps[0].phase == "zero"


def test_a_labview_file_in_volts_or_without_samples_is_refused():
    with pytest.raises(InputError, match="“Volts” is not a unit of dynamic pressure"):
        calibrated(lvm().replace(b"\tPa\t", b"\tVolts\t"))
    with pytest.raises(InputError, match="holds no samples"):
        calibrated(lvm().partition(b"X_Value")[0])


def benchlink(heading="{number} <{name}> ({unit})", first=("Scan", "Time"), rows=ROWS, alarm=lambda row: 0):
    units = {DP: "Pa", TEMPERATURE: "C", PRESSURE: "hPa", HUMIDITY: "%", OUTPUT: "HZ"}
    lines = [["Name:", "Data 1"], ["Comments:", "Serial number: S-7"], ["Total Channels:", 5]]
    lines += [["Channel", "Name", "Function", "Range", "Scale", "Gain", "Offset", "Label"]]
    lines += [
        [101 + n, CHANNELS[name][0], "Frequency", "Auto", "True", 2.5, 0.1, units[name]]
        for n, name in enumerate(units)
    ]
    lines += [["Scan  Control:", "Start Action:", "Immediately"], [*first]]
    for number, name in enumerate(units, 101):
        lines[-1] += [
            heading.format(number=number, name=CHANNELS[name][0], unit=units[name]),
            f"Alarm {number}",
        ]
    for scan, row in enumerate(rows, 1):
        at = moment(row) + datetime.timedelta(days=10)
        stamp = f"{at.month}/{at.day}/{at:%Y %H:%M:%S}:{at.microsecond // 1000:03}"
        start = [scan, stamp] if first[1] == "Time" else [f"{at:%Y-%m-%d %H:%M:%S.%f}"[:-3], scan]
        lines.append(
            [*start, *(cell for name in units for cell in (row[name], alarm(row) if name == DP else 0))]
        )
    return "".join(",".join(map(str, line)) + "\r\n" for line in lines).encode("utf-16")


@pytest.mark.parametrize(
    "form",
    [(), ("{number} ({unit})- {name}", ("Scan Sweep Time (Sec)", "Scan Number"))],
    ids=["BenchLink", "BenchVue"],
)
def test_a_scanners_channels_are_known_by_their_names(form):
    assert_planted(data := benchlink(*form))
    reading = read_run(data, facility())
    assert (reading.serial_number, reading.date) == ("S-7", datetime.date(2026, 3, 14))
    assert [each.code for each in reading.findings if each.severity == "warning"] == ["steps_by_pauses"]
    assert reading.run.steps[0].time[1] - reading.run.steps[0].time[0] == approx(0.5)
    assert set(headings_in(data, "pitot").values()) >= {"time", "dp", "temperature", "output"}


def test_a_scanners_channels_are_mapped_by_their_numbers():
    data = benchlink("Chan {number} ({unit})", ("Sweep #", "Time"))
    with pytest.raises(InputError, match=r"Chan 101 \(Pa\)"):
        calibrated(data)
    columns = '[columns]\ndp = "101"\ntemperature = "102"\npressure = "103"\nhumidity = "104"\noutput = "105"'
    assert_planted(data, facility(budget=columns))


def test_a_scanners_volts_overload_and_alarm_are_not_passed_over():
    with pytest.raises(InputError, match=r"101 <dp> \(VDC\).*not a unit of dynamic pressure"):
        calibrated(benchlink().decode("utf-16").replace("(Pa)", "(VDC)"))
    with pytest.raises(InputError, match="In step 2: The instrument reports an overload"):
        calibrated(benchlink(rows=[row | {DP: "+9.9E+37"} if row is ROWS[70] else row for row in ROWS]))
    with pytest.raises(InputError, match=r"Alarm 101.*In step 2: “2” marks the row as bad"):
        calibrated(benchlink(alarm=lambda row: 2 if row is ROWS[70] else 0))


def test_without_a_step_only_steady_stretches_between_pauses_are_steps():
    assert_planted(without(ROWS, "step"))
    unbroken = [row | {TIME: n / 2} for n, row in enumerate(ROWS)]
    in_pairs = [row | {TIME: n / 2 + 60 * (n // 120)} for n, row in enumerate(ROWS)]
    for rows in (unbroken, in_pairs):
        with pytest.raises(InputError, match=r"“step”: This column is missing.* The header has “time \[s\]”"):
            calibrated(without(rows, "step"))


@pytest.mark.parametrize(
    ("heading", "count"),
    [
        ("time", lambda t: UNIX + t),
        ("Unix time", lambda t: round(1000 * (UNIX + t))),
        ("time [ms]", lambda t: round(1000 * (UNIX + t))),
        ("epoch_ns", lambda t: round(1000 * (UNIX + t)) * 10**6),
        ("Timestamp", lambda t: UNIX + 2_082_844_800 + t),
    ],
)
def test_a_run_may_count_its_time_from_an_epoch(heading, count):
    rows = changed(ROWS, TIME, heading, lambda row: count(row[TIME]))
    assert_planted(rows)
    assert read_run(as_csv(rows), facility()).date == datetime.date(2026, 3, 5)


@pytest.mark.parametrize(
    "parts",
    [
        {"Date": "%Y-%m-%d", "Time": "%H:%M:%S.%f"},
        {"Date": "%d.%m.%Y", "Time": "%I:%M:%S.%f", "AM/PM": "%p"},
        {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Min": "%M", "Sec": "%S.%f"},
        {"Year": "%Y", "DOY": "%j", "Uhrzeit": "%H:%M:%S.%f"},
    ],
    ids=" ".join,
)
def test_a_runs_time_may_stand_in_several_columns(parts):
    rows = [{name: moment(row).strftime(code) for name, code in parts.items()} | row for row in ROWS]
    assert_planted(text := as_csv(without(rows, TIME), "Serial number,7\n"))
    reading = read_run(text, facility())
    assert (reading.date, reading.findings) == (datetime.date(2026, 3, 4), ())
    assert reading.run.steps[-1].time[0] - reading.run.steps[0].time[0] == approx(12 * 90)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time", lambda day: f"{UNIX + 86_400 * day + 21_600}"),
        ("Unix time", lambda day: f"{UNIX + 86_400 * day + 21_600}000"),
        ("Date,Time", lambda day: f"2026-03-{5 + day:02},06:00"),
        ("Year,Month,Day,Hour", lambda day: f"2026,3,{5 + day},6"),
    ],
)
def test_a_studys_dates_may_be_unix_times_or_in_several_columns(header, cells):
    text = f"{header},reading [Pa]\n" + "".join(f"{cells(day)},0.{day}\n" for day in range(4))
    assert KINDS["drift"].read_table(text).numbers("time") == approx(
        [UNIX / 86_400 + day + 0.25 for day in range(4)], abs=1e-6
    )


@pytest.mark.parametrize(
    "text",
    [
        "4/3/2026 1:50:00 μμ",
        "4/3/2026 1:50 μ.μ.",
        "04/03/2026 1:50\u202fp.\xa0m.",
        "2026/3/4 下午 1:50:00",
        "2026年3月4日 午後1時50分",
        "2026. 3. 4. 오후 1:50:00",
        "4. 3. 2026 13:50",
        "04.03.2026 г. 13:50",
        "4 mars 2026 13h50",
        "4 marca 2026 13:50",
        "4 Μαρτίου 2026 13:50",
        "04/Mar/2026:13:50:00 +0100",
        "2026-03-04 13:50 UTC+1",
        "Wed Mar  4 13:50:00 2026",
        "13:50 04/03/2026",
        "04/03/2026 13:50:00:000",
    ],
)
def test_one_moment_in_many_spellings(text):
    day, time = dates.split(text)
    assert (dates.date_of(day, "day-first"), dates.time_of(time)[0]) == (datetime.date(2026, 3, 4), 49_800)


def marked(heading, good, bad, where):
    """The marked rows hold a wrong output."""
    return [
        row | {heading: bad, OUTPUT: 1.0} if where(n) else row | {heading: good} for n, row in enumerate(ROWS)
    ]


MARKS = [
    ("Valid", 1, 0),
    ("use", "x", ""),
    ("Status", "OK", "FAIL"),
    ("Flag", 0, 4),
    ("Error", "", "E12"),
    ("dp status", 0, 1),
]


@pytest.mark.parametrize("mark", MARKS, ids=str)
def test_a_step_with_rows_marked_as_bad_must_be_left_out(mark):
    rows = marked(*mark, lambda n: n in (80, 81))
    with pytest.raises(InputError, match=f"row 82, column “{mark[0]}”: In step 2: .* 2 of these"):
        calibrated(rows)
    assert calibrated(rows, exclude=["2"]).fit.slope == approx(rig.SLOPE)


@pytest.mark.parametrize("mark", [*MARKS, ("Status", "measuring", "settling")], ids=str)
def test_marked_rows_at_the_start_of_a_step_are_its_settling(mark):
    result = calibrated(marked(*mark, lambda n: n % 60 < 10))
    assert (result.fit.n, result.fit.slope) == (13, approx(rig.SLOPE))


def test_marks_of_unknown_meaning_are_refused_unless_they_never_change():
    with pytest.raises(InputError, match="“Status”: It holds “1”, “0”, and nothing shows"):
        calibrated(marked("Status", 1, 0, lambda n: n == 80))
    assert_planted(marked("Status", 1, 0, lambda n: False))
    assert_planted([row | {"Fan status": n % 2} for n, row in enumerate(ROWS)])


def test_a_studys_row_that_is_marked_as_bad_is_refused():
    with pytest.raises(InputError, match="row 3, column “valid”: “no” marks the row as bad"):
        KINDS["drift"].read_table(
            "time,reading,valid\n2026-03-14,0.1,yes\n2026-03-15,9,no\n2026-03-16,0.1,yes\n"
        )


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Error [Pa]", "0 1 0 0 0"), ("Error", "0.02 -0.01 0 0 0"), ("Error", "1 -2 3 0 2")],
)
def test_a_column_of_deviations_marks_no_rows(heading, cells):
    rows = "".join(f"2026-03-1{day},0.1,{cell}\n" for day, cell in enumerate(cells.split()))
    assert len(KINDS["drift"].read_table(f"time,reading,{heading}\n{rows}")) == 5


def test_milliseconds_since_a_logger_was_switched_on_are_no_unix_time():
    assert_planted(changed(ROWS, TIME, "time [ms]", lambda row: 1_500_000_000 + round(1000 * row[TIME])))


def test_a_second_output_is_warned_of_until_one_is_picked():
    text = as_csv([row | {"output 2 [Hz]": 2 * row[OUTPUT]} for row in ROWS])
    assert codes(text)["second_output"].severity == "warning"
    picked = facility(budget='[columns]\noutput = "output 2"')
    assert ("second_output" in codes(text, picked), calibrated(text, picked).fit.slope) == (
        False,
        approx(rig.SLOPE / 2),
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (OUTPUT, "Anemometer A"),
        (OUTPUT, "Cup (A)"),
        (OUTPUT, "Output k [Hz]"),
        (DP, "Pitot h [Pa]"),
        (DP, "dp_k [Pa]"),
        (TIME, "Time m [s]"),
    ],
)
def test_a_symbol_is_no_prefix_and_no_unit(old, new):
    result = calibrated(changed(ROWS, old, new), setup=Setup(output_unit="Hz"))
    assert (result.fit.slope, rig.check(result, "duration").found) == (approx(rig.SLOPE), "30.0 s")


def test_a_picked_column_in_volts_is_not_read_in_pascals():
    with pytest.raises(InputError, match=r"“AI0 \(V\)”: It is in V"):
        calibrated(changed(ROWS, DP, "AI0 (V)"), facility(budget='[columns]\ndp = "AI0"'))


def test_a_missing_column_is_told_with_the_sheet_and_its_header():
    rows = without(ROWS[:70], PRESSURE)
    with pytest.raises(InputError, match=r"Run 7.*“pressure”.* The header has “step”, “time \[s\]”"):
        calibrated(saved(workbook(**{"Run 7": [list(rows[0]), *(list(row.values()) for row in rows)]})))


def with_days(seconds, last=":{:03}"):
    whole = int(seconds) + 86_300  # The day changes during the run.
    fields = (whole // 86_400, whole // 3600 % 24, whole // 60 % 60, whole % 60)
    return ":".join(f"{field:02}" for field in fields) + last.format(round(seconds % 1 * 1000))


@pytest.mark.parametrize("last", [":{:03}", ".{:03}"])
def test_an_elapsed_time_may_count_days(last):
    run = read_run(as_csv([{**row, TIME: with_days(row[TIME], last)} for row in ROWS]), facility()).run
    times = [time - 86_300 for step in run.steps for time in step.time]
    assert times == approx([row[TIME] for row in ROWS])


def test_three_of_four_fields_are_not_taken_for_a_clock():
    with pytest.raises(InputError, match="In step 1: “01:00:05:00”"):
        calibrated(as_csv([{**row, TIME: with_days(row[TIME], "")} for row in ROWS]))


def test_each_channel_of_a_scanner_may_have_its_own_time_stamp():
    lines = benchlink().decode("utf-16").splitlines()
    top = next(place for place, line in enumerate(lines) if line.startswith("Scan,"))
    for place in range(top, len(lines)):
        scan, time, *cells = lines[place].split(",")
        stamps = [cell.split("(")[0] + "(Time stamp)" if place == top else time for cell in cells[::2]]
        lines[place] = ",".join([scan, *map(",".join, zip(stamps, cells[::2], cells[1::2], strict=True))])
    assert_planted("\n".join(lines))


def test_two_channels_of_one_name_are_told_apart_in_the_tunnels_columns():
    with pytest.raises(InputError, match=r'channels 101 and 103 .* as in dp = "101"'):
        read_run(benchlink().decode("utf-16").replace("103 <p>", "103 <dp>"), facility())


def test_the_air_pressure_may_be_in_pascals_as_daqmx_writes_them():
    assert_planted(
        as_csv([{**without([row], PRESSURE)[0], "p [Pascals]": 100 * row[PRESSURE]} for row in ROWS])
    )
