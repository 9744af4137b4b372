"""Finding the slope and offset that a certificate's text states, as labelled values or as an equation."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from calibration import units
from calibration.formats import vocabulary as v
from calibration.formats.certificates.line_units import StatedLine, as_written
from calibration.formats.certificates.points.figures import Pair
from calibration.formats.certificates.points.text import Number
from calibration.formats.tables.columns import Column, key, without_brackets

_NEARBY_LINES = 6
_OF_THE_FIT = re.compile(
    r"(?i)±|\+/-|\berr|\bunc|unsich|\bstd|standard|\bu ?[(_]|\bσ(?![^\W\d_]{2})|"
    r"nominal|logger|default|covar|corr|\br[²2]? ?[=:|]"
)
_TIMES_SYMBOL = re.compile(r"(?: ?[(\[]?[^\s\d=+|-]{1,12}[)\]]?){0,4} ?")


def agreeing_in(numbers: Sequence[Number], pair: Pair) -> StatedLine | None:
    """Find two numbers near each other that are the line of the points, to within their rounding."""
    fit, factor = pair.fit, pair.speed.speed_factor
    ends = min(pair.output.given), max(pair.output.given)
    best: tuple[tuple[int, float], StatedLine] | None = None
    for scale in dict.fromkeys((1.0, factor)):
        slopes = [n for n in numbers if n.decimals and abs(n.value * scale - fit.slope) <= 0.004 * fit.slope]
        for slope in slopes[:20]:
            for offset in (
                n for n in numbers if abs(n.line - slope.line) <= _NEARBY_LINES and n is not slope
            ):
                if not offset.decimals or _is_of_the_fit(slope) or _is_of_the_fit(offset):
                    continue
                labels = _is_labelled(slope, v.SLOPE) + _is_labelled(offset, v.OFFSET)
                labels += 2 * _is_equation(slope, offset, numbers)
                rounding = scale * (slope.rounding * max(map(abs, ends)) + offset.rounding)
                gap = max(abs(scale * (slope.value * x + offset.value) - fit.at(x)) for x in ends)
                is_telling = labels or (slope.digits >= 4 and offset.decimals >= 2)
                if is_telling and gap <= 1.5 * pair.rounding + rounding + 0.001:
                    line = replace(_line(slope, offset), is_labelled=labels >= 2)
                    best = min(
                        best or ((-labels, gap), line), ((-labels, gap), line), key=lambda each: each[0]
                    )
    return best[1] if best else None


def labelled_in(numbers: Sequence[Number]) -> list[StatedLine]:
    """Find the lines that words or an equation name as such, whatever the points say."""
    return list({(line.slope, line.offset): line for line in _labelled(numbers)}.values())


def _labelled(numbers: Sequence[Number]) -> Iterator[StatedLine]:
    decimal = [number for number in numbers if number.decimals > 0]
    for first, second in pairwise(decimal):
        for slope, offset in ((first, second), (second, first)):
            if slope.value > 0 and _is_equation(slope, offset, numbers):
                yield _line(slope, offset)
    offsets = [n for n in decimal if _is_labelled(n, v.OFFSET) and not _is_of_the_fit(n)]
    for slope in (n for n in decimal if _is_labelled(n, v.SLOPE) and not _is_of_the_fit(n)):
        near = [offset for offset in offsets if abs(offset.line - slope.line) <= _NEARBY_LINES]
        if near and slope.value > 0:
            yield _line(slope, min(near, key=lambda offset: abs(offset.line - slope.line)))


def _label(number: Number) -> str:
    """The last phrase before a number that has a word in it."""
    phrases = number.before.split(" | ")
    start = max((place for place, each in enumerate(phrases) if re.search(r"[^\W\d_]{4}", each)), default=0)
    return " | ".join(phrases[start:])


def _is_of_the_fit(number: Number) -> bool:
    """Whether it is an uncertainty, a correlation or the like."""
    return bool(_OF_THE_FIT.search(_label(number)[-40:]))


def _is_labelled(number: Number, column: Column) -> bool:
    words = re.findall(r"[^\W\d_]{4,}", _label(number))
    return len(words) <= 6 and any(key(word) in column.keys for word in words)


def _is_equation(slope: Number, offset: Number, numbers: Sequence[Number]) -> bool:
    """Whether they stand as in `v = 0.046 · f + 0.24`, or as in `v = 0.24 + 0.046 f`."""
    if slope.line != offset.line:
        return False
    first, second = (slope, offset) if len(slope.after) > len(offset.after) else (offset, slope)
    between = re.fullmatch(r"(.*?) ?[-+] ?\(?", second.before.replace(" | ", " "))
    is_next = first.after.startswith(second.before) and re.search(r"= ?(?:\| )?\(?-? ?$", first.before)
    if not is_next or not between or not _TIMES_SYMBOL.fullmatch(between[1]):
        return False
    has_symbol = bool(re.search(r"[·*×⋅∙]|[^\W\d_]", _without_units(between[1])))
    if first is slope:
        return has_symbol
    return not has_symbol and bool(re.match(r"[^=|]{0,15}?(?:[·*×⋅∙]|[^\W\d_])", second.after))


def _without_units(text: str) -> str:
    return re.sub(r"[(\[]?m/s[)\]]?", "", text)


def _line(slope: Number, offset: Number) -> StatedLine:
    return StatedLine(
        slope.value,
        offset.value,
        _unit_of(slope, v.SLOPE),
        _unit_of(offset, v.OFFSET),
        frozenset((slope.row, offset.row)),
    )


def _unit_of(number: Number, column: Column) -> str | None:
    """A unit follows the number and its uncertainty, or stands in brackets in its label."""
    rest = re.sub(r"^ ?(?:\| )?(?:±|\+/-) ?[\d.,]+(?:[eE][-+]?\d+)?\)?", "", number.after).removeprefix(" |")
    words = rest.split(" | ")[0].split()[:4]
    following = [" ".join(words[:count]).rstrip(".,;") for count in range(len(words), 0, -1)]
    in_label = re.findall(r"\[([^\]]+)\]", _label(number)) if _is_labelled(number, column) else []
    for text in (*following, *in_label):
        if len(text := without_brackets(text)) > 1 and "/" in text and units.measures(as_written, text):
            return text
    return None
