"""Services for the circulation: shipments of the anemometers between the laboratories."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.records import audit, clock
from measnet_pt.refusals import Conflict, require, save_checked
from measnet_pt.rounds import notices
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.models import Anemometer, Condition, Participation, Shipment
from measnet_pt.rounds.queries.rounds import RoundView, by_pk


@dataclass(frozen=True)
class Arrival:
    shipment_id: int
    condition: str
    remarks: str = ""


def _check_day(field: str, day: datetime.date, not_before: datetime.date | None, event: str) -> None:
    # A laboratory east of the server's time zone may be a day ahead.
    if day > clock.today() + datetime.timedelta(days=1):
        raise ValidationError({field: "This is in the future. Record it when it has happened."})
    if not_before and day < not_before:
        raise ValidationError({field: f"This is before {event}, on {not_before}."})


def _record(user: User, action: str, summary: str, shipment: Shipment) -> None:
    readers = {*shipment.sender.readers, *shipment.recipient.readers}
    audit.record(user, shipment.anemometer.round.scope, action, summary, readers=readers)


@transaction.atomic
def send(
    *,
    user: User,
    round_id: int,
    anemometers: Sequence[Anemometer],
    recipient: Participation,
    sent_on: datetime.date | None = None,
    tracking: str = "",
) -> list[Shipment]:
    """Record that anemometers were sent from where they are to another participant."""
    view = RoundView(lock(user, round_id, "send"))
    if recipient not in view.participations:
        raise ValidationError({"recipient": "Choose one of this round's participants."})
    sendable = {each.anemometer: each for each in view.sendable}
    sent_on = sent_on or clock.today()
    shipments = []
    for anemometer in dict.fromkeys(anemometers):
        place = sendable.get(anemometer)
        if place is None:
            raise Conflict("One of these anemometers is not yours to send: it is elsewhere, or under way.")
        if place.holder == recipient:
            raise ValidationError({"recipient": f"{anemometer} is there already."})
        _check_day("sent_on", sent_on, place.since, f"{anemometer} arrived")
        _check_day(
            "sent_on",
            sent_on,
            min(view.round.starts_on or sent_on, view.round.created_at.date()),
            "the round began",
        )
        shipment = Shipment(anemometer=place.anemometer, sender=place.holder, recipient=recipient)
        save_checked(shipment, {"sent_on": sent_on, "tracking": tracking}, ["sent_on", "tracking"])
        _record(user, "shipment.sent", f"Sent {shipment} on {sent_on}.", shipment)
        shipments.append(shipment)
    notices.shipped(view.round, shipments)
    return shipments


@transaction.atomic
def receive(
    *, user: User, round_id: int, arrivals: Sequence[Arrival], received_on: datetime.date | None = None
) -> list[Shipment]:
    """Record that shipments have arrived, and in what condition."""
    view = RoundView(lock(user, round_id, "receive"))
    received_on = received_on or clock.today()
    shipments = []
    for arrival in arrivals:
        shipment = by_pk(view.shipments, arrival.shipment_id)
        require(
            view.access.acts_for(shipment.recipient),
            "Only the recipient or the coordinator records an arrival.",
        )
        _require_under_way(shipment)
        _check_day("received_on", received_on, shipment.sent_on, f"{shipment.anemometer} was sent")
        if arrival.condition == Condition.DAMAGED and not arrival.remarks.strip():
            raise ValidationError({"remarks": f"Say what is wrong with {shipment.anemometer}."})
        values = {"received_on": received_on, "condition": arrival.condition, "remarks": arrival.remarks}
        save_checked(shipment, values, values)
        summary = f"Received {shipment} on {received_on}: {shipment.get_condition_display().lower()}."
        _record(user, "shipment.received", summary, shipment)
        shipments.append(shipment)
    return shipments


@transaction.atomic
def cancel_shipment(*, user: User, round_id: int, pk: int) -> Shipment:
    """Cancel a shipment that was recorded by mistake and is still under way."""
    view = RoundView(lock(user, round_id, "send"))
    shipment = by_pk(view.shipments, pk)
    require(view.access.acts_for(shipment.sender), "Only the sender or the coordinator cancels a shipment.")
    _require_under_way(shipment)
    shipment.cancelled = True
    shipment.save()
    _record(user, "shipment.cancelled", f"Cancelled the shipment of {shipment}.", shipment)
    return shipment


def _require_under_way(shipment: Shipment) -> None:
    if not shipment.under_way:
        raise Conflict(f"The shipment of {shipment.anemometer} is no longer under way.")
