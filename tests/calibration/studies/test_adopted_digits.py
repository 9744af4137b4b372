"""The digits with which a result enters a tunnel's settings, and the channels that cannot enter them."""

import pytest

from calibration.errors import InputError
from calibration.studies.adoption import adopt, term_from_limits, term_from_scatter
from calibration.tunnel.facility import Facility, Tunnel
from tests.calibration.studies.support import study


def channel(reading_unit="V"):
    rows = [(reading, 100 * reading / 3) for reading in (0.12345678, 2, 4.7654321)]
    return study(
        "channel", "reading,reference [Pa]", rows, reading_unit=reading_unit, reference_uncertainty=0.12345
    )


def test_a_term_has_three_digits_and_no_sign():
    assert term_from_limits("Limits", -0.12345).relative_half_width == 0.00123
    assert term_from_scatter("Scatter", 0.12345).relative == 0.00123


def test_a_channel_has_ten_digits_in_its_coefficients_six_in_its_range_and_three_in_its_term():
    adopted = adopt(channel(), Facility(tunnel=Tunnel()), "dp")
    (transducer,), (term,) = adopted.transducer, adopted.uncertainty
    assert (transducer.coefficients[1], transducer.lowest, transducer.highest) == (
        33.33333333,
        0.123457,
        4.76543,
    )
    assert term.standard == 0.123


def test_a_tunnel_with_a_laser_takes_no_channel_of_a_pitot_tube():
    with pytest.raises(InputError, match="which column"):
        adopt(channel(), Facility(tunnel=Tunnel(reference="laser")), "dp")


def test_a_channel_whose_readings_no_run_could_hold_is_not_adopted():
    with pytest.raises(InputError, match="neither in a unit of their column nor in one of a signal"):
        adopt(channel("kg"), Facility(tunnel=Tunnel()), "dp")
