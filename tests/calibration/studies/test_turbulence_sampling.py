"""The rate that a record of turbulence shows, with pauses, repeated readings and probes that do not move."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.tunnel.flow.turbulence import turbulence


def flicker(count):
    return 8 + 0.01 * (-1.0) ** np.arange(count)


def at_8(speed, time=None, **options):
    return turbulence(np.full(len(speed), 8.0), speed, time, **options)


def test_a_pause_of_a_second_is_no_part_of_a_record_at_10_hz():
    time = np.arange(600) / 10 + (np.arange(600) >= 300)
    assert at_8(flicker(600), time).speeds[0].rate_hz == approx(10)


def test_the_first_reading_counts_with_all_its_repeats():
    assert at_8(flicker(2).repeat(50), rate=100).speeds[0].rate_hz == 2


@pytest.mark.parametrize(("single", "rate"), [(11, 20), (10, 10)])
def test_readings_count_as_repeated_unless_over_a_tenth_of_them_are_written_once(single, rate):
    # The last of the 102 readings has no end, so its length is not known.
    speed = flicker(102).repeat([1] * single + [2] * (102 - single))
    assert at_8(speed, rate=20).speeds[0].rate_hz == rate


def test_a_logger_may_be_1_percent_slow():
    found = [at_8(flicker(700), rate=rate).checks[0].status for rate in (9.9, 9.89)]
    assert found == ["pass", "not_checked"]


def test_a_slow_probe_leaves_the_sampling_without_a_figure_but_a_short_record_is_told_first():
    long, short = (at_8(flicker(count), rate=10, probe_response=1).checks[-1] for count in (600, 100))
    assert (long.status, long.value, long.found) == ("not_checked", None, "")
    assert long.remark.startswith("It needs a probe that follows 10 Hz")
    assert short.remark.startswith("It needs at least 10 Hz for 60 s.")


@pytest.mark.filterwarnings("error")
def test_one_speed_whose_readings_do_not_vary_keeps_the_test_from_passing():
    found = turbulence(np.repeat([4.0, 8], 600), np.r_[np.full(600, 4.0), flicker(600)], rate=10)
    assert found.checks[0].remark.endswith("the readings do not vary.")


def test_one_speed_whose_clock_stands_still_gets_the_warning_of_an_unknown_rate():
    time = np.r_[np.zeros(600), np.arange(600) / 10]
    found = turbulence(np.repeat([4.0, 8], 600), np.r_[flicker(600) / 2, flicker(600)], time)
    assert [each.code for each in found.warnings] == ["unknown_rate"]
