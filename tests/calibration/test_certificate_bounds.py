"""What a certificate's figures can be at all, and the doubts about those that are possible."""

import numpy as np
import pytest

from calibration.certificate import CalibrationPoint, Certificate
from calibration.certificate_checks import check_certificate, explain_slope, same_serial_number
from calibration.errors import InputError
from calibration.formats.certificates.reader import read_certificate
from calibration.proficiency import Result
from calibration.regression import fit_line


def codes(points, **line):
    return {each.code for each in check_certificate(Certificate(points=tuple(points), **line))}


@pytest.mark.parametrize("sign", [1, -1])
def test_an_offset_may_be_99_m_s(sign):
    assert Result(participant="A", anemometer="1", slope=1, offset=sign * 99).offset == sign * 99
    with pytest.raises(InputError, match="outside -99 to 99"):
        Result(participant="A", anemometer="1", slope=1, offset=sign * 99.1)


@pytest.mark.parametrize(
    ("inside", "outside"),
    [
        ("0,1,0.1", "-0.1,1,0.1"),
        ("150,3000,0.1", "150.1,3000,0.1"),
        ("8,160,0.000001", "8,160,0.0000009"),
        ("8,160,99", "8,160,99.1"),
    ],
)
def test_a_speed_is_from_0_to_150_m_s_and_its_uncertainty_from_a_millionth_to_99(inside, outside):
    table = "speed [m/s],output [Hz],U (k=2) [m/s]\n4,80,0.1\n10,200,0.1\n16,320,0.1\n"
    assert len(read_certificate(table + inside).certificate.points) == 4
    with pytest.raises(InputError, match="not possible here"):
        read_certificate(table + outside)


def test_a_level_line_is_no_calibration():
    points = tuple(CalibrationPoint(*each) for each in ((4, 1), (10, 2), (4, 3)))
    with pytest.raises(InputError, match="columns are the right ones"):
        Certificate(points=points).fit()


def test_the_correlation_of_an_exact_line_never_rounds_beyond_one():
    x = [0.1, 0.7, 1.3, 2.9]
    assert all(abs(fit_line(x, [slope * each for each in x]).r) <= 1 for slope in np.linspace(-9, 9, 200))


def test_values_whose_squares_vanish_define_no_line():
    with pytest.raises(InputError, match="define no line"):
        fit_line([0, 1e-100, 2e-100], [0, 1e-100, 2e-100])


@pytest.mark.parametrize(("factor", "word"), [(1.943844, "knots"), (1 / 60, "per minute"), (1 / 30, "30 s")])
def test_a_mistaken_unit_is_suspected_within_5_percent_of_its_factor(factor, word):
    assert [word in explain_slope(0.05 * factor * share, 0.05) for share in (0.9501, 0.9499)] == [True, False]


def test_a_list_that_repeats_one_number_is_still_a_list():
    assert not same_serial_number("123, 456", "123, 123")


def test_points_outside_the_range_do_not_make_up_for_a_short_one():
    assert "short_range" in codes(CalibrationPoint(v, 20 * v) for v in (2, 6, 10, 14, 20))


def test_below_7_m_s_an_uncertainty_may_be_2_percent_of_10_m_s():
    found = [codes(CalibrationPoint(v, 20 * v, U_deviation=U) for v in (4, 12, 16)) for U in (0.2, 0.201)]
    assert found == [set(), {"implausible_uncertainty"}]


@pytest.mark.parametrize(
    ("speeds", "outputs", "of_speed", "of_output"),
    [
        ((4.2, 5.7, 8.3, 16), (80, 120, 160, 320), 0.005, 0.5),
        ((4.201, 5.7, 8.3, 16), (80.5, 120, 160, 320), 0.0005, 0.05),
    ],
)
def test_a_stated_line_may_tilt_as_far_as_rounding_each_point_could_tilt_the_fit(
    speeds, outputs, of_speed, of_output
):
    slope, offset = np.polyfit(outputs, speeds, 1).tolist()
    centre, nudge = sum(outputs) / 4, of_speed + slope * of_output
    moved = [np.poly1d(np.polyfit(outputs, one, 1)) for one in nudge * np.eye(4)]
    most = min(sum(abs(line(end)) for line in moved) / abs(end - centre) for end in (outputs[0], outputs[-1]))
    points = [*map(CalibrationPoint, speeds, outputs), CalibrationPoint(20.123456, 400.123456)]
    tilts = (0.995 * float(most), 1.005 * float(most))
    found = ["refit" in codes(points, slope=slope + tilt, offset=offset - tilt * centre) for tilt in tilts]
    assert found == [False, True]


def test_the_rounding_of_a_slope_counts_at_negative_outputs_too():
    def refit(slope):
        points = (CalibrationPoint(slope * x + 40.000001, x) for x in (-59.000001, -50.000001, -42.000001))
        return "refit" in codes(points, slope=0.6, offset=40.000001)

    assert [refit(0.600049), refit(0.600051)] == [False, True]
