"""Mail about the circulation and the schedule. None holds a remark, or says where other laboratories stand."""

import datetime
from collections.abc import Iterable, Mapping

from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from measnet_pt.records import clock
from measnet_pt.rounds import link_notices
from measnet_pt.rounds.itinerary import Itinerary, consignments_of
from measnet_pt.rounds.models import Anemometer, Participation, Round, Stage, State
from measnet_pt.rounds.notices import tell
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.schedule import NOTICE


def _at(*participations: Participation | None) -> Q:
    return Q(institution__in=[each.institution_id for each in participations if each and each.institution_id])


def _coordinator(round: Round) -> Q:
    return Q(pk__in=[each.pk for each in round.coordinators])


def _labels(anemometers: Iterable[Anemometer]) -> str:
    return ", ".join(map(str, anemometers))


def _tell(
    round: Round, who: Q, subject: str, text: str, occasion: str = "", page: str = "circulation"
) -> None:
    tell(round, who, subject, text, reverse(page, args=[round.pk]), occasion)


def damaged(round: Round, anemometers: Iterable[Anemometer]) -> None:
    if labels := _labels(anemometers):
        text = (
            f"Reported as damaged or irregular: {labels}. The coordinator can read the remarks on the site."
        )
        who = _coordinator(round) | _at(round.providing_laboratory)
        _tell(round, who, "damage is reported", text, page="round")


def damage_withdrawn(round: Round, anemometer: Anemometer) -> None:
    text = f"A report of damage to {anemometer} was made by mistake, and is withdrawn."
    who = _coordinator(round) | _at(round.providing_laboratory)
    _tell(round, who, "a report of damage is withdrawn", text, page="round")


def deadlines_shortened(round: Round, deadlines: Mapping[tuple[Participation, Stage], datetime.date]) -> None:
    for (participation, stage), deadline in deadlines.items():
        what = "the last calibration of " if stage == Stage.LAST else ""
        text = (
            f"The deadline of {what}{participation} is now {deadline}, which is earlier than before. The plan says "
            f"why. If an anemometer reaches you late, you have {NOTICE.days} days with it, within your former deadline."
        )
        _tell(round, _at(participation), "your deadline is earlier", text, page="plan")
        link_notices.to_contacts(round, "your deadline is earlier", text, [participation.institution])


def next_in_line(round: Round) -> None:
    """Once to each laboratory whose turn comes next. Call it after anything that can change who that is."""
    for participation, holder in Itinerary(RoundState(round)).next_in_line.items():
        if participation.institution_id != holder.institution_id:
            start = participation != round.providing_laboratory and participation.calibrate_from
            when = f", planned from {start}" if start else ""
            text = f"{participation} gets the anemometers next{when}. Please keep your wind tunnel free for them."
            occasion = f"next:{participation.pk}:{holder.pk}"
            _tell(round, _at(participation), "you are next", text, occasion)
            link_notices.to_contacts(round, "you are next", text, [participation.institution], occasion)


def chase() -> None:
    """Tell who is next, and once of each shipment that has not arrived, or has not left, in time."""
    for round in Round.objects.filter(state=State.OPEN):
        with transaction.atomic():
            round_state = RoundState(round)
            next_in_line(round)
            _chase_arrivals(round_state)
            _chase_departures(round_state)


def _chase_arrivals(round_state: RoundState) -> None:
    round = round_state.round
    for consignment in consignments_of(round_state.shipments):
        missing = [each.anemometer for each in consignment.under_way]
        if consignment.overdue and set(missing) - round_state.discarded:
            first = consignment.first
            text = (
                f"{first.sender} sent {_labels(missing)} to {first.recipient} on {first.sent_on}, and no arrival is "
                "recorded. Please record the arrival, or ask the carrier."
            )
            who = _coordinator(round) | _at(first.sender, first.recipient)
            _tell(round, who, "a shipment is overdue", text, f"not-arrived:{consignment.pk}")


def _chase_departures(round_state: RoundState) -> None:
    round = round_state.round
    kept: dict[tuple[Participation, datetime.date], list[Anemometer]] = {}
    for place in round_state.whereabouts:
        in_use = place.anemometer not in round_state.discarded
        if in_use and not place.under_way and place.due and place.due < clock.today():
            kept.setdefault((place.holder, place.due), []).append(place.anemometer)
    for (holder, due), anemometers in kept.items():
        text = f"{holder} was to send on {_labels(anemometers)} by {due}, and no shipment is recorded."
        who = _coordinator(round) | _at(holder)
        _tell(round, who, "the anemometers should have been sent on", text, f"not-sent:{holder.pk}:{due}")
