"""The timeline of a round as bars: where each turn begins and ends, in percent of the width."""

import datetime
from dataclasses import dataclass

from django.utils import timezone

from measnet_pt.records import clock
from measnet_pt.rounds.models import Round, State
from measnet_pt.rounds.queries.circulation import CirculationView, Stop


@dataclass(frozen=True)
class Bar:
    left: float
    width: float


@dataclass(frozen=True)
class TimelineRow:
    stop: Stop
    planned: Bar | None
    actual: list[Bar]


@dataclass(frozen=True)
class Timeline:
    first_day: datetime.date
    last_day: datetime.date
    today: Bar | None
    rows: list[TimelineRow]


def timeline_of(view: CirculationView) -> Timeline | None:
    """Return the bars, or None while no turn has a date. Without a first day, a turn shows as its deadline."""
    stops, now = view.timeline, _present(view.round)
    days = [day for each in stops for day in (each.planned_from, each.planned_until) if day]
    days += [
        day for each in stops for stay in each.stays or () for day in (stay.arrived_on, stay.left_on or now)
    ]
    if not days:
        return None
    first_day, last_day = min(days), max(days)
    percent_per_day = 100 / ((last_day - first_day).days + 1)

    def bar(start: datetime.date, end: datetime.date) -> Bar:
        length = max((end - start).days, 0) + 1
        return Bar((start - first_day).days * percent_per_day, length * percent_per_day)

    def planned(stop: Stop) -> Bar | None:
        start, end = stop.planned_from or stop.planned_until, stop.planned_until or stop.planned_from
        return bar(start, end) if start and end and not stop.passed_over else None

    rows = [
        TimelineRow(
            each, planned(each), [bar(stay.arrived_on, stay.left_on or now) for stay in each.stays or ()]
        )
        for each in stops
    ]
    running = view.round.state == State.OPEN and first_day <= now <= last_day
    return Timeline(first_day, last_day, bar(now, now) if running else None, rows)


def _present(round: Round) -> datetime.date:
    """Return the day up to which a stay that has not ended is drawn."""
    return timezone.localdate(round.closed_at) if round.closed_at else clock.today()
