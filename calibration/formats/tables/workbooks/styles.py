"""What a number format adds to a cell's meaning: 0.007 shown as 0.7 %, 7 as 007, 14.4 as 14.4 km/h, or a date."""

import datetime
import math
import re
from dataclasses import dataclass
from functools import lru_cache

from calibration import units
from calibration.formats.tables.grids import Cell

BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), *range(27, 32), 36, *range(50, 59)), "y-m-d"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 46, 47), "h:m:s"),
    22: "y-m-d h:m",
}
"""Excel's formats that a file names by their number alone, as far as their meaning goes."""
_DAY_ZERO = {False: datetime.datetime(1899, 12, 30), True: datetime.datetime(1904, 1, 1)}  # noqa: DTZ001
_LITERAL = r'"([^"]*)"|\\(.)'


@dataclass(frozen=True)
class _Style:
    percent: bool
    date: bool
    time: bool
    digits: int
    unit: str


def as_shown(number: float, code: str, *, from_1904: bool = False) -> Cell:
    """`code` is a format as Excel writes it."""
    style = _style(code[:255])
    if not math.isfinite(number):
        return "#NUM!"
    if style.time and 0 <= number < (1 if style.date else 4):
        return clock(number * 86_400)
    if style.date or style.time:
        try:
            moment = _DAY_ZERO[from_1904] + datetime.timedelta(milliseconds=round(number * 86_400_000))
        except OverflowError:
            return "#NUM!"
        return moment if style.time or number % 1 else moment.date()
    if style.percent:
        return f"{number * 100:.12e} %"
    if style.unit:
        return f"{number:.15g} {style.unit}"
    return str(int(number)).zfill(style.digits) if style.digits and number == int(number) else number


def clock(seconds: float) -> str:
    """Return seconds as hh:mm:ss, with thousandths where there are any."""
    minutes, thousandths = divmod(round(seconds * 1000), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{thousandths / 1000:06.3f}".removesuffix(".000")


@lru_cache(maxsize=1024)
def _style(code: str) -> _Style:
    code = re.sub(rf"({_LITERAL})|[_*].|;.*", lambda match: match[1] or "", code)
    bare = re.sub(rf"(?i){_LITERAL}|\[(?![hms]+\])[^\]]*\]|general|standard", "", code).lower()
    # Excel leaves a slash or a degree sign outside the quotes.
    after = re.fullmatch(
        r'(?i)(?:\[[^\]]*\]|"[^"]*"|\\.|[-+± ])*' r"(?:general|[#0?.,]*[#0?](?:e[-+]0+)?)(?![,.#0?])(.*)",
        code,
    )
    unit = re.sub(_LITERAL, r"\1\2", after[1]).strip() if after else ""
    time = bool(re.search("[hs]", bare))
    return _Style(
        percent="%" in bare,
        date=bool(re.search("[yd]", bare)) or ("m" in bare and not time),
        time=time,
        digits=len(bare) if re.fullmatch("00+", bare) else 0,
        unit=unit if units.is_known(unit) else "",
    )
