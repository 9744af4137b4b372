"""What one user may see of a case.

A laboratory sees only decisions that a report has published.
"""

import datetime
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import Any

from django.db.models import OuterRef, Prefetch, Q, QuerySet, Subquery
from django.http import Http404
from django.shortcuts import get_object_or_404

from measnet_pt.accounts.models import User
from measnet_pt.refusals import Conflict, require
from measnet_pt.rounds.models import (
    ActionStep,
    Appeal,
    Case,
    Change,
    Decision,
    Outcome,
    Report,
    Round,
    State,
    StepKind,
    StoredEvaluation,
)
from measnet_pt.rounds.models.rounds import day_of_ending


class CorrectiveActionState(StrEnum):
    """Where a corrective action stands."""

    NONE = "none"
    RESPONSE = "response"
    REEVALUATION = "reevaluation"
    FOLLOW_UP = "follow_up"
    CLOSED = "closed"

    @property
    def label(self) -> str:
        return {
            CorrectiveActionState.NONE: "None needed",
            CorrectiveActionState.RESPONSE: "Waits for the laboratory",
            CorrectiveActionState.REEVALUATION: "Waits for the experts",
            CorrectiveActionState.FOLLOW_UP: "Waits for a follow-up calibration",
            CorrectiveActionState.CLOSED: "Closed as effective",
        }[self]

    @property
    def is_needed(self) -> bool:
        return self != CorrectiveActionState.NONE

    @property
    def is_open(self) -> bool:
        return self not in (CorrectiveActionState.NONE, CorrectiveActionState.CLOSED)


_AFTER: dict[str, CorrectiveActionState] = {
    StepKind.RESPONSE: CorrectiveActionState.REEVALUATION,
    StepKind.FOLLOW_UP: CorrectiveActionState.FOLLOW_UP,
    StepKind.RESULT: CorrectiveActionState.REEVALUATION,
    StepKind.NOT_EFFECTIVE: CorrectiveActionState.RESPONSE,
    StepKind.EFFECTIVE: CorrectiveActionState.CLOSED,
}


@dataclass
class CaseView:
    user: User
    case: Case
    report: Report
    decision: Decision

    @property
    def own(self) -> bool:
        return self.user.works_at(self.case.institution_id)

    @property
    def is_outside_expert(self) -> bool:
        return self.user.is_expert and not self.user.has_stake_in(self.case.institution_id)

    @property
    def score(self) -> dict[str, Any] | None:
        """As the evaluation's JSON has it."""
        stored = self.report.evaluation
        return _scores(stored.pk, stored.sha256).get(
            self.case.participation.code if self.case.participation else ""
        )

    @cached_property
    def steps(self) -> list[ActionStep]:
        return list(self.case.steps.all())

    @cached_property
    def appeals(self) -> list[Appeal]:
        return list(self.case.appeals.all())

    @property
    def action_state(self) -> CorrectiveActionState:
        """A published failure opens a corrective action. An amended report that lifts it ends the action."""
        if not self.decision.needs_action or self.case.institution is None:
            return CorrectiveActionState.NONE
        return _AFTER[self.steps[-1].kind] if self.steps else CorrectiveActionState.RESPONSE

    @property
    def has_corrective_action(self) -> bool:
        """Whether one is needed, or was begun before an amended report lifted the failure."""
        return self.action_state.is_needed or bool(self.steps)

    @property
    def may_see_round(self) -> bool:
        """A member that stayed away has a case, but no role in the round."""
        return self.case.participation is not None or not self.own

    @property
    def must_respond(self) -> bool:
        return self.own and self.action_state == CorrectiveActionState.RESPONSE

    @property
    def may_respond(self) -> bool:
        return self.own and self.action_state in (
            CorrectiveActionState.RESPONSE,
            CorrectiveActionState.REEVALUATION,
        )

    @property
    def may_follow_up(self) -> bool:
        return self.own and self.action_state == CorrectiveActionState.FOLLOW_UP

    @property
    def may_reevaluate(self) -> bool:
        return self.is_outside_expert and self.action_state in (
            CorrectiveActionState.REEVALUATION,
            CorrectiveActionState.FOLLOW_UP,
        )

    @property
    def against_closing_action(self) -> str | None:
        """Why the corrective action cannot be closed as effective now, if that is so."""
        if self.steps and self.steps[-1].kind == StepKind.FOLLOW_UP:
            return "The follow-up calibration that was asked for is not in yet."
        results = [step for step in self.steps if step.kind == StepKind.RESULT]
        if results and results[-1].follow_up["score"]["verdict"] != "pass":
            return "The latest follow-up calibration did not pass. Ask for another before you close this."
        return None

    @property
    def open_appeal(self) -> Appeal | None:
        return next((appeal for appeal in self.appeals if appeal.upheld is None), None)

    @property
    def may_appeal(self) -> bool:
        return self.own and self.open_appeal is None

    @property
    def may_decide_appeal(self) -> bool:
        """An expert who had no hand in it: not in a decision on it, a change to its results, or a report."""
        case, user = self.case, self.user
        if self.open_appeal is None or not self.is_outside_expert or user in case.round.coordinators:
            return False
        changes = case.round.changes.filter(Q(participation=None) | Q(participation=case.participation))
        hands = (
            changes.filter(Q(made_by=user) | Q(decision__made_by=user)),
            case.decisions.filter(made_by=user),
            case.round.reports.filter(made_by=user),
        )
        return not any(each.exists() for each in hands)

    @property
    def awaits_remedy(self) -> bool:
        """An appeal is upheld, and no report has been issued since."""
        return any(each.upheld and each.decision.made_at > self.report.made_at for each in self.appeals)

    def require(self, role: bool, now: bool) -> None:
        require(role, "The laboratory answers for itself, and an expert from another institution decides.")
        if not now:
            raise Conflict("This cannot be done as the case stands.")

    def step(self, pk: int) -> ActionStep:
        for step in self.steps:
            if step.pk == pk:
                return step
        raise Http404("There is no such step.")


