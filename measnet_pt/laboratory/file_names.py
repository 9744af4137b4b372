"""What a file's name says about the anemometer that it is for."""

import re
from collections.abc import Iterator, Mapping

from calibration.input_findings import Finding

_NOT_IN_A_NAME = re.compile(r'\s*[/\\:*?"<>|]+\s*')
_MONTH, _DAY, _YEAR = r"(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])", r"20\d\d"
_TIME = r"(?:[01]\d|2[0-3])[-.h]?[0-5]\d(?:[-.]?[0-5]\d)?"
_DATE_AND_TIME = re.compile(
    rf"(?<!\d)(?:{_YEAR}[-._]?{_MONTH}[-._]?{_DAY}|\d\d?[-._]\d\d?[-._]{_YEAR})(?:[-_ T]{_TIME})?(?!\d)"
)
_PLAIN = re.compile(
    rf"\d\d?|0\d\d|{_YEAR}|\d\d{_MONTH}{_DAY}|{_TIME}(?<=\d{{6}})|\d\dh\d\d"  # a counter, a date or a time
    r"|(?:[^\W\d_][^\W\d_A-Z]{2,}|[^\W\d_]{4,}|[^\W\d_A-Za-z]{2,}|(?i:run|cal|raw|new|up|no|nr))\d{0,2}|v\d"  # a word
)


def _stem(file_name: str) -> str:
    return file_name.rpartition(".")[0] or file_name


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def _pattern(serial_number: str) -> str:
    """A character that no file name can hold may be left out, or stand as any sign."""
    return r"[\W_]{0,3}".join(map(re.escape, _NOT_IN_A_NAME.split(serial_number)))


def _rest(stem: str, serial_number: str) -> str | None:
    """Return what follows the serial number, if the name starts with it.

    A hyphen may be part of one, so it does not end one.
    """
    found = re.match(rf"{_pattern(serial_number)}(?=$|[ _(])", stem, re.IGNORECASE)
    return stem[found.end() :] if found else None


def _holds(text: str, serial_number: str) -> bool:
    """Tell whether the serial number stands apart in the text, and is not just a piece of a date."""
    dates = [each.span() for each in _DATE_AND_TIME.finditer(text)]
    return any(
        not any(
            start <= found.start() and found.end() <= end and found.span() != (start, end)
            for start, end in dates
        )
        for found in re.finditer(rf"(?<![^\W_]){_pattern(serial_number)}(?![^\W_])", text, re.IGNORECASE)
    )


def named_by(file_name: str, serial_numbers: Mapping[int, str], *, anywhere: bool = False) -> list[int]:
    """Return the keys of all serial numbers that a file's name may stand for.

    The name starts with one, or with `anywhere` holds it. A name that is exactly one stands for no part of itself.
    """
    stem = _stem(file_name)
    near = _within(stem, serial_numbers)
    if any(each.casefold() == stem.casefold() for each in near.values()):
        return [key for key, each in near.items() if _rest(stem, each) == ""]
    return [
        key
        for key, each in near.items()
        if (_holds(stem, each) if anywhere else _rest(stem, each) is not None)
    ]


def named_by_path(path: str, serial_numbers: Mapping[int, str]) -> list[int]:
    """Return the keys of all serial numbers that a photo's name holds, or that of a folder around it."""
    *folders, name = path.split("/")
    names = [name, *(f"{folder}." for folder in folders)]  # A folder has no extension to cut off.
    return list(dict.fromkeys(key for each in names for key in named_by(each, serial_numbers, anywhere=True)))


def _within(stem: str, serial_numbers: Mapping[int, str]) -> dict[int, str]:
    """Return those few of a long list that are worth a closer look."""
    letters = _letters(stem)
    return {key: each for key, each in serial_numbers.items() if _letters(each) in letters}


def doubtful_rest(file_name: str, serial_number: str) -> str:
    """Return what follows the serial number at the start of a name, if that could be more of one."""
    rest = _DATE_AND_TIME.sub(" ", _rest(_stem(file_name), serial_number) or "")
    following = re.search(r"[^\W_]+", rest)
    return following[0] if following and not _PLAIN.fullmatch(following[0]) else ""


def findings_on(file_name: str, serial_number: str) -> Iterator[Finding]:
    """Yield a warning if the name of a run that states no serial number could be another anemometer's."""
    if following := doubtful_rest(file_name, serial_number):
        message = (
            f"The run states no serial number, and in its name “{file_name}”, “{following}” could be part of one. "
            f"Make sure that it is the run of “{serial_number}”."
        )
        yield Finding("serial_number", message)
