"""A fault is planted in a run's samples. The estimate must be what it does to the certificate's line."""

import pytest

from calibration.errors import InputError
from calibration.tunnel import Converter, Setup
from calibration.tunnel.likely_error import Certified, InstrumentError, from_deviations, from_instrument
from tests import rig

ROWS = rig.samples(rate=1)


def certified(rows, setup=None):
    facility = rig.facility()
    result = rig.calibrated(rows, facility, setup, trials=0)
    return result.fit, Certified(
        points=result.points_in_range,
        tunnel=facility.tunnel,
        output_unit=result.output_unit,
        zeroed=bool(result.zero_readings),
        converter=setup and setup.converter,
    )


def misread(column, percent=0, offset=0, rows=ROWS):
    heading = next(name for name in rows[0] if name.startswith(column))
    return [row | {heading: row[heading] * (1 + percent / 100) + offset} for row in rows]


def true_errors(good, bad):
    return [bad.at((speed - good.offset) / good.slope) - speed for speed in (4, 10, 16)]


@pytest.mark.parametrize(
    ("column", "quantity", "size", "percent_at_10"),
    [
        ("dp", "dp", {"percent": 2}, 1.0),  # The speed goes with the root.
        ("dp", "dp", {"percent": -1, "offset": 0.5}, None),
        ("temperature", "temperature", {"offset": 3}, 0.51),  # Air that seems warmer seems thinner.
        ("pressure", "pressure", {"offset": 10}, -0.5),
        ("humidity", "humidity", {"offset": 10}, 0.05),
        ("output", "frequency", {"percent": 1}, -0.97),  # More pulses for the same wind lower the slope.
    ],
)
def test_an_instruments_error_reaches_the_line_with_its_sign(column, quantity, size, percent_at_10):
    (good, _), (bad, faulty) = certified(ROWS), certified(misread(column, **size))
    found = from_instrument(faulty, InstrumentError(quantity=quantity, **size))
    assert [each.error for each in found] == pytest.approx(true_errors(good, bad), abs=2e-5)
    assert percent_at_10 is None or found[1].percent == pytest.approx(percent_at_10, abs=0.04)


def test_zero_readings_have_taken_a_transducers_offset_off_already():
    rows = [*rig.stretch("zero", 0, 30, 0.0), *ROWS]
    (good, _), (bad, faulty) = certified(rows), certified(misread("dp", offset=0.5, rows=rows))
    found = from_instrument(faulty, InstrumentError(quantity="dp", offset=0.5))
    assert [each.error for each in found] == pytest.approx(true_errors(good, bad), abs=1e-9) == [0, 0, 0]


def test_a_converters_error_goes_through_its_gain():
    setup = Setup(converter=Converter(gain=50, offset=2, standard=0.01))
    heading = next(name for name in ROWS[0] if name.startswith("output"))
    volts = [
        {name: value for name, value in row.items() if name != heading}
        | {"output [V]": (row[heading] - 2) / 50}
        for row in ROWS
    ]
    (good, _), (bad, faulty) = certified(volts, setup), certified(misread("output", 1, 0.02, volts), setup)
    found = from_instrument(faulty, InstrumentError(quantity="voltage", percent=1, offset=0.02))
    assert [each.error for each in found] == pytest.approx(true_errors(good, bad), abs=1e-9)


def test_one_of_two_averaged_transducers_has_half_the_effect():
    found = from_instrument(certified(ROWS)[1], InstrumentError(quantity="dp", percent=2, one_of=2))
    assert found[1].percent == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize("error", [{"quantity": "current", "percent": 1}, {"quantity": "dp", "offset": 50}])
def test_nothing_is_estimated_for_another_output_or_an_error_beyond_the_reading(error):
    assert from_instrument(certified(ROWS)[1], InstrumentError(**error)) == ()


def test_a_deviation_is_held_against_the_certificates_own_uncertainty():
    made = certified(ROWS)[1]
    at_10 = min(made.points, key=lambda point: abs(point.speed - 10))
    (found,) = from_deviations(made, {10: -2})
    assert (found.error, found.times_U) == pytest.approx((-0.2, 0.2 / at_10.U), rel=0.01)


@pytest.mark.parametrize("error", [{"quantity": "dp"}, {"quantity": "temperature", "percent": 1}])
def test_an_error_without_a_size_or_a_meaning_is_refused(error):
    with pytest.raises(InputError):
        InstrumentError(**error)
