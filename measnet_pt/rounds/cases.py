"""What one user may see of a case, and of an institution's standing over the rounds.

A laboratory sees only decisions that a report has published.
"""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import Any

from django.db.models import OuterRef, Prefetch, Q, QuerySet, Subquery
from django.http import Http404
from django.shortcuts import get_object_or_404

from measnet_pt.accounts.models import Institution, User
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


class Turn(StrEnum):
    """Where a corrective action stands."""

    NONE = "none"
    RESPONSE = "response"
    REEVALUATION = "reevaluation"
    FOLLOW_UP = "follow_up"
    CLOSED = "closed"

    @property
    def label(self) -> str:
        return {
            Turn.NONE: "None needed",
            Turn.RESPONSE: "Waits for the laboratory",
            Turn.REEVALUATION: "Waits for the experts",
            Turn.FOLLOW_UP: "Waits for a follow-up calibration",
            Turn.CLOSED: "Closed as effective",
        }[self]

    @property
    def is_open(self) -> bool:
        return self not in (Turn.NONE, Turn.CLOSED)


_AFTER: dict[str, Turn] = {
    StepKind.RESPONSE: Turn.REEVALUATION,
    StepKind.FOLLOW_UP: Turn.FOLLOW_UP,
    StepKind.RESULT: Turn.REEVALUATION,
    StepKind.NOT_EFFECTIVE: Turn.RESPONSE,
    StepKind.EFFECTIVE: Turn.CLOSED,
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
    def judges(self) -> bool:
        return self.user.is_expert and not self.own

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
    def turn(self) -> Turn:
        """A published failure opens a corrective action. An amended report that lifts it ends the action."""
        if not self.decision.needs_action or self.case.institution is None:
            return Turn.NONE
        return _AFTER[self.steps[-1].kind] if self.steps else Turn.RESPONSE

    @property
    def may_respond(self) -> bool:
        return self.own and self.turn in (Turn.RESPONSE, Turn.REEVALUATION)

    @property
    def may_follow_up(self) -> bool:
        return self.own and self.turn == Turn.FOLLOW_UP

    @property
    def may_reevaluate(self) -> bool:
        return self.judges and self.turn in (Turn.REEVALUATION, Turn.FOLLOW_UP)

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
        if self.open_appeal is None or not self.judges or user.pk == case.round.coordinator_id:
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


def _visible(user: User) -> QuerySet[Case]:
    cases: QuerySet[Case] = Case.objects.filter(round__state=State.PUBLISHED)
    if not user.is_expert:
        cases = cases.filter(Q(round__coordinator=user) | Q(institution__in=[user.institution_id or 0]))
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
    """Oldest round first."""
    return _views(
        user, list(_visible(user).filter(**filters).order_by("round__results_due", "round_id", "sequence"))
    )


def cases_in_motion() -> QuerySet[Any]:
    """A filter for `cases_for`: those that ever had a failure or an appeal."""
    return Case.objects.filter(
        Q(decisions__outcome__in=[Outcome.FAIL, Outcome.ABSENT]) | Q(appeals__isnull=False)
    ).values("pk")


def rounds_reopened() -> set[int]:
    """Published rounds with a change, a withdrawn report, or a decision that no report has."""
    changed = Change.objects.filter(round__state=State.PUBLISHED).values_list("round", flat=True)
    unpublished = Decision.objects.filter(case__round__state=State.PUBLISHED, reports=None)
    withdrawn = Report.objects.exclude(withdrawal=None).values_list("round", flat=True)
    return {*changed, *withdrawn, *unpublished.values_list("case__round", flat=True)}


@dataclass(frozen=True)
class InstitutionStanding:
    institution: Institution
    history: list[CaseView]

    @property
    def status(self) -> str:
        if any(each.turn.is_open for each in self.history):
            return "action_open"
        return "good" if self.history else "no_round"

    @property
    def label(self) -> str:
        labels = {
            "action_open": "Corrective action open",
            "good": "In good standing",
            "no_round": "No round yet",
        }
        return labels[self.status]


def standings_for(user: User, latest: int | None = None) -> list[InstitutionStanding]:
    """An expert gets every institution with a wind tunnel; anyone else their own.

    With `latest`, the history has only so many rounds, and the cases that ever had a failure or an appeal.
    """
    institutions = Institution.objects.exclude(tunnels=None)
    if not user.is_expert:
        institutions = institutions.filter(people=user)
    history: dict[int | None, list[CaseView]] = {}
    rounds = Round.objects.filter(state=State.PUBLISHED).order_by("-results_due", "-pk").values("pk")[:latest]
    shown = Case.objects.filter(Q(round__in=rounds) | Q(pk__in=cases_in_motion()))
    for each in cases_for(user, institution__in=institutions, pk__in=shown):
        history.setdefault(each.case.institution_id, []).append(each)
    return [InstitutionStanding(institution, history.get(institution.pk, [])) for institution in institutions]


def standing_of(user: User, institution_id: int) -> InstitutionStanding:
    institution = get_object_or_404(Institution, pk=institution_id)
    require(
        user.is_expert or user.works_at(institution_id), "Only its own people and the experts see a standing."
    )
    return InstitutionStanding(institution, cases_for(user, institution=institution))
