"""Faults planted in a few hours of a boom's records, and the reason under which each record is dropped."""

import math

import numpy as np
import pytest

from calibration.errors import InputError
from calibration.field.campaign import Sensor, Standard
from calibration.field.records import Period, Records, Trace
from calibration.field.selection import Selection, SensorFault
from calibration.field.signals import Signal
from tests import boom

WIND = np.resize([6.0, 9, 7, 10, 8], 100)
VANE = np.resize([350.0, 351, 355, 5], 100)


def but(values, *changes):
    """Each change is the first row, the row after the last, and the value of these rows."""
    changed = np.array(values, float)
    for start, stop, value in changes:
        changed[start:stop] = value
    return changed


def slowed(start, stop, factor=0.7):
    return WIND * but(np.ones(100), (start, stop, factor))


def selected(*tests, reference=WIND, vane=VANE, rows=slice(None), periods=(), celsius=None, **options):
    """Return the selection, and what it drops of the first anemometer. Columns are in m/s, unless they are traces."""
    names, columns = "ABC"[: len(tests) or 1], {"Ref": reference, "Dir": vane}
    columns |= dict(zip(names, tests or [reference], strict=True))
    if celsius is not None:
        columns["T"], options["temperature"] = np.full(100, celsius), "T"
    traces = {
        name: each if isinstance(each, Trace) else Trace(heading=name, values=each[rows], unit="m/s")
        for name, each in columns.items()
    }
    campaign = boom.campaign(test=tuple(Sensor(column=n) for n in names), standard=Standard(), **options)
    signals = [Signal.from_trace(each, traces[each.column], campaign) for each in campaign.sensors]
    records = Records(time=600.0 * np.arange(100)[rows], traces=traces)
    selection = Selection(records, campaign, signals, reference[rows], periods)
    return selection, selection.records_for(signals[1])[1]


def dropped(*arguments, **options):
    return selected(*arguments, **options)[1]


def test_a_vane_is_frozen_after_an_hour_of_steps_up_to_0_05_degrees():
    def creeping(count, step):
        return dropped(vane=but(VANE, (10, 10 + count, 2 + step * np.arange(count))))

    assert [creeping(6, 0.049), creeping(5, 0.049), creeping(6, 0.051)] == [{"vane_frozen": 6}, {}, {}]


def test_a_coarse_vane_is_frozen_after_12_hours():
    coarse = np.resize([340.0, 345, 350, 355], 100)
    assert [dropped(vane=but(coarse, (10, 10 + n, 0))) for n in (71, 72)] == [{}, {"vane_frozen": 72}]


@pytest.mark.parametrize(("reading", "kind"), [(2.8, "stuck"), (0, "dead")])
def test_a_sensor_that_rests_has_a_fault_only_in_wind_over_3_m_s(reading, kind):
    def kinds(wind):
        calm = but(WIND, (10, 16, [wind, 2.9, 2.8, 2.7, 2.6, 2.5]))
        found, _ = selected(but(WIND, (10, 16, reading)), reference=calm, vane=but(VANE, (10, 16, 2)))
        return [each.kind for each in found.faults]

    assert (kinds(3), kinds(3.01)) == ([], ["frozen", kind])


def test_nothing_is_screened_on_request():
    faulty = {"reference": but(WIND, (30, 40, 7.5)), "vane": but(VANE, (10, 20, 2))}
    assert dropped(but(WIND, (50, 60, 0)), **faulty) == {"vane_frozen": 10, "reference_stuck": 10, "dead": 10}
    assert dropped(but(WIND, (50, 60, 0)), **faulty, screen=False) == {}


def test_a_fault_names_its_records_but_for_copies_and_periods_that_are_left_out():
    rows = np.sort([*range(100), 14, 15])
    found, _ = selected(but(WIND, (10, 20, 0)), rows=rows, periods=[Period(6000, 6600, "A")])
    assert found.faults == [SensorFault("A", "dead", 8, "1970-01-01 02:00", "1970-01-01 03:10")]


def test_a_period_for_another_anemometer_drops_nothing():
    assert dropped(WIND, WIND, periods=[Period(0, 600, "B"), Period(6000, 6000, "A")]) == {"left_out": 1}


def test_an_anemometer_that_reads_the_loggers_offset_is_dead():
    values = but(WIND, (10, 12, 0.8))
    found = [
        dropped(Trace(heading="A", values=values, unit="m/s", line=each)) for each in ((0.1, 0.8), (0.8, 0.1))
    ]
    assert found == [{"dead": 2}, {}]


def test_a_slight_lag_is_ice_only_in_frost():
    assert [dropped(slowed(10, 14, 0.85), celsius=each) for each in (0, 9, None)] == [{"iced": 4}, {}, {}]


