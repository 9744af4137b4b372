"""What a result states besides its line: uncertainties in m/s, units, remarks and the data of its plots."""

import math
from unittest import mock

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.field import evaluation
from calibration.field.campaign import Sensor, Standard
from calibration.field.orthogonal import fit_orthogonal
from calibration.field.records import Records, Trace
from tests import boom

WIND = np.resize([4.54, 7.46, 5.5, 6.5], 40)
SCATTERED = WIND + 0.02 * np.sin(np.arange(40))


@pytest.fixture(autouse=True)
def slow():
    """Slow errors of 0.1 % of the speed plus 0.003 m/s, and 0.4 % of the slope."""
    with mock.patch.object(evaluation, "SlowErrors") as errors:
        errors().U_at = lambda speed: 0.003 + 0.001 * speed
        errors().relative_U_of_slope = lambda: 0.004
        yield errors()


def evaluated(values, wind=WIND, unit="m/s", line=None, celsius=None, **options):
    """The reference is logged in Hz, and its line is 0.62 f + 0.2 m/s."""
    traces = {
        "Ref": Trace(heading="Ref", values=(wind - 0.2) / 0.62, unit="Hz", serial_number="R-7"),
        "A": Trace(heading="A", values=values, unit=unit, line=line),
        "Dir": Trace(heading="Dir", values=np.resize([355.0, 356, 5], len(wind))),
    }
    if celsius is not None:
        traces["T"], options["temperature"] = Trace(heading="T", values=np.full(len(wind), celsius)), "T"
    campaign = boom.campaign(**{"test": (Sensor(column="A"),), "speed_range": (4, 8)} | options)
    return evaluation.calibrate_boom(Records(time=600.0 * np.arange(len(wind)), traces=traces), campaign)


def result(*arguments, **options):
    return evaluated(*arguments, **options).results[0]


def test_a_logged_speed_gives_the_line_and_the_uncertainties_of_a_fit_of_speed_against_frequency():
    hertz = (SCATTERED - 0.3) / 0.5
    whole = evaluated(0.765 * hertz + 0.9, line=(0.765, 0.9))
    found, direct = whole.results[0], fit_orthogonal(hertz, WIND, 600.0 * np.arange(40))
    assert (found.slope, found.offset) == approx((direct.gain, direct.intercept), rel=1e-3)
    assert (found.u_slope, found.u_offset) == approx(
        (math.hypot(direct.u_gain, 0.5 * 0.002), math.hypot(direct.u_intercept, 0.0033 / 2)), rel=0.002
    )
    for each, speed in zip(found.uncertainties, (4, 7, 8), strict=True):
        U_slow = 0.003 + 0.001 * speed
        U_fit = math.hypot(2 * direct.u_at((speed - 0.3) / 0.5), U_slow)
        expected = (speed, U_fit, speed / 100, math.hypot(U_fit, speed / 100), U_slow)
        assert tuple(vars(each).values()) == approx(expected, rel=0.003)
    assert (found.output_unit, whole.drawing.scatters[0].outputs) == ("Hz", approx(tuple(hertz), rel=1e-5))


def test_without_the_references_uncertainty_U_is_that_of_the_fit():
    first = result(SCATTERED, standard=Standard(slope=0.62, offset=0.2)).uncertainties[0]
    assert (first.U_reference, first.U) == (None, first.U_fit)


@pytest.mark.parametrize(("last", "at_4"), [(0, 0.04), (1.6, 0.025)])
def test_the_references_U_grows_from_the_end_of_its_table_or_from_1_m_s(last, at_4):
    standard = Standard(slope=0.62, offset=0.2, U=((last, 0.01),))
    assert result(WIND, standard=standard).uncertainties[0].U_reference == approx(at_4)


@pytest.mark.parametrize(("slope", "unit"), [(0.79, "raw"), (0.81, "m/s"), (1.24, "m/s"), (1.26, "raw")])
def test_a_column_without_a_unit_is_a_speed_if_its_slope_is_near_1(slope, unit):
    assert result(WIND / slope, unit="").output_unit == unit


def test_the_range_covered_ends_at_the_slowest_and_the_fastest_record_to_a_tenth():
    assert result(WIND).range_covered == (4.5, 7.5)


def test_the_references_serial_number_is_that_in_the_file():
    assert evaluated(WIND).reference_serial_number == "R-7"


@pytest.mark.parametrize(("serial_number", "name"), [("S-1", "S-1"), ("", "A")])
def test_a_result_is_named_by_its_serial_number_or_else_its_column(serial_number, name):
    assert result(WIND, test=(Sensor(column="A", serial_number=serial_number),)).name == name


