"""How a round stands, with nothing hidden. Pages and API get it only through `queries`.

Each kind of record is loaded once, so the number of queries does not depend on the size of the round.
"""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils import timezone

from calibration.proficiency.inputs import natural_order
from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.rounds import plan
from measnet_pt.rounds.models import (
    Anemometer,
    Change,
    DamageReport,
    IntegrityDecision,
    Participation,
    Replacement,
    Round,
    Shipment,
    Skip,
    Stage,
    State,
    Submission,
    Withdrawal,
)
from measnet_pt.rounds.schedule import deadline_in_force
from measnet_pt.rounds.slots import IntegrityCheck, Slot, SubmissionStatus, Waiver

LONGEST_TRANSIT = datetime.timedelta(days=14)


Deadlines = dict[tuple[Participation, Stage], datetime.date]


@dataclass(frozen=True)
class Whereabouts:
    anemometer: Anemometer
    holder: Participation
    """Who has it, or who sent it if it is under way."""
    under_way: Shipment | None
    since: datetime.date | None
    due: datetime.date | None
    """When it should have arrived, or have been sent on. None once it is back with the providing laboratory."""

    @property
    def overdue(self) -> bool:
        return self.due is not None and clock.today() > self.due


class RoundState:
    def __init__(self, round: Round) -> None:
        self.round = round

    @cached_property
    def participations(self) -> list[Participation]:
        """In the order of circulation, the providing laboratory first."""
        found = self.round.participations.select_related("institution", "tunnel__institution")
        return sorted(found, key=lambda each: each.pk != self.round.providing_laboratory_id)

    @cached_property
    def anemometers(self) -> list[Anemometer]:
        return sorted(
            self.round.anemometers.prefetch_related("manuals"), key=lambda each: natural_order(each.label)
        )

    @cached_property
    def slots(self) -> dict[tuple[int, int, str], Slot]:
        return self.slots_of(self.participations)

    def slots_of(self, participations: Sequence[Participation]) -> dict[tuple[int, int, str], Slot]:
        """By participation, anemometer and stage."""
        round = self.round
        slots: dict[tuple[int, int, str], Slot] = {
            (each.pk, anemometer.pk, stage): Slot(
                each,
                anemometer,
                stage,
                stage == round.scored_stage_of(each),
                self.deadline_for(each, anemometer, stage),
                (each.pk, anemometer.pk) in self.exclusions and stage == round.scored_stage_of(each),
                [],
                each.pk in self.withdrawals,
            )
            for each in participations
            for stage in round.stages_of(each)
            for anemometer in self.anemometers
        }
        submissions = Submission.objects.filter(participation__in=participations)
        for submission in submissions.select_related(
            "late_decision", "change__decision", "submitted_by"
        ).prefetch_related("attachments"):
            # A reader holds no lock, so an amendment may have added a slot since it read the plan.
            if slot := slots.get((submission.participation_id, submission.anemometer_id, submission.stage)):
                slot.revisions.append(submission)
        return slots

    @cached_property
    def withdrawals(self) -> dict[int, Withdrawal]:
        """By participation, for those that have withdrawn and not come back."""
        found = Withdrawal.objects.filter(participation__round=self.round).select_related("made_by")
        latest = {each.participation_id: each for each in found}
        return {pk: each for pk, each in latest.items() if not each.rejoins}

    @cached_property
    def skips(self) -> dict[tuple[int, int], Skip]:
        """By participation and anemometer."""
        found = Skip.objects.filter(participation__round=self.round).select_related("made_by")
        return {(each.participation_id, each.anemometer_id): each for each in found}

    @cached_property
    def replacements(self) -> dict[int, Replacement]:
        """By the new anemometer."""
        found = Replacement.objects.filter(new__round=self.round).select_related("old", "new")
        return {each.new_id: each for each in found}

    @property
    def replaced(self) -> set[Anemometer]:
        return {each.old for each in self.replacements.values()}

    @property
    def active_participations(self) -> list[Participation]:
        """Those that have not withdrawn, in the order of circulation."""
        return [each for each in self.participations if each.pk not in self.withdrawals]

    @cached_property
    def route(self) -> list[Participation]:
        """The stops of the case: the providing laboratory, and all who have not withdrawn or skipped everything.

        A skip of only some anemometers leaves the route as it is. Otherwise the laboratory before would learn
        who lacks which anemometer, and could find that code in the report.
        """
        away = set(self.withdrawals)
        if self.skips:
            slots = [slot for slot in self.slots.values() if slot.anemometer not in self.discarded]
            calibrating = {
                slot.participation.pk for slot in slots if slot.revisions or not self.waiver_of(slot)
            }
            away |= {participation for participation, _ in self.skips} - calibrating
        provider = self.round.providing_laboratory_id
        return [each for each in self.participations if each.pk == provider or each.pk not in away]

    def deadline_for(
        self, participation: Participation, anemometer: Anemometer, stage: str = Stage.FIRST
    ) -> datetime.date | None:
        """Return the last day for a result. A replacement travels outside the schedule, so it is due with the last.

        A shortened deadline holds only once the laboratory has had the anemometer for long enough.
        """
        round = self.round
        if anemometer.pk in self.replacements or stage == Stage.LAST:
            planned, former = round.results_due, round.former_results_due
        else:
            planned, former = round.deadline_of(participation), participation.former_deadline
        if planned is None or former is None:
            return planned
        since = self._has_had_since(participation, anemometer, stage)
        return deadline_in_force(planned, former, since or clock.today())

    def _has_had_since(
        self, participation: Participation, anemometer: Anemometer, stage: str
    ) -> datetime.date | None:
        """Return the day on which the anemometer came for this calibration, or None if it has not come yet."""
        if participation.pk == self.round.providing_laboratory_id and stage == Stage.FIRST:
            replacement = self.replacements.get(anemometer.pk)
            since = replacement.made_at if replacement else self.round.opened_at
            return timezone.localdate(since) if since else None
        return self._arrivals.get((participation.pk, anemometer.pk))

    @cached_property
    def _arrivals(self) -> dict[tuple[int, int], datetime.date]:
        """The latest day of arrival, by recipient and anemometer."""
        return {
            (each.recipient_id, each.anemometer_id): each.received_on
            for each in self.shipments
            if each.received_on
        }

    def waiver_of(self, slot: Slot) -> Waiver | None:
        """Return why nobody waits for this calibration, or None if it is asked for."""
        if slot.withdrawn:
            return Waiver.WITHDRAWN
        if slot.anemometer in self.discarded:
            return Waiver.DISCARDED
        if slot.revisions:
            return None
        replacement = self.replacements.get(slot.anemometer.pk)
        if replacement and slot.participation.pk in replacement.passed:
            return Waiver.PASSED
        return Waiver.SKIPPED if (slot.participation.pk, slot.anemometer.pk) in self.skips else None

    def awaits(self, slot: Slot) -> bool:
        """Return whether the round still waits for a first result in this slot."""
        return self.round.state == State.OPEN and not slot.revisions and self.waiver_of(slot) is None

    @cached_property
    def shipments(self) -> list[Shipment]:
        found = Shipment.objects.filter(anemometer__round=self.round)
        return list(found.select_related("anemometer", "sender__institution", "recipient__institution"))

    @cached_property
    def damage_reports(self) -> list[DamageReport]:
        found = DamageReport.objects.filter(anemometer__round=self.round)
        return list(found.select_related("anemometer", "participation__institution"))

    @cached_property
    def whereabouts(self) -> list[Whereabouts]:
        provider = self.round.providing_laboratory
        if provider is None or self.round.opened_at is None:
            return []
        latest = {shipment.anemometer_id: shipment for shipment in self.shipments if not shipment.cancelled}
        return [self._whereabouts(each, latest.get(each.pk), provider) for each in self.anemometers]

    def _whereabouts(
        self, anemometer: Anemometer, shipment: Shipment | None, provider: Participation
    ) -> Whereabouts:
        awaited = self.round.state != State.CANCELLED and anemometer not in self.discarded
        if shipment and shipment.under_way:
            arrival = shipment.sent_on + LONGEST_TRANSIT if awaited else None
            return Whereabouts(anemometer, shipment.sender, shipment, shipment.sent_on, arrival)
        holder = shipment.recipient if shipment else provider
        travelling = self.round.state == State.OPEN and not (shipment and holder == provider)
        due = self.deadline_for(holder, anemometer) if travelling and awaited else None
        return Whereabouts(anemometer, holder, None, shipment.received_on if shipment else None, due)

    @cached_property
    def integrity(self) -> list[IntegrityCheck]:
        provider = self.round.providing_laboratory
        if provider is None:
            return []
        slots = self.slots_of([provider])
        decisions = IntegrityDecision.objects.filter(anemometer__round=self.round).select_related(
            "decided_by"
        )
        latest = {decision.anemometer_id: decision for decision in decisions}
        damaged = [shipment.anemometer_id for shipment in self.shipments if shipment.damaged]
        damaged += [report.anemometer_id for report in self.damage_reports if not report.withdrawn]
        return [
            IntegrityCheck(
                anemometer=each,
                first=slots[provider.pk, each.pk, Stage.FIRST].evidence,
                last=slots[provider.pk, each.pk, Stage.LAST].evidence,
                decision=latest.get(each.pk),
                damage_reports=damaged.count(each.pk),
                final=self.round.state != State.OPEN,
            )
            for each in self.anemometers
        ]

    @cached_property
    def exclusions(self) -> set[tuple[int | None, int]]:
        """Approved after the close: (participation, anemometer), or (None, anemometer) for all its results."""
        if self.round.state in (State.DRAFT, State.OPEN):
            return set()
        approved = Change.objects.filter(round=self.round, submission=None, decision__approved=True)
        latest = approved.order_by("decision__sequence").values_list(
            "participation", "anemometer", "reinstates"
        )
        undone = {(participation, anemometer): reinstates for participation, anemometer, reinstates in latest}
        return {key for key in undone if not undone[key]}

    @cached_property
    def discarded(self) -> set[Anemometer]:
        in_step_1 = {each.anemometer for each in self.integrity if each.decision and not each.decision.keep}
        excluded = {each for each in self.anemometers if (None, each.pk) in self.exclusions}
        return in_step_1 | self.replaced | excluded

    def deadlines(self) -> Deadlines:
        stages = ((each, stage) for each in self.participations for stage in self.round.stages_of(each))
        return {key: deadline for key in stages if (deadline := self.round.deadline_of(*key))}

    @property
    def coordinator_competes(self) -> bool:
        """Whether the institution of the coordinator, or of the deputy, takes part."""
        return any(map(self.competes, self.round.coordinators))

    def competes(self, person: User) -> bool:
        return any(person.has_stake_in(each.institution_id) for each in self.participations)

    @property
    def lacks_coordinator(self) -> bool:
        """Whether neither the coordinator nor a deputy can sign in."""
        return not any(each.is_active for each in self.round.coordinators)

    @property
    def nominated(self) -> bool:
        return self.may_nominate(self.round.nominated_by, self.round.coordinator)

    @property
    def deputy_nominated(self) -> bool:
        """True without a deputy, too."""
        return self.round.deputy is None or self.may_nominate(
            self.round.deputy_nominated_by, self.round.deputy
        )

    def may_nominate(self, expert: User | None, person: User) -> bool:
        """Nobody nominates their own institution to coordinate a round in which it competes."""
        return expert is not None and not (
            self.competes(person) and expert.has_stake_in(person.institution_id)
        )

    @property
    def contributors_left(self) -> int | None:
        """How many tunnels still contribute, if withdrawals have left fewer than three."""
        gone = any(each.contributes and each.pk in self.withdrawals for each in self.participations)
        left = sum(each.contributes for each in self.active_participations)
        return left if gone and left < 3 else None

    @property
    def reference_warning(self) -> str:
        """What withdrawals have done to the reference, or an empty text."""
        if (left := self.contributors_left) is None:
            return ""
        if left == 2:
            return (
                "After withdrawals, only two tunnels contribute to the reference. The round can hardly fail anyone, "
                "and each of them may be able to tell the other's code. The coordinator can add participants, or an "
                "expert can cancel the round."
            )
        return (
            "After withdrawals, fewer than two tunnels contribute, so there will be no reference value and nobody can "
            "pass. The coordinator can add participants, or an expert can cancel the round."
        )

    @property
    def outstanding(self) -> list[Slot]:
        return [slot for slot in self.slots.values() if self.awaits(slot)]

    @property
    def undecided(self) -> list[Slot]:
        """Those whose latest revision is late and waits for a decision."""
        return [
            slot
            for slot in self.slots.values()
            if slot.latest and slot.status_of(slot.latest) == SubmissionStatus.LATE
            if slot.anemometer not in self.discarded
        ]

    @property
    def plan_is_empty(self) -> bool:
        """Whether the plan has neither participants nor anemometers, so that it can take a copy."""
        return not self.participations and not self.anemometers

    def plan_items(self) -> dict[str, str]:
        replaced = {f"{each.old}: Replaced by": str(each.new) for each in self.replacements.values()}
        return plan.items(self.round, self.participations, self.anemometers) | replaced

    @cached_property
    def plan_gaps(self) -> list[str]:
        return (
            [] if self.round.imported else list(plan.gaps(self.round, self.participations, self.anemometers))
        )

    def has_accepted(self, participation: Participation) -> bool:
        """Any change to a draft needs a new acceptance, and so does a change in recognition."""
        if self.round.state != State.DRAFT:
            return participation.accepted_version is not None
        colleagues = [
            each for each in self.participations if each.institution_id == participation.institution_id
        ]
        recognised = [each for each in colleagues if each.tunnel and each.tunnel.recognised]
        chosen = [each for each in colleagues if each.contributes]
        choice_stands = chosen[0] in recognised if chosen else not recognised
        return participation.accepted_version == self.round.plan_version and choice_stands

    def obstacles(self) -> Iterator[str]:
        """What keeps the round from its next state. It holds no figures."""
        state = self.round.state
        if state == State.CANCELLED:
            return
        if not self.nominated:
            yield "An uninvolved expert has not yet nominated the coordinator."
        if not self.deputy_nominated:
            yield "An uninvolved expert has not yet nominated the deputy coordinator."
        if state == State.DRAFT:
            yield from self.plan_gaps
            waiting = {
                str(each.institution): 0 for each in self.participations if not self.has_accepted(each)
            }
            if waiting:
                yield f"The plan is not yet accepted by: {'; '.join(waiting)}."
        if state == State.OPEN:
            if late := dict.fromkeys(str(slot.participation) for slot in self.undecided):
                yield f"Late results wait for a decision: {'; '.join(late)}."
            if unsettled := [str(each.anemometer) for each in self.integrity if not each.settled]:
                gone = self.round.providing_laboratory_id in self.withdrawals
                who = (
                    "The providing laboratory has withdrawn, and an expert"
                    if gone
                    else "The providing laboratory"
                )
                yield f"{who} has not yet decided step 1 for {', '.join(unsettled)}."
            elif not any(s.counted and s.anemometer not in self.discarded for s in self.slots.values()):
                yield "There is no result to evaluate on an anemometer that step 1 has kept."
