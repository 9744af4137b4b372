"""Days and times of day, as people, spreadsheets and loggers write them."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal

Order = Literal["day-first", "month-first", "year-first"]
ORDERS: dict[Order, tuple[int, int, int]] = {
    "day-first": (2, 1, 0),
    "month-first": (2, 0, 1),
    "year-first": (0, 1, 2),
}
"""The places of year, month and day."""
SERIALS = (32_874, 58_440)
"""A spreadsheet's numbers for the days of 1990 to 2059. Other numbers are not taken for dates."""

EPOCHS = (
    ("Unix time", 1.0, 0.0),
    ("Unix time in milliseconds", 1e-3, 0.0),
    ("Unix time in microseconds", 1e-6, 0.0),
    ("Unix time in nanoseconds", 1e-9, 0.0),
    ("LabVIEW's seconds since 1904", 1.0, -2_082_844_800.0),
)
"""Each count of time with its factor and shift to seconds since 1970. For 2000 to 2059, no two overlap."""
COUNTED = (946_684_800, 2_840_140_800)  # 2000 to 2059, in seconds since 1970

_MONTH_NAMES = (
    "january januar jänner enero janvier gennaio janeiro januari styczeń stycznia ianuarie ιανουαρίου января ocak",
    "february februar febrero février fevrier febbraio fevereiro februari luty lutego φεβρουαρίου февраля şubat",
    "march märz mrz maerz marzo marts mars março maart mrt marzec marca μαρτίου марта mart",
    "april abril avril aprile kwiecień kwietnia απριλίου апреля nisan",
    "may mai mayo maj maggio maio mei maja μαΐου μαϊ мая май mayıs",
    "june juni junio juin giugno junho czerwiec czerwca ιουνίου июня haziran",
    "july juli julio juillet juil luglio julho lipiec lipca ιουλίου июля temmuz",
    "august agosto août aout augustus augusti sierpień sierpnia αυγούστου августа ağustos",
    "september septiembre septembre settembre setembro wrzesień września σεπτεμβρίου сентября eylül",
    "october oktober octubre octobre ottobre outubro październik października οκτωβρίου октября ekim",
    "november noviembre novembre novembro listopada νοεμβρίου ноября kasım",
    "december dezember diciembre décembre dicembre dezembro grudzień grudnia δεκεμβρίου декабря aralık",
)
_FORMS = [
    {name for whole in names.split() for name in (whole, whole[:3], whole[:4])} for names in _MONTH_NAMES
]
# An abbreviation that two months share is neither.
_MONTHS = {
    name: number
    for number, forms in enumerate(_FORMS, 1)
    for name in forms
    if sum(name in others for others in _FORMS) == 1
}
_WORD = r"[^\W\d_]{3,12}"
_DAY = re.compile(rf"([0-9]{{1,4}})([-/.])([0-9]{{1,2}}|{_WORD})\.?\2([0-9]{{1,4}})(?![0-9])")
_IN_WORDS = re.compile(
    rf"(?:{_WORD}\.?,? (?:den )?)??(?:([0-9]{{1,2}})(?:\.|st|nd|rd|th)? ?(?:de |of )?({_WORD})\.?"
    rf"|({_WORD})\.? ([0-9]{{1,2}})(?:st|nd|rd|th)?),? ?(?:de )?([0-9]{{4}})(?![0-9])"
)
_SPACED = re.compile(
    r"([0-9]{1,4}) ?([.年년]) ?([0-9]{1,2}) ?[.月월] ?([0-9]{1,4})(?![0-9:])(?:\.| ?[日일])?"
)
_AS_IN_C = re.compile(rf"{_WORD} ({_WORD}) +([0-9]{{1,2}}) ([0-9:.]{{8,15}}(?: [A-Z]{{3,4}})?) ([0-9]{{4}})")
_TIME_FIRST = re.compile(r"([0-9]{1,2}:[0-9:.]{2,15}(?: ?[AaPp][Mm])?),? ([0-9]{1,4}[-/.]\w+[-/.][0-9]{1,4})")
_COMPACT = re.compile(
    r"((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])(?:[T _-]?([0-9]{2})([0-9]{2})([0-9]{2})?)?(Z?)"
)
_SERIAL = re.compile(r"([0-9]{5})(?:[.,]([0-9]{1,20}))?")
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}
_ZONES |= {"eet": 2, "eest": 3, "jst": 9, "kst": 9}
_TIME = re.compile(
    r"(?:kl\.? ?)?([0-9]{1,2})[:.]([0-9]{2})(?:[:.]([0-9]{2}(?:[.,][0-9]+|:[0-9]{3})?))? ?"
    rf"(?:([ap])\.? ?m\.?|Uhr|h)? ?({'|'.join(_ZONES)})? ?(?:([-+][0-9]{{2}}|(?<=[ct])[-+][0-9]):?([0-9]{{2}})?)?",
    re.IGNORECASE,
)
_HALF_WORDS: dict[Order | None, str] = {
    None: "am pm",
    "day-first": "πμ μμ ص م öö ös dop odp sa ch vorm nachm",
    "year-first": "上午 下午 午前 午後 오전 오후",
}
_HALVES = {
    word: (("am", "pm")[place % 2], order)
    for order, words in _HALF_WORDS.items()
    for place, word in enumerate(words.split())
}
"""The words for the halves of the day, each with the order in which their language writes a date."""
_AROUND_A_TIME = re.compile(r"([^0-9]{0,8}?) ?([0-9]{1,2}(?:[:.,][0-9]+){0,3}) ?([^0-9]{0,8})")
_WITH_UNITS = re.compile(
    r"([0-9]{1,2}) ?[h時时点시] ?([0-9]{1,2}) ?(?:min|[m分분])?(?: ?([0-9]{1,2}) ?[s秒초])?"
)


