"""Long tables and their dates, seen through studies, runs and a campaign's small tables."""

import datetime

import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.field.records import datetime_from_seconds
from calibration.formats import read_run
from calibration.formats.loggers.tables import read_boom, read_periods
from calibration.studies.catalogue import KINDS
from tests import boom, rig
from tests.support import saved, workbook

TIME = "time [s]"
START = datetime.datetime(2026, 3, 14, 13, 50)  # noqa: DTZ001


def drift(text):
    return KINDS["drift"].read_table(text)


def periods(data, order=None):
    return [
        (f"{datetime_from_seconds(each.start)}", f"{datetime_from_seconds(each.end)}")
        for each in read_periods(data, "periods", order)[0]
    ]


@pytest.mark.parametrize(
    "stamp",
    [
        *(
            "2026-03-14T13:50",
            "14.03.26 13.50",
            "3/14/2026 1:50 p.m.",
            "14-Mar-26 13:50:00",
            "14. März 2026, 13:50 Uhr",
        ),
        *("14. marts 2026 kl. 13.50", "14 de marzo de 2026 13:50", "Saturday, March 14th, 2026 1:50 PM"),
        *("202603141350", "20260314_135000", "20260314 13:50", "46095.5763889", "46095,5764"),
    ],
)
def test_each_spelling_of_a_moment_is_the_same_one(stamp):
    data = drift(f"time;reading\n{stamp};1\n")
    assert data.numbers("time")[0] * 86_400 == approx(
        START.replace(tzinfo=datetime.UTC).timestamp(), abs=0.01, rel=0
    )
    assert [finding.code for finding in data.findings] == ["serial_date"] * stamp.startswith("46")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2026-03-15 08:00,", "There is no value"),
        ("2026-03-15 08:00,#¡DIV/0!", "spreadsheet error"),
        ("#VÆRDI!,", "spreadsheet error"),
        ("2026-03-15 25:70,1", "not a time of day"),
        ("2026-03-15 0800,1", "not a time of day"),
        ("03/04/2026,1", "2026-03-04 or 2026-04-03"),
        ("2026-03-15,9.9E+37", "an overload"),
        ("2026-03-15,1.5-", "not a number"),
    ],
)
def test_a_damaged_row_is_a_fault_and_no_note(row, cause):
    with pytest.raises(InputError, match=f"row 3.*{cause}"):
        drift(f"time,reading\n2026-03-14 08:00,1\n{row}\n2026-03-16 08:00,1\n")


def test_points_that_group_thousands_elsewhere_do_so_throughout():
    data = drift("time\treading\n2026-03-14\t999\n2026-03-15\t1.234\n2026-03-16\t1.234.567\n")
    assert data.numbers("reading").tolist() == [999, 1234, 1_234_567]


def test_a_unit_in_only_some_cells_is_refused():
    with pytest.raises(InputError, match="Some cells state a unit and others none"):
        KINDS["turbulence"].read_table("nominal,speed\n4,14.4 km/h\n4,14.5\n")


def test_a_spreadsheet_error_is_no_name_of_a_step():
    with pytest.raises(InputError, match="row 2, column “step”: The cell holds the spreadsheet error #REF!"):
        rig.calibrated(rig.changed(rig.samples(seconds=2), "step", by=lambda row: "#REF!", steps=[1]))


@pytest.mark.parametrize(
    "written",
    [
        lambda time: f"{time:%d.%m.%Y %H.%M.%S}",
        lambda time: f"{time:%Y%m%d%H%M%S}",
        lambda time: 46_095 + (time - START.replace(hour=0, minute=0)) / datetime.timedelta(1),
    ],
    ids=["Danish", "compact", "serial"],
)
def test_a_runs_clock_keeps_its_seconds_and_a_pause_over_night(written):
    rows = rig.samples((4, 8, 12), seconds=40, rate=1)
    seconds = [row[TIME] - 400 + 16 * 3600 * (row["step"] == 3) for row in rows]
    stamps = iter([written(START + datetime.timedelta(seconds=each)) for each in seconds])
    steps = read_run(
        rig.as_csv(rig.changed(rows, TIME, "time", lambda row: next(stamps))), rig.facility()
    ).run.steps
    assert [time - steps[0].time[0] for step in steps for time in step.time] == approx(seconds, abs=0.002)


@pytest.mark.parametrize(("column", "figure"), [(rig.PRESSURE, 1e308), (rig.OUTPUT, 1e308), (TIME, 1e30)])
def test_a_figure_that_would_overflow_is_refused_in_its_cell(column, figure):
    with pytest.raises(InputError, match=r"row 2, column .* is not possible here"):
        rig.calibrated(rig.changed(rig.samples(seconds=2), column, by=lambda row: figure, steps=[1]))


def test_elapsed_seconds_are_no_date():
    rows = rig.changed(rig.samples(seconds=2), TIME, by=lambda row: row[TIME] + 46_000)
    assert read_run(rig.as_csv(rows), rig.facility()).date is None


def test_the_order_of_a_periods_dates_is_its_own_or_else_the_campaigns():
    doubtful, march = "start,stop\n03/02/2026 00:00,03/02/2026 00:50\n", "2026-03-02 00:00:00"
    with pytest.raises(InputError, match="day or month first"):
        periods(doubtful)
    assert periods(f"{doubtful}03/05/2026,03/14/2026\n", "day-first")[0][0] == march
    result = boom.calibrated(boom.records(3), periods=doubtful, dates="month-first", sector=(300, 60))
    assert result.results[0].dropped["left_out"] == 6


def test_a_stop_at_midnight_is_not_the_end_of_that_day():
    midnight = START.replace(day=15, hour=0, minute=0)
    book = workbook(
        Data=[["start", "stop"], [START, midnight], [START, midnight.date()], ["Note: synthetic"]]
    )
    assert [stop for _, stop in periods(saved(book))] == ["2026-03-15 00:00:00", "2026-03-15 23:59:59"]


def test_a_periods_time_zone_gets_a_warning():
    assert [each.code for each in read_periods("start,stop\n2026-03-14T13:50Z,\n", "periods")[1]] == [
        "time_zone"
    ]


def test_a_boom_has_one_row_for_a_column_and_may_have_a_note():
    assert [each.column for each in read_boom("column,position\nA,1\nNote: synthetic\n", "boom")[0]] == ["A"]
    with pytest.raises(InputError) as refusal:
        read_boom("column,slope,offset\nA,0.6,0.2\na,0.7,0.2\nB,0.6,\n", "boom")
    assert [fault.row for fault in refusal.value.faults] == [3, 4]
