"""What a column's heading proposes: a name, a unit and a coverage factor. The numbers have the last word."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from calibration import units
from calibration.formats import vocabulary as v
from calibration.formats.tables.columns import (
    Column,
    Heading,
    coverage_in,
    key,
    plain,
    recognise,
    without_brackets,
)

INCLUDE = Column("include", "included, use, used, valid", "flag")
UNCERTAINTIES = (v.U_SPEED, v.U_OUTPUT, v.U_DEVIATION)
COLUMNS = (
    *(v.SPEED, v.OUTPUT, v.DEVIATION, *UNCERTAINTIES),
    *(v.COVERAGE_FACTOR, INCLUDE, v.SLOPE, v.OFFSET, *v.DETAILS),
)
BY_NAME = {column.name: column for column in COLUMNS}

_UNCERTAINTY_MARK = re.compile(
    r"(?<![^\W_])[Uu](?:_\w+|[A-Zcvf]|rel|ref|tot|exp|std)?(?![^\W\d])(?!/min)|^±(?: |$)"
)
_SCATTER = re.compile(
    r"(?i)\bσ(?![^\W\d_]{2})|\bs\(|\bsd\b|\bst(?:d|dev|andard)?\.? ?(?:dev|abw|afv)|\bstd\b|\brms\b"
)
_SET_POINT = re.compile(r"(?i)\b(?:nominal|set|set.?point|target|soll\w*)\b")
_BRACKETED = re.compile(r"\[([^\[\]]+)\]|\(((?:[^()]|\([^()]*\))+)\)")


@dataclass(frozen=True)
class Proposal:
    """What the lines over one column say."""

    text: str = ""
    name: str | None = None
    """That of a column in `COLUMNS`, where the words are known."""
    unit: str | None = None
    """As it is written in the unit's place. It may be unknown to us."""
    coverage_factor: float | None = None
    uncertainty: bool = False
    """Whether anything in it speaks of an uncertainty."""
    owner: str | None = None
    """For an uncertainty, the column that it says it belongs to."""

    @property
    def words(self) -> str:
        """The heading without what it has in brackets, and without its unit."""
        return _BRACKETED.sub("", plain(self.text)).replace(self.unit or "\0", "").strip(" ,/")

    @property
    def is_scatter(self) -> bool:
        return bool(_SCATTER.search(self.text))

    @property
    def is_relative(self) -> bool:
        return bool(re.search(r"(?i)(?:\b|u_?)rel(?:ati\w+)?\b", self.text))

    @property
    def is_set_point(self) -> bool:
        return bool(_SET_POINT.search(self.text))

    def is_in(self, quantity: units.Quantity) -> bool:
        return self.unit is not None and units.measures(quantity, self.unit)

    @property
    def has_known_unit(self) -> bool:
        return self.unit is not None and (units.is_known(self.unit) or self.is_in(units.output))


@lru_cache(maxsize=1024)
def proposal(parts: tuple[str, ...]) -> Proposal:
    """Read the heading of one column. `parts` are its lines, from the top down."""
    text = " ".join(parts)
    # A line such as “speed (m/s)” only goes on from the one above it.
    own = [part for place, part in enumerate(parts) if not (place and re.match(r"[a-z]{4}", part))]
    found = [heading for part in dict.fromkeys((text, *reversed(own))) if (heading := _named(part))]
    stated = [coverage_in(plain(part))[1] for part in (*reversed(parts), text)]
    factor = next((each for each in stated if each), None)
    unit = _unit(parts, found)
    unit = unit and re.sub(r"^(?:in|en|i) (?=\S)", "", unit)
    marked = factor is not None or any(heading.column.uncertainty for heading in found)
    marked = marked or any(_is_marked(part) for part in parts)
    marked = marked or (unit == "%" and bool(re.match(r"[Ww]\b", plain(text))))  # A relative one, in EA-4/02.
    if _SCATTER.search(text) and text.startswith("±"):
        return Proposal(text, None, unit)
    names = {heading.column.name for heading in found}
    if marked and not names & {"k", "slope", "offset"}:
        specific = [h.column.name for h in found if h.column.uncertainty and key(_name_in(h)) != "u"]
        owners = [name[2:] for name in specific] or sorted(names & {"speed", "output", "deviation"})
        return Proposal(text, None, unit, factor, True, owners[0] if len(set(owners)) == 1 else None)
    whole = found[0].column.name if found and found[0].text == text else None
    name = whole or (names.pop() if len(names) == 1 else None)
    quantity = BY_NAME[name].quantity if name else None
    if name in ("speed", "output") and quantity and unit and units.is_known(unit):
        name = name if units.measures(quantity, unit) else None  # “Wind speed” in Hz is an output.
    return Proposal(text, name if whole or not _SCATTER.search(text) else None, unit)


