"""What one user may see of the circulation. A participant sees the whole plan, but only its own shipments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from django.http import Http404

from measnet_pt.rounds.itinerary import Consignment, Itinerary, Stop, consignments_of
from measnet_pt.rounds.models import (
    Anemometer,
    Condition,
    ConditionCorrection,
    DamageReport,
    Participation,
    Shipment,
    State,
)
from measnet_pt.rounds.queries.rounds import RoundView, SubmissionStatus, Whereabouts, by_pk
from measnet_pt.rounds.queries.submissions import SeenSubmission

__all__ = ["CirculationView", "Consignment", "Departure", "Stop"]


@dataclass(frozen=True)
class Departure:
    """The shipment that is to be made next: all that one participant holds, to the next in line."""

    sender: Participation
    recipient: Participation | None
    anemometers: list[Anemometer]


class CirculationView:
    def __init__(self, seen: RoundView) -> None:
        self.seen, self.access, self.round = seen, seen.access, seen.round

    @cached_property
    def _itinerary(self) -> Itinerary:
        return Itinerary(self.seen._round_state)

    @cached_property
    def consignments(self) -> list[Consignment]:
        return consignments_of(self.seen.shipments)

    def consignment(self, pk: int) -> Consignment:
        for each in self.consignments:
            if any(shipment.pk == pk for shipment in each.shipments):
                return each
        raise Http404("There is no such thing in this round.")

    @cached_property
    def corrections(self) -> dict[int, list[ConditionCorrection]]:
        """By the id of the shipment, oldest first."""
        found: dict[int, list[ConditionCorrection]] = {each.pk: [] for each in self.seen.shipments}
        for each in ConditionCorrection.objects.filter(shipment__anemometer__round=self.round):
            if each.shipment_id in found:
                found[each.shipment_id].append(each)
        return found

    def may_correct(self, shipment: Shipment) -> bool:
        arrived = shipment.received_on is not None
        return self.seen.may["receive"] and arrived and self.access.acts_for(shipment.recipient)

    @cached_property
    def damage_reports(self) -> list[DamageReport]:
        reports = self.seen._round_state.damage_reports
        return [each for each in reports if self.access.oversees or self.access.owns(each.participation)]

    def damage_report(self, pk: int) -> DamageReport:
        return by_pk(self.damage_reports, pk)

    @property
    def withdrawable_reports(self) -> list[DamageReport]:
        standing = [each for each in self.damage_reports if self.seen.may["send"] and not each.withdrawn]
        return [each for each in standing if self.access.acts_for(each.participation)]

    @property
    def damage_at_holders(self) -> dict[Anemometer, str]:
        """The remark on each anemometer that the user can send, and that its holder has reported damaged."""
        holders = {each.anemometer: each.holder for each in self.seen.sendable}
        return {
            each.anemometer: each.remarks
            for each in self.withdrawable_reports
            if holders.get(each.anemometer) == each.participation
        }

    @property
    def known_damage(self) -> dict[Anemometer, str]:
        """As `damage_at_holders`, and also for each that reached its holder damaged."""
        held = {each.anemometer for each in self.seen.sendable}
        latest = {each.anemometer: each for each in self.seen.shipments if not each.cancelled}
        on_arrival = {
            each: latest[each].remarks
            for each in held & latest.keys()
            if latest[each].condition == Condition.DAMAGED
        }
        return on_arrival | self.damage_at_holders

    @cached_property
    def timeline(self) -> list[Stop]:
        if self.round.imported:
            return []
        return [
            each
            if self.access.oversees or self.access.owns(each.participation)
            else replace(each, stays=None, passed_over=None)
            for each in self._itinerary.stops
        ]

    @property
    def to_return(self) -> list[Whereabouts]:
        """What the user can send of a cancelled round's anemometers that are not back with their provider."""
        away = [each for each in self.seen.sendable if each.holder != self.round.providing_laboratory]
        return away if self.round.state == State.CANCELLED else []

    @cached_property
    def departure(self) -> Departure | None:
        """None unless the user can send anemometers, and those that still travel are in one place."""
        sendable, discarded = self.seen.sendable, self.seen._round_state.discarded
        travelling = [each for each in sendable if each.due and each.anemometer not in discarded]
        travelling = travelling or self.to_return or sendable
        damaged = self.damage_at_holders  # One that was left behind is not with the case.
        travelling = [each for each in travelling if each.anemometer not in damaged] or travelling
        if len({each.holder for each in travelling}) != 1:
            return None
        holder = travelling[0].holder
        anemometers = [each.anemometer for each in travelling]
        return Departure(holder, self._itinerary.next_after(holder, anemometers), anemometers)

    @property
    def own_next_turns(self) -> list[Stop]:
        """The turns of the user's institution that come next. They do not say who has the anemometers."""
        if self.round.state != State.OPEN or not self.seen.own_participations:
            return []
        last_stops = {each.participation: each for each in self.timeline}
        return [
            last_stops[each]
            for each, holder in self._itinerary.next_in_line.items()
            if self.access.owns(each) and not self.access.owns(holder)
        ]

    @property
    def damaged(self) -> list[Anemometer]:
        """Reported damaged, and not yet decided in step 1. For the coordinator and the providing laboratory."""
        if self.round.state != State.OPEN or not (self.access.coordinates or self.access.provides):
            return []
        state = self.seen._round_state
        return [
            each.anemometer
            for each in state.integrity
            if each.damage_reports and not each.settled and each.anemometer not in state.discarded
        ]

    def results_to_confirm(self, participation: Participation) -> list[SeenSubmission]:
        """Return the results that a laboratory can confirm as it sends on: none until all of them count."""
        if not self.seen.may["submit"] or not self.access.owns(participation):
            return []
        slots = [each for each in self.seen.slots if each.participation == participation]
        asked = [each.latest for each in slots if each.latest and not each.is_discarded]
        waiting = any(each.status == SubmissionStatus.LATE for each in asked)
        if waiting or any(each.outstanding for each in slots):
            return []
        return [each.counted for each in slots if each.counted]


def lacking_customs_value(anemometers: Sequence[Anemometer]) -> list[Anemometer]:
    """Return those of the anemometers that keep a pro-forma invoice from being made."""
    return [each for each in anemometers if each.customs_value is None]
