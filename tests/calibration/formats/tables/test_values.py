import datetime

import pytest

from calibration.errors import InputError
from calibration.formats.tables.values import Notation, parse_date, parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,046", 0.046),
        (",5", 0.5),
        ("1.234", 1.234),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("−2,5E-2", -0.025),
        ("+3", 3),
        ("1.5 E-3", 0.0015),
        ("1,5·10⁻³", 0.0015),
        ("1.5 x 10^3", 1500),
        ("1.5D-03", 0.0015),
    ],
)
def test_numbers_are_read_in_every_locale(text, value):
    assert parse_number(text) == (value, "")


@pytest.mark.parametrize("text", ["", ".", "1.2.3", "1,23,4", "1 2", "inf", "--1", "12.5.2026"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text)


def test_a_comma_before_three_digits_needs_something_to_settle_it():
    with pytest.raises(InputError, match=r"could be 1\.234 or 1234"):
        parse_number("1,234")
    assert parse_number("1,234", largest=150)[0] == 1.234
    assert parse_number("1,234", notation=Notation.of([("0,5", 1e9)]))[0] == 1.234
    assert parse_number("1,234", notation=Notation.of([("2,345.6", 1e9)]))[0] == 1234


def test_a_point_before_three_digits_is_doubtful_among_decimal_commas():
    with pytest.raises(InputError, match="could be"):
        parse_number("1.234", notation=Notation.of([("0,5", 1e9)]))


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14",
        "14.03.2026",
        "14/3/2026",
        "3/14/2026",
        "2026-03-14T10:00",
        "14 Mar 2026",
        "3/14/26",
        "20260314",
    ],
)
def test_dates_are_read_where_their_order_is_clear(text):
    assert parse_date(text) == datetime.date(2026, 3, 14)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("03/04/2026", "day or month"), ("14/03/26", "2014-03-26 or 2026-03-14"), ("2026-02-30", "calendar")],
)
def test_a_doubtful_date_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_date(text)


def test_full_width_digits_are_digits():
    assert parse_number("－０．０４５９３") == (-0.04593, "")
