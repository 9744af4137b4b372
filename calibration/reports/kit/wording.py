"""Dates, units and signs as all reports write them."""

import datetime


def per(unit: str) -> str:
    return f"({unit})" if "/" in unit else unit


def with_minus_sign(text: str) -> str:
    return text.replace("-", "−")


def day_in_words(day: datetime.date) -> str:
    return f"{day.day} {day:%B %Y}"
