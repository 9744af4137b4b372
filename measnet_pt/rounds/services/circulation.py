"""Services for the circulation: shipments of the anemometers between the laboratories."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.records import audit, clock
from measnet_pt.refusals import Conflict, RowError, require, require_reason, save_checked
from measnet_pt.rounds import circulation_notices, notices
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.anonymity import NameGuard
from measnet_pt.rounds.models import (
    Anemometer,
    Condition,
    ConditionCorrection,
    DataCheck,
    Participation,
    Shipment,
)
from measnet_pt.rounds.queries.circulation import CirculationView
from measnet_pt.rounds.queries.rounds import RoundView, by_pk
from measnet_pt.rounds.services.damage_reports import record_damage


@dataclass(frozen=True)
class Arrival:
    shipment_id: int
    condition: str
    remarks: str = ""


@dataclass(frozen=True)
class Inspection:
    """How the sender found an anemometer as it was packed."""

    condition: str
    remarks: str = ""


def _check_remarks(guard: NameGuard, shipment: Shipment, row: int, condition: str, remarks: str) -> None:
    if condition == Condition.DAMAGED and not remarks.strip():
        raise RowError(row, "remarks", f"Say what is wrong with {shipment.anemometer}.")
    try:
        guard.require_fit_between(shipment.sender, shipment.recipient, {"remarks": remarks})
    except ValidationError as error:
        raise RowError(row, "remarks", " ".join(error.messages)) from None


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
    inspections: Mapping[Anemometer, Inspection] | None = None,
    confirm_results: bool = False,
) -> list[Shipment]:
    """Record that anemometers were sent from where they are to another participant.

    With `confirm_results` the sender also makes its data check, and is not asked for it after the close.
    An inspection of an anemometer that is not sent reports the damage for which it stays behind.
    """
    view = RoundView(lock(user, round_id, "send"))
    guard = NameGuard(view.round)
    if recipient not in view.participations:
        raise ValidationError({"recipient": "Choose one of this round's participants."})
    sendable = {each.anemometer: each for each in view.sendable}
    sent_on = sent_on or clock.today()
    shipments, known = [], CirculationView(view).known_damage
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
        found = (inspections or {}).get(anemometer, Inspection(""))
        _check_remarks(guard, shipment, anemometer.pk, found.condition, found.remarks)
        values = {"sent_on": sent_on, "tracking": tracking}
        values |= {"sent_condition": found.condition, "sent_remarks": found.remarks}
        save_checked(shipment, values, values)
        state = f": {shipment.get_sent_condition_display().lower()}" if shipment.damaged else ""
        _record(user, "shipment.sent", f"Sent {shipment} on {sent_on}{state}.", shipment)
        shipments.append(shipment)
    if confirm_results:
        for sender in dict.fromkeys(each.sender for each in shipments):
            _confirm_results(view, sender)
    notices.shipped(view.round, shipments)
    damaged = [
        each.anemometer
        for each in shipments
        if each.damaged and known.get(each.anemometer) != each.sent_remarks
    ]
    for anemometer, found in (inspections or {}).items():
        if anemometer in anemometers:
            continue
        if found.condition == Condition.DAMAGED and known.get(anemometer) != found.remarks:
            damaged.append(record_damage(view, anemometer, found.remarks).anemometer)
        elif found.condition != Condition.DAMAGED and found.remarks:
            fault = f"{anemometer} is not in the case. Put it in, mark it as damaged, or remove the remark."
            raise RowError(anemometer.pk, "remarks", fault)
    circulation_notices.damaged(view.round, damaged)
    return shipments


def _confirm_results(view: RoundView, sender: Participation) -> None:
    if not CirculationView(view).results_to_confirm(sender):
        raise Conflict("A laboratory confirms its own results, once all of them are submitted and count.")
    DataCheck.objects.create(participation=sender, made_by=view.user)
    summary = f"Confirmed the data of {sender} as they were read."
    audit.record(view.user, view.round.scope, "data.confirmed", summary, readers=sender.readers)


@transaction.atomic
def receive(
    *, user: User, round_id: int, arrivals: Sequence[Arrival], received_on: datetime.date | None = None
) -> list[Shipment]:
    """Record that shipments have arrived, and in what condition."""
    view = RoundView(lock(user, round_id, "receive"))
    guard = NameGuard(view.round)
    received_on = received_on or clock.today()
    shipments = []
    for arrival in arrivals:
        shipment = by_pk(view.shipments, arrival.shipment_id)
        require_recipient(view, shipment)
        _require_under_way(shipment)
        _check_day("received_on", received_on, shipment.sent_on, f"{shipment.anemometer} was sent")
        _check_remarks(guard, shipment, shipment.pk, arrival.condition, arrival.remarks)
        values = {"received_on": received_on, "condition": arrival.condition, "remarks": arrival.remarks}
        save_checked(shipment, values, values)
        summary = f"Received {shipment} on {received_on}: {shipment.get_condition_display().lower()}."
        _record(user, "shipment.received", summary, shipment)
        shipments.append(shipment)
    damaged = [each.anemometer for each in shipments if each.condition == Condition.DAMAGED]
    circulation_notices.damaged(view.round, damaged)
    circulation_notices.next_in_line(view.round)
    return shipments


def require_recipient(view: RoundView, shipment: Shipment) -> None:
    """Refuse a user who may not record this shipment's arrival."""
    require(
        view.access.acts_for(shipment.recipient), "Only the recipient or the coordinator records an arrival."
    )