def test_ice_is_found_in_a_raw_output_with_a_large_offset():
    assert dropped(Trace(heading="A", values=4 + 0.32 * slowed(10, 15), unit="mA")) == {"iced": 5}


def test_a_column_in_m_s_is_not_rescaled_to_hide_a_lag():
    """In light wind, an anemometer that is 3 m/s low throughout lags by more than is usual for it."""
    reference = but(WIND, (10, 13, [4.1, 4.2, 4.3]))
    found, _ = selected(reference - 3, reference, reference, reference=reference)
    assert [(each.column, each.kind) for each in found.faults] == [("A", "iced")]


@pytest.mark.parametrize(
    ("others", "iced"),
    [
        (["sound"], True),
        (["sound", "sound", "low"], True),
        (["sound", "low", "low"], False),
        (["low", "sound"], False),
        (["sound", "dead"], True),
        (["stuck", "sound", "missing"], True),
    ],
)
def test_the_reference_is_held_against_the_second_highest_of_the_others_that_turn(others, iced):
    kinds = {"sound": WIND, "low": slowed(10, 20)}
    kinds |= {name: but(WIND, (10, 20, v)) for name, v in (("dead", 0), ("stuck", 4), ("missing", math.nan))}
    found = dropped(*(kinds[each] for each in others), reference=slowed(10, 20))
    assert found == ({"reference_iced": 10} if iced else {})


@pytest.mark.parametrize(
    ("lagging", "options", "reason"),
    [
        (slowed(10, 70), {"vane": but(VANE, (10, 70, VANE[10:70] - 90))}, "sector"),
        (slowed(10, 70), {"vane": but(VANE, (10, 70, 2))}, "vane_frozen"),
        (slowed(10, 70), {"periods": [Period(6000, 69 * 600, "A")]}, "left_out"),
        (but(WIND, (10, 70, 4)), {}, "stuck"),
        (but(WIND, (10, 70, np.resize([0.3, 0.4], 60))), {}, "dead"),
    ],
)
def test_records_that_are_dropped_anyway_are_not_iced_and_do_not_set_the_usual_lag(lagging, options, reason):
    found, counts = selected(but(lagging, (70, 74, 0.7 * WIND[70:74])), WIND, WIND, **options)
    assert counts == {reason: 60, "iced": 4}
    assert [each.records for each in found.faults if each.kind == "iced"] == [4]


def test_the_vanes_offset_carries_a_direction_past_north():
    found, _ = selected(vane_offset=10, sector=(0, 20))
    assert found.direction[:4].tolist() == [0, 1, 5, 15]


def test_the_booms_windier_side_is_that_with_more_records_in_the_speed_range():
    vane, reference = but(VANE - 90, (0, 60, VANE[:60] + 90)), but(WIND, (0, 50, WIND[:50] + 20))
    assert selected(reference=reference, vane=vane, sector=None, bearing=0)[0].sector == (255, 285)


def refusal(*arguments, **options):
    with pytest.raises(InputError) as caught:
        selected(*arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("directions", "middle"),
    [
        ([345, 346, 15, 15.5], 0),
        ([335, 5], 350),
        ([355, 25], 10),
        ([115, 145], 130),
        ([195, 225, 84.5, 115], 210),
        ([195, 225, 85, 115.5], 210),
    ],
)
def test_an_empty_sector_is_refused_with_the_30_degrees_that_hold_most_of_the_wind(directions, middle):
    found = refusal(vane=np.resize(directions, 100), sector=(270, 300), screen=False)
    assert found.endswith(f"Most of that wind came from about {middle}°.")


def test_a_sector_with_only_too_little_wind_is_empty_in_the_speed_range():
    found = refusal(reference=but(WIND, (0, 4, 3.5)), vane=but(VANE - 180, (0, 4, 355)))
    assert "is empty from 4 to 16 m/s" in found


def test_a_sector_whose_records_are_all_faulty_is_refused_with_the_counts_and_the_faults():
    reference, vane = but(WIND, (0, 10, 7.5), (10, 11, 20)), but(VANE - 180, (0, 11, VANE[:11]))
    assert refusal(WIND, reference=reference, vane=vane) == (
        "No record is left in the sector from 340° to 10°. Dropped: outside the sector: 89; reference stuck: 10; "
        "outside 4 to 16 m/s: 1. “Ref” is stuck in 10 records, between 1970-01-01 00:00 and 1970-01-01 01:30."
    )


def test_a_reference_with_gaps_that_is_never_in_the_range_is_refused_with_what_it_reads():
    assert refusal(reference=but(WIND + 20, (0, 1, math.nan))).endswith("reads from 26 to 30 m/s.")
