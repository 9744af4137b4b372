"""A logger's timestamps. Days and times of day repeat, so each is parsed once."""

import datetime
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from calibration.errors import InputError
from calibration.field.campaign import DateOrder
from calibration.field.records import DAY, Array
from calibration.formats.tables import dates

_EPOCH = datetime.date(1970, 1, 1).toordinal()


def is_timestamp(text: str) -> bool:
    """A serial date, a Unix time or 202603141350 counts, though it may as well be any other figure."""
    day, time = dates.split(text)
    return (dates.is_day(day) and (not time or is_time(time))) or dates.epoch_of(_count(text)) is not None


def _count(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def is_time(text: str) -> bool:
    """Return whether the text is a time in a known spelling."""
    return dates.time_of(text) is not None


def _time_of_day(text: str) -> tuple[float, float]:
    """With its offset from UTC. Excel leaves out midnight."""
    seconds, offset = dates.time_of(text.strip() or "0:00") or (np.nan, None)
    return seconds, np.nan if offset is None else offset


def _day(text: str, order: DateOrder) -> float:
    date = dates.date_of(text, order)
    return date.toordinal() - _EPOCH if date and 1970 <= date.year < 2200 else np.nan


def _as_dates(texts: Sequence[str], epoch: tuple[str, float, float]) -> list[str]:
    seconds = np.array(list(map(_count, texts))) * epoch[1] + epoch[2]
    known = (seconds >= dates.COUNTED[0]) & (seconds < dates.COUNTED[1])
    moments = (np.where(known, seconds, 0) * 1000).round().astype("int64").astype("datetime64[ms]")
    written = np.where(known, np.datetime_as_string(moments), "").tolist()
    return [text.replace("T", " ").removesuffix(".000") for text in written]


def order_of(days: Iterable[str]) -> DateOrder | None:
    """The one in which most are dates, and most follow one another. None if two that differ do equally well."""
    texts = [text for text in set(days) if dates.is_day(text)]

    def score(order: DateOrder) -> tuple[int, int, bool]:
        found = sorted(each for text in texts if not np.isnan(each := _day(text, order)))
        dotted = order == "day-first" and all("." in text for text in texts)
        return len(found), sum(later - earlier == 1 for earlier, later in pairwise(found)), dotted

    scores = {order: score(order) for order in dates.ORDERS}
    best = [order for order in scores if scores[order] == max(scores.values())]
    return best[0] if len({str([_day(text, order) for text in texts]) for order in best}) == 1 else None


class Timestamps:
    """Those of one file, gathered before it is known whether day or month comes first."""

    def __init__(self) -> None:
        self.days: dict[str, int] = {}
        self._times: dict[str, int] = {}
        self._places: list[np.ndarray] = []
        self._epoch: tuple[str, float, float] | None = None
        self.reading = ""
        """How its figures were understood, if they count from an epoch."""

    @property
    def order_shown(self) -> DateOrder | None:
        """That of the language in which its times say AM and PM."""
        return dates.order_shown_by(next(iter(self._times), ""))

    def add(self, texts: Sequence[str]) -> None:
        if texts and not self._places:
            self._look_for_an_epoch(texts)
        if self._epoch:
            texts = _as_dates(texts, self._epoch)
        days, times = self.days, self._times
        places = [
            (days.setdefault(d, len(days)), times.setdefault(t, len(times)))
            for d, t in map(dates.split, texts)
        ]
        self._places.append(np.array(places, dtype=np.int32).reshape(-1, 2))

    def _look_for_an_epoch(self, texts: Sequence[str]) -> None:
        if dates.is_day(dates.split(texts[0])[0]) or not (epoch := dates.epoch_of(_count(texts[0]))):
            return
        if dates.are_packed_dates([text.strip() for text in texts if text.strip()]):
            raise InputError(
                f"“{texts[0]}” could be a date or a Unix time. Write the times as 2026-03-14 13:50."
            )
        self._epoch = epoch
        self.reading = (
            f"Its times were read as {epoch[0]}: {texts[0]} is {_as_dates(texts[:1], epoch)[0]} UTC."
        )

    def seconds(self, order: DateOrder | None) -> tuple[Array, Array]:
        """As written, and their offsets from UTC. Both are NaN where there is none."""
        if order is None:
            raise InputError(
                f"Nothing shows whether “{next(filter(dates.is_day, self.days), '')}” has the day or the month first. "
                "Say so with the option for the dates: day-first, month-first or year-first."
            )
        of_day, of_time = np.concatenate(self._places).T
        times, offsets = np.array(list(map(_time_of_day, self._times))).T
        return DAY * np.array([_day(text, order) for text in self.days])[of_day] + times[of_time], offsets[
            of_time
        ]
