"""What the text around a table states: its numbers with their labels, and the coverage factor."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from calibration.formats.tables.columns import plain

MOST_NUMBERS = 5000
_DASHES = str.maketrans("−–‑‒‐", "-----")
_NUMBER = re.compile(
    r"(?<![\d.,])(?<![^\W\d_]-)(?<![A-Za-z_])(?P<sign>(?<![\w)\]])[-+] ?|[-+] )?"
    r"(?P<whole>\d+)(?:[.,](?P<decimals>\d+))?(?:(?: ?[eE]| ?[x×·*] ?10\^?)(?P<exponent>[-+]\d{1,2}))?(?![.,]?\d)"
)
_K = re.compile(
    r"(?:(?<![A-Za-z_])k(?:p|_p|95)? ?[=:] ?|coverage factor,?(?: k)?(?: of| is|:)? \(?)"
    r"(?:\| )?([1-3](?:[.,]\d\d?)?)(?![.,]?\d)",
    re.IGNORECASE,
)

# Before a factor: an instrument's own uncertainty, or the advice to expand the table's.
_NOT_THE_TABLES = re.compile(
    r"(?i)(?:\d ?(?:[hk]?Pa|mbar|K|°C|mm|% ?r\.?h\.?|m?V)[ ,(|]*|\bmultiply (?:it |them |these )?by[^.]{0,30})$"
)
_STANDARD = re.compile(r"(?i)standard uncertaint(?:y|ies)")
_OF_MORE = re.compile(r"(?i)expanded|multipl|\bk ?=|slope|offset|regress|type [AB]")


@dataclass(frozen=True)
class TextLine:
    """A line that is not part of the table. Its cells or phrases are separated by ` | `."""

    row: int
    text: str


@dataclass(frozen=True)
class Number:
    value: float
    rounding: float
    digits: int
    """Significant ones."""
    decimals: int
    before: str
    """The text between it and the number before it in its line."""
    after: str
    line: int
    """The place of its line among the lines."""
    row: int


def normal(text: str) -> str:
    """Return a line of text in plain characters, with one kind of dash."""
    return " ".join(plain(piece) for piece in re.findall(r".{1,400}(?: |$)|.{400}", text[:2000])).translate(
        _DASHES
    )


def numbers_in(lines: Sequence[TextLine]) -> list[Number]:
    """Return the numbers that stand in the lines, up to the limit."""
    return list(
        islice((number for place, line in enumerate(lines) for number in _numbers(line, place)), MOST_NUMBERS)
    )


def _numbers(line: TextLine, place: int) -> Iterator[Number]:
    text = re.sub(r"(?<![\d.,])0, (?=\d{3})", "0,", normal(line.text))  # A formula spaces its commas.
    # The -1 of m s-1 is part of a unit.
    matches = [
        m for m in _NUMBER.finditer(text) if len(m[0]) < 25 and not text[: m.start()].endswith(("s-", "z-"))
    ]
    for count, match in enumerate(matches):
        decimals, exponent = match["decimals"] or "", int(match["exponent"] or 0)
        size = float(f"{match['whole']}.{decimals}0e{exponent}")
        yield Number(
            value=-size if (match["sign"] or "").startswith("-") else size,
            rounding=0.5 * 10.0 ** (exponent - len(decimals)),
            digits=len((match["whole"] + decimals).lstrip("0")),
            decimals=len(decimals) - exponent,
            before=text[matches[count - 1].end() if count else 0 : match.start("whole")],
            after=text[match.end() :],
            line=place,
            row=line.row,
        )


def coverage_factors(lines: Sequence[TextLine]) -> dict[float, TextLine]:
    """Return each coverage factor that the text states for the table, with the first line that does."""
    found: dict[float, TextLine] = {}
    texts = [normal(line.text) for line in lines]
    for line, earlier, text, following in zip(lines, ["", *texts], texts, [*texts[1:], ""], strict=False):
        # A sentence may break anywhere, even between “k” and “= 1”.
        start, passage = len(earlier[-200:]) + 1, f"{earlier[-200:]} {text} {following[:200]}"
        for match in _K.finditer(passage, start):
            if match.start() < start + len(text) and not _NOT_THE_TABLES.search(passage[: match.start()]):
                found.setdefault(float(match[1].replace(",", ".")), line)
        for match in _STANDARD.finditer(text):
            before = passage[0 if text[0].islower() else start : start + match.start()]
            after = f"{passage[start + match.end() :]} "
            sentence = f"{before.rpartition('. ')[2]} {after.partition('. ')[0]}"
            if re.search(r"(?i)\b(?:are|is|lists?|gives?|states?)\b", sentence) and not _OF_MORE.search(
                sentence
            ):
                found.setdefault(1.0, line)
    return found
