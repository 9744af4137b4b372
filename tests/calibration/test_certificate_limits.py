"""Each finding on a certificate, just inside and just outside its limit."""

from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013

from calibration.certificate import CalibrationPoint, Certificate
from calibration.certificate_checks import (
    ExpectedAnemometer,
    check_certificate,
    explain_slope,
    same_serial_number,
)
from calibration.errors import InputError

LINE = Certificate(slope=0.05, offset=0.2)


def table(speeds=range(4, 17), **uncertainties):
    """Points on the line of LINE."""
    return tuple(CalibrationPoint(float(v), round((v - 0.2) / 0.05, 6), **uncertainties) for v in speeds)


def findings(expected=None, **changes):
    return {each.code: each.message for each in check_certificate(replace(LINE, **changes), expected)}


@pytest.mark.parametrize(
    ("code", "inside", "outside"),
    [
        ("nominal_slope", {"slope": 0.0525}, {"slope": 0.05251}),
        ("nominal_slope", {"slope": 0.0475}, {"slope": 0.04749}),
        ("nominal_offset", {"offset": 0.7}, {"offset": 0.701}),
        ("nominal_offset", {"offset": -0.3}, {"offset": -0.301}),
        ("tube_diameter", {"tube_diameter_mm": 29}, {"tube_diameter_mm": 28.99}),
        ("short_range", {"points": table((5, 10, 15))}, {"points": table((5.01, 10, 15))}),
        ("short_range", {"points": table((5, 10, 15))}, {"points": table((5, 10, 14.99))}),
        ("outside_range", {"points": table((3.51, 10, 16))}, {"points": table((3.5, 4, 10, 16))}),
        ("outside_range", {"points": table((4, 10, 16.49))}, {"points": table((4, 10, 16, 16.5))}),
        ("implausible_uncertainty", {"U7": 0.14}, {"U7": 0.141}),
        ("implausible_uncertainty", {"U10": 0.2}, {"U10": 0.201}),
        ("implausible_uncertainty", {"U13": 0.26}, {"U13": 0.261}),
        ("implausible_uncertainty", {"U10": 0.005}, {"U10": 0.0049}),
        (
            "implausible_uncertainty",
            {"points": table((4, 10, 16), U_deviation=0.2)},
            {"points": table((4, 10, 16), U_deviation=0.201)},
        ),
    ],
)
def test_a_finding_begins_just_beyond_its_limit(code, inside, outside):
    expected = ExpectedAnemometer(nominal_slope=0.05, nominal_offset=0.2, tube_diameter_mm=30)
    assert (list(findings(expected, **inside)), list(findings(expected, **outside))) == ([], [code])


def test_what_only_one_side_states_is_not_compared():
    stated = {"serial_number": "S-1", "output_unit": "V", "tube_diameter_mm": 30}
    assert findings(ExpectedAnemometer(), **stated) == findings(ExpectedAnemometer(**stated)) == {}


def test_the_largest_uncertainty_in_percent_is_told_and_points_outside_the_range_are_not_judged():
    message = findings(U7=0.21, U10=0.5, U13=0.52)["implausible_uncertainty"]
    assert "0.5 m/s (k = 2) at 10 m/s is 5.0 % of the speed" in message
    assert "is 20.0 % of the speed" in findings(U10=2)["implausible_uncertainty"]
    ends = table((3.5, 16.5), U_deviation=1)
    assert list(findings(points=(*table(U_deviation=0.1), *ends))) == ["outside_range"]


def test_the_sensors_share_is_not_asked_for_where_all_three_uncertainties_are_stated():
    points = table(U_speed=0.05)
    assert list(findings(points=points, U7=0.1, U10=0.1)) == ["sensor_uncertainty"]
    assert findings(points=points, U7=0.1, U10=0.1, U13=0.1) == {}
    assert findings(points=table(U_speed=0.05, U_deviation=0.06)) == {}


def test_only_the_first_eight_speeds_outside_the_range_are_listed():
    eight, nine = (findings(points=table(range(4, end)))["outside_range"] for end in (25, 26))
    assert eight.endswith("leaves out 17, 18, 19, 20, 21, 22, 23, 24 m/s.")
    assert nine.endswith("leaves out 17, 18, 19, 20, 21, 22, 23, 24, … m/s.")


def test_the_point_furthest_from_the_line_is_named_on_either_side_but_not_from_outside_the_range():
    points = (*table((4, 6, 8, 12, 14, 16)), CalibrationPoint(9.7, 196), CalibrationPoint(25, 300))
    assert "The point at 9.7 m/s" in findings(points=points, slope=None, offset=None)["low_correlation"]


@pytest.mark.parametrize(
    ("factor", "words"),
    [
        (3.6, "km/h"),
        (1.94384, "knots"),
        (2.23694, "mph"),
        (1 / 60, "counted per minute"),
        (1 / 30, "over 30 s"),
        (60, "counted per second"),
        (0.5, "pulses per revolution"),
        (2, "pulses per revolution"),
        *((10.0**power, "decimal mark") for power in (-3, -2, -1, 1, 2, 3)),
        (1 / 0.05**2, "inverted"),
    ],
)
def test_a_slope_that_is_off_by_a_usual_factor_is_explained(factor, words):
    assert all(words in explain_slope(0.05 * factor * share, 0.05) for share in (0.99, 1.01))


