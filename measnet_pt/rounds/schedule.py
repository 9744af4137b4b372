"""The arithmetic of the schedule: the participants' turns, and how an order or a delay moves them."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

NOTICE = datetime.timedelta(days=14)
"""The least time that a laboratory has before a shortened deadline, and with an anemometer under one."""
LONGEST_STEP_DAYS = 365
"""Of a turn, a transit or a delay. More is a typing error."""


@dataclass(frozen=True)
class Turn:
    """The days on which one participant is to have the anemometers."""

    participant_id: int
    calibrate_from: datetime.date | None
    deadline: datetime.date | None


def later(day: datetime.date | None, days: int) -> datetime.date | None:
    """Return the day so many days later, or None for a day that is not set."""
    return day and day + datetime.timedelta(days=days)


def in_time(turns: Sequence[Turn]) -> list[Turn]:
    """Return the turns by their first day. Those without one come last, in the order given."""
    return sorted(turns, key=lambda each: each.calibrate_from or datetime.date.max)


def exchanged(turns: Sequence[Turn]) -> list[Turn]:
    """Give the earliest of the dates to the first participant, the next to the second, and so on."""
    return [
        replace(dates, participant_id=each.participant_id)
        for each, dates in zip(turns, in_time(turns), strict=True)
    ]


def filled(turns: Sequence[Turn], first_day: datetime.date, days_each: int, transit_days: int) -> list[Turn]:
    """Give dates to the turns that lack them. Each follows the one before it, after the days in transit."""
    result, free_from = [], first_day
    for turn in turns:
        start = turn.calibrate_from or free_from
        deadline = turn.deadline or start + datetime.timedelta(days=days_each - 1)
        result.append(Turn(turn.participant_id, start, deadline))
        free_from = deadline + datetime.timedelta(days=transit_days + 1)
    return result


def delayed(turns: Sequence[Turn], delays: dict[int, int]) -> list[Turn]:
    """Move each participant's deadline by its delay in days, and both dates of every turn after it."""
    result, shift = [], 0
    for turn in turns:
        start = later(turn.calibrate_from, shift)
        shift += delays.get(turn.participant_id, 0)
        result.append(Turn(turn.participant_id, start, later(turn.deadline, shift)))
    return result


def deadline_in_force(
    planned: datetime.date, former: datetime.date, has_it_since: datetime.date
) -> datetime.date:
    """Return the last day on which a result is on time, under a deadline that was shortened from `former`.

    The laboratory keeps `NOTICE` with the anemometer, but never more time than it had before.
    """
    return max(planned, min(former, has_it_since + NOTICE))
