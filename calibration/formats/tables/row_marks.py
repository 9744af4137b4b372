"""Columns in which a logger or a person marks rows as good or bad, such as `Valid`, `Status` or `Alarm 101`."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from calibration import units
from calibration.errors import Fault, InputError
from calibration.formats.tables.values import is_flag, parse_flag

Sense = Literal["good", "bad", "state"]

_HEADINGS: dict[Sense, str] = {
    "good": "valid|validity|include|included|use|used|ok|good|accept|accepted|keep|gültig|verwenden|válido|valido|"
    "valide|gyldig",
    "bad": "invalid|exclude|excluded|error|err|fault|alarm|reject|rejected|bad|ignore|skip|discard|overload|ungültig|"
    "fehler|störung|fejl|erreur|errore|excluir",
    "state": "status|state|flag|flags|quality|qc|zustand|estado|état|stato",
}
_FILLER = "data|record|row|sample|is|code|flag|quality|qc"
_FIGURE = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+(?:e[-+]?[0-9]+)?")
_GOOD = re.compile(
    r"ok|okay|good|valid|pass(?:ed)?|accepted|normal|stable|steady|gut|gültig|i\.? ?o\.?|válido|meas\w*"
)
_BAD = re.compile(
    r"nok|n\.? ?i\.? ?o\.?|not (?:ok|valid|stable)|bad|invalid|fail\w*|err\w*|fault\w*|reject\w*|exclude\w*|suspect|"
    r"unstable|ic(?:e|ed|ing)|alarm|over\w+|maintenance|ungültig|fehler|störung|fejl"
)


@dataclass(frozen=True)
class MarkColumn:
    heading: str
    sense: Sense
    """Whether a yes in it means a good row or a bad one, or the heading does not say."""
    subject: str
    """The name of the one column that it is about, or empty for the whole row."""

    def is_about(self, headings: Iterable[str]) -> bool:
        """Whether it concerns one of these columns."""
        pattern = re.compile(
            rf"(?:chan |ch ?)?{re.escape(self.subject)}(?:$| ?[(\[<]|[ _]?avg|[ _]mean)", re.IGNORECASE
        )
        return not self.subject or any(map(pattern.match, headings))

    def bad_cells(self, counts: Counter[str]) -> set[str]:
        """Return those of its cells, given with how often each stands in it, that mark a row as bad.

        Raises `InputError` where the cells differ and nothing shows which are the good ones.
        """
        if _are_measured(counts):
            return set()
        meanings = {cell: self._is_good(_plain(cell)) for cell in counts if cell.strip()}
        if self.sense == "good" and meanings and all(meanings.values()):
            return {cell for cell in counts if not cell.strip()}  # Only the good rows are ticked.
        unknown = [cell for cell, good in meanings.items() if good is None]
        usual = _plain(counts.most_common(1)[0][0]) if counts else ""
        # Beside 0, an empty cell or OK as the usual state, every other code reports some trouble.
        if not unknown or (self.sense == "state" and (usual in ("", "0") or _GOOD.fullmatch(usual))):
            return {
                cell
                for cell, good in meanings.items()
                if not good and (self.sense != "state" or _plain(cell) != "0")
            }
        if len({_plain(cell) for cell in counts}) == 1:
            return set()
        held = ", ".join(f"“{cell[:20]}”" for cell, _ in counts.most_common(5))
        cause = (
            f"It holds {held}, and nothing shows which of these mark a good row. Name it “Valid” if 1 or yes "
            "is good, or “Error” if 0 or no is good. If it says nothing about the data, give it another name."
        )
        raise InputError(Fault(cause, column=self.heading))

    def _is_good(self, cell: str) -> bool | None:
        if _GOOD.fullmatch(cell) or _BAD.fullmatch(cell):
            return not _BAD.fullmatch(cell)
        if self.sense == "state":
            return None
        if is_flag(cell):
            return parse_flag(cell) == (self.sense == "good")
        if self.sense == "bad":
            return cell in ("-", "none")
        return True if cell == "-1" else None  # Campbell and Visual Basic write true as -1.


def _are_measured(counts: Counter[str]) -> bool:
    """`Error` may head a deviation. Codes are whole numbers, and few of them fill most of the rows."""
    figures = [cell for cell in map(_plain, counts) if _FIGURE.fullmatch(cell)]
    if any(not cell.lstrip("+-").isdigit() for cell in figures):
        return True
    return len(figures) > 3 and 2 * max(counts.values()) < counts.total()


def _plain(cell: str) -> str:
    return re.sub(r"^(-?[0-9]+)[.,]0*$", r"\1", cell.strip().casefold())


@lru_cache(maxsize=4096)
def mark_column(heading: str) -> MarkColumn | None:
    """Return what a heading marks, if it is that of such a column."""
    name = re.sub(r" ?(?:\([^()]*\)|\[[^\[\]]*\]|\?)$", "", heading[:100])
    if "%" in heading or (name != heading and units.is_known(heading[len(name) :])):
        return None  # It holds a quantity.
    words = re.split(r"[ _.-]+", name)
    for sense, pattern in _HEADINGS.items():
        for word, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
            if re.fullmatch(pattern, word.casefold()):
                if all(re.fullmatch(_FILLER, each.casefold()) for each in rest):
                    return MarkColumn(heading, sense, "")
                subject = name.removeprefix(word) if word is words[0] else name.removesuffix(word)
                return MarkColumn(heading, sense, subject.strip(" _.-"))
    return None
