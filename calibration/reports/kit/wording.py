"""Dates, units and signs as all reports write them."""

import datetime


def as_denominator(unit: str) -> str:
    """Return a unit as it stands after a division sign: in brackets if it is a quotient itself."""
    return f"({unit})" if "/" in unit else unit


def with_minus_sign(text: str) -> str:
    """Return a number's text with a true minus sign in place of the hyphen."""
    return text.replace("-", "−")


def day_in_words(day: datetime.date) -> str:
    """Return a date such as “14 March 2026”."""
    return f"{day.day} {day:%B %Y}"
