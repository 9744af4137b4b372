"""Template filters for estimates, their uncertainties and the scores against them."""

from django import template

from calibration import display

register = template.Library()


@register.filter
def to_uncertainty(value: float | None, u: float | None) -> str:
    """Return a speed to the second digit of its uncertainty, or to four decimals where it has none."""
    return display.to_uncertainty(value, u) if u else display.fixed(value, 4)


@register.filter
def in_percent_of(u: float | None, value: float | None) -> str:
    return display.uncertainty(display.percent_of(u, value))


@register.filter
def z_score(value: float | None) -> str:
    return display.score(value).replace("-", "−")
