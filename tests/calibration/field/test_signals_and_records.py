"""What a column stands for, and the masks of doubtful records, on a few records at a time."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.certificate import CalibrationPoint, Certificate
from calibration.errors import InputError
from calibration.field import screening
from calibration.field.campaign import Sensor, Standard
from calibration.field.records import Period, Trace
from calibration.field.selection import in_sector
from calibration.field.signals import Signal, reference_findings, speed_conversion
from tests import boom


def reference(unit="", line=None, serial_number="", **sensor):
    trace = Trace(heading="Ref", values=np.zeros(1), unit=unit, line=line, serial_number=serial_number)
    return Signal.from_trace(Sensor(column="Ref", **sensor), trace, boom.campaign())


def test_the_loggers_line_is_taken_off_the_reference_and_its_own_is_put_on():
    # 15 Hz is logged as 0.6 × 15 + 0.35 m/s, and is 0.62 × 15 + 0.2 m/s by the calibration.
    for logged in (
        reference(line=(0.6, 0.35)),
        reference("m/s", (1, 0), logger_slope=0.6, logger_offset=0.35),
    ):
        factor, shift = speed_conversion(logged, boom.campaign())
        assert factor * 9.35 + shift == approx(9.5)


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        ({"unit": "Hz", "logger_slope": 0.6, "logger_offset": 0.2}, "logger has applied no line"),
        ({"line": (0.62 / 0.79, 0)}, "Is that the right one"),
        ({"line": (0.62 / 1.26, 0)}, "Is that the right one"),
        ({"unit": "V"}, "is in V, but its line is for Hz"),
    ],
)
def test_a_reference_whose_column_does_not_fit_its_calibration_is_refused(column, cause):
    with pytest.raises(InputError, match=cause):
        speed_conversion(reference(**column), boom.campaign())


def test_what_is_assumed_of_the_reference_is_told():
    def codes(signal, **standard):
        return [
            each.code for each in reference_findings(signal, boom.campaign(standard=Standard(**standard)))
        ]

    assert codes(reference()) == ["assumed_unit", "reference_uncertainty"]
    assert codes(reference("m/s"), U_percent=1) == codes(reference("m/s"), U=((4, 0.1),)) == []
    numbered = reference("Hz", serial_number="0815")
    assert codes(numbered, U_percent=1, serial_number="815") == []
    assert codes(numbered, U_percent=1, serial_number="816") == ["serial_number"]


def test_a_certificate_without_a_table_gives_the_uncertainties_that_it_states():
    certificate = Certificate(slope=0.62, offset=0.2, U7=0.07, U13=0.1)
    assert Standard.from_certificate(certificate) == Standard(
        slope=0.62, offset=0.2, U=((7, 0.07), (13, 0.1))
    )
    named = Standard.from_certificate(
        replace(certificate, number="C-1", serial_number="S-1", output_unit="V"), 2
    )
    assert (named.certificate, named.serial_number, named.output_unit, named.U_percent) == (
        "C-1",
        "S-1",
        "V",
        2,
    )


def test_a_sector_holds_both_of_its_ends_and_may_be_the_whole_circle():
    directions = np.array([349.9, 350, 0, 10, 10.1, 180])
    assert in_sector(directions, (350, 10)).tolist() == [False, True, True, True, False, False]
    assert in_sector(directions, (0, 360)).all()


@pytest.mark.parametrize("sensor", ["", "All", "*"])
def test_a_period_can_be_for_every_sensor(sensor):
    assert Period(0, 1, sensor).applies_to("Ch1")


def test_a_period_names_each_sensor_of_its_list_and_no_other():
    period = Period(0, 1, "Ch1; S-7,")
    assert [period.applies_to(*each) for each in (["ch1 Avg"], ["Ch13"], ["Ch2", "S-7"], ["Ch2"])] == [
        True,
        False,
    ] * 2


def test_a_raw_output_is_put_on_the_scale_of_the_speed_once_ten_windy_records_tell_how():
    speed = np.linspace(4, 13, 10)
    output = 4 + 0.32 * speed
    assert screening.approximate_speed(output, speed) == approx(speed)
    assert screening.approximate_speed(output[1:], speed[1:]) == approx(output[1:])
    assert screening.approximate_speed(np.full(10, 7.0), speed) == approx(7)


@pytest.mark.parametrize(("interval", "fewest"), [(600, 6), (60, 60), (3600, 6)])
def test_a_value_is_unchanged_after_an_hour_and_six_records_with_wind(interval, fewest):
    def unchanged(count, windy=True):
        values = np.array([1, *[5.0] * count, 2])
        return screening.find_unchanged(values, interval, np.full(count + 2, windy)).sum()

    assert [unchanged(fewest - 1), unchanged(fewest), unchanged(fewest, windy=False)] == [0, fewest, 0]


def test_a_certificates_points_give_the_references_uncertainties_before_those_that_it_states():
    certificate = Certificate(slope=0.62, offset=0.2, U10=0.08)
    assert Standard.from_certificate(certificate).U == ((10, 0.08),)
    points = (CalibrationPoint(5, 7.7, U_deviation=0.05), CalibrationPoint(9, 14.2, U_deviation=0.06))
    assert Standard.from_certificate(replace(certificate, points=points)).U == ((5, 0.05), (9, 0.06))


def test_a_name_that_ends_in_a_letter_is_the_start_of_numbered_headings():
    assert Period(0, 1, "Ch").applies_to("Ch13")


def test_what_the_campaign_states_of_a_sensor_comes_before_the_file():
    trace = Trace(heading="A", values=np.zeros(1), serial_number="F-1", line=(0.7, 0.3))
    sensor = Sensor(column="A", serial_number="S-1", logger_slope=0.6, logger_offset=0)
    found = Signal.from_trace(sensor, trace, boom.campaign())
    assert (found.serial_number, found.line) == ("S-1", (0.6, 0))


def test_a_line_in_the_file_is_not_taken_off_a_raw_output():
    assert speed_conversion(reference("Hz", (0.6, 0.35)), boom.campaign()) == (0.62, 0.2)


def test_a_reference_without_a_calibration_must_be_a_speed_and_one_with_it_must_have_a_unit():
    uncalibrated = boom.campaign(standard=Standard())
    assert [speed_conversion(reference(unit), uncalibrated) for unit in ("m/s", "")] == [(1, 0)] * 2
    assert speed_conversion(reference("raw"), boom.campaign()) == (0.62, 0.2)
    with pytest.raises(InputError, match="holds its raw output"):
        speed_conversion(reference("Hz"), uncalibrated)
    with pytest.raises(InputError, match="states no unit"):
        speed_conversion(reference(), boom.campaign())


@pytest.mark.parametrize("factor", [0.81, 1.24])
def test_a_loggers_slope_within_a_factor_of_1_25_is_replaced_without_a_finding(factor):
    logged = reference(line=(0.62 / factor, 0))
    assert speed_conversion(logged, boom.campaign()) == approx((factor, 0.2))
    assert list(reference_findings(logged, boom.campaign())) == []


@pytest.mark.parametrize("slope", [0.8, 1.25])
def test_a_loggers_slope_that_differs_by_just_a_factor_of_1_25_is_refused(slope):
    with pytest.raises(InputError, match="Is that the right one"):
        speed_conversion(reference(line=(1, 0)), boom.campaign(standard=Standard(slope=slope, offset=0)))


def test_a_reference_that_is_logged_as_a_speed_by_an_unknown_line_is_taken_as_calibrated_with_a_finding():
    assert speed_conversion(reference("m/s"), boom.campaign()) == (1, 0)
    assert [each.code for each in reference_findings(reference("m/s"), boom.campaign())] == ["reference_line"]
