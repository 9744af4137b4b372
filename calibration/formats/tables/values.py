"""Numbers, dates and yes or no, as people write them."""

import datetime
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from calibration.errors import InputError
from calibration.formats.tables import dates

_NUMBER = re.compile(
    r"(?:±|\+/-)? ?(?P<sign>[+-]?) ?(?P<digits>[0-9.,]+(?:[ '’][0-9]{3}(?![0-9])[0-9.,]*)*)"
    r"(?:(?: ?[eE]|[dD](?=[+-])| ?[x×·*] ?10\^)(?P<exponent>[+-]?[0-9]{1,3}))? ?(?P<rest>[^0-9.,\s].*)?"
)
# Most figures are this plain: without a unit, an exponent, or a mark that could be one of thousands.
_PLAIN = re.compile(
    r"-?(?:0(?P<mark>[.,])[0-9]{1,20}|[0-9]{1,15}(?:(?P<other>[.,])(?:[0-9]{1,2}|[0-9]{4,20}))?)"
)
_THREE_DECIMALS = re.compile(r"-?[0-9]{1,3}\.[0-9]{3}")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋－", "0123456789.,+-")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?")
_COULD_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_YES = {"yes", "y", "x", "true", "1", "ja", "j", "si", "sí", "oui", "wahr", "verdadero", "sand", "✓", "✔"}
_YES |= {"sandt"}
_NO = {"no", "n", "false", "0", "nein", "nej", "non", "falsch", "falso", "falsk"}


def _match(text: str) -> re.Match[str] | None:
    if not text.isascii():
        text = re.sub("[−–‑‒‐]", "-", text.translate(_FULL_WIDTH))
        text = re.sub("(?<=10)[⁺⁻]?[⁰¹²³⁴-⁹]+", lambda power: "^" + power[0].translate(_RAISED), text)
    match = _NUMBER.fullmatch(" ".join(text.split()).removeprefix("'"))
    return match if match and re.search("[0-9]", match["digits"]) else None


def looks_like_number(text: str) -> bool:
    """Return whether the text is a number in any notation, perhaps with a unit."""
    if text.isascii() and text.replace(".", "", 1).isdigit():
        return True
    if not text or text[0].isalpha():
        return False
    match = _match(text)
    return match is not None and len(match["rest"] or "") <= 10


@dataclass(frozen=True)
class Notation:
    """What a table's numbers show of how `1,234` and `1.234` are meant."""

    decimal_marks: frozenset[str] = frozenset()
    grouping_marks: frozenset[str] = frozenset()

    @classmethod
    def of(cls, numbers: Iterable[tuple[str, float]], separator: str | None = None) -> Self:
        """From (text, largest possible size) pairs: 3,936 is no thousand where the column ends at 150."""
        decimal: set[str] = set()
        grouping: set[str] = set()
        for text, largest in numbers:
            if plain := _PLAIN.fullmatch(text):
                decimal.update(plain["mark"] or plain["other"] or "")
            elif "." in decimal and _THREE_DECIMALS.fullmatch(text):
                continue
            elif match := _match(text):
                marks = re.findall("[.,]", match["digits"])
                if len(marks) > 1:
                    if _GROUPED.fullmatch(match["digits"]):  # 14.03.2026 shows nothing.
                        grouping.add(marks[0])
                        decimal |= {marks[-1]} - {marks[0]}
                elif marks and not _ambiguous(match, largest):
                    decimal.add(marks[0])
        if not decimal and separator == ";" and "," not in grouping:
            decimal.add(",")  # Spreadsheets separate by semicolons where the comma is the decimal mark.
        return cls(frozenset(decimal), frozenset(grouping))


_POINT_ONLY = (Notation(frozenset(".")), Notation())


def _ambiguous(match: re.Match[str], largest: float) -> bool:
    digits = match["digits"]
    return (
        bool(_COULD_BE_THOUSANDS.fullmatch(digits))
        and not match["exponent"]
        and float(re.sub("[.,]", "", digits)) <= largest
    )


def parse_number(
    text: str, *, largest: float = math.inf, notation: Notation | None = None
) -> tuple[float, str]:
    """The number that `text` starts with, and what follows it, which may be a unit."""
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", ".")), ""
    if notation in _POINT_ONLY and _THREE_DECIMALS.fullmatch(text):
        return float(text), ""
    match = _match(text)
    if not match:
        raise InputError(f"“{text[:60]}” is not a number.")
    digits = re.sub("[ '’]", "", match["digits"])
    marks = re.findall("[.,]", digits)
    if len(marks) > 1:
        if not _GROUPED.fullmatch(digits):
            raise InputError(f"“{text[:60]}” is not a number.")
        digits = digits.replace(marks[0], "")
    elif marks and _ambiguous(match, largest) and _groups_thousands(marks[0], text, notation or Notation()):
        digits = digits.replace(marks[0], "")
    value = float(f"{match['sign']}{digits.replace(',', '.')}e{match['exponent'] or 0}")
    if not math.isfinite(value):
        raise InputError(f"“{text[:60]}” is too large.")
    return value, match["rest"] or ""


def _groups_thousands(mark: str, text: str, notation: Notation) -> bool:
    if notation.grouping_marks == {mark} and mark not in notation.decimal_marks:
        return True
    if notation.decimal_marks == {mark} or (mark == "." and "," not in notation.decimal_marks):
        return False
    raise InputError(
        f"“{text}” could be {text.replace(mark, '.')} or {text.replace(mark, '')}. "
        "Leave out a thousands separator, or add a zero to the decimals."
    )


def is_flag(text: str) -> bool:
    """Return whether the text is a word for yes or no."""
    return text.casefold() in _YES | _NO


def parse_flag(text: str) -> bool:
    """Return True for a word for yes and False for one for no. Refuse any other."""
    if not is_flag(text):
        raise InputError(f"“{text[:60]}” is neither yes nor no.")
    return text.casefold() in _YES


def parse_date(text: str, orders: Sequence[dates.Order] = ()) -> datetime.date:
    """Dots mean day first; slashes do not say. `orders` are those that its column leaves open."""
    day = dates.split(text)[0]
    if not dates.is_day(day):
        raise InputError(f"“{text[:60]}” is not a date. Write it as YYYY-MM-DD.")
    if "." in day:
        orders = ["day-first"]
    found = {date for order in orders or dates.ORDERS if (date := dates.date_of(day, order))}
    if len(found) > 1:
        readings = " or ".join(map(str, sorted(found)))
        raise InputError(f"“{text[:60]}” could be day or month first: {readings}. Write it as YYYY-MM-DD.")
    if not found:
        raise InputError(f"“{text[:60]}” is not a date in the calendar.")
    if not 1900 <= (date := found.pop()).year < 2200:
        raise InputError(f"“{text[:60]}” is not a date of our time. Check its year.")
    return date
