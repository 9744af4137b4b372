"""The service for the schedule: the order and the dates of all participants, changed at once."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.refusals import Conflict, RowError, save_checked, set_checked
from measnet_pt.rounds import circulation_notices, plan, schedule
from measnet_pt.rounds.models import Participation, Round
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.schedule import Turn
from measnet_pt.rounds.services.plans import changing_plan


@dataclass(frozen=True)
class TurnChange:
    """One row of the schedule. What it does not give stays as it is."""

    participant: Participation
    dates: Mapping[str, datetime.date | None] = field(default_factory=dict)
    place: int | None = None
    delay_days: int = 0


@transaction.atomic
def change_schedule(
    *,
    user: User,
    round_id: int,
    plan_version: int,
    turns: Sequence[TurnChange] = (),
    days_each: int | None = None,
    transit_days: int = 0,
    reason: str = "",
    **dates: Any,
) -> Round:
    """Change the schedule, as one new version of the plan or as one amendment.

    First the dates are set. Then participants with new places exchange their dates, `days_each` fills in those
    that are still empty, and each delay shifts all that comes after it. `dates` are the round's own.
    """
    with changing_plan(user, round_id, reason) as round:
        if plan_version != round.plan_version:  # Also so that a second click does not double a delay.
            raise Conflict("The plan has changed since you read it. Open the schedule again.")
        participations = RoundState(round).participations
        changes = {each.participant.pk: each for each in turns}
        if len(changes) < len(turns) or not changes.keys() <= {each.pk for each in participations}:
            raise ValidationError({"turns": "Name participants of this round, and each of them once."})
        set_checked(round, dates, plan.SECTIONS["Schedule"])
        wanted = _wanted_order(round, participations, changes)
        try:
            arranged = _arrange(round, participations, wanted, changes, days_each, transit_days)
        except OverflowError:
            raise ValidationError("These dates go beyond the calendar.") from None
        _save(round, participations, arranged)
        if wanted != participations and RoundState(round).participations != wanted:
            raise ValidationError(
                "The order follows the days from which the participants calibrate. Give each a day of its own, "
                "or have the dates filled in."
            )
    circulation_notices.next_in_line(round)
    return round


def _wanted_order(
    round: Round, participations: list[Participation], changes: Mapping[int, TurnChange]
) -> list[Participation]:
    """Sort by the new places. One that moves goes past the participant that has its new place now."""
    keys = {}
    for present, each in enumerate(participations, 1):
        place = (changes[each.pk].place if each.pk in changes else None) or present
        provides = each.pk == round.providing_laboratory_id
        if provides and place != 1:
            raise RowError(each.pk, "place", f"{each} provides the anemometers, so it comes first.")
        keys[each] = not provides, place, place - present
    return sorted(participations, key=keys.__getitem__)


def _arrange(
    round: Round,
    participations: list[Participation],
    wanted: list[Participation],
    changes: Mapping[int, TurnChange],
    days_each: int | None,
    transit_days: int,
) -> list[Turn]:
    """Return the new turns, and move the round's own dates with them."""
    turns = [
        replace(
            Turn(each.pk, each.calibrate_from, each.deadline),
            **(changes[each.pk].dates if each.pk in changes else {}),  # type: ignore[arg-type]
        )
        for each in wanted
    ]
    fixed = 1 if round.providing_laboratory_id else 0
    arrange = schedule.in_time if wanted == participations else schedule.exchanged
    turns[fixed:] = arrange(turns[fixed:])
    if days_each and turns:
        first_day = turns[0].calibrate_from or round.starts_on
        if first_day is None:
            raise ValidationError({"starts_on": "Give the start, from which the dates are filled in."})
        turns = schedule.filled(turns, first_day, days_each, transit_days)
        round.results_due = round.results_due or schedule.later(turns[-1].deadline, transit_days + days_each)
    delays = {pk: each.delay_days for pk, each in changes.items() if each.delay_days}
    for turn in turns:
        if turn.participant_id in delays and not (turn.calibrate_from and turn.deadline):
            name = changes[turn.participant_id].participant
            raise RowError(turn.participant_id, "delay_days", f"Give {name} both dates before you delay it.")
    round.results_due = schedule.later(round.results_due, sum(delays.values()))
    round.report_due = schedule.later(round.report_due, sum(delays.values()))
    return schedule.delayed(turns, delays)


def _save(round: Round, participations: list[Participation], turns: list[Turn]) -> None:
    days = [(name, day) for name in plan.SECTIONS["Schedule"] if (day := getattr(round, name))]
    for (earlier, before), (name, day) in pairwise(days):
        if day < before:
            raise ValidationError({name: f"This is before “{plan.label_of(Round, earlier)}”, on {before}."})
    round.save(update_fields=plan.SECTIONS["Schedule"])
    last = max((turn.deadline for turn in turns if turn.deadline), default=None)
    if last and round.results_due and last > round.results_due:
        raise ValidationError({"results_due": f"This is before the last participant's deadline, on {last}."})
    by_id = {each.pk: each for each in participations}
    for turn in turns:
        each = by_id[turn.participant_id]
        values = {"calibrate_from": turn.calibrate_from, "deadline": turn.deadline}
        save_checked(each, values, plan.PARTICIPANT_FIELDS)
        if fault := plan.schedule_fault(round, each):
            raise RowError(each.pk, "deadline", f"{each}: {fault}")
