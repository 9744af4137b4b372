"""A probe that is too slow to see the turbulence must not pass the test."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.studies.adoption import adopt
from calibration.studies.catalogue import KINDS
from calibration.studies.study import run_study
from tests import rig
from tests.boom import wander
from tests.calibration.studies.support import study
from tests.support import DATA

HEADER = "nominal [m/s],speed [m/s],time [s]"


def speeds(count, percent=1.0, kept=0.0):
    return 10 + percent / 10 * wander(np.random.default_rng(1), count, kept)


def timed(values, times, header=HEADER, **options):
    return study("turbulence", header, [(10, *row) for row in zip(values, times, strict=True)], **options)


def codes(found):
    return [each.code for each in found.findings if each.severity == "warning"]


def test_three_percent_logged_as_means_of_a_second_is_not_enough_data():
    content = (DATA / "planted" / "turbulence-slow-probe.csv").read_bytes()
    found = run_study(KINDS["turbulence"], content, {}, "probe.csv")
    assert (found.verdict, found.checks[0].found) == ("not_enough_data", "")
    assert found.missing == [
        "It needs at least 10 Hz for 60 s. At 10 m/s there are new readings at 1.00 Hz for 120 s."
    ]


@pytest.mark.parametrize(
    ("times", "verdict"),
    [
        (np.arange(600) / 10, "pass"),
        (np.arange(600) / 9.96, "pass"),
        (np.arange(600) / 9.8, "not_enough_data"),
        (np.arange(580) / 10, "not_enough_data"),
        (np.arange(3000) / 1000, "not_enough_data"),
        (np.arange(3, 603) // 10, "pass"),  # whole seconds
        (np.arange(600) // 5, "not_enough_data"),
        (np.arange(600) % 300 / 10, "pass"),  # two records, each from zero
        (np.arange(400) / 10 + 500 * (np.arange(400) >= 200), "not_enough_data"),  # A pause is no record.
    ],
)
def test_it_needs_ten_hertz_for_a_minute(times, verdict):
    found = timed(speeds(len(times)), times)
    assert (found.verdict, codes(found)) == (verdict, [])


def test_the_limits_are_options_and_a_stated_rate_counts_where_it_is_lower():
    values, times = speeds(600), np.arange(600) / 10
    for options in ({"min_rate": 20}, {"min_duration": 120}, {"rate": 2}):
        assert timed(values, times, **options).verdict == "not_enough_data"
    assert timed(values, 2 * times, min_rate=5).verdict == "pass"
    assert timed(values, 2 * times, rate=100).verdict == "not_enough_data"


def test_an_unknown_rate_is_warned_of():
    rows = [(10, each) for each in speeds(600)]
    found = [study("turbulence", "nominal [m/s],speed [m/s]", rows, rate=rate) for rate in (None, 10, 1)]
    assert [(each.verdict, codes(each)) for each in found] == [
        ("pass", ["unknown_rate"]),
        ("pass", []),
        ("not_enough_data", []),
    ]


def test_a_slow_probe_behind_a_fast_logger_is_noticed_but_a_coarse_one_passes():
    times = np.arange(1200) / 20
    held = timed(np.repeat(speeds(60), 20), times)
    assert (held.verdict, held.result.speeds[0].rate_hz) == ("not_enough_data", approx(1))
    assert codes(timed(speeds(1200, kept=np.exp(-0.05 / 1)), times)) == ["slow_probe"]
    coarse = timed(speeds(1200, 0.5).round(1), times)
    assert (coarse.verdict, codes(coarse)) == ("pass", [])


@pytest.mark.parametrize(
    "smoothed",
    [
        np.convolve(speeds(2419, 3), np.ones(20) / 20, "valid"),
        np.repeat(speeds(120, 0.7), 20) + np.random.default_rng(2).normal(0, 0.003, 2400),
    ],
    ids=["running mean", "held, with noise"],
)
def test_readings_that_change_slowly_pass_only_with_a_probe_that_is_stated_to_be_fast(smoothed):
    found = [timed(smoothed, np.arange(2400) / 20, probe_response=hertz) for hertz in (None, 1, 10)]
    assert [each.verdict for each in found] == ["not_enough_data", "not_enough_data", "pass"]
    with pytest.raises(InputError, match="state its frequency response"):
        adopt(found[0], rig.facility())


def test_a_slow_probe_can_fail_but_its_figure_is_not_adopted():
    found = timed(speeds(200, 3), range(200))
    assert found.verdict == "fail"
    with pytest.raises(InputError, match="at least 10 Hz"):
        adopt(found, rig.facility())


@pytest.mark.parametrize(
    ("heading", "rate"), [("t [s]", approx(10)), ("Zeit [ms]", approx(10_000)), ("T [°C]", None), ("T", None)]
)
def test_a_temperature_is_not_taken_for_the_time(heading, rate):
    found = timed(speeds(600), 20 + np.arange(600) / 10, f"nominal [m/s],speed [m/s],{heading}")
    assert found.result.speeds[0].rate_hz == rate