@pytest.mark.parametrize(("celsius", "doubts"), [(None, ["iced", "no_temperature"]), (0, ["iced"])])
def test_ice_that_is_found_without_a_temperature_is_doubted(celsius, doubts):
    found = evaluated(WIND * np.where(np.arange(40) // 4 == 3, 0.7, 1), celsius=celsius)
    assert [each.code for each in found.findings] == doubts


@pytest.mark.parametrize(
    ("values", "remark"),
    [
        ([math.nan] * 8, "It has 0 records, and a fit needs 10."),
        ([0] + [math.nan] * 7, "It is dead."),
        ([0] * 4 + [4.5, 7.5, 5.5, 6.5], "It has 4 records, and a fit needs 10."),
        ([0] * 5 + [7.5, 5.5, 6.5], "It is dead."),
    ],
)
def test_a_fault_is_the_cause_of_no_result_if_it_took_more_records_than_are_left(values, remark):
    assert result(np.array(values, float), WIND[:8]).remarks == (remark,)


def test_an_anemometer_that_is_stuck_in_the_only_record_that_counts_is_told_so():
    assert result(np.full(8, 6.0), WIND[:8] + 10 * (np.arange(8) > 0)).remarks == ("It is stuck.",)


def test_a_column_that_is_unrelated_to_the_reference_gives_no_line():
    found = result(np.resize([5.0, 5, 7, 7], 40), np.resize([5.16, 7.64], 40))
    assert found.remarks[0].startswith("It does not rise")


def test_just_over_5_percent_of_faulty_records_make_a_result_provisional():
    wind = np.resize(WIND, 59)
    assert result(np.where(np.arange(59) < 3, math.nan, wind), wind).verdict == "provisional"


def test_a_deviation_of_just_the_band_is_within_it():
    middle, across = np.repeat([4.5, 5.5, 6.5, 7.5], 4), np.resize([0.05, -0.05], 16)
    assert result((middle + across - 0.2) / 0.62, middle - across, unit="Hz").within_band_percent == 100


def with_outliers(sound, **options):
    """Besides the sound records, one reads 0.5 m/s high and one as much low."""
    wind = np.append(np.linspace(4.5, 7.5, sound), [6, 6])
    return result(wind + np.append(np.zeros(sound), [0.5, -0.5]), wind, **options)


def test_records_outside_the_band_are_dropped_only_on_request_and_if_ten_are_left():
    found = [with_outliers(10), with_outliers(10, drop_outliers=True), with_outliers(9, drop_outliers=True)]
    assert [(each.n, each.dropped) for each in found] == [(12, {}), (10, {"outside_band": 2}), (11, {})]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("own", "of_reference"), [(0.01, 0), (0, 0.01), (0.01, -0.01)])
def test_records_outside_the_band_stay_if_the_rest_do_not_rise_with_the_reference(own, of_reference):
    steps = np.linspace(-1, 1, 10)
    values = np.append(6 + own * steps, [5.2, 4.8, 7.2, 6.8])
    wind = np.append(6 + of_reference * steps, [4.8, 5.2, 6.8, 7.2])
    found = result(values, wind, screen=False, drop_outliers=True)
    assert (found.n, found.slope) == (14, approx(1, abs=0.05))


@pytest.mark.parametrize(
    ("U", "remarks"),
    [(0.0499, ()), (0.052, ("The fit has not settled: at 8 m/s its own U is 0.052 m/s, over 0.05.",))],
)
def test_the_fits_own_U_may_be_half_the_band_at_its_worst_speed(slow, U, remarks):
    slow.U_at = lambda speed: U * speed / 8
    assert result(WIND).remarks == remarks


@pytest.mark.parametrize("pivot", [4, 8])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_two_halves_are_compared_at_the_speeds_that_a_tenth_of_the_records_lie_beyond(pivot, sign):
    values = np.tile(
        np.linspace(4.5, 7.5, 101), 2
    )  # These speeds are 4.8 and 7.2 m/s, 3.2 m/s from the pivot.
    wind = values + sign * 0.1 * (values - pivot) * (np.arange(202) > 100)
    assert "its two halves differ by 0.320 m/s" in " ".join(result(values, wind).remarks)


def test_the_traces_are_rounded_have_gaps_and_hold_at_most_500_times_in_order():
    wind = np.resize(WIND, 1001) + 0.004
    drawing = evaluated(np.where(np.arange(1001) == 3, math.nan, wind), wind).drawing
    assert drawing.times == tuple(range(0, 600 * 1001, 1800))
    assert drawing.traces[1][:3] == (4.54, None, 5.5)


def test_the_scatter_holds_an_even_choice_and_the_20_records_furthest_from_the_line():
    speeds, deviations = 4 + np.arange(1000) / 300, np.zeros(1000)
    deviations[1:60:2] = np.arange(30, 0, -1) * np.resize([0.001, -0.001], 30)
    found = evaluation._scatter(np.arange(1000.0), speeds, deviations, 0.1)
    assert found.outputs == tuple(sorted([*range(0, 1000, 2), *range(1, 40, 2)]))
    assert found.speeds[:3] == (4, 4.0033, 4.0067)


@pytest.mark.parametrize(("far", "reach"), [(0.01, 0.2), (0.25, 0.3)])
def test_the_histogram_spans_whole_bands_that_hold_99_percent_and_has_the_rest_at_its_ends(far, reach):
    deviations = np.array([*[0.001] * 290, *[-far] * 8, 5, -5])
    found = evaluation._scatter(np.ones(300), np.ones(300), deviations, 0.1)
    assert found.edges == approx(tuple(np.linspace(-reach, reach, 41)))
    assert (found.counts[0], found.counts[20], found.counts[-1], sum(found.counts)) == (1, 290, 1, 300)
