"""Template filters: figures and dates as the site shows them."""

import datetime
from collections.abc import Iterable, Mapping

from django import template
from django.utils import timezone

from calibration import display, limit_comparison
from calibration.certificate_checks import MINIMUM_R
from calibration.input_findings import Finding
from calibration.reports.rounds import wording

register = template.Library()


def _minus(text: str) -> str:
    return text.replace("-", "−")


@register.filter
def fixed(value: float | None, decimals: int) -> str:
    return _minus(display.fixed(value, decimals))


@register.filter
def signed(value: float | None, decimals: int) -> str:
    return _minus(display.fixed(value, decimals, signed=True))


@register.filter
def significant(value: float | None, digits: int) -> str:
    return _minus(display.significant(value, digits))


@register.filter
def stated(value: float | None) -> str:
    """A figure that somebody gave, with the digits that they gave."""
    return display.MISSING if value is None else _minus(f"{value:.8g}")


@register.filter
def against(value: float | None, limit: float) -> str:
    return display.against_limit(value, limit)


@register.filter
def signed_against(value: float | None, limit: float) -> str:
    return _minus(display.against_limit(value, limit, signed=True))


@register.filter
def exceeds(value: object, limit: float) -> bool:
    return isinstance(value, float) and limit_comparison.exceeds(value, limit)


@register.filter
def correlation(value: float) -> str:
    return display.against_minimum(value, MINIMUM_R, 6)


@register.filter
def day(value: datetime.date | None) -> str:
    if isinstance(value, datetime.datetime):
        value = timezone.localdate(value)
    return f"{value.day}\u00a0{value:%b}\u00a0{value.year}" if value else display.MISSING


@register.filter
def moment(value: datetime.datetime) -> str:
    return f"{day(value)}, {timezone.localtime(value):%H:%M\u00a0%Z}"


@register.filter
def in_words(code: str) -> str:
    return code.replace("_", " ").capitalize()


@register.filter
def notes(findings: Iterable[Finding | Mapping[str, str]] | None) -> list[Finding | Mapping[str, str]]:
    """The findings that only inform, whether fresh or stored."""
    return [
        each
        for each in findings or ()
        if (each.severity if isinstance(each, Finding) else each["severity"]) != "warning"
    ]


@register.filter
def get(mapping: Mapping[str, object], key: str) -> object:
    return mapping.get(key)


register.filter("uncertainty", display.uncertainty)
register.filter("decimals_for_rejection", display.decimals_for_rejection)
register.filter("verdict_in_words", wording.verdict_in_words)
register.filter("conventions_in_words", wording.conventions_in_words)
