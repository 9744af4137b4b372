"""What a format expects of a column, and how a heading is recognised as one."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

from calibration import units
from calibration.errors import InputError
from calibration.units import Quantity

_COVERAGE = re.compile(r"(?<![^\W_])k ?[=:_]? ?([0-9](?:[.,][0-9]+)?)(?![0-9])", re.IGNORECASE)
_STANDARD = re.compile(r"\b(?:standard|std|estándar|típica)\.? ?(?=u|messu|måleu|$|[(\[])", re.IGNORECASE)
_NINETY_FIVE = re.compile(r"(?<![0-9.,])95 ?%|(?<=\bU)_?95\b")
_SIGMAS = re.compile(
    r"(?<![\w.,])(?:([123]) ?-?(?:σ|sigma)(?!\w)|68(?:[.,]\d+)? ?%(?= ?[)\]]| conf))", re.IGNORECASE
)
_SET_POINT = re.compile(r"[(\[](?:nominal|set|set.?point|target|soll)[)\]]", re.IGNORECASE)
_SYMBOL = re.compile(r"(?:,? [vfab]\.?| ?\((?:[ABab]|mean|avg|average|measured)\)) ?$")
# A letter of the writer's choice after a name. U, s, σ and Δ are left out: they make it another quantity.
_ANY_SYMBOL = re.compile(r"(?<=\w\w)(?:,? |_| ?\()(?![UusσΔδ])[^\W\d_](?:_?[01₀₁])?\)?,? ?$")
_SYMBOL_BEFORE_UNIT = re.compile(r"\(?[^\W\d_]\d?\)? ?[(\[]|[cdhkmμ][ .*·](?!s\^?[-−]1)", re.IGNORECASE)
_FUNCTION = re.compile(r"(?:(?<![^\W_])[Uu]_?\w? ?|^[^\W\d]{1,2})\((?P<argument>[^/%‰()]{1,12})\)$")
_FILLERS = {"of", "in", "the", "at", "der", "des", "de", "del", "la", "bei", "ved", "expanded", "combined"}
_FILLERS |= {"erweiterte", "expandida", "udvidet", "ekspanderet"}
_UNCERTAINTY = {"uncertainty", "uncertainties", "unc", "uncert", "unsicherheit", "messunsicherheit"}
_UNCERTAINTY |= {"incertidumbre", "usikkerhed", "maleusikkerhed"}


@dataclass(frozen=True)
class Column:
    name: str
    aliases: str = ""
    """Other names, separated by commas. Case, accents, punctuation and filler words do not count."""
    kind: Literal["number", "text", "flag", "date"] = "number"
    quantity: Quantity | None = None
    bounds: tuple[float, float] = (-math.inf, math.inf)
    uncertainty: bool = False
    """Whether the heading may state a coverage factor."""
    informative: bool = False
    """No result depends on it, so a value that cannot be read is noted and left out."""
    identifies: bool = False
    """Two different values of it mean two tables in one file."""
    longest: int | None = None
    """For a text that may be longer than usual."""
    heading: str | None = None
    """Where the user has said which column it is: its heading, which then replaces all names."""
    picked: bool = False
    """Whether all that this heading has in brackets is a unit or a coverage factor, as in a recognised one."""
    unit: str | None = None
    """Where the user has said which unit it is in."""

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset(key(name) for name in (self.name, *self.aliases.split(",")) if name.strip())

    @cached_property
    def largest(self) -> float:
        return max(map(abs, self.bounds))


@dataclass(frozen=True)
class Heading:
    column: Column
    text: str
    unit: str | None = None
    coverage_factor: float | None = None
    tentative: bool = False
    """Whether the name was only recognised without a symbol after it, so that a plainer heading comes first."""


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Return a heading with full-width letters, subscripts and the look-alikes of Δ in their usual form."""
    if text.isascii():
        return text
    usual = unicodedata.normalize("NFKC", text[:500].replace("º", "°"))
    return " ".join(usual.translate(str.maketrans("∆△▵【】〔〕", "ΔΔΔ[][]")).split())


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """Return a heading as it is compared: without case, accents, punctuation and filler words."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", plain(name).casefold()) if not unicodedata.combining(c)
    )
    words = re.findall(r"[^\W\d_]+|\d+|[%‰]", re.sub(r"run[ _-]in(?![a-z])", "runin", letters))
    return "".join("u" if word in _UNCERTAINTY else word for word in words if word not in _FILLERS)


def recognise(text: str, columns: Sequence[Column]) -> Heading | None:
    """The column that a heading such as `U at 7 m/s (k=2) [m/s]` names, with its unit and coverage factor."""
    if named := next((column for column in columns if column.heading and _is_headed(text, column)), None):
        return _picked(text, named) if named.picked else Heading(named, text, _unit_in(text, named))
    if len(text) > 120 or text[:1].isdigit():
        return None
    columns = [column for column in columns if not column.heading]
    if _SET_POINT.search(text):
        speed = next((c for c in columns if c.name == "set_point"), None)
        is_speed = speed and re.match(r"(?i)(?:wind ?)?(?:speed|velocity|v|geschwindigkeit)\b", text)
        return Heading(speed, text, _unit_in(text, speed)) if speed and is_speed else None
    coverage_factor, readings = _analysed(text)
    for name_key, unit, certain, tentative in readings:
        named_so = [c for c in columns if name_key in c.keys and (c.uncertainty or not coverage_factor)]
        # t [s] is a time and T [°C] a temperature.
        for column in sorted(named_so, key=lambda c: not (c.quantity and _is_unit(unit, c.quantity))):
            if column.quantity is None and (certain or not unit):
                return Heading(column, text, tentative=tentative)
            if column.name == "slope" and len(unit) == 1 and not certain:
                continue  # `Slope m` has a symbol, though a slope can be in metres.
            if column.quantity and (certain or not unit or _is_unit(unit, column.quantity)):
                return Heading(column, text, unit or None, coverage_factor, tentative)
    return None


def _picked(text: str, column: Column) -> Heading:
    if usual := recognise(text, [replace(column, heading=None)]):
        return replace(usual, tentative=False)
    rest, coverage_factor = coverage_in(plain(text)) if column.uncertainty else (plain(text), None)
    start = _unit_bracket(rest) if column.quantity and not _SYMBOL.search(rest) else None
    unit = _unit_in(rest, column) if start is None else without_brackets(rest[start:])
    return Heading(column, text, unit or None, coverage_factor)


def _is_headed(text: str, column: Column) -> bool:
    """With or without the unit in brackets."""
    wanted = " ".join((column.heading or "").casefold().split())
    return wanted in (text.casefold(), text[: _last_bracket(text)].strip().casefold())


def _unit_in(text: str, column: Column) -> str | None:
    """In a heading whose name says nothing. `Channel A` is not in amperes, so one letter needs brackets."""
    readings = _readings(plain(text[-200:]))
    found = (unit for _, unit, certain in readings if certain or len(unit) > 1 or unit == "%")
    return next((unit for unit in found if column.quantity and _is_unit(unit, column.quantity)), None)


@lru_cache(maxsize=1024)
def _analysed(text: str) -> tuple[float | None, list[tuple[str, str, bool, bool]]]:
    rest, coverage_factor = coverage_in(plain(text))
    readings = list(_readings(rest))
    found = [(key(name), unit, certain, False) for name, unit, certain in readings]
    found += [
        (key(name[: symbol.start()]), unit, certain, True)
        for name, unit, certain in readings
        if (symbol := _ANY_SYMBOL.search(name)) and (unit or not name.endswith(")"))
    ]
    return coverage_factor, found


def coverage_in(text: str) -> tuple[str, float | None]:
    """The text without its statement of a coverage factor, and that factor."""
    factor = None
    if len(text) > 500:  # Prose, on which the patterns below would take quadratic time.
        return text, None
    if stated := _COVERAGE.search(text):
        factor = float(stated[1].replace(",", "."))
    elif sigmas := _SIGMAS.search(text):
        factor = float(sigmas[1] or 1)
    elif _NINETY_FIVE.search(text):
        factor = 2.0
    elif _STANDARD.search(text) and "expanded" not in text.casefold():
        factor = 1.0
    rest = _NINETY_FIVE.sub("", _STANDARD.sub("", _SIGMAS.sub("", _COVERAGE.sub("", text))))
    rest = re.sub(r"[(\[][ ,;]*[)\]]", "", rest)
    return re.sub(r"[ ,;]+(?=[)\]])|(?<=[(\[])[ ,;]+", "", rest).strip(" ,;:*#"), factor


def without_brackets(text: str) -> str:
    """`[m/s]` as `m/s`; but `(m/s)/(km/h)` as it is."""
    text = text.strip()
    return text[1:-1].strip() if _last_bracket(text) == 0 else text


def _readings(text: str) -> Iterable[tuple[str, str, bool]]:
    """(name, unit, whether it is surely meant as a unit) for each way to split a heading."""
    if not text.endswith(("]", "(V)")):  # U(v) is the speed's uncertainty, but U (V) is in volts.
        yield text, "", False
    if _SYMBOL.search(text):  # Slope (A)
        yield _SYMBOL.sub("", text), "", False
    # Longest name first: in `U 7 m/s [%]` the unit is the percent sign.
    if start := _unit_bracket(text):
        name, unit = text[:start], without_brackets(text[start:])
        yield name, unit, True
        yield _SYMBOL.sub("", name), unit, True  # Frequency f [Hz]
        if unit == "%":
            yield re.sub(r"(?i)(?:(?<![a-z])|(?<=^u))rel(?:ativ[ea]?)?(?![a-z])", "", name), unit, True
    for gap in reversed(list(re.finditer(r"[ _,/]+|(?=%)", text))):
        # In `Offset c [m/s]`, c is the offset's symbol and no prefix of the unit.
        if not _SYMBOL_BEFORE_UNIT.match(unit := text[gap.end() :]):
            yield text[: gap.start()], unit.replace("_", "/"), False


def _unit_bracket(text: str) -> int | None:
    """Where a bracket opens in the unit's place. That of `U(vRef)` holds a symbol."""
    function = _FUNCTION.search(text)
    if function and not re.match(r"(?i)pp[mb]|rel", argument := function["argument"]):
        return _last_bracket(text) if argument not in ("v", "f") and units.is_known(argument) else None
    return _last_bracket(text)


def _last_bracket(text: str) -> int | None:
    """Where the bracket opens that closes at the end of the text."""
    if not text.endswith((")", "]")):
        return None
    depth = 0
    for index in reversed(range(len(text))):
        depth += (text[index] in ")]") - (text[index] in "([")
        if depth == 0:
            return index
    return None


def _is_unit(text: str, quantity: Quantity) -> bool:
    try:
        quantity(text)
    except InputError:
        return False
    return any(character.isalpha() or character == "%" for character in text)
