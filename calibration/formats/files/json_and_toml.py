"""JSON and TOML texts, parsed within the limits."""

import json
import re
import tomllib
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from calibration.errors import Fault, InputError
from calibration.formats.files.source import tidy

MAX_DEPTH = 50
MAX_VALUES = 2_000_000
_STEP = {"[": 1, "{": 1, "]": -1, "}": -1}
# A text without its closing quote matches too, so that no search starts again within it.
_QUOTED = r'"(?:[^"\\\n]++|\\.)*+"?'
_TOML_TEXT = re.compile(
    r'''("""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}'''
    r"""|'''(?:[^']++|'(?!''))*+'{0,5}"""
    rf"|{_QUOTED}|'[^'\n]*'?|#.*)"
)
_LOOK_ALIKES = str.maketrans("\u00a0\u202f\u2009−–", "   --")
_DECIMAL_COMMAS = re.compile(r"\[ *-?\d+(?:,\d+)?(?:, +-?\d+(?:,\d+)?)++ *\]")
_HINTS = {
    r"= *-?\d+,\d": " Write numbers with a decimal point.",
    "[“”„]": ' Use plain quotes, as in "text".',
    r"= *0\d": ' Put a serial number in quotes, as in "007".',
    r'= *"[^"]*\\': " Write a path with forward slashes.",
}


def parse_json(text: str, **options: Callable[[str], Any]) -> Any:
    """`options` are the `parse_…` functions of `json.loads`."""

    def no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if repeated := next((name for name, value in pairs if members[name] is not value), None):
            raise InputError(f"“{tidy(repeated)[:60]}” stands twice in one JSON object.")
        return members

    if sum(map(text.count, ",[{")) > MAX_VALUES or text.count('"') > 4 * MAX_VALUES:
        raise InputError(f"The JSON has more than the limit of {MAX_VALUES // 10**6} million values.")
    _check_depth(re.sub(_QUOTED, "", text), "JSON")
    try:
        return json.loads(text, object_pairs_hook=no_repeats, **options)  # type: ignore[arg-type]
    except json.JSONDecodeError as error:
        cause = f"This is not valid JSON: {error.msg}, at character {error.colno}."
        raise InputError(Fault(cause, row=error.lineno)) from None


def parse_toml(text: str) -> dict[str, Any]:
    """Outside of quotes, the spaces and dashes of a word processor count as the plain ones."""
    parts = _TOML_TEXT.split(text)
    parts[::2] = (part.translate(_LOOK_ALIKES) for part in parts[::2])
    bare = "".join("s" + "\n" * part.count("\n") if place % 2 else part for place, part in enumerate(parts))
    _check_depth(bare, "TOML")
    # tomllib's memory grows with the square of a dotted key's length.
    if re.search(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MAX_DEPTH}}}", bare):
        raise _too_deep("TOML")
    # [0,5, 25,1] is valid, as four whole numbers.
    if doubtful := next((m for m in _DECIMAL_COMMAS.finditer(bare) if re.search(r",\d", m[0])), None):
        cause = f"{doubtful[0][:60]} seems to have decimal commas. Write decimal points, and a space after each comma."
        raise InputError(Fault(cause, row=bare.count("\n", 0, doubtful.start()) + 1))
    try:
        return tomllib.loads("".join(parts))
    except ValueError as error:
        place = re.search(r" \(at line (\d+), column \d+\)$", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else text.rpartition("\n")[2]
        hint = "".join(advice for pattern, advice in _HINTS.items() if re.search(pattern, line[:500]))
        cause = str(error).removesuffix(place[0] if place else "")[:200]
        raise InputError(
            Fault(f"This is not valid TOML: {cause}.{hint}", row=int(place[1]) if place else None)
        ) from None


def _check_depth(without_texts: str, kind: str) -> None:
    steps = (_STEP[bracket[0]] for bracket in re.finditer(r"[\[\]{}]", without_texts))
    for depth in accumulate(steps):
        if depth > MAX_DEPTH:
            raise _too_deep(kind)
        if depth < 0:  # The parser stops there.
            return


def _too_deep(kind: str) -> InputError:
    return InputError(f"The {kind} is nested too deeply: the limit is {MAX_DEPTH} levels.")
