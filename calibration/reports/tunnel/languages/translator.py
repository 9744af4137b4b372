"""English text with its translation beside it.

A record keeps its checks as English sentences with the figures filled in. So a text is translated by finding the
label that it was made from, and no stored record needs to know of languages.
"""

import re
from collections.abc import Iterable
from functools import cache

from calibration.formats.files.source import tidy
from calibration.reports.kit.pdf import Paired
from calibration.reports.tunnel.languages.labels import PLACEHOLDER, Language, english_labels

_FIGURE = r"[−+-]?\d[\d.]*(?:e[−+-]?\d+)?"
_PATTERNS = {
    **dict.fromkeys(("name", "names", "step", "words", "list"), ".+?"),
    "unit": r"\S+",
    "day_in_figures": r"\d{4}-\d\d-\d\d",
}
"""What a placeholder stands for, unless that is a figure. `words` and each item of `list` are labels themselves."""
_SYMBOLS = re.compile(
    r"ILAC P14|m/s|kg/m³|\b(?:Hz|mm|min|mA|hPa)\b|[^\W\d_](?![^\W\d_])(?<![^\W\d_]{2})|[\W\d_²³]"
)
"""What is the same in every language: names of documents, units, single letters and figures."""
_LONGEST_INLINE = 64


@cache
def _templates() -> list[tuple[re.Pattern[str], str]]:
    """Return a pattern for each label with placeholders. Those with the most words of their own come first."""

    def pattern(label: str) -> re.Pattern[str]:
        parts = enumerate(PLACEHOLDER.split(label))
        return re.compile(
            "".join(f"(?P<{p}>{_PATTERNS.get(p, _FIGURE)})" if i % 2 else re.escape(p) for i, p in parts)
        )

    labels = sorted(filter(PLACEHOLDER.search, english_labels()), key=lambda x: -len(PLACEHOLDER.sub("", x)))
    return [(pattern(label), label) for label in labels]


class Translator:
    """The texts of one document in English and a second language, or without a language in English alone."""

    def __init__(self, language: Language | None) -> None:
        self.language = language
        self.missing: list[str] = []
        """Those of our texts that were asked for, and stayed in English."""
        self._labels = language.labels if language else {}
        self._known: dict[str, str | None] = {}

    def __call__(self, text: str) -> str:
        """Return a text of ours, with its translation below it."""
        return self.pair(text, self.second(text))

    def short(self, text: str) -> str:
        """Return a text of ours, with its translation on the same line if both are short."""
        second = self.second(text)
        return self.pair(text, second, inline=len(text + second) <= _LONGEST_INLINE)

    def typed(self, text: str) -> str:
        """Return a text that someone typed. It is translated only by a label of those very words."""
        second = self._labels.get(tidy(text), "")
        return self.pair(text, second, inline=len(text + second) <= _LONGEST_INLINE)

    def joined(self, separator: str, texts: Iterable[str], *, inline: bool = False) -> str:
        """Return several texts as one, and beside it the translations of those that have one."""
        parts = list(filter(None, texts))
        second = separator.join(part.second for part in parts if isinstance(part, Paired))
        return self.pair(separator.join(map(_english, parts)), second, inline=inline)

    def pair(self, first: str, second: str, *, inline: bool = False) -> str:
        """Return both texts as one, or the first alone where the second would add nothing."""
        return (
            Paired(first, second, inline=inline) if second and second != tidy(first.lstrip(">*")) else first
        )

    def second(self, text: str) -> str:
        """Return the translation of a text of ours alone, or an empty text if there is none."""
        english = tidy(text.lstrip(">*"))
        if self.language is None or not _SYMBOLS.sub("", english):
            return ""
        if (found := self._translated(english)) is None:
            self.missing.append(english)
        return found or ""

    def _translated(self, text: str) -> str | None:
        if text not in self._known:
            self._known[text] = self._labels.get(text) or self._by_sentences(text) or self._by_template(text)
        return self._known[text]

    def _by_sentences(self, text: str) -> str | None:
        for gap in re.finditer(r"(?<=\.) (?=[A-Z])", text):
            head = text[: gap.start()]
            first = self._labels.get(head) or self._by_template(head)
            if first and (rest := self._translated(text[gap.end() :])):
                return f"{first} {rest}"
        return None

    def _by_template(self, text: str) -> str | None:
        for pattern, label in _templates():
            if match := pattern.fullmatch(text):
                values = {name: self._filling(name, value) for name, value in match.groupdict().items()}
                if label not in self._labels:
                    return None
                if all(values.values()):
                    return _filled(self._labels[label], values)
        return None

    def _filling(self, name: str, value: str) -> str:
        if name not in ("words", "list"):
            return value
        items = [self._translated(item) or "" for item in (value.split(", ") if name == "list" else [value])]
        return ", ".join(items) if all(items) else ""


def _english(text: str) -> str:
    return text.first if isinstance(text, Paired) else text


def _filled(label: str, values: dict[str, str]) -> str:
    return PLACEHOLDER.sub(lambda found: values[found[1]], label)