def test_a_factor_explains_a_slope_to_within_5_percent():
    for factor in (60, 1 / 0.05**2):
        found = [bool(explain_slope(0.05 * factor * share, 0.05)) for share in (0.949, 0.951, 1.049, 1.051)]
        assert found == [False, True, True, False]


@pytest.mark.parametrize(
    ("stated", "expected", "same"),
    [
        ("000", "000", True),
        ("000", "--", False),
        ("B7", "B7, C9", True),
        ("B7, C9", "C9", True),
        ("B7, 0", "B7, C9", False),
    ],
)
def test_a_serial_number_of_zeros_matches_only_itself_and_a_part_matches_its_list(stated, expected, same):
    assert same_serial_number(stated, expected) == same


def refit(points, slope, offset):
    return "refit" in findings(points=points, slope=slope, offset=offset)


def test_a_stated_line_may_differ_by_2_mm_per_second_however_many_digits_it_has():
    points = tuple(CalibrationPoint(round(0.05 * x + 0.2, 9), x) for x in (76.00001, 196.00001, 316.00001))
    found = [refit(points, 0.050000001, 0.2 + gap) for gap in (-0.00201, -0.00199, 0.00199, 0.00201)]
    assert found == [True, False, False, True]


def test_a_stated_line_may_differ_by_its_own_rounding():
    def exact(slope, offset):
        return tuple(CalibrationPoint(slope * x + offset, x) for x in (6.000001, 15.000001, 25.000001))

    # A slope of 0.6 has lost its zeros, and counts as 0.6000. An offset of 0.2 counts as 0.20.
    assert [refit(exact(0.6, offset), 0.6, 0.2) for offset in (0.2052, 0.2054)] == [False, True]
    # At an output of 25, the two roundings allow 25 × 0.00005 + 0.005 = 0.00625 m/s.
    assert [refit(exact(0.6 + gap / 25, 0.2), 0.6, 0.2) for gap in (0.0062, 0.0063)] == [False, True]
    # With its third decimal, the offset allows 0.0005 m/s, and the slope that much less.
    assert [refit(exact(0.6, offset), 0.6, 0.201) for offset in (0.2029, 0.2031)] == [False, True]


def test_a_stated_line_may_differ_by_what_the_rounding_of_the_points_can_do():
    # The fit of these is 0.05 x + 0.2, with residuals of 0.01, −0.02 and 0.01 m/s.
    points = tuple(CalibrationPoint(*each) for each in ((4.01, 76.0), (9.98, 196.0), (16.01, 316.0)))
    # A point may be out by 0.005 m/s and 0.5 × 0.05 m/s, which moves the middle of the line by 0.03 m/s.
    assert [refit(points, 0.050000001, 0.2 + gap) for gap in (0.02991, 0.03011)] == [False, True]
    # At an end the points weigh 5/6, 1/3 and −1/6, which makes 4/3 of that.
    tilted = [(0.05 + gap / 120, 0.2 - 196 * gap / 120) for gap in (0.03991, 0.04011)]
    assert [refit(points, *line) for line in tilted] == [False, True]


def test_whole_outputs_excuse_no_more_than_the_residuals_show():
    # The residuals are 0.001, −0.002 and 0.001 m/s, so a point may be out by no more than 0.005 + 3 × 0.00245 m/s.
    points = tuple(CalibrationPoint(*each) for each in ((4.001, 76.0), (9.998, 196.0), (16.001, 316.0)))
    assert [refit(points, 0.050000001, 0.2 + gap) for gap in (0.01231, 0.01241)] == [False, True]


def test_a_point_outside_the_range_does_not_widen_what_rounding_explains():
    points = tuple(CalibrationPoint(*each) for each in ((4.01, 76.0), (9.98, 196.0), (16.01, 316.0)))
    assert refit((*points, CalibrationPoint(60.2, 1200.0)), 0.050000001, 0.23011)


@pytest.mark.parametrize(
    ("certificate", "cause"),
    [
        (Certificate(), "neither a table"),
        (Certificate(slope=0.05, points=table()), "a slope but no offset"),
        (Certificate(offset=0.2, points=table()), "an offset but no slope"),
        (Certificate(points=table((4, 10, 20))), r"there are 2\.$"),
        (Certificate(points=tuple(CalibrationPoint(20 * v, v) for v in (4, 10, 16))), "swapped"),
        (Certificate(points=tuple(CalibrationPoint(20 * v, v) for v in (3.5, 10, 16))), r"there are 0\.$"),
        (Certificate(points=tuple(CalibrationPoint(20 * v, v) for v in (4, 10, 16.5))), r"there are 0\.$"),
        (Certificate(points=tuple(CalibrationPoint(v, 20 - v) for v in (4, 10, 16))), "speed falls"),
    ],
)
def test_a_certificate_that_gives_no_line_is_refused_with_the_cause(certificate, cause):
    with pytest.raises(InputError, match=cause):
        certificate.line()


def test_the_table_of_uncertainties_is_sorted_and_leaves_out_points_without_one():
    points = (*table((16,), U_deviation=0.1), *table((10,)), *table((4,), U_speed=0.03, U_output=0.8))
    assert Certificate(points=points).uncertainty_table() == ((4, approx(0.05)), (16, 0.1))
