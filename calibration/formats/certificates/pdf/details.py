"""What a PDF says beside its table: serial number, certificate number, date, tube and ambient conditions.

No result depends on these. A value is known by its unit where it has one, and else by the stem of its label.
What is in doubt is left out, and can be typed.
"""

import datetime
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, takewhile
from statistics import fmean, median
from typing import Any

from calibration import units
from calibration.certificate_checks import same_serial_number
from calibration.errors import InputError
from calibration.formats.certificates.pdf.pages import Page, Text
from calibration.formats.certificates.points.text import normal
from calibration.formats.tables import dates
from calibration.formats.tables.cells import MAX_TEXT
from calibration.formats.tables.values import parse_date, parse_number

_SERIAL = re.compile(
    r"(?i)\bs[eé]r(?:i[aeë]|y|\.)|\bs/n\b|fabr[iy][kc](?:zn|at|s?n)|matricol|σειρ|серий|заводск|序列号|出厂编号|製造番号"
)
_CERTIFICATE = re.compile(
    r"(?i)certifi|zertifi|schein|świadectw|bevis|πιστοποιητ|сертифик|证书|証明書|\br[ae]p+ort"
)
_INSTRUMENT = re.compile(r"(?i)pitot|prandtl|\bref|(?:mano|volt|baro|t?h?ermo|h[iy]gro)m[eè]t|transd|counter")
_NUMBER_WORD = re.compile(r"(?i)n[°o]\b|n°|\bn\.|nr\b|n[uú]m|#|αρ|№|编号|番号|\bid\b|:")
_CALIBRATION = re.compile(r"(?i)[ck]al+ib|talonn|wzorcow|taratur|διακρίβ|βαθμον|калибр|校准|校正|\btest")
_OTHER_DAY = re.compile(r"(?i)\bnext\b|\bdue\b|valid|recal|previous|\blast\b|nächst|issue|ausstell")
_TUBE = re.compile(r"(?i)tube|tubo|pipe|r[oøö]h?r|buis|\brur|mount|monta|σωλήν|труб|管|[ø⌀]")
_HUMIDITY = re.compile(r"(?i)hum|umid|feucht|f[uo][gkc]h?t|vocht|wilg|υγρ|влаж|湿|\br\.?h\b")
_TURBULENCE = re.compile(r"(?i)turbul|τύρβ|турбул|湍流")
_MONTH = r"[^\W\d_]{3,13}\.?"
_DAY = re.compile(
    r"(?<![\w./-])(?:\d{1,4}([-/.])\d{1,2}\1\d{2,4}"
    rf"|\d{{1,2}}(?:\.|st|nd|rd|th)?[ -](?:de )?{_MONTH}[ -](?:de )?\d{{4}}"
    rf"|{_MONTH} \d{{1,2}}, \d{{4}})(?![\w/-])"
    r"|\d{4} ?[年년] ?\d{1,2} ?[月월] ?\d{1,2}"
)
_IDENTIFIER = re.compile(r"(?<![\w./-])(?:[A-Z]{1,4} )?(?=[\w./-]*\d)[A-Za-z0-9][A-Za-z0-9./_-]*[A-Za-z0-9]")
_FIGURE = re.compile(r"-?\d+(?:[.,]\d+)*")
_TOKEN = re.compile(r"(?<![\d)%])(?<![\d)%] )-\d+(?:[.,]\d+)*|\d+(?:[.,]\d+)*|°?[^\W\d_]\w*|%")
_OF_A_RANGE = {"to", "bis", "til", "till", "tot", "do", "a", "à", "min", "max", "mean", "avg", "average"}
_AMBIENT: dict[str, tuple[units.Quantity, str, tuple[float, float], float]] = {
    # The units as they are written, the possible values, and how far they can range within one calibration.
    "temperature_c": (units.temperature, r"° ?[CF]\b|\bdeg\.? ?[CF]\b", (-30, 50), 10),
    "pressure_hpa": (units.pressure, r"\b(?:[hk]?Pa|mbar|mmHg|inHg)\b", (600, 1100), 30),
    "humidity_percent": (units.percentage, r"%", (3, 100), 30),
    "turbulence_percent": (units.percentage, r"%", (0, 10), 2),
    "tube_diameter_mm": (units.length, r"\b(?:mm|cm)\b", (8, 120), 0),
}


