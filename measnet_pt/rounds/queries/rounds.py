"""What one user may see of a round. Figures that are sealed from them are not in what they get."""

from collections.abc import Iterable
from functools import cached_property
from typing import TypeVar

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from calibration.proficiency.scores import ParticipantScore
from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.records.models import AuditEvent
from measnet_pt.rounds import preconditions
from measnet_pt.rounds.access import Access, access_to
from measnet_pt.rounds.missed_results import MissedResult
from measnet_pt.rounds.models import (
    Amendment,
    Anemometer,
    Cancellation,
    DamageReport,
    Manual,
    Participation,
    Replacement,
    Shipment,
    State,
    StoredEvaluation,
    Withdrawal,
)
from measnet_pt.rounds.queries.replacements import ReplacementOutlook
from measnet_pt.rounds.queries.reused_anemometers import reuse_warnings
from measnet_pt.rounds.queries.submissions import SeenIntegrity, SeenSlot, SeenSubmission
from measnet_pt.rounds.review_state import ReviewState
from measnet_pt.rounds.round_state import RoundState, Whereabouts
from measnet_pt.rounds.slots import IntegrityCheck, Slot, SubmissionStatus, Waiver

__all__ = [
    "RoundView",
    "SubmissionStatus",
    "Whereabouts",
    "by_pk",
    "view_of",
]


T = TypeVar("T", Participation, Anemometer, Shipment, SeenSubmission, DamageReport)


def by_pk(candidates: Iterable[T], pk: int) -> T:
    for candidate in candidates:
        if candidate.pk == pk:
            return candidate
    raise Http404("There is no such thing in this round.")


