"""A campaign of a few records on a planted line: what counts, what is stated, and each verdict's limit."""

import math
from unittest import mock

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.field.campaign import Sensor, Standard
from calibration.field.evaluation import calibrate_boom
from calibration.field.records import Period, Records, Trace
from calibration.field.slow_errors import SlowErrors
from tests import boom

SPEEDS = np.resize([4.5, 7.5, 5.5, 6.5], 40)


def evaluated(test=None, reference=SPEEDS, direction=None, periods=(), **options):
    """Speeds in m/s, which are logged in Hz every ten minutes. The anemometer's line is 0.5 f + 0.3 m/s."""
    test, count = reference if test is None else test, len(reference)
    traces = {
        "Ref": Trace(heading="Ref", values=(reference - 0.2) / 0.62, unit="Hz"),
        "A": Trace(heading="A", values=(test - 0.3) / 0.5, unit="Hz"),
        "Dir": Trace(
            heading="Dir", values=np.resize([355.0, 356, 5] if direction is None else direction, count)
        ),
    }
    campaign = boom.campaign(**{"test": (Sensor(column="A"),), "speed_range": (4, 8)} | options)
    return calibrate_boom(
        Records(time=600.0 * np.arange(count), traces=traces, unreadable=2), campaign, periods
    )


def result(*arguments, **options):
    return evaluated(*arguments, **options).results[0]


def planted(values, **at):
    changed = np.array(values, float)
    for row, value in at.items():
        changed[int(row[1:])] = value
    return changed


def test_the_slopes_uncertainty_is_that_of_the_gain_in_the_references_unit_with_the_slow_errors():
    test = SPEEDS + 0.02 * np.sin(np.arange(40))
    with mock.patch.object(SlowErrors, "relative_U_of_slope", return_value=0.004):
        found = result(test)
    assert found.u_slope == approx(math.hypot(0.62 * found.u_gain, found.slope * 0.002))


def test_a_sound_campaign_states_its_line_its_times_and_its_range():
    found = evaluated(
        standard=Standard(slope=0.62, offset=0.2, U=((4, 0.04), (6, 0.05)), serial_number="R-1")
    )
    (only,) = found.results
    assert (only.verdict, only.slope, only.offset, only.output_unit) == (
        "accepted",
        approx(0.5),
        approx(0.3),
        "Hz",
    )
    assert (only.records_by_speed, only.range_covered, only.days) == ((20, 20), (4.5, 7.5), 1)
    assert (only.covers_range, only.settled, only.accepted, only.within_band_percent) == (
        True,
        True,
        True,
        100,
    )
    assert (found.first, found.last, found.records) == ("1970-01-01 00:00", "1970-01-01 06:30", 42)
    assert (found.reference_serial_number, found.findings) == ("R-1", ())
    # Above its table, the reference's U grows with the speed.
    assert [each.U_reference for each in only.uncertainties] == approx([0.04, 0.05 * 7 / 6, 0.05 * 8 / 6])
    assert [each.U for each in only.uncertainties] == approx(
        [math.hypot(each.U_fit, each.U_reference) for each in only.uncertainties]
    )
    assert found.drawing.traces[1] == found.drawing.traces[0] == tuple(SPEEDS)
    scatter = found.drawing.scatters[0]
    assert (scatter.outputs[:2], scatter.speeds[:2], sum(scatter.counts)) == ((8.4, 14.4), (4.5, 7.5), 40)


def test_each_record_is_dropped_under_its_first_reason():
    reference = planted(SPEEDS, r0=4, r1=8, r2=3.99, r3=8.01, r4=math.nan, r5=9)
    direction = planted(np.resize([355, 356, 5], 40), r5=90, r6=math.nan)
    periods = [Period(4800, 5400, "A"), Period(6000, 6000, "Dir"), Period(6600, 6600, "Ref")]
    found = result(planted(reference, r7=math.nan), reference, direction, periods)
    assert found.dropped == {
        "unreadable": 2,
        "left_out": 4,
        "missing": 2,
        "sector": 1,
        "speed": 2,
        "own_missing": 1,
    }


