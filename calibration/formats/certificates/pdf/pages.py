"""A page's words, put together into phrases and lines, without its watermarks."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median
from typing import Any

from calibration.formats.files.source import tidy


@dataclass(frozen=True, eq=False)
class Text:
    """A word or a phrase with its place, in points. The baseline counts down the page."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    words: tuple["Text", ...] = ()

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    def overlap(self, left: float, right: float) -> float:
        """Return the width that it shares with a span, or minus its distance from it."""
        return min(self.right, right) - max(self.left, left)


@dataclass(frozen=True)
class Page:
    number: int
    lines: tuple[tuple[Text, ...], ...]
    """From the top down, each with its phrases from left to right."""
    angle: int = 0
    """At which its text is written."""
    is_recognised: bool = False
    """Whether the text is invisible, as it is where a program has recognised it in a scan."""

    @cached_property
    def phrases(self) -> list[Text]:
        return [phrase for line in self.lines for phrase in line]


def page_of(number: int, words: Sequence[Sequence[Any]]) -> Page:
    """Lay out a page from the words that the worker has given."""
    # Pale text is a watermark. White text is a heading on a dark band.
    words = [word for word in words if not 0.66 < word[6] < 0.97]
    if not words:
        return Page(number, ())
    letters: Counter[int] = Counter()
    for word in words:
        letters[word[5]] += len(word[0])
    angle = letters.most_common(1)[0][0]
    usual = median(word[4] for word in words)
    upright = [
        Text(text, *word[1:5])
        for word in words
        if word[5] == angle and word[4] < 2.6 * usual and (text := _spelt(word[0]))
    ]
    lines = tuple(_phrases(line) for line in _lines(upright))
    return Page(number, lines, angle, sum(word[7] for word in words) > len(words) / 2)


def _spelt(text: str) -> str:
    """Letters beyond 16 bits, such as those of formulas, come in two halves."""
    return tidy(text[:300].encode("utf-16", "surrogatepass").decode("utf-16", "replace"))


def _lines(words: Sequence[Text]) -> list[list[Text]]:
    lines: list[list[Text]] = []
    # Some writers make text bold by printing it twice.
    once = {(word.text, round(word.left / 2), round(word.baseline / 2)): word for word in words}
    for word in sorted(once.values(), key=lambda each: each.baseline):
        if lines and word.baseline - lines[-1][0].baseline < 0.3 * min(word.size, lines[-1][0].size):
            lines[-1].append(word)
        else:
            lines.append([word])
    return [sorted(line, key=lambda each: each.left) for line in lines]


def _phrases(line: Sequence[Text]) -> tuple[Text, ...]:
    """Words belong together where no more than a space is between them."""
    groups: list[list[Text]] = []
    for word in line:
        last = groups[-1][-1] if groups else None
        gap = word.left - last.right if last else 0.0
        if last and (abs(gap) < 0.08 * word.size or _groups_thousands(last, word)):
            groups[-1][-1] = replace(last, text=last.text + word.text, right=max(last.right, word.right))
        elif last and -word.size < gap < _widest_space(last, word):
            groups[-1].append(word)
        else:
            groups.append([word])
    return tuple(joined(group) for group in groups)


def _widest_space(first: Text, second: Text) -> float:
    """A typewriter's space is as wide as its letters. Justified text stretches its spaces."""
    letter = (first.right - first.left + second.right - second.left) / len(first.text + second.text)
    return max(0.6 * first.size, min(1.2 * letter, 0.75 * first.size))


def _groups_thousands(first: Text, second: Text) -> bool:
    is_close = 0 < second.left - first.right < 0.33 * first.size
    return is_close and bool(re.fullmatch(r"[1-9]\d{0,2} \d{3}(?:[.,]\d+)?", f"{first.text} {second.text}"))


def joined(words: Sequence[Text]) -> Text:
    """Return words that stand side by side as one phrase, in the size of the largest."""
    first = max(words, key=lambda word: word.size)
    text = " ".join(word.text for word in words)
    return Text(
        text, words[0].left, max(word.right for word in words), first.baseline, first.size, tuple(words)
    )