def split(text: str) -> tuple[str, str]:
    """Its day in a form for `date_of`, and what follows that."""
    day, _, time = (text := text.strip()).partition(" ")
    # Most are like 2026-03-14 or 3/14/2026, and a logger has millions.
    if 7 < len(day) < 11 and day[0].isdigit() and day[-1].isdigit() and ("/" in day or day[-3] == "-"):
        return day, time
    if match := _DAY.match(text):
        return match[0], text[match.end() :].removeprefix(" г.").lstrip("T_,:-. ")
    if match := _SPACED.match(text):
        mark = "." if match[2] == "." else "-"
        return mark.join(match.group(1, 3, 4)), text[match.end() :].lstrip(", ")
    if match := _AS_IN_C.fullmatch(text):
        return f"{match[2]}-{match[1]}-{match[4]}", match[3]
    if match := _TIME_FIRST.fullmatch(text):
        return match[2], match[1]
    if match := _IN_WORDS.match(text):
        return f"{match[1] or match[4]}-{match[2] or match[3]}-{match[5]}", text[match.end() :].lstrip(", ")
    if match := _COMPACT.fullmatch(text):
        time = f"{match[4]}:{match[5]}:{match[6] or '00'}{match[7]}" if match[4] else ""
        return f"{match[1]}-{match[2]}-{match[3]}", time
    if is_serial(text):
        return _of_serial(*re.split("[.,]", text))
    return (split(day)[0], time) if time and _COMPACT.fullmatch(day) else (day, time)


def is_serial(text: str) -> bool:
    """Return whether the text could be a spreadsheet's serial number for a date."""
    match = _SERIAL.fullmatch(text.strip())
    return match is not None and SERIALS[0] <= int(match[1]) <= SERIALS[1]


def _of_serial(days: str, decimals: str = "") -> tuple[str, str]:
    seconds = float(f"0.{decimals}0") * 86_400
    # Four decimals resolve minutes only.
    coarse = len(decimals) <= 4 and abs(seconds - round(seconds)) > 0.001
    moment = datetime.datetime(1899, 12, 30) + datetime.timedelta(  # noqa: DTZ001
        int(days), round(seconds / 60) * 60 if coarse else round(seconds)
    )
    return f"{moment.date()}", f"{moment.time()}" if decimals else ""


