"""What one user may see of the institutions' standing over the rounds."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Q
from django.shortcuts import get_object_or_404

from measnet_pt.accounts.models import Institution, Successions, User
from measnet_pt.refusals import require
from measnet_pt.rounds.models import Case, Round, State
from measnet_pt.rounds.models.rounds import day_of_ending
from measnet_pt.rounds.queries.cases import (
    CaseView,
    InheritedDecision,
    cases_for,
    cases_with_failure_or_appeal,
    inherited_decisions,
)


@dataclass(frozen=True)
class InstitutionStanding:
    institution: Institution
    history: list[CaseView]
    inherited: list[InheritedDecision]
    """The decisions on the institutions that it has succeeded."""

    @property
    def status(self) -> str:
        states = [each.action_state for each in self.history] + [each.action_state for each in self.inherited]
        if any(each.is_open for each in states):
            return "action_open"
        return "good" if states else "no_round"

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
    institutions = Institution.objects.exclude(tunnels=None).select_related("successor")
    if not user.is_expert:
        institutions = institutions.filter(people=user)
    history: dict[int | None, list[CaseView]] = {}
    rounds = (
        Round.objects.filter(state=State.PUBLISHED)
        .order_by(day_of_ending().desc(), "-pk")
        .values("pk")[:latest]
    )
    shown = Case.objects.filter(Q(round__in=rounds) | Q(pk__in=cases_with_failure_or_appeal()))
    for each in cases_for(user, institution__in=institutions, pk__in=shown):
        history.setdefault(each.case.institution_id, []).append(each)
    inherited = _inherited(user, institutions)
    return [InstitutionStanding(each, history.get(each.pk, []), inherited[each.pk]) for each in institutions]


def _inherited(user: User, institutions: Iterable[Institution]) -> dict[int, list[InheritedDecision]]:
    successions = Successions()
    predecessors = {each.pk: successions.predecessors_of(each.pk) for each in institutions}
    everyone = {pk for some in predecessors.values() for pk in some}
    decisions = inherited_decisions(user, everyone) if everyone else []
    return {
        pk: [each for each in decisions if each.institution_id in some] for pk, some in predecessors.items()
    }


def standing_of(user: User, institution_id: int) -> InstitutionStanding:
    institution = get_object_or_404(Institution, pk=institution_id)
    require(
        user.is_expert or user.works_at(institution_id), "Only its own people and the experts see a standing."
    )
    inherited = _inherited(user, [institution])[institution.pk]
    return InstitutionStanding(institution, cases_for(user, institution=institution), inherited)