def test_only_periods_that_touch_the_campaign_are_listed_or_doubted():
    periods = [Period(-9, -1, "X"), Period(-9, 0, "A"), Period(23_400, 9e9, "Y"), Period(23_401, 9e9, "A")]
    found = evaluated(periods=periods)
    assert ([each[-2:] for each in found.periods], [each.message[:24] for each in found.findings]) == (
        ["A."],
        ["No column in use is “Y”,"],
    )


def test_the_vanes_offset_is_added_and_the_sector_lies_across_the_boom_on_its_windier_side():
    directions = [85, 86, 265]
    assert result(direction=directions, vane_offset=-90).n == 27
    found = [evaluated(direction=directions, sector=None, bearing=b, width=40).sector for b in (350, 170)]
    assert found == [(60, 100)] * 2


@pytest.mark.parametrize(
    ("test", "reference", "remark"),
    [
        (None, SPEEDS[:9], "It has 9 records, and a fit needs 10."),
        (np.full(40, 0.3), SPEEDS, "It is dead."),
        (np.full(40, 5.0), SPEEDS, "It is stuck."),
        (12 - SPEEDS, SPEEDS, "It does not rise with the reference. Is it the right column?"),
    ],
)
def test_an_anemometer_without_a_line_is_told_why(test, reference, remark):
    found = result(test, reference, screen=test is not None and not np.ptp(test))
    assert (found.verdict, found.slope, found.remarks) == ("no_result", None, (remark,))


def test_unscreened_constant_readings_give_no_line_and_ten_records_give_one():
    assert result(np.full(40, 5.3), screen=False).remarks == ("It is dead or stuck: it always reads 10.",)
    assert result(SPEEDS, np.full(40, 5.0), screen=False).remarks == ("The reference never moves.",)
    few = result(reference=SPEEDS[:10])
    assert (few.verdict, few.covers_range, few.range_covered) == ("provisional", False, None)


def test_95_percent_of_the_records_must_lie_within_the_band():
    two = planted(SPEEDS, r2=5.61, r22=5.39)
    assert (result(two).accepted, result(two).within_band_percent) == (True, 95)
    assert result(two).deviation_sd == approx(0.11 * math.sqrt(2 / 40), rel=0.01)
    three = result(planted(two, r3=6.62), drop_outliers=True)
    assert (three.verdict, three.n, three.dropped["outside_band"]) == ("rejected", 37, 3)
    assert three.remarks == ("Only 92.5 % of its records lie within ±0.1 m/s, and 95 % must.",)


@pytest.mark.parametrize(("missing", "verdict"), [(2, "accepted"), (3, "provisional")])
def test_over_5_percent_of_faulty_records_make_a_result_provisional(missing, verdict):
    found = result(np.where(np.arange(40) < missing, np.nan, SPEEDS))
    assert (found.verdict, [each[:18] for each in found.remarks]) == (
        verdict,
        ["8 % of its records"][: missing - 2],
    )


def test_the_lines_of_the_two_halves_may_differ_by_half_the_band():
    for apart, told in ((0.049, False), (-0.051, True)):
        remarks = result(SPEEDS + apart * (np.arange(40) >= 20) * (SPEEDS - 4.5) / 3).remarks
        assert any("two halves differ by 0.05" in each for each in remarks) == told


@pytest.mark.parametrize(
    ("reference", "direction", "cause"),
    [
        (
            SPEEDS,
            [106, 120, 134],
            r"340° to 10° is empty from 4 to 8 m/s\. Most of that wind came from about 120°",
        ),
        (SPEEDS + 10, None, r"outside 4 to 8 m/s: 40\. The reference reads from 14\.5 to 17\.5 m/s\.$"),
        (SPEEDS * math.nan, None, r"reference or direction missing: 40\.$"),
    ],
)
def test_a_campaign_without_a_record_that_counts_is_refused_with_the_cause(reference, direction, cause):
    with pytest.raises(InputError, match=cause):
        evaluated(reference=reference, direction=direction)