def details_in(pages: Sequence[Page], whole: Sequence[Page], serial_numbers: Sequence[str]) -> dict[str, Any]:
    """Return the details by the names of `Certificate`'s fields.

    `pages` are without the table of points, and `whole` with it. Of several serial numbers, one of
    `serial_numbers` is taken; else the first, as a certificate names its item before its instruments.
    """
    stated = list(_serial_numbers(pages))
    expected = (each for each in stated if any(same_serial_number(each, wanted) for wanted in serial_numbers))
    serial_number = next(expected, stated[0] if stated else _anywhere(pages, serial_numbers))
    found: dict[str, Any] = {
        "serial_number": serial_number,
        "number": _certificate_number(whole, serial_number),
        "date": _date(pages),
        "temperature_c": _measured(pages, "temperature_c", None),
        "pressure_hpa": _measured(pages, "pressure_hpa", None),
        "humidity_percent": _measured(pages, "humidity_percent", _HUMIDITY),
        "turbulence_percent": _measured(pages, "turbulence_percent", _TURBULENCE),
        "tube_diameter_mm": _measured(pages, "tube_diameter_mm", _TUBE),
    }
    return {name: value for name, value in found.items() if value is not None}


def _right_of(page: Page, label: Text) -> list[Text]:
    """A value may stand half a line lower, beside a label in two languages."""
    beside = [
        p for p in page.phrases if p.left >= label.right and abs(p.baseline - label.baseline) < 0.8 * p.size
    ]
    level = [p for p in beside if abs(p.baseline - label.baseline) < 0.3 * p.size]
    nearest = min(beside, key=lambda phrase: phrase.left, default=None)
    if level and nearest and level[0].left < nearest.right:
        return level
    return [p for p in beside if nearest and abs(p.baseline - nearest.baseline) < 0.3 * p.size]


def _under(page: Page, label: Text) -> list[Text]:
    below = (
        p for p in page.phrases if 0.5 * p.size < p.baseline - label.baseline < 3.2 * max(p.size, label.size)
    )
    return [phrase for phrase in below if phrase.overlap(label.left, label.right) > 0][:2]


def _values_of(page: Page, label: Text, stem: re.Pattern[str]) -> Iterator[str]:
    """Yield what may be a label's value: the rest of its phrase, what stands to its right, and what is under it."""
    text = normal(label.text)
    rest = text[match.end() :] if (match := stem.search(text)) else ""
    start = re.search(r":|(?<=\s)(?=(?:[A-Z]{1,4} )?\S*\d)", rest)
    if start and (value := rest[start.end() :].strip()):
        yield value
    for phrase in (*[p for p in _right_of(page, label) if p.text != ":"][:1], *_under(page, label)):
        yield normal(phrase.text).lstrip(": ")


def _labels(pages: Sequence[Page], stem: re.Pattern[str], most_words: int = 8) -> Iterator[tuple[Page, Text]]:
    found = (
        (page, p)
        for page in pages
        for p in page.phrases
        if len(p.words) <= most_words and stem.search(normal(p.text))
    )
    return islice(found, 40)


def _serial_numbers(pages: Sequence[Page]) -> Iterator[str]:
    for page, label in _labels(pages, _SERIAL, 14):
        if _INSTRUMENT.search(label.text):
            continue
        values = list(_values_of(page, label, _SERIAL))[:2]
        right = [normal(phrase.text) for phrase in _right_of(page, label)[:1]]
        with_digits = [re.split(r"[,;] (?=\D*$)|\)$", each)[0] for each in values if re.search(r"\d", each)]
        # Words are a serial number only where they stand beside their label, in a line of their own kind.
        is_plain = (
            right
            and not _under_has_digits(page, label)
            and len(right[0].split()) <= 3
            and not right[0].endswith(":")
        )
        if value := next(
            (each for each in with_digits if len(each.split()) <= 4), right[0] if is_plain else None
        ):
            yield value[:MAX_TEXT]


def _under_has_digits(page: Page, label: Text) -> bool:
    return any(re.search(r"\d", phrase.text) for phrase in _under(page, label))


def _anywhere(pages: Sequence[Page], serial_numbers: Sequence[str]) -> str | None:
    """Under a label in an unknown language, a serial number that is expected can still be recognised."""
    wanted = [each for each in serial_numbers if len(each) >= 4]
    words = (word.text for page in pages for phrase in page.phrases for word in (phrase, *phrase.words))
    return next((word for word in words for each in wanted if same_serial_number(word, each)), None)


