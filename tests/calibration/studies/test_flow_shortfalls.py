"""When a flow test has too little or too noisy data, and which speed or position decides that."""

from itertools import product

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.tunnel.flow.factor import factor_from_laser
from calibration.tunnel.flow.gradient import gradient
from calibration.tunnel.flow.stability import stability
from calibration.tunnel.flow.uniformity import uniformity
from tests.calibration.studies.support import study


def laser_checks(nominal=(4, 8, 12, 16), ratios=1.0, reference=1.0):
    speeds = np.array(nominal, float)
    found = factor_from_laser(speeds, speeds * reference, speeds * ratios, 0.1234, 5)
    return {each.code: each for each in found.checks}


def test_a_factors_speeds_may_stop_5_percent_short_of_either_end():
    ends = ((4.2, 15.2), (4.201, 16), (4, 15.199))
    found = [laser_checks((low, 8, 12, high))["speeds_laser"].status for low, high in ends]
    assert found == ["pass", "not_checked", "not_checked"]


def test_the_lasers_speed_is_held_against_the_nominal_one_and_not_against_the_reference():
    checks = laser_checks(reference=0.5)
    assert (checks["nominal_speed"].status, checks["nominal_speed"].value) == ("pass", 0)
    assert checks["laser"].found == "0.123 %"


@pytest.mark.parametrize(("percent", "found"), [(1.99, None), (2.01, "2.01 %"), (3.33, "3.3 %")])
def test_one_speed_may_depart_from_the_factor_by_2_percent(percent, found):
    # 16 m/s weighs 16 times as much as 4 m/s, so the slope stays at 1.
    check = laser_checks(ratios=1 + percent / 100 * np.array([1, 0, 0, -1 / 16])).get("constant")
    assert (check and (check.status, check.found)) == (found and ("fail", found))


def test_the_noisiest_speed_decides_whether_a_gradient_needs_more_samples():
    nominal = np.array([4.0, 4, 8, 8])
    right = nominal * np.sqrt([1.00123, 1.00123, 1.002, 0.998])
    check = gradient(nominal, nominal, right, np.zeros(4, bool)).checks[0]
    assert (check.status, check.found) == ("not_checked", "0.123 %")
    assert check.remark.endswith("uncertain by 0.20 %.")


def flow_map(rows, width=200, height=280):
    """Each row is a nominal speed, x, y, z and the percentage by which the probe reads high."""
    nominal, *position, percent = np.array(list(rows), float).T
    return uniformity(nominal, np.array(position).T, nominal * (1 + percent / 100), nominal, width, height)


def test_the_noisiest_speed_decides_whether_a_map_needs_more_samples():
    rows = [(4, 0, y, 0, 0) for y in (-100, 100)]
    rows += [(8, 0, y, 0, y / 2000 + noise) for y in (-100, 100) for noise in (0.1, -0.1)]
    check = flow_map(rows).checks[0]
    assert (check.status, check.found) == ("not_checked", "0.100 %")


def test_a_position_far_to_either_side_does_not_stand_in_for_the_edge_of_the_volume():
    found = flow_map((8, 0, y, 0, abs(y) // 500) for y in (-500, -50, 50, 500))
    assert [point.inside for point in found.maps[0].points] == [False, True, True, False]
    assert found.spread_percent == 0


def test_a_plane_far_from_the_anemometer_is_mapped_but_does_not_cover_its_volume():
    grid = flow_map(product([8], [500], (-100, 0, 100), (-140, 0, 140), [0])).checks[1]
    assert grid.remark == "At 8 m/s it needs positions out to ±150 mm along the flow."


def test_one_plane_covers_a_volume_that_is_4_mm_high():
    assert (
        flow_map(product([8], (-150, 0, 150), (-100, 0, 100), [0], [0]), height=4).checks[1].status == "pass"
    )


def test_the_first_four_gaps_of_a_grid_are_named():
    assert flow_map((v, 0, 0, 0, 0) for v in (4, 8)).checks[1].remark.count("it needs") == 4


def test_a_position_just_below_zero_is_printed_as_0():
    assert "slowest at (0, 0, 0)" in flow_map([(8, 0, -0.4, 0, 0), (8, 0, 100, 0, 1)]).checks[0].remark


def test_a_map_has_no_more_than_5000_positions():
    with pytest.raises(InputError, match="more than 5000 positions"):
        flow_map((8, 10 * (n // 100), 10 * (n % 100), 0, 0) for n in range(5001))


def test_a_map_without_x_lies_in_the_anemometers_plane():
    header, rows = "nominal,y [mm],z [mm],probe [m/s],reference [m/s]", [(8, y, 0, 8, 8) for y in (-100, 100)]
    once, twice = (study("uniformity", header, rows * n, width=200, height=280) for n in (1, 2))
    assert [point.x for point in once.result.maps[0].points] == [0, 0]
    assert ["single_rows" in {each.code for each in found.findings} for found in (once, twice)] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("swapped", "told"),
    [(["no"], True), (["no", "no"], False), (["no", "yes"], True), (["no", "yes", "yes"], False)],
)
def test_a_gradient_with_one_row_for_each_arrangement_is_told_that_its_noise_is_unknown(swapped, told):
    found = study("gradient", "nominal,left [m/s],right [m/s],swapped", [(8, 8, 8, each) for each in swapped])
    assert ("single_rows" in {each.code for each in found.findings}) == told


def test_both_tubes_of_a_calibration_factor_need_one_unit():
    with pytest.raises(InputError, match="unit"):
        study("calibration-factor", "nominal,reference [Pa],position [m/s],swapped", [(8, 38.4, 8, "no")])


def test_a_wire_of_half_a_millimetre_adds_to_the_blockage():
    found = study("blockage", "part,width [mm],height [mm]", [("Wire", 0.5, 600)], section_area=0.25)
    assert (found.result.ratio, found.checks[0].found) == (approx(0.0012), "0.0012")


def test_a_sample_that_comes_under_half_an_interval_early_keeps_its_window():
    time, speed = np.arange(120.0), np.repeat([8.0, 8.3, 8, 8], 30)
    time[30] -= 0.45
    assert stability(np.full(120, 8.0), time, speed).records[0].means == approx((8, 8.3, 8, 8))


@pytest.mark.parametrize(("seconds", "records"), [(119.96, 1), (119.94, 0)])
def test_a_record_of_stability_needs_2_minutes_to_a_tenth_of_a_second(seconds, records):
    speed = np.full(120, 8.0)
    assert len(stability(speed, np.arange(120) * seconds / 120, speed).records) == records
