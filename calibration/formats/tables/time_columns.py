"""A time that is spread over several columns: a date and a time of day, AM or PM, or year, month, day and so on."""

import datetime
import re
from collections.abc import Mapping, Sequence

from calibration.formats.tables import dates
from calibration.formats.tables.columns import key

_NAMES = {
    "date": "date, Datum, fecha, dato, data, yyyy-mm-dd, yyyymmdd, ημερομηνία, дата, 日期, 日付",
    "time": "time, time of day, clock, hhmm, hhmmss, hour minute, Zeit, Uhrzeit, tid, klokkeslæt, tijd, czas, время, "
    "时间, 時間, 時刻",
    "year": "year, yr, yy, yyyy, Jahr, año, år, année, anno, ano, jaar, rok, год, 年",
    "month": "month, mon, mo, Monat, mes, måned, månad, mois, mese, maand, месяц, 月",
    "day": "day, dd, dy, Tag, día, dag, jour, giorno, день, 日",
    "day_of_year": "doy, day of year, julian day, jday, yday",
    "hour": "hour, hours, hr, hh, h, Stunde, hora, heure, ora, uur, timme, ώρα, час, 时, 時",
    "minute": "minute, minutes, min, mi, mn, minuto, minut, minuut, минута, 分",
    "second": "second, seconds, sec, ss, s, Sekunde, segundo, sekund, seconde, secondo, секунда, 秒",
    "millisecond": "millisecond, milliseconds, ms, msec, millis, millitm",
}
_PARTS = {key(name): part for part, names in _NAMES.items() for name in names.split(",")}
_WHOLE = re.compile(r"[0-9]{1,6}")

Places = dict[str, int]
"""The column of each part of a time, by the part's name."""


def part_named(heading: str) -> str | None:
    """Return the part of a time that a heading such as `Hour (UTC)` names."""
    name = key(re.sub(r"(?i) ?[(\[].*|[ _](?:utc|local|lst|rtm)$", "", heading[:40]))
    return "month" if name == "mm" else _PARTS.get(name)


def places_in(headings: Sequence[str], row: Sequence[str], *, packed: bool = False) -> Places:
    """Return where the parts of a time stand, by their headings and the first row. Empty if it has no parts.

    With `packed`, a whole number under `Time` is a time of day, as 1350. Without, it is an elapsed time.
    """
    found: Places = {}
    for place, (heading, cell) in enumerate(zip(headings, map(_as_whole, row), strict=False)):
        part = part_named(heading)
        if part == "month" and heading.casefold() == "mm" and found.keys() & {"month", "hour"}:
            part = "minute"
        if part in ("time", "hour") and not cell.replace(".", "", 1).isdigit() and dates.time_of(cell):
            part = "time"
        elif (part == "day" and not _WHOLE.fullmatch(cell)) or (part == "date" and len(cell) > 4):
            part = "date" if dates.is_day(dates.split(cell)[0]) else None
        elif dates.half_of_day(cell) and place - 1 in found.values():
            part = "half"
        elif (
            part == "date"
            or (part == "time" and not packed)
            or not re.fullmatch(r"[0-9]{1,6}(?:[.,][0-9]+)?", cell)
        ):
            part = None
        if part:
            found.setdefault(part, place)
    places = _coherent(found)
    return places if len(places) > 1 else {}


def _coherent(found: Places) -> Places:
    """Only the parts that belong to the others: `Min` is a minute after an hour, and else a minimum."""
    days = (("date",), ("year", "month", "day"), ("year", "day_of_year"), ("year", "day"), ())
    times = (("time",), ("hour", "minute", "second"), ("hour", "minute"), ("hour",), ())
    day, time = (next(parts for parts in ways if found.keys() >= set(parts)) for ways in (days, times))
    if not day and time in (("hour",), ("hour", "minute")):
        return {}
    finer = ("half", "millisecond") if time else ()
    return {part: found[part] for part in (*day, *time, *finer) if part in found}


def joined(parts: Mapping[str, Sequence[str]]) -> list[str]:
    """Return each row's time as one text, from the cells of each part."""
    count = len(next(iter(parts.values())))
    parts = {
        part: cells if part in ("date", "time") else list(map(_as_whole, cells))
        for part, cells in parts.items()
    }
    times = _times(parts)
    if times is None and "half" in parts:
        times = [dates.split(text)[1] for text in parts["date"]]
    if times is None:
        return list(parts["date"]) if "date" in parts else _days(parts, count)
    if "millisecond" in parts:
        times = [f"{t}.{ms.strip():0>3}" for t, ms in zip(times, parts["millisecond"], strict=True)]
    if "half" in parts:
        # Without its half of the day, a time is unreadable rather than twelve hours off.
        times = [f"{t} {half or '?'}" for t, half in zip(times, parts["half"], strict=True)]
    return [f"{day} {time}".strip() for day, time in zip(_days(parts, count), times, strict=True)]


def _as_whole(cell: str) -> str:
    """Some programs write every figure with decimals, even a year."""
    whole, _, decimals = cell.strip().replace(",", ".").partition(".")
    return whole if whole.isdigit() and not decimals.strip("0") else cell.strip()


def _days(parts: Mapping[str, Sequence[str]], count: int) -> list[str]:
    if "date" in parts:
        return [dates.split(text)[0] for text in parts["date"]]
    if "year" not in parts:
        return [""] * count
    years = [f"20{year:0>2}" if 0 < len(year) < 3 else year for year in map(str.strip, parts["year"])]
    if "month" in parts:
        return [
            f"{y}-{m.strip():0>2}-{d.strip():0>2}"
            for y, m, d in zip(years, parts["month"], parts["day"], strict=True)
        ]
    return list(map(_day_of_year, years, parts.get("day_of_year") or parts["day"]))


def _day_of_year(year: str, number: str) -> str:
    try:
        day = datetime.date(int(year), 1, 1) + datetime.timedelta(int(number) - 1)
    except (ValueError, OverflowError):
        return "?"
    return day.isoformat() if day.year == int(year) else "?"


def _times(parts: Mapping[str, Sequence[str]]) -> list[str] | None:
    if "time" in parts:
        texts = list(map(str.strip, parts["time"]))
        if not any(map(_WHOLE.fullmatch, texts[:20])):
            return texts
        # 1350 or 135000, often without the zeros in front. One damaged cell must not decide.
        width = 6 if 4 * sum(len(text) > 4 for text in texts) > len(texts) else 4
        return [
            ":".join(re.findall("..", t.zfill(width))) if t.isdigit() and len(t) <= width else "?"
            for t in texts
        ]
    if "hour" not in parts:
        return None
    hours, zeros = parts["hour"], ["0"] * len(parts["hour"])
    return [
        f"{hour.strip()}:{_two_digits(minute)}:{_two_digits(second)}"
        for hour, minute, second in zip(
            hours, parts.get("minute", zeros), parts.get("second", zeros), strict=True
        )
    ]


def _two_digits(text: str) -> str:
    text = text.strip()
    return f"0{text}" if text and not text[1:2].isdigit() else text
