"""A round's dates as a calendar file: a laboratory's own, and everyone's for coordinator and experts."""

import datetime
from urllib.parse import urlsplit

from django.conf import settings
from django.urls import reverse

from measnet_pt.refusals import Conflict
from measnet_pt.rounds.models import Stage
from measnet_pt.rounds.queries.circulation import CirculationView
from measnet_pt.rounds.queries.rounds import RoundView
from measnet_pt.web.icalendar import Event, write_calendar


def calendar_of(seen: RoundView) -> bytes:
    """Return the calendar. An event keeps its UID when its date moves, and the plan's version is its sequence."""
    round = seen.round
    latest = seen.events.filter(action__in=("plan.changed", "plan.amended")).first()
    host = urlsplit(settings.SITE_URL).hostname
    events = []

    def add(
        key: str, what: str, day: datetime.date | None, days: int = 1, *, cancelled: bool = False
    ) -> None:
        if day:
            event = Event(
                uid=f"round-{round.pk}-{key}@{host}",
                sequence=round.plan_version + cancelled,
                changed_at=latest.at if latest else round.created_at,
                summary=f"{round}: {what}",
                first_day=day,
                days=days,
                description=settings.SITE_URL + reverse("round", args=[round.pk]),
                cancelled=cancelled,
            )
            events.append(event)

    for stop in CirculationView(seen).timeline:
        each, start, end = stop.participation, stop.planned_from, stop.planned_until
        if not (seen.access.oversees or seen.access.owns(each)):
            continue
        key, off = f"{each.pk}-{stop.stage}", bool(stop.passed_over)
        results = "last calibration" if stop.stage == Stage.LAST else "results"
        add(f"deadline-{key}", f"{results} of {each} due", end, cancelled=off)
        if start and end and start <= end:
            add(f"turn-{key}", f"anemometers at {each}", start, (end - start).days + 1, cancelled=off)
    add("results-due", "all results due", round.results_due)
    add("verdicts-due", "verdicts due", round.report_due)
    if not events:
        raise Conflict("The plan has no dates yet.")
    return write_calendar(round.title, events)
