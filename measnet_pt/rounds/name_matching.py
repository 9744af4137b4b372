"""Finding a laboratory's name in a text, also where only a distinctive part of it is written."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from string import digits

from measnet_pt.rounds.common_words import COMMON_WORDS, LEGAL_FORMS

_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ı": "i"})
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_LONGEST_PHRASE = 12


@dataclass(frozen=True)
class Mention:
    words: str
    """As the text has them."""
    laboratory: str


def _words(text: str) -> list[str]:
    """Without the invisible characters that pasting brings, such as a soft hyphen."""
    visible = "".join(c for c in unicodedata.normalize("NFKC", text) if unicodedata.category(c) != "Cf")
    return re.findall(r"[^\W_]+", visible)


def _plain(word: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", word.casefold().translate(_PLAIN_LETTERS))
    return "".join(c for c in letters if not unicodedata.combining(c))


def _spellings(words: Sequence[str]) -> set[str]:
    """Run together, so that “Wind Guard” is “WindGuard”. Risø is also Riso and Risoe.

    One or two letters count only in the name's own case: “UL” is a name, and “ul” or “a” is not.
    """
    joined = "".join(words)
    return {_plain(joined), _plain(joined.casefold().translate(_SPELT_OUT))} if joined[2:] else {joined}


def _is_distinctive(word: str) -> bool:
    is_name_like = len(word) > 2 or (len(word) == 2 and word.isupper())
    return is_name_like and not word.isdigit() and _plain(word) not in COMMON_WORDS


def _initials(name: str) -> str:
    """Of its capitalised words up to a comma, without a legal form."""
    words = _words(name.partition(",")[0])
    return "".join(word[0] for word in words if word[0].isupper() and _plain(word) not in LEGAL_FORMS)


class Names:
    """The words that point to each of some laboratories."""

    def __init__(self, names: Mapping[str, Sequence[str]], tunnels: Mapping[str, Sequence[str]]) -> None:
        """Both are by laboratory: the names that it has or had, and those of its wind tunnels."""
        shared = Counter(word for each in names.values() for word in set(map(_plain, _words(" ".join(each)))))
        self._everyones = {word for word, count in shared.items() if count > max(2, len(names) / 2)}
        self._owners: dict[str, list[str]] = {}
        self._initials: dict[str, list[str]] = {}
        for laboratory in sorted(names):
            phrases = [phrase for name in names[laboratory] for phrase in self._phrases(_words(name))]
            # A tunnel counts by its whole name, whose words are mostly those of the trade.
            phrases += [
                each for each in map(_words, tunnels.get(laboratory, ())) if any(map(self._tells, each))
            ]
            for spelling in {spelling for phrase in phrases for spelling in _spellings(phrase)} - {""}:
                self._owners.setdefault(spelling, []).append(laboratory)
            for initials in {_initials(name) for name in names[laboratory]}:
                if len(initials) > 2 and _is_distinctive(initials):
                    self._initials.setdefault(initials, []).append(laboratory)

    def _tells(self, word: str) -> bool:
        return _is_distinctive(word) and _plain(word) not in self._everyones

    def _phrases(self, words: list[str]) -> Iterator[Sequence[str]]:
        yield words
        yield from ([word] for word in words if self._tells(word))
        yield from (pair for pair in pairwise(words) if any(map(self._tells, pair)))
        if not any(
            map(self._tells, words)
        ):  # Such as “National Wind Institute Ltd”, which is seldom written in full.
            yield from (words[start : start + 3] for start in range(len(words) - 2))

    def mentions(self, text: str) -> Iterator[Mention]:
        words = _words(text)
        plain = [_plain(word) for word in words]
        for start, word in enumerate(words):
            if word != (bare := word.strip(digits)) and bare[2:]:  # As in a file's name: “Alder2”.
                yield from (Mention(word, each.laboratory) for each in self.mentions(bare))
            for end in range(min(start + _LONGEST_PHRASE, len(words)), start, -1):
                joined = "".join(plain[start:end])
                genitive = joined.removesuffix("s") if len(joined) > 4 else joined
                spellings = (joined, genitive) if joined[2:] else ("".join(words[start:end]),)
                owners = [each for spelling in spellings for each in self._owners.get(spelling, ())]
                owners += self._initials.get("".join(words[start:end]), ())  # With or without full stops.
                for laboratory in dict.fromkeys(owners):
                    yield Mention(" ".join(words[start:end]), laboratory)
        for spelling, owners in self._owners.items():  # Scripts such as Chinese have no spaces between words.
            if unicodedata.east_asian_width(spelling[0]) == "W" and spelling in "".join(plain):
                yield from (Mention(spelling, laboratory) for laboratory in owners)
