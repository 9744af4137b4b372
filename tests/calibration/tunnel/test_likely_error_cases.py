"""A likely error in words and against U, and for a laser or a converter, against closed forms."""

import pytest
from pytest import approx  # noqa: PT013

from calibration.tunnel import Converter
from calibration.tunnel.facility import Tunnel
from calibration.tunnel.likely_error import Certified, InstrumentError, SpeedError, from_instrument
from tests.calibration.tunnel.support import result_of, steps


def errors(reference="pitot", converter=None, **error):
    points = result_of(steps()).points
    certified = Certified(
        points=points, tunnel=Tunnel(reference=reference), output_unit="Hz", converter=converter
    )
    return [each.error for each in from_instrument(certified, InstrumentError(**error))]


def test_an_instruments_error_names_only_the_parts_that_it_has():
    assert str(InstrumentError(quantity="dp", percent=-1)) == "Dynamic pressure: −1 %"
    assert (
        str(InstrumentError(quantity="dp", offset=2, one_of=2))
        == "Dynamic pressure: +2 Pa, in one of 2 instruments"
    )


def test_an_error_as_large_as_U_does_not_exceed_it():
    at, beyond = SpeedError(10, -0.1, 0.1), SpeedError(10, -0.101, 0.1)
    assert (at.percent, at.exceeds_U, beyond.exceeds_U) == (approx(-1), False, True)


def test_a_lasers_error_passes_into_the_certificate_and_the_air_has_no_part_in_it():
    assert errors("laser", quantity="speed", percent=1) == approx([0.04, 0.1, 0.16])
    assert errors("laser", quantity="temperature", offset=3) == approx([0, 0, 0])
    assert errors("laser", quantity="dp", percent=1) == []


def test_an_ammeters_error_does_not_touch_a_converter_that_gives_volts():
    assert errors(converter=Converter(gain=10, standard=1), quantity="current", percent=1) == []


@pytest.mark.filterwarnings("error")
def test_an_error_beyond_a_reading_gives_no_estimate_and_no_warning_from_numpy():
    assert errors(quantity="dp", offset=20) == []
