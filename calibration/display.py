"""Formatting of figures for people to read. Calculations keep their full precision, and leave rounding to this."""

import math
from collections.abc import Callable, Iterable, Sequence

from calibration.limit_comparison import exceeds, reaches

MISSING = "–"


def fixed(value: float | None, decimals: int, *, signed: bool = False) -> str:
    """Format a value with a fixed number of decimals. A missing value is a dash, and zero has no sign."""
    if value is None:
        return MISSING
    if round(value, decimals) == 0:
        return f"{0:.{decimals}f}"
    return f"{value:{'+' if signed else ''}.{decimals}f}"


def significant(value: float | None, digits: int) -> str:
    """Format a value with `digits` significant digits, without an exponent unless the value is below 1e-7."""
    if value is None:
        return MISSING
    if value == 0:
        return "0"
    if abs(value) < 1e-7:
        return f"{value:.{digits - 1}e}"
    rounded = float(f"{value:.{digits - 1}e}")
    return fixed(rounded, max(0, digits - 1 - math.floor(math.log10(abs(rounded)))))


def uncertainty(value: float | None) -> str:
    """Format an uncertainty with two significant digits."""
    return significant(value, 2)


def decimals_for_uncertainty(u: float) -> int:
    """Return the number of decimals that shows two digits of the rounded `u`. It is negative from 100 on."""
    return 1 - int(f"{u:.1e}".partition("e")[2])


def to_uncertainty(value: float | None, u: float | None) -> str:
    """Format a value to the place of the second digit of its uncertainty `u`, or with all digits without one."""
    if value is None:
        return MISSING
    if not u:
        return f"{value:.15g}"
    decimals = decimals_for_uncertainty(u)
    if decimals > 12 and value:
        return f"{value:.{min(16, max(0, decimals + math.floor(math.log10(abs(value)))))}e}"
    return fixed(round(value, decimals), min(12, max(0, decimals)))


def as_given(values: Sequence[float]) -> list[str]:
    """Format a column of figures with every digit that was given, and all with the same number of decimals."""
    texts = [f"{value:.15g}" for value in values]
    if any("e" in text for text in texts):
        return texts
    decimals = max((len(text.partition(".")[2]) for text in texts), default=0)
    padded = [text if "." in text or not decimals else f"{text}." for text in texts]
    return [text + "0" * (decimals - len(text.partition(".")[2])) for text in padded]


def score(value: float | None) -> str:
    """Format a z or ζ score, with enough digits to show whether it exceeds 2 and whether it reaches 3."""
    if value is None:
        return MISSING
    decimals = _decimals_that_agree(abs(value), 2, 2, exceeds)
    return fixed(value, _decimals_that_agree(abs(value), 3, decimals, reaches), signed=True)


def uncertainty_range(values: Iterable[float | None]) -> str:
    """Format the least and the largest of some uncertainties, or one figure where both read the same."""
    known = [value for value in values if value is not None]
    if not known:
        return MISSING
    return " to ".join(dict.fromkeys(uncertainty(value) for value in (min(known), max(known))))


def percent_of(part: float | None, whole: float | None) -> float | None:
    """Return `part` in percent of the size of `whole`, or None where either is missing or `whole` is zero."""
    return 100 * part / abs(whole) if part is not None and whole else None


def decimals_for(size: float) -> int:
    """Return the number of decimals that shows three significant digits of `size`."""
    return min(12, max(0, 2 - math.floor(math.log10(size)))) if size > 0 else 3


def counted(number: int, thing: str) -> str:
    """Return a number with its noun in the singular or the plural, such as "1 step" or "3 steps"."""
    return f"{number} {thing}{'' if number == 1 else 's'}"


def against_limit(value: float | None, limit: float, decimals: int = 2, *, signed: bool = False) -> str:
    """Format a figure that may not exceed `limit` in size, with enough digits to show whether it does."""
    if value is None:
        return MISSING
    return fixed(value, _decimals_that_agree(abs(value), limit, decimals, exceeds), signed=signed)


def against_minimum(value: float, minimum: float, decimals: int) -> str:
    """Format a figure that must reach `minimum`, with enough digits to show whether it does."""
    return fixed(value, _decimals_that_agree(value, minimum, decimals, reaches))


def decimals_for_rejection(deviation: float, limit: float, decimals: int = 3) -> int:
    """Return the decimals at which a rounded deviation still shows whether it reaches its rounded limit."""
    size = abs(deviation)
    while decimals < 10 and (round(size, decimals) >= round(limit, decimals)) != reaches(size, limit):
        decimals += 1
    return decimals


def _decimals_that_agree(
    value: float, limit: float, decimals: int, test: Callable[[float, float], bool]
) -> int:
    while decimals < 10 and test(round(value, decimals), limit) != test(value, limit):
        decimals += 1
    return decimals


def on_one_line(text: str) -> str:
    """Return a name or a serial number with one space in place of each line break or tab, and the blanks around it."""
    parts = (part.strip() for line in text.splitlines() for part in line.split("\t"))
    return " ".join(filter(None, parts))