def require_correctable(view: RoundView, shipment: Shipment) -> None:
    """Refuse a user who may not correct this arrival, and a shipment that has not arrived."""
    require(
        view.access.acts_for(shipment.recipient), "Only the recipient or the coordinator corrects an arrival."
    )
    if shipment.received_on is None:
        raise Conflict(f"No arrival of {shipment.anemometer} is recorded that could be corrected.")


@transaction.atomic
def correct_condition(
    *, user: User, round_id: int, pk: int, condition: str, remarks: str = "", reason: str
) -> Shipment:
    """Correct the condition in which an anemometer arrived, or the remarks on it. What was said before is kept."""
    view = RoundView(lock(user, round_id, "receive"))
    shipment, guard = by_pk(view.shipments, pk), NameGuard(view.round)
    require_correctable(view, shipment)
    reason = require_reason(reason, "Say why you correct it.")
    _check_remarks(guard, shipment, shipment.pk, condition, remarks)
    guard.require_fit_between(shipment.sender, shipment.recipient, {"reason": reason})
    former_condition, former_remarks = shipment.condition, shipment.remarks
    if not save_checked(shipment, {"condition": condition, "remarks": remarks}, ["condition", "remarks"]):
        raise ValidationError("Condition and remarks are as they were. Change one of them.")
    ConditionCorrection.objects.create(
        shipment=shipment,
        former_condition=former_condition,
        former_remarks=former_remarks,
        condition=shipment.condition,
        remarks=shipment.remarks,
        reason=reason,
        made_by=user,
    )
    summary = (
        f"Corrected the arrival of {shipment}: {shipment.get_condition_display().lower()}. Reason: {reason}"
    )
    _record(user, "shipment.corrected", summary, shipment)
    if condition == Condition.DAMAGED != former_condition:
        circulation_notices.damaged(view.round, [shipment.anemometer])
    elif former_condition == Condition.DAMAGED != condition:
        circulation_notices.damage_withdrawn(view.round, shipment.anemometer)
    return shipment


@transaction.atomic
def cancel_shipment(*, user: User, round_id: int, pk: int) -> Shipment:
    """Cancel a shipment that was recorded by mistake and is still under way."""
    view = RoundView(lock(user, round_id, "send"))
    shipment = by_pk(view.shipments, pk)
    require_sender(view, shipment)
    _cancel(user, shipment)
    return shipment


@transaction.atomic
def cancel_consignment(*, user: User, round_id: int, pk: int, reason: str) -> list[Shipment]:
    """Cancel all that is still under way of a case that was recorded by mistake."""
    view = RoundView(lock(user, round_id, "send"))
    consignment = CirculationView(view).consignment(pk)
    first = consignment.first
    require_sender(view, first)
    reason = require_reason(reason, "Say why you cancel it.")
    NameGuard(view.round).require_fit_between(first.sender, first.recipient, {"reason": reason})
    shipments = consignment.under_way or [first]
    for shipment in shipments:
        _cancel(user, shipment, f" Reason: {reason}")
    return shipments


def require_sender(view: RoundView, shipment: Shipment) -> None:
    """Refuse a user who may not cancel this shipment."""
    require(view.access.acts_for(shipment.sender), "Only the sender or the coordinator cancels a shipment.")


def _cancel(user: User, shipment: Shipment, why: str = "") -> None:
    _require_under_way(shipment)
    shipment.cancelled = True
    shipment.save()
    _record(user, "shipment.cancelled", f"Cancelled the shipment of {shipment}.{why}", shipment)


def _require_under_way(shipment: Shipment) -> None:
    if not shipment.under_way:
        raise Conflict(f"The shipment of {shipment.anemometer} is no longer under way.")