def _named(text: str) -> Heading | None:
    return None if is_unit(text) and text not in ("V", "v") else recognise(text, COLUMNS)


def _name_in(heading: Heading) -> str:
    rest = coverage_in(plain(heading.text))[0]
    rest = re.sub(r"(?i)\brel(?:ativ[ea]?)?\b", "", rest)
    return rest.replace(heading.unit, "") if heading.unit else rest


def _is_marked(part: str) -> bool:
    return bool(_UNCERTAINTY_MARK.search(plain(part))) or "u" in map(key, part.split())


def is_unit(text: str) -> bool:
    """Whether a whole cell is a unit, with or without brackets."""
    bare = without_brackets(plain(text))
    if len(bare) > 20 or re.match(r"[^\W\d_]\w* ?[(\[]", bare):  # k [Hz] is a symbol and a unit.
        return False
    return units.is_known(bare) and (len(bare) > 1 or bare != text or bare in "%V")


def _unit(parts: Sequence[str], found: Sequence[Heading]) -> str | None:
    """The lowest line's unit counts: one above it may be meant for several columns."""
    by_text = {heading.text: heading.unit for heading in found}
    unknown = None
    for place, part in reversed(list(enumerate(parts))):
        rest = coverage_in(plain(part))[0]
        if is_unit(rest) and (place or rest != "V"):
            return without_brackets(rest)
        if (named := by_text.get(part)) and (units.is_known(named) or units.measures(units.output, named)):
            return named
        if known := _known_unit_in(rest):
            return known
        unknown = unknown or _unknown_unit_in(rest) or named
    return unknown


def _known_unit_in(text: str) -> str | None:
    bracketed = [
        (match[1] or match[2]).strip()
        for match in _BRACKETED.finditer(text)
        if match[0] not in ("(v)", "(f)") and not re.fullmatch(r"\([a-zA-UW-Z]\)", match[0])
    ]
    # Without brackets, one letter is a symbol unless a slash or “in” announces it.
    endings = [
        ending
        for gap in re.finditer(r" ?/ ?|,? |_", text[-60:])
        if len(ending := text[-60:][gap.end() :].replace("_", "/")) > 1 or ending == "%" or gap[0] == " / "
        if not re.match(r"[^\W\d_] (?!s)", ending) and not re.search(r"[()\[\]]", ending)
    ]
    within = [word for each in bracketed for word in re.split(r"[,;] ?", each)[:3]]
    return next((each for each in (*reversed(bracketed), *endings, *within) if _is_plain_unit(each)), None)


def _is_plain_unit(text: str) -> bool:
    return units.is_known(text) and text.casefold() not in ("in", "of", "o", "min", "count")


def _unknown_unit_in(text: str) -> str | None:
    """Square brackets at the end, or round ones with a slash, hold a unit even if we do not know it."""
    last = next((match for match in _BRACKETED.finditer(text) if match.end() == len(text)), None)
    written = last and (last[1] or (last[2] if "/" in last[2] or "‰" in last[2] else None))
    return written.strip() if written and written.strip() not in ("-", "–") else None
