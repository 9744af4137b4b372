"""A channel's outcome at a limit does not depend on how its figures happen to round in binary."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.channels.redundancy import redundancy
from tests.calibration.studies.support import study


@pytest.mark.parametrize("hour", [8, 9, 10])
def test_two_checks_an_hour_apart_are_two_occasions_at_any_time_of_day(hour):
    def verdict(later):
        rows = [(f"2026-03-02 {hour:02}:00:00", 0, 0), (f"2026-03-02 {later}", 0.1, 0)]
        return study("drift", "time,reading,known", rows, limit=1).verdict

    assert (verdict(f"{hour + 1:02}:00:00"), verdict(f"{hour:02}:59:59")) == ("pass", "not_enough_data")


@pytest.mark.parametrize("hour", [8, 9, 10])
def test_two_rotations_an_hour_apart_are_two_occasions_at_any_time_of_day(hour):
    def zeros(later):
        turns = ((f"{hour:02}:00:00", 0), (later, 1))
        rows = [(f"2026-03-02 {time}", angle, zero) for time, zero in turns for angle in range(5, 360, 10)]
        return [each.zero for each in study("slow-rotation", "time,azimuth,reading", rows).result.rotations]

    assert zeros(f"{hour + 1:02}:00:00") == approx([0, 1])
    assert zeros(f"{hour:02}:59:59") == approx([0.5])


def test_readings_of_one_time_may_lie_exactly_the_limit_from_their_mean():
    rows = [("2026-03-02", 0.7, 0), ("2026-03-02", -0.7, 0), ("2026-03-03", 0, 0)]
    shifted = [(time, round(reading + 10.1, 1), 10.1) for time, reading, _ in rows]
    rough = [(time, round(reading + 100.1, 1), 100.1) for time, reading, _ in rows]
    for each in (rows, shifted, rough):
        assert study("drift", "time,reading,known", each, limit=0.7).verdict == "pass"


@pytest.mark.parametrize("lowest", [11, 11.4])
def test_a_span_of_5_kelvin_is_enough_from_any_temperature(lowest):
    rows = [(round(lowest + n / 2, 1), n) for n in range(11)]
    assert study("temperature-fit", "temperature [°C],reading", rows, limit=20).verdict == "pass"


@pytest.mark.parametrize("seed", range(4))
def test_a_sensor_that_stands_still_has_no_slope_and_is_judged_by_its_difference(seed):
    still, moving = np.full(20, 3.3), np.random.default_rng(seed).uniform(1, 9, 20).round(2)
    percent = 100 * np.linalg.norm(moving - still) / np.sqrt((moving @ moving + still @ still) / 2)
    for pair in ((still, moving), (moving, still)):
        (stretch,) = redundancy(*pair, 2).stretches
        assert (stretch.gain_percent, stretch.disagreement_percent) == (None, approx(percent))
