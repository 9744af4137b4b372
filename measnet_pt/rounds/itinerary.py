"""The way of the anemometers through a round: what travelled together, who had it when, and who is next."""

import datetime
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from django.utils import timezone

from measnet_pt.records import clock
from measnet_pt.rounds.models import Anemometer, Participation, Shipment, Stage, State
from measnet_pt.rounds.round_state import LONGEST_TRANSIT, RoundState


@dataclass(frozen=True)
class Consignment:
    """Anemometers that travel together, as a case. It is known by the id of any of its shipments."""

    shipments: list[Shipment]

    @property
    def first(self) -> Shipment:
        """It has the sender, recipient, day and tracking number that all of them share."""
        return self.shipments[0]

    @property
    def pk(self) -> int:
        return int(self.first.pk)

    @property
    def anemometers(self) -> list[Anemometer]:
        return [each.anemometer for each in self.shipments]

    @property
    def under_way(self) -> list[Shipment]:
        return [each for each in self.shipments if each.under_way]

    @property
    def damaged(self) -> bool:
        return any(each.damaged for each in self.shipments)

    @property
    def due(self) -> datetime.date:
        return self.first.sent_on + LONGEST_TRANSIT

    @property
    def overdue(self) -> bool:
        return bool(self.under_way) and clock.today() > self.due


def consignments_of(shipments: Iterable[Shipment]) -> list[Consignment]:
    """Group the shipments that went the same way on the same day, under the same tracking number."""
    found: list[Consignment] = []
    latest: dict[tuple[object, ...], Consignment] = {}
    for each in shipments:
        key = each.sender_id, each.recipient_id, each.sent_on, each.tracking, each.cancelled
        if key not in latest or each.anemometer in latest[key].anemometers:
            latest[key] = Consignment([])
            found.append(latest[key])
        latest[key].shipments.append(each)
    return found


@dataclass(frozen=True)
class Stay:
    """A time in which a participant had anemometers."""

    arrived_on: datetime.date
    left_on: datetime.date | None
    """None while one of them is still there."""


@dataclass(frozen=True)
class Stop:
    """One participant's turn, as planned and as it went. The providing laboratory has two."""

    participation: Participation
    stage: Stage
    planned_from: datetime.date | None
    planned_until: datetime.date | None
    stays: list[Stay] | None
    passed_over: bool | None
    """Whether no calibration is expected of it. This and `stays` are None for a user who may not know."""


class Itinerary:
    """With nothing hidden. Pages and API get it only through `queries`."""

    def __init__(self, round_state: RoundState) -> None:
        self._state, self._round = round_state, round_state.round
        self._shipments = [each for each in round_state.shipments if not each.cancelled]

    @cached_property
    def _sent_to(self) -> set[tuple[Participation, Anemometer]]:
        return {(each.recipient, each.anemometer) for each in self._shipments}

    def next_after(self, holder: Participation, anemometers: Collection[Anemometer]) -> Participation | None:
        """Return whom the holder should send these anemometers to, or None at the end of their journey.

        That is the next participant on the route that has not had them, and at last the providing laboratory.
        The holder learns the answer, so it does not depend on who skips a single anemometer.
        """
        order, provider = self._state.participations, self._round.providing_laboratory
        if self._round.state == State.CANCELLED:
            return None if holder == provider else provider
        place = order.index(holder)
        in_use = [each for each in anemometers if each not in self._state.discarded]
        for each in (*order[place + 1 :], *order[:place]):
            if each != provider and each in self._state.route and self._waits_for(each, in_use):
                return each
        return None if holder == provider else provider

    def _waits_for(self, participation: Participation, anemometers: Collection[Anemometer]) -> bool:
        """Return whether it has had none of the anemometers, or has yet to have a replacement among them."""
        replacements = self._state.replacements
        asked = [
            each
            for each in anemometers
            if each.pk not in replacements or participation.pk not in replacements[each.pk].passed
        ]
        lacking = [each for each in asked if (participation, each) not in self._sent_to]
        return bool(lacking) and (lacking == asked or any(each.pk in replacements for each in lacking))

    @cached_property
    def next_in_line(self) -> dict[Participation, Participation]:
        """Those who get anemometers next and have none yet, each with the participant that they come from."""
        if self._round.state != State.OPEN:
            return {}
        held: dict[Participation, list[Anemometer]] = {}
        served = set()
        reports = self._state.damage_reports
        damaged = {(each.participation, each.anemometer) for each in reports if not each.withdrawn}
        for place in self._state.whereabouts:
            left_behind = not place.under_way and (place.holder, place.anemometer) in damaged
            if left_behind or place.anemometer in self._state.discarded:
                continue
            served.add(place.under_way.recipient if place.under_way else place.holder)
            if not place.under_way and place.due:
                held.setdefault(place.holder, []).append(place.anemometer)
        following = {self.next_after(holder, anemometers): holder for holder, anemometers in held.items()}
        return {each: holder for each, holder in following.items() if each and each not in served}

    @cached_property
    def stops(self) -> list[Stop]:
        """In the order of circulation, and the providing laboratory's last calibration at the end."""
        round = self._round
        stays: dict[tuple[Participation, Stage], list[Stay]] = {}
        for participation, stage, stay in self._stays():
            stays.setdefault((participation, stage), []).append(stay)

        def stop(each: Participation, stage: Stage, start: datetime.date | None) -> Stop:
            passed_over = each not in self._state.route
            had = _merged(stays.get((each, stage), []))
            return Stop(each, stage, start, round.deadline_of(each, stage), had, passed_over)

        found = [stop(each, Stage.FIRST, each.calibrate_from) for each in self._state.participations]
        if round.providing_laboratory:
            deadlines = [each.deadline for each in self._state.route]
            back_on = max(filter(None, deadlines)) if all(deadlines) else None
            found.append(stop(found[0].participation, Stage.LAST, back_on))
        return found

    def _stays(self) -> Iterator[tuple[Participation, Stage, Stay]]:
        """Yield each anemometer's stays. One that a replacement or a loss has ended does not go on for ever."""
        provider, opened_at = self._round.providing_laboratory, self._round.opened_at
        if provider is None or opened_at is None:
            return
        for anemometer in self._state.anemometers:
            holder, stage = provider, Stage.FIRST
            since: datetime.date | None = timezone.localdate(opened_at)
            for shipment in (each for each in self._shipments if each.anemometer == anemometer):
                if since:
                    yield holder, stage, Stay(min(since, shipment.sent_on), shipment.sent_on)
                holder, since = shipment.recipient, shipment.received_on
                stage = Stage.LAST if holder == provider else Stage.FIRST
            if since and anemometer not in self._state.discarded:
                yield holder, stage, Stay(since, None)


def _merged(stays: Iterable[Stay]) -> list[Stay]:
    """Join the stays that overlap."""
    merged: list[Stay] = []
    for stay in sorted(stays, key=lambda each: each.arrived_on):
        last = merged[-1] if merged else None
        if last and (last.left_on is None or stay.arrived_on <= last.left_on):
            left_on = max(last.left_on, stay.left_on) if last.left_on and stay.left_on else None
            merged[-1] = Stay(last.arrived_on, left_on)
        else:
            merged.append(stay)
    return merged
