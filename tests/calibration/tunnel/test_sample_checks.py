"""The checks on single samples and their times, just inside and just outside each limit."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.tunnel import Converter
from calibration.tunnel.run import Summary, usual_interval
from calibration.tunnel.sample_checks import disturbance, window_means
from tests.calibration.tunnel.support import result_of, step, steps
from tests.rig import SLOPE, check

SWING = np.array([1.0, -1] * 50)
CALM = np.full(100, 10.0)
OF_REFERENCE, OF_OUTPUT = "are dropouts or spikes of the reference", "are dropouts or spikes"
NOISE, GAP = "is noise that the wind does not explain", "are samples missing"


def spiked(values, size):
    """With two more samples, which lie that far above and below 10 m/s."""
    return np.array([*values, 10 + size, 10 - size])


def with_gap(tick, gap):
    return np.array([*(tick * np.arange(99)), 98 * tick + gap])


@pytest.mark.parametrize(
    ("trouble", "limit", "planted"),
    [
        # A spike is over 10 % (reference) or 5 % (output) of the speed, and over 8 robust standard deviations.
        (OF_REFERENCE, 1, lambda size: (None, CALM, spiked(CALM, size), 0)),
        (OF_REFERENCE, 8 * 1.4826 * 0.2, lambda size: (None, CALM, spiked(10 + 0.2 * SWING, size), 0)),
        (OF_OUTPUT, 0.5, lambda size: (None, spiked(CALM, size), CALM, 0)),
        (OF_OUTPUT, 0.5 + 0.25, lambda size: (None, spiked(CALM, size), CALM, 0.25)),
        (OF_OUTPUT, 8 * 1.4826 * 0.05, lambda size: (None, spiked(10 + 0.05 * SWING, size), CALM, 0)),
        (OF_OUTPUT, 8 * 0.25, lambda size: (None, spiked(CALM, size), 10 + 0.25 * SWING, 0)),
        # Noise is over 2 % of the speed, and over three times the gusts.
        (NOISE, 0.2, lambda size: (None, 10 + size * SWING, CALM, 0)),
        (NOISE, 0.2 + 0.1 / 2, lambda size: (None, 10 + size * SWING, CALM, 0.1)),
        (NOISE, 3 * 0.25, lambda size: (None, 10 + size * SWING, 10 + 0.25 * SWING, 0)),
        # A gap is over 1 s, and over 2.5 intervals.
        (GAP, 1, lambda size: (with_gap(0.125, size), CALM, CALM, 0)),
        (GAP, 5, lambda size: (with_gap(2, size), CALM, CALM, 0)),
    ],
)
def test_a_disturbance_begins_at_its_limit(trouble, limit, planted):
    assert [disturbance(*planted(limit * share)) for share in (0.999, 1.001)] == [None, trouble]


def test_a_dropout_counts_like_a_spike_and_a_stopped_clock_shows_no_gap():
    assert disturbance(None, np.array([*CALM, 9.4]), CALM, 0) == OF_OUTPUT
    assert disturbance(np.zeros(100), CALM, CALM, 0) is None


def test_the_outputs_resolution_and_one_pulse_are_no_disturbance():
    def status(jump, rate=1, **options):
        odd = step(10, seconds=40, rate=rate)
        odd.output[5] += jump / SLOPE
        return check(result_of([*steps(4, 16), odd], **options), "signal").status

    # The limit is 0.5 m/s, plus 4 Hz × 0.046 m = 0.184 m/s.
    for options in ({"setup": {"output_resolution": 4}}, {"rate": 4, "run": {"counted": True}}):
        assert [status(jump, **options) for jump in (0.68, 0.69)] == ["pass", "fail"]
    assert [status(jump, rate=4) for jump in (0.49, 0.51)] == ["pass", "fail"]
    converter = {"converter": Converter(gain=10, standard=1, reading_unit="Hz")}
    assert [status(jump, setup=converter) for jump in (0.49, 0.51)] == ["pass", "fail"]


def test_the_disturbed_steps_are_counted():
    gapped = steps(4, 10, time=np.array([0.0, 1, 2, 9]))
    found = [check(result_of(run), "signal") for run in (steps(), [*gapped, step(16)])]
    assert [(each.found, each.value) for each in found] == [("clean", 0), ("2 steps disturbed", 2)]


def test_the_usual_interval_is_the_median_of_those_in_which_the_clock_moves():
    times = ([0, 1, 2, 4, 7, 17], [0, 0, 0, 1, 1, 1, 2], [0, 0.5], [3, 3], [3])
    assert [usual_interval(np.array(each, float)) for each in times] == [2, 1, 0.5, None, None]


def test_a_steps_duration_counts_its_last_sample_too():
    assert step(10, seconds=30, rate=2, start=100).duration == 30
    assert step(10, time=None).duration is step(10, time=np.zeros(4)).duration is None


def test_only_whole_windows_of_30_s_count_from_the_start_or_from_the_end():
    time = np.arange(100.0, 175)
    assert window_means(time, time) == [114.5, 144.5]
    assert window_means(time, time, from_end=True) == [159.5, 129.5]
    assert window_means(time[:59], time[:59]) == [114.5]
    assert window_means(np.zeros(60), time[:60]) == []


@pytest.mark.parametrize(("error", "windows"), [(0.9995, 2), (1.0005, 2), (0.998, 1)])
def test_a_clocks_error_of_some_hundredths_of_a_second_costs_no_window(error, windows):
    assert window_means(np.arange(60) * error, np.arange(60.0)) == [14.5, 44.5][:windows]


def test_a_clock_that_is_late_by_less_than_half_an_interval_moves_no_sample_to_another_window():
    time = np.arange(0.0, 60, 2)
    time[14:16] += (0.9, -0.9)
    assert window_means(time, np.arange(30.0)) == [7, 22]


def run_in(seconds, speed=10):
    return step(speed, "run-in", phase="run-in", seconds=seconds)


@pytest.mark.parametrize(("speed", "minutes"), [(8.49, 0), (8.51, 5), (11.49, 5), (11.51, 0)])
def test_a_run_in_counts_from_8_5_to_11_5_m_s(speed, minutes):
    assert check(result_of([run_in(300, speed), *steps()]), "run_in").value == minutes


def test_each_start_of_the_tunnel_needs_its_own_run_in():
    def minutes(*parts):
        return check(result_of(parts), "run_in").value

    low, middle, high = steps()
    assert minutes(run_in(120), run_in(240), low, middle, high) == 6
    assert minutes(run_in(360), low, middle, run_in(120), high) == 2
    assert minutes(run_in(120), low, middle, run_in(360), high) == 2
    assert minutes(run_in(360), step(4, "settle", phase="settle"), run_in(60), low, middle, high) == 7
    assert minutes(step([5] * 120 + [10] * 180, phase="run-in"), low, middle, high) == 3


def test_without_a_timed_run_in_the_files_statement_counts_before_the_setups():
    untimed = step(10, "run-in", phase="run-in", time=None)
    stated = {"run": {"run_in_minutes": 4}, "setup": {"run_in_minutes": 6}}
    assert check(result_of([untimed, *steps()], **stated), "run_in").found == "4.0 min, as stated"
    assert check(result_of([run_in(60), *steps()], **stated), "run_in").found == "1.0 min"


def test_the_slowest_and_the_shortest_step_are_judged_and_named():
    run = [step(4, seconds=30, rate=2), step(10, seconds=20, rate=0.5), step(16, seconds=40)]
    found = [check(result_of(run), code) for code in ("sampling_rate", "duration")]
    assert [(each.value, each.limit, each.remark) for each in found] == [
        (0.5, "at least 1 Hz", "It is too low in step 10."),
        (20, "at least 30 s", "It is too short in step 10."),
    ]
    cut_off = check(result_of([*steps(4, 10, seconds=30), step(16)]), "duration")
    assert cut_off.remark == "It is too short in step 16. Is the file cut off?"


@pytest.mark.parametrize(("rate", "status"), [(0.996, "pass"), (0.994, "fail")])
def test_the_sampling_frequency_is_judged_to_a_hundredth(rate, status):
    assert check(result_of(steps(rate=rate)), "sampling_rate").status == status


@pytest.mark.parametrize(
    ("code", "sound", "faulty"),
    [
        ("sampling_rate", step(4), step(4, rate=0.5)),
        ("duration", step(4, seconds=30), step(4, seconds=29)),
        ("stability", step([4] * 30 + [3.951] * 30), step([4] * 30 + [3.949] * 30)),
    ],
)
def test_with_steps_that_have_no_times_a_check_can_fail_but_not_pass(code, sound, faulty):
    found = [check(result_of([first, *steps(10, 16, time=None)]), code) for first in (sound, faulty)]
    assert [each.status for each in found] == ["not_checked", "fail"]


def test_means_without_their_number_have_no_sampling_frequency():
    run = steps(seconds=1, time=None, summary=Summary(duration=30))
    assert [check(result_of(run), code).status for code in ("sampling_rate", "duration")] == [
        "not_checked",
        "pass",
    ]


def test_the_time_needed_for_whole_pulses_allows_for_the_converter():
    # One pulse in 39 s moves the mean by 0.765 m / 39 s, which is just under 0.02 m/s.
    run = [step(v, output=np.full(4, v / 0.765)) for v in (4, 10, 16)]
    converter = {"converter": Converter(gain=10, standard=1, reading_unit="Hz")}
    limits = [check(result_of(run, setup=converter, run={"counted": c}), "duration").limit for c in (1, 0)]
    assert limits == ["at least 39 s, for so coarse an output", "at least 30 s"]


def test_stability_is_the_largest_change_between_successive_means_of_any_step():
    wandering = step([10] * 30 + [10.01] * 30 + [9.98] * 30)
    found = check(result_of([step(4, seconds=60), wandering, step(16, seconds=60)]), "stability")
    assert (found.status, found.value) == ("pass", approx(0.03))


def test_only_the_last_30_s_of_settling_are_compared_with_the_step():
    def settled(v):
        return [step([v - 1] * 30 + [v - 0.02] * 30, phase="settle"), step(v, seconds=30)]

    found = check(result_of([each for v in (4, 10, 16) for each in settled(v)]), "stability")
    assert (found.status, found.value) == ("pass", approx(0.02))