def _certificate_number(pages: Sequence[Page], serial_number: str | None) -> str | None:
    def identifier(text: str) -> str | None:
        found = _IDENTIFIER.match(text)
        is_one = found and len(re.sub(r"\D", "", found[0])) >= 3 and found[0] != serial_number
        return found[0][:MAX_TEXT] if found and is_one and not _day_in(found[0], "day-first") else None

    for page, label in _labels(pages, _CERTIFICATE, 10):
        has_own = re.search(r"\d", label.text)
        if has_own or _NUMBER_WORD.search(normal(label.text)):
            values = list(_values_of(page, label, _CERTIFICATE))[: 1 if has_own else 3]
            if number := next(filter(None, map(identifier, values)), None):
                return number
    # ISO/IEC 17025 wants every page to be identified. The topmost such mark is the number.
    marks = [
        dict.fromkeys(filter(None, (identifier(w.text) for p in page.phrases for w in p.words)))
        for page in pages
    ]
    return (
        next((mark for mark in marks[0] if all(mark in other for other in marks)), None)
        if marks[1:]
        else None
    )


def _day_in(text: str, order: dates.Order | None) -> datetime.date | None:
    if not (match := _DAY.search(text)):
        return None
    day = re.sub(r" ?[年月년월] ?", "-", match[0])
    try:
        return parse_date(day, [order] if order and "/" in day and not day[:4].isdigit() else ())
    except InputError:
        return None


def _date(pages: Sequence[Page]) -> datetime.date | None:
    """The day of the calibration; or the only day that the certificate names."""
    texts = [normal(phrase.text) for page in pages for phrase in page.phrases]
    slashed = [m[0] for text in texts for m in _DAY.finditer(text) if "/" in m[0] and not m[0][:4].isdigit()]
    orders = [order for order in dates.orders_of(slashed) if order != "year-first"] if slashed else []
    order = orders[0] if len(orders) == 1 else None
    for page, label in _labels(pages, _CALIBRATION):
        if not _OTHER_DAY.search(label.text) and not _CERTIFICATE.search(label.text):
            for value in list(_values_of(page, label, _CALIBRATION))[:3]:
                if match := _DAY.match(value):
                    return _day_in(match[0], order)
    days = Counter(_day_in(match[0], order) for text in texts for match in _DAY.finditer(text))
    return next(iter(days)) if len(days) == 1 else None


def _measured(pages: Sequence[Page], name: str, stem: re.Pattern[str] | None) -> float | None:
    """One value, the middle of a range, or the mean between a least and a greatest value."""
    quantity, spelling, (low, high), widest = _AMBIENT[name]
    for page in pages:
        for phrase in page.phrases:
            text = normal(phrase.text)
            label = stem.search(text) if stem else re.search(spelling, text)
            if not label:
                continue
            row = " | ".join(
                [text[label.start() if stem else 0 :], *(normal(p.text) for p in _right_of(page, phrase))]
            )
            under = " | ".join([text, *(normal(each.text) for each in _under(page, phrase))])
            before = " | ".join([*(normal(p.text) for p in _left_of(page, phrase)), text])
            for candidate in (row, under, before):
                values = [value for value in _figures(candidate, spelling, quantity) if low <= value <= high]
                if 0 < len(values) <= 3 and max(values) - min(values) <= widest:
                    return round(fmean(values) if len(values) < 3 else median(values), 6)
    return None


def _left_of(page: Page, unit: Text) -> list[Text]:
    """Figures whose unit has a cell of its own after them."""
    is_level = (
        p for p in page.phrases if p.right <= unit.left and abs(p.baseline - unit.baseline) < 0.3 * p.size
    )
    return (
        [phrase for phrase in is_level if _FIGURE.fullmatch(phrase.text)][-3:] if len(unit.text) < 6 else []
    )


def _figures(text: str, spelling: str, quantity: units.Quantity) -> Iterator[float]:
    """Yield the figures that have the unit after them or in their label, up to the next quantity."""
    text = re.sub(r"(?:±|\+/-) ?[\d.,]+|\^\S+|k ?= ?\d", "", text[:300])
    if not (unit := re.search(spelling, text)):
        return
    before = [match[0] for match in _TOKEN.finditer(text[: unit.start()])]
    figures = list(takewhile(_is_in_a_range, reversed(before)))[::-1]
    after = [match[0] for match in _TOKEN.finditer(re.sub(spelling, " to ", text[unit.end() :]))]
    following = list(takewhile(_is_in_a_range, after))
    # The last figure belongs to the next quantity if that has its unit after it.
    if after[len(following) :] and units.is_known(after[len(following)]):
        following = following[:-1]
    for written in filter(_FIGURE.fullmatch, (*figures, *following)):
        with suppress(InputError):
            is_grouped = unit[0] == "Pa" and re.fullmatch(r"\d{2,3}[.,]\d{3}", written)
            value = float(re.sub(r"\D", "", written)) if is_grouped else parse_number(written, largest=0)[0]
            yield quantity(unit[0]).convert(value)


def _is_in_a_range(token: str) -> bool:
    return bool(_FIGURE.fullmatch(token)) or token.casefold() in _OF_A_RANGE
