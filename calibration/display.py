"""Figures as people read them. Nothing else in the package rounds."""

import math
from collections.abc import Callable, Iterable, Sequence

from calibration.limit_comparison import exceeds, reaches

MISSING = "–"


def fixed(value: float | None, decimals: int, *, signed: bool = False) -> str:
    if value is None:
        return MISSING
    if round(value, decimals) == 0:
        return f"{0:.{decimals}f}"
    return f"{value:{'+' if signed else ''}.{decimals}f}"


def significant(value: float | None, digits: int) -> str:
    """`digits` significant digits, without an exponent unless the value is minute."""
    if value is None:
        return MISSING
    if value == 0:
        return "0"
    if abs(value) < 1e-7:
        return f"{value:.{digits - 1}e}"
    rounded = float(f"{value:.{digits - 1}e}")
    return fixed(rounded, max(0, digits - 1 - math.floor(math.log10(abs(rounded)))))


def uncertainty(value: float | None) -> str:
    return significant(value, 2)


def decimals_for_uncertainty(u: float) -> int:
    """Those that show two digits of it, once it is rounded. They are negative from 100 on."""
    return 1 - int(f"{u:.1e}".partition("e")[2])


def to_uncertainty(value: float | None, u: float | None) -> str:
    """A value to the place of its uncertainty's second digit. Without an uncertainty, with all its digits."""
    if value is None:
        return MISSING
    if not u:
        return f"{value:.15g}"
    decimals = decimals_for_uncertainty(u)
    if decimals > 12 and value:
        return f"{value:.{min(16, max(0, decimals + math.floor(math.log10(abs(value)))))}e}"
    return fixed(round(value, decimals), min(12, max(0, decimals)))


def as_given(values: Sequence[float]) -> list[str]:
    """A column of figures with every digit that was given, and all with the same number of decimals."""
    texts = [f"{value:.15g}" for value in values]
    if any("e" in text for text in texts):
        return texts
    decimals = max((len(text.partition(".")[2]) for text in texts), default=0)
    padded = [text if "." in text or not decimals else f"{text}." for text in texts]
    return [text + "0" * (decimals - len(text.partition(".")[2])) for text in padded]


def score(value: float | None) -> str:
    """A z or ζ score, with enough digits to show whether it exceeds 2 and whether it reaches 3."""
    if value is None:
        return MISSING
    decimals = _decimals_that_agree(abs(value), 2, 2, exceeds)
    return fixed(value, _decimals_that_agree(abs(value), 3, decimals, reaches), signed=True)


def uncertainty_range(values: Iterable[float | None]) -> str:
    """The least and the largest of some uncertainties, or one figure where both read the same."""
    known = [value for value in values if value is not None]
    if not known:
        return MISSING
    return " to ".join(dict.fromkeys(uncertainty(value) for value in (min(known), max(known))))


def percent_of(part: float | None, whole: float | None) -> float | None:
    """`part` in percent of the size of `whole`, or None where either is missing or `whole` is zero."""
    return 100 * part / abs(whole) if part is not None and whole else None


def decimals_for(size: float) -> int:
    """Those that show three digits of it."""
    return min(12, max(0, 2 - math.floor(math.log10(size)))) if size > 0 else 3


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


def against_limit(value: float | None, limit: float, decimals: int = 2, *, signed: bool = False) -> str:
    """A figure that may not exceed `limit` in size, with enough digits to show whether it does."""
    if value is None:
        return MISSING
    return fixed(value, _decimals_that_agree(abs(value), limit, decimals, exceeds), signed=signed)


def against_minimum(value: float, minimum: float, decimals: int) -> str:
    """A figure that must reach `minimum`, with enough digits to show whether it does."""
    return fixed(value, _decimals_that_agree(value, minimum, decimals, reaches))


def decimals_for_rejection(deviation: float, limit: float, decimals: int = 3) -> int:
    """Decimals at which a deviation and its limit, both rounded, still show whether it reaches the limit."""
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