def epoch_of(count: float) -> tuple[str, float, float] | None:
    """Return the entry of `EPOCHS` by which this figure is a moment of our time, if there is one."""
    return next((each for each in EPOCHS if COUNTED[0] <= count * each[1] + each[2] < COUNTED[1]), None)


def moment_of(seconds: float) -> datetime.datetime:
    """Return the moment, in UTC, that lies so many seconds after the start of 1970."""
    return datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=round(seconds))  # noqa: DTZ001


def are_packed_dates(texts: Sequence[str]) -> bool:
    """Whether figures of ten digits are all dates like 2026031413 or 2603141350, and so no Unix times."""
    month_to_hour = "(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])(?:[01][0-9]|2[0-4])"
    shapes = (f"20[0-9]{{2}}{month_to_hour}", f"[0-9]{{2}}{month_to_hour}[0-5][0-9]")
    # Unix times pass for the second shape for a few minutes, but their last two digits go beyond 59.
    return len({text[:8] for text in texts}) > 1 and any(
        all(re.fullmatch(shape, text) for text in texts) for shape in shapes
    )


def is_day(text: str) -> bool:
    """By its shape; it need not be in the calendar."""
    match = _DAY.fullmatch(text)
    return match is not None and (match[3].isdigit() or match[3].lower() in _MONTHS)


def date_of(day: str, order: Order) -> datetime.date | None:
    """A year of four digits in front, or a month's name, overrules `order`. Years before 70 are 20xx."""
    if not (match := _DAY.fullmatch(day)):
        return None
    parts = [match[1], match[3], match[4]]
    if len(parts[0]) == 4:
        order = "year-first"
    elif not parts[1].isdigit():
        order = "day-first"
    year, month, number = (parts[place] for place in ORDERS[order])
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return datetime.date(century + int(year), _MONTHS.get(month.lower()) or int(month), int(number))
    except ValueError:
        return None


def orders_of(days: Iterable[str]) -> list[Order]:
    """Those in which all are dates, leaving aside what is one in none. Dots mean day first."""
    fitting = ([order for order in ORDERS if date_of(day, order)] for day in set(days) if "." not in day)
    shared = set(ORDERS).intersection(*filter(None, fitting))
    return [order for order in ORDERS if order in shared]


def half_of_day(word: str) -> str | None:
    """Return `am` or `pm` for a word such as “PM”, “μ.μ.” or “下午”."""
    return _HALVES.get(_bare(word), (None,))[0]


def order_shown_by(time: str) -> Order | None:
    """Return the order of day and month in the language of a time's word for the half of the day, if it has one."""
    return _HALVES.get(_bare(re.sub("[0-9:,]", "", time)), (None, None))[1]


def _bare(word: str) -> str:
    return "".join(word.replace(".", "").split()).casefold()


def _plain_time(text: str) -> str:
    """A time of day from another language, as `_TIME` has it."""
    if len(text) > 40 or not text:
        return ""
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    text = _WITH_UNITS.sub(lambda found: f"{found[1]}:{found[2]:0>2}:{found[3] or '0':0>2}", text)
    match = _AROUND_A_TIME.fullmatch(text)
    if not match or not (half := half_of_day(match[1] + match[3])):
        return text
    return f"{match[2]}:00 {half}" if match[2].isdigit() else f"{match[2]} {half}"


def time_of(text: str) -> tuple[float, float | None] | None:
    """Seconds from midnight, and the offset from UTC if it is stated."""
    if not (match := _TIME.fullmatch(text.strip()) or _TIME.fullmatch(_plain_time(text))):
        return None
    hour, minute = int(match[1]), int(match[2])
    second = float((match[3] or "0").replace(",", ".").replace(":", "."))
    half = (match[4] or "").lower()
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second >= 61 or (half == "a" and hour > 12):
        return None
    offset = 3600 * _ZONES[match[5].casefold()] if match[5] else None
    if match[6]:
        offset = 3600 * int(match[6]) + 60 * int(match[6][0] + (match[7] or "0"))
    return 3600 * (hour % 12 + 12 * (half == "p") if half else hour) + 60 * minute + second, offset