@lru_cache(maxsize=128)
def _scores(pk: int, sha256: str) -> dict[str, dict[str, Any]]:
    result = StoredEvaluation.objects.values_list("result", flat=True).get(pk=pk, sha256=sha256)
    return {each["participant"]: each for each in result["participants"]}


_OLDEST_FIRST = (day_of_ending("round__"), "round_id", "sequence")


def _visible(user: User) -> QuerySet[Case]:
    if user.is_expert:
        return _published()
    return _published().filter(
        Q(round__coordinator=user) | Q(round__deputy=user) | Q(institution__in=[user.institution_id or 0])
    )


def _published() -> QuerySet[Case]:
    cases: QuerySet[Case] = Case.objects.filter(round__state=State.PUBLISHED)
    return cases.select_related("round", "participation__tunnel", "institution").prefetch_related(
        Prefetch("steps", ActionStep.objects.select_related("made_by")),
        Prefetch("appeals", Appeal.objects.select_related("made_by", "against", "decision__made_by")),
    )


def _views(user: User, cases: list[Case]) -> list[CaseView]:
    rounds = Round.objects.filter(pk__in={case.round_id for case in cases})
    newest_first = Report.objects.filter(round=OuterRef("pk")).order_by("-revision").values("pk")
    latest = rounds.annotate(report=Subquery(newest_first[:1])).order_by().values("report")
    reports = {
        report.round_id: report
        for report in Report.objects.filter(pk__in=latest)
        .select_related("evaluation")
        .defer("facts", "evaluation__inputs", "evaluation__result")
    }
    decisions = Decision.objects.filter(reports__in=latest, case__in=cases).select_related("made_by")
    published = {decision.case_id: decision for decision in decisions}
    return [CaseView(user, case, reports[case.round_id], published[case.pk]) for case in cases]


def case_view(user: User, pk: int) -> CaseView:
    return _views(user, [get_object_or_404(_visible(user), pk=pk)])[0]


def cases_for(user: User, **filters: Any) -> list[CaseView]:
    """Return the published cases that the user may see, oldest round first."""
    return _views(user, list(_visible(user).filter(**filters).order_by(*_OLDEST_FIRST)))


def own_cases(user: User) -> list[CaseView]:
    """Return the published cases of the user's own institution, oldest round first. The user needs no account."""
    return _views(
        user, list(_published().filter(institution=user.institution_id or 0).order_by(*_OLDEST_FIRST))
    )


@dataclass(frozen=True)
class InheritedDecision:
    """What a successor may know of a predecessor's case: no figure, no code and no reason."""

    institution_id: int | None
    round_title: str
    date: datetime.date | None
    name: str
    outcome: str
    decision: str
    action_state: CorrectiveActionState


def inherited_decisions(user: User, predecessors: Collection[int]) -> list[InheritedDecision]:
    """Return the published decisions on institutions whose successor's standing the user may see, oldest first."""
    cases = _published().filter(institution__in=predecessors).order_by(*_OLDEST_FIRST)
    return [
        InheritedDecision(
            each.case.institution_id,
            each.case.round.title,
            each.case.round.ended_on,
            str(each.case),
            each.decision.outcome,
            str(each.decision),
            each.action_state,
        )
        for each in _views(user, list(cases))
    ]


def cases_with_failure_or_appeal() -> QuerySet[Any]:
    """Return the ids of the cases that ever had a failure or an appeal, as a filter for `cases_for`."""
    return Case.objects.filter(
        Q(decisions__outcome__in=[Outcome.FAIL, Outcome.ABSENT]) | Q(appeals__isnull=False)
    ).values("pk")


def rounds_reopened() -> set[int]:
    """Return the published rounds with a change, a withdrawn report, or a decision that no report has."""
    changed = Change.objects.filter(round__state=State.PUBLISHED).values_list("round", flat=True)
    unpublished = Decision.objects.filter(case__round__state=State.PUBLISHED, reports=None)
    withdrawn = Report.objects.exclude(withdrawal=None).values_list("round", flat=True)
    return {*changed, *withdrawn, *unpublished.values_list("case__round", flat=True)}