class RoundView:
    def __init__(self, access: Access) -> None:
        self.access = access
        self.round = access.round
        self.user = access.user
        self.may = access.may
        self._round_state = RoundState(access.round)

    def _concerns_me(self, *participations: Participation) -> bool:
        return self.access.oversees or any(map(self.access.owns, participations))

    # The plan is the same for everyone in the round.

    @property
    def participations(self) -> list[Participation]:
        return self._round_state.participations

    @property
    def own_participations(self) -> list[Participation]:
        return [each for each in self.participations if self.access.owns(each)]

    @property
    def anemometers(self) -> list[Anemometer]:
        return self._round_state.anemometers

    def manual(self, pk: int) -> Manual:
        return get_object_or_404(Manual, anemometer__round=self.round, pk=pk)

    @cached_property
    def amendments(self) -> list[Amendment]:
        return list(self.round.amendments.select_related("made_by"))

    @property
    def plan_gaps(self) -> list[str]:
        return self._round_state.plan_gaps if self.round.state == State.DRAFT else []

    def plan_items(self) -> dict[str, str]:
        return self._round_state.plan_items()

    @cached_property
    def plan_warnings(self) -> list[str]:
        return reuse_warnings(self.access, self.anemometers)

    @property
    def unprintable_plan(self) -> str | None:
        return preconditions.against_printing(self._round_state)

    @property
    def may_copy_plan(self) -> bool:
        return self.may["copy_plan"] and self._round_state.plan_is_empty

    # A participant sees its own part of the rest.

    def acceptance_of(self, participation: Participation) -> bool | None:
        return self._round_state.has_accepted(participation) if self._concerns_me(participation) else None

    def contribution_of(self, participation: Participation) -> bool | None:
        return participation.contributes if self._concerns_me(participation) else None

    @property
    def must_accept(self) -> bool:
        active = (each for each in self.own_participations if not self.withdrawal_of(each))
        waiting = any(not self._round_state.has_accepted(each) for each in active)
        return self.may["accept"] and waiting and not self.plan_gaps

    @cached_property
    def obstacles(self) -> list[str]:
        if not self.access.oversees:
            return []
        personal = preconditions.against_closing(self.user, self._round_state) if self.may["close"] else None
        return [
            *self._round_state.obstacles(),
            *(ReviewState(self.round).obstacles() if self.access.unsealed else ()),
            *([personal] if personal else ()),
        ]

    @property
    def may_close(self) -> bool:
        return self.may["close"] and not self.obstacles

    @property
    def close_falls_to_me(self) -> bool:
        """Whether this user can close, and is a coordinator or else the expert that no coordinator can do without."""
        able = (
            each.is_active and not preconditions.against_closing(each, self._round_state)
            for each in self.round.coordinators
        )
        return self.may_close and (self.access.coordinates or not any(able))

    @property
    def against_cancelling(self) -> str | None:
        return preconditions.against_cancelling(self.access)

    @property
    def may_cancel_round(self) -> bool:
        return self.may["cancel"] and not self.against_cancelling

    @cached_property
    def cancellation(self) -> Cancellation | None:
        if self.round.state != State.CANCELLED:
            return None
        found: Cancellation = Cancellation.objects.select_related("made_by").get(round=self.round)
        return found

    @property
    def reference_warning(self) -> str:
        """For coordinator and experts: it would tell a participant that others have withdrawn."""
        return (
            self._round_state.reference_warning
            if self.access.oversees and self.round.state == State.OPEN
            else ""
        )

    def withdrawal_of(self, participation: Participation) -> Withdrawal | None:
        """None, too, where the user may not know."""
        return (
            self._round_state.withdrawals.get(participation.pk) if self._concerns_me(participation) else None
        )

    @property
    def own_withdrawn(self) -> list[Participation]:
        """The user's tunnels that have withdrawn."""
        return [each for each in self.own_participations if self.withdrawal_of(each)]

    @property
    def has_withdrawn(self) -> bool:
        """Whether the user's institution has withdrawn all its tunnels."""
        return bool(self.own_withdrawn) and self.own_withdrawn == self.own_participations

    def replacement_of(self, anemometer: Anemometer) -> Replacement | None:
        """Return the replacement in which this anemometer is the old one."""
        return next(
            (each for each in self._round_state.replacements.values() if each.old == anemometer), None
        )

    def against_replacing(self, anemometer: Anemometer) -> str | None:
        return preconditions.against_replacing(self.access, self._round_state, anemometer)

    def may_replace(self, anemometer: Anemometer) -> bool:
        return self.may["replace_anemometer"] and not self.against_replacing(anemometer)

    def replacement_outlook(self, anemometer: Anemometer) -> ReplacementOutlook:
        self.access.require("replace_anemometer")
        return ReplacementOutlook(self._round_state, anemometer)

    def against_removing(self, thing: Participation | Anemometer) -> str | None:
        """Return why the coordinator cannot take this out of the plan, if that is so."""
        self.access.require("edit_plan")
        if isinstance(thing, Anemometer):
            return preconditions.against_removing_anemometer(self._round_state, thing)
        if self.round.state == State.OPEN and thing.pk == self.round.providing_laboratory_id:
            return "The providing laboratory was frozen when the round opened."
        return preconditions.against_removing_participant(self.access, self._round_state, thing)

    @cached_property
    def missed_by_code(self) -> dict[str, tuple[MissedResult, ...]]:
        """Why results are missing from the evaluation, for coordinator and experts. Empty for anyone else."""
        cases = ReviewState(self.round).cases_under_review if self.access.unsealed else []
        return {each.case.participation.code: each.absences for each in cases if each.case.participation}

    @property
    def ready_to_publish(self) -> bool:
        return self.may["publish"] and not self.obstacles

    @property
    def awaits_publication(self) -> bool:
        """Whether the round is evaluated, but the evaluation is still sealed from this user."""
        return self.may["see_review"] and not self.may["see_evaluation"]

    @property
    def nominated(self) -> bool:
        return self._round_state.nominated

    @property
    def deputy_nominated(self) -> bool:
        return self._round_state.deputy_nominated

    def may_nominate(self, person: User) -> bool:
        return self.may["nominate"] and person.is_active and self._round_state.may_nominate(self.user, person)

    @property
    def lacks_coordinator(self) -> bool:
        """Whether this user, as an expert, has to find the round a coordinator who can sign in."""
        return self.may["nominate"] and self._round_state.lacks_coordinator

    @cached_property
    def slots(self) -> list[SeenSlot]:
        slots = (
            self._round_state.slots
            if self.access.oversees
            else self._round_state.slots_of(self.own_participations)
        )
        return [self._seen_slot(slot) for slot in slots.values()]

    def _seen_slot(self, slot: Slot) -> SeenSlot:
        outstanding, waiver = self._round_state.awaits(slot), self._round_state.waiver_of(slot)
        revisions = [
            SeenSubmission(
                pk=each.pk,
                sequence=each.sequence,
                participation=slot.participation,
                anemometer=slot.anemometer,
                stage=slot.stage,
                revision=each.revision,
                submitted_by=each.submitter,
                link_address=each.link_address,
                submitted_at=each.submitted_at,
                late=each.late,
                late_decision=getattr(each, "late_decision", None),
                status=slot.status_of(each),
                anemometer_discarded=waiver == Waiver.DISCARDED,
                receipt=each.receipt,
                content=each if self.access.reads_results_of(slot.participation) else None,
            )
            for each in slot.revisions
        ]
        own = self.may["submit"] and self.access.owns(slot.participation)
        return SeenSlot(
            slot.participation,
            slot.anemometer,
            slot.stage,
            slot.deadline,
            revisions,
            outstanding,
            waiver,
            may_submit=own and not preconditions.against_submitting(self._round_state, slot.participation),
            may_skip=own and not preconditions.against_skipping(self._round_state, slot),
        )

    def slot(self, participation_id: int, anemometer_id: int, stage: str) -> SeenSlot:
        for slot in self.slots:
            if (slot.participation.pk, slot.anemometer.pk, slot.stage) == (
                participation_id,
                anemometer_id,
                stage,
            ):
                return slot
        raise Http404("The plan expects no such calibration from you.")

    @property
    def submissions(self) -> list[SeenSubmission]:
        return sorted(
            (each for slot in self.slots for each in slot.revisions), key=lambda each: each.sequence
        )

    def submission(self, pk: int) -> SeenSubmission:
        return by_pk(self.submissions, pk)

    @property
    def may_submit_results(self) -> bool:
        return self.may["submit"] and not self.against_submitting

    @property
    def against_submitting(self) -> str | None:
        """Why none of the user's tunnels can submit to the open round, if that is so."""
        reasons = [
            preconditions.against_submitting(self._round_state, each) for each in self.own_participations
        ]
        return reasons[0] if reasons and all(reasons) else None

    def may_revise(self, submission: SeenSubmission) -> bool:
        return self.slot(submission.participation.pk, submission.anemometer.pk, submission.stage).may_submit

    def may_propose_change_of(self, submission: SeenSubmission) -> bool:
        if (
            not (self.may["propose"] and submission.counts)
            or submission.anemometer in self._round_state.discarded
        ):
            return False
        concerned = {"anemometer": submission.anemometer, "participation": submission.participation}
        evaluated = ReviewState(self.round).stored.evaluation.anemometers
        return submission.anemometer.label in evaluated and not self.round.changes.filter(
            **concerned, decision=None
        )

    @property
    def late_for_my_decision(self) -> list[SeenSubmission]:
        late = [each for each in self.submissions if each.status == SubmissionStatus.LATE]
        return [
            each
            for each in late
            if self.may["decide_late"] and self.access.decides_late_of(each.participation)
            if each.anemometer not in self._round_state.discarded
        ]

    @property
    def shipments(self) -> list[Shipment]:
        return [
            each for each in self._round_state.shipments if self._concerns_me(each.sender, each.recipient)
        ]

    @property
    def whereabouts(self) -> list[Whereabouts]:
        return [
            each
            for each in self._round_state.whereabouts
            if self._concerns_me(each.holder, *([each.under_way.recipient] if each.under_way else []))
        ]

    @property
    def sendable(self) -> list[Whereabouts]:
        at_rest = [each for each in self.whereabouts if self.may["send"] and not each.under_way]
        return [each for each in at_rest if self.access.acts_for(each.holder)]

    @property
    def receivable(self) -> list[Shipment]:
        return [each for each in self.shipments if each.under_way and self.access.acts_for(each.recipient)]

    def may_cancel(self, shipment: Shipment) -> bool:
        return self.may["send"] and shipment.under_way and self.access.acts_for(shipment.sender)

    @cached_property
    def integrity(self) -> list[SeenIntegrity]:
        self.access.require("see_integrity")
        return [self._seen_integrity(each) for each in self._round_state.integrity]

    def _seen_integrity(self, integrity: IntegrityCheck) -> SeenIntegrity:
        # A reason may quote figures or name a laboratory, so it is as sealed as a result and never published.
        inside = self.access.provides or self.access.unsealed
        decision = integrity.decision if integrity.settled else None
        drift = (
            integrity.drift(self.round.drift_limit_percent) if inside or self.may["see_evaluation"] else None
        )
        return SeenIntegrity(
            anemometer=integrity.anemometer,
            has_first=integrity.first is not None,
            has_last=integrity.last is not None,
            keep=decision.keep if decision else None,
            lapsed=integrity.decision is not None and not integrity.settled,
            drift=drift if inside else drift and drift.as_published(),
            reason=decision.reason if decision and inside else None,
            damage_reports=integrity.damage_reports if inside or self.access.oversees else None,
            may_decide=self.may["decide_integrity"]
            and not preconditions.against_step_1(self._round_state, integrity.anemometer),
            against_keeping=preconditions.against_keeping(self.access, integrity),
        )

    @cached_property
    def stored_evaluation(self) -> StoredEvaluation:
        self.access.require("see_evaluation")
        evaluations = self.round.evaluations.defer("inputs")
        if (
            not self.access.unsealed
        ):  # A change after publication reaches participants with the amended report.
            evaluations = evaluations.exclude(reports=None)
        stored: StoredEvaluation = evaluations.latest("number")
        return stored

    @property
    def evaluation_awaits_report(self) -> bool:
        """Whether a change since publication has made an evaluation that no report has yet."""
        return self.round.state == State.PUBLISHED and not self.stored_evaluation.reports.exists()

    def score(self, code: str) -> ParticipantScore:
        score = self.stored_evaluation.evaluation.score_of(code)
        if score is None:
            raise Http404("The evaluation has no such code.")
        return score

    @property
    def evaluated_anemometers(self) -> list[Anemometer]:
        labels = self.stored_evaluation.evaluation.anemometers
        return [each for each in self.anemometers if each.label in labels]

    def evaluated_anemometer(self, pk: int) -> Anemometer:
        return by_pk(self.evaluated_anemometers, pk)

    def evaluation_inputs(self) -> object:
        """Not for participants: the speeds in a laboratory's table can give it away."""
        self.access.require("see_key")
        return self.stored_evaluation.inputs

    @cached_property
    def key(self) -> dict[str, Participation]:
        """Who is behind the codes: all for coordinator and experts, their own for a participant."""
        self.access.require("see_evaluation")
        known = (each for each in self.participations if self.access.sees_figures_of(each))
        return {each.code: each for each in sorted(known, key=lambda each: each.code)}

    @property
    def own_codes(self) -> tuple[str, ...]:
        return tuple(code for code, each in self.key.items() if self.access.owns(each))

    @property
    def events(self) -> QuerySet[AuditEvent]:
        return audit.events(self.round.scope, self.user, oversees=self.access.oversees)


def view_of(user: User, round_id: int) -> RoundView:
    return RoundView(access_to(user, round_id))
