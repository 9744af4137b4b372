from dataclasses import replace

import pytest

from calibration.certificate import CalibrationPoint, Certificate
from calibration.certificate_checks import ExpectedAnemometer, check_certificate, same_serial_number
from tests.support import planted_points

POINTS = tuple(
    CalibrationPoint(round(speed, 3), output, U_deviation=0.08) for speed, output in planted_points()
)
SOUND = Certificate(
    points=POINTS, slope=0.046, offset=0.24, serial_number="S-1", output_unit="Hz", tube_diameter_mm=34.7
)
EXPECTED = ExpectedAnemometer(
    serial_number="S-1", nominal_slope=0.0458, nominal_offset=0.22, output_unit="Hz", tube_diameter_mm=33.7
)


def findings(**changes):
    return {
        finding.code: finding.message for finding in check_certificate(replace(SOUND, **changes), EXPECTED)
    }


def test_a_sound_certificate_has_no_findings():
    assert findings() == {}


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"serial_number": "S-2"}, "serial_number", "“S-2”"),
        ({"tube_diameter_mm": 34.8}, "tube_diameter", "34.8 mm"),
        ({"output_unit": "V"}, "output_unit", "in V"),
        ({"points": (), "slope": 1 / 0.046}, "nominal_slope", "inverted"),
        ({"points": (), "slope": 0.046 * 3.6}, "nominal_slope", "km/h"),
        ({"points": (), "slope": 0.46}, "nominal_slope", "decimal mark"),
        ({"points": (), "slope": 0.06}, "nominal_slope", "right anemometer"),
        ({"points": (), "offset": 2.4}, "nominal_offset", "2.4 m/s"),
        ({"slope": 0.04605}, "refit", "more than rounding"),
        ({"offset": 0.26}, "refit", "more than rounding"),
        ({"points": (*POINTS, CalibrationPoint(20.0, 429.6))}, "outside_range", "leaves out 20"),
        ({"points": POINTS[1:5]}, "short_range", "6.0 to 12.0"),
        ({"U10": 0.8}, "implausible_uncertainty", "percent"),
    ],
)
def test_each_slip_gets_its_own_finding(changes, code, words):
    found = findings(**changes)
    assert list(found) == [code]
    assert words in found[code]


def test_a_low_correlation_names_the_worst_point():
    points = (*POINTS[:3], replace(POINTS[3], speed=10.3), *POINTS[4:])
    assert "10.3 m/s" in findings(points=points, slope=None, offset=None)["low_correlation"]


@pytest.mark.parametrize(
    ("point", "U", "sensor_missing"),
    [
        ({"U_speed": 0.04, "U_output": 0.6, "U_deviation": 0.07}, 0.07, False),
        ({"U_speed": 0.04, "U_output": 0.03 / 0.046}, 0.05, False),
        ({"U_speed": 0.04}, 0.04, True),
    ],
)
def test_the_fullest_uncertainty_is_used(point, U, sensor_missing):
    points = tuple(CalibrationPoint(p.speed, p.output, **point) for p in POINTS)
    assert replace(SOUND, points=points).uncertainty_table()[0][1] == pytest.approx(U)
    assert ("sensor_uncertainty" in findings(points=points)) == sensor_missing


def test_points_outside_4_to_16_do_not_move_the_line():
    fit = replace(SOUND, points=(*POINTS, CalibrationPoint(25, 400), CalibrationPoint(1, 40))).fit()
    assert (fit.n, fit.slope) == (13, pytest.approx(0.046, rel=1e-4))


@pytest.mark.parametrize(
    ("stated", "expected", "same"),
    [
        ("s 1", "S-1", True),
        ("123", "000123", True),
        ("B7, C9", "B7", True),
        ("C9,B7", "B7, C9", True),
        ("B7, C8", "B7, C9", False),
        ("1230", "123", False),
    ],
)
def test_serial_numbers_match_as_a_person_would_match_them(stated, expected, same):
    assert same_serial_number(stated, expected) == same
