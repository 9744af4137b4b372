"""Who may see and do what in a round. Pages, API and services all ask here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.refusals import Conflict, require
from measnet_pt.rounds.link_holders import link_of
from measnet_pt.rounds.models import (
    Change,
    Participation,
    Round,
    RoundGroupGrant,
    RoundUserGrant,
    State,
    Withdrawal,
)

Action = Literal[
    "nominate", "delete", "copy_plan", "edit_plan", "accept", "open", "send", "receive", "submit", "decide_late",
    "decide_integrity", "close", "publish", "see_integrity", "see_evaluation", "see_key", "edit_customs",
    "request_link", "confirm_link", "revoke_link",
    "see_review", "check_data", "propose", "decide", "amend_report", "preview_report", "withdraw_report",
    "skip", "withdraw", "cancel", "map_again", "replace_anemometer", "read_amendments",
]  # fmt: skip


@dataclass(frozen=True)
class Access:
    """One user's roles in one round."""

    user: User
    round: Round
    coordinates: bool
    takes_part: bool

    @property
    def oversees(self) -> bool:
        return self.coordinates or self.user.is_expert

    @property
    def unsealed(self) -> bool:
        """Whether this user sees every laboratory's figures, and who is behind each code."""
        return self.oversees and self.round.state in (State.CLOSED, State.PUBLISHED)

    @property
    def provides(self) -> bool:
        provider = self.round.providing_laboratory
        return provider is not None and self.owns(provider)

    @property
    def is_uninvolved_expert(self) -> bool:
        """Whether this user is an expert whose institution does not take part, not through a succession either."""
        if not self.user.is_expert or self.takes_part:
            return False
        joined = self.user.joined_by_succession
        return not (joined and self.round.participations.filter(institution__in=joined).exists())

    @property
    def stands_in_for_provider(self) -> bool:
        """Whether this user, as an expert, decides step 1: all results are overdue, or the provider has withdrawn."""
        if not self.user.is_expert:
            return False
        if self.round.results_due and self.round.results_due < clock.today():
            return True
        latest = Withdrawal.objects.filter(participation=self.round.providing_laboratory_id).last()
        return latest is not None and not latest.rejoins

    def owns(self, participation: Participation) -> bool:
        return self.takes_part and participation.institution_id == self.user.institution_id

    def acts_for(self, participation: Participation) -> bool:
        """The coordinator may record a shipment for a laboratory, but never a result."""
        return self.coordinates or self.owns(participation)

    def decides_late_of(self, participation: Participation) -> bool:
        """A late result is decided unseen: by the coordinator, or by an expert if a coordinator's own."""
        if any(each.has_stake_in(participation.institution_id) for each in self.round.coordinators):
            return self.user.is_expert and not self.user.has_stake_in(participation.institution_id)
        return self.coordinates

    def decides_on(self, change: Change) -> bool:
        """An uninvolved expert: not the coordinator, nor at the institution that proposed it or that it concerns."""
        concerned = change.participation and self.user.has_stake_in(change.participation.institution_id)
        return self.user.is_expert and not (
            self.coordinates
            or concerned
            or self.user.works_with(change.made_by)
            or self.user.has_stake_in(change.made_by.institution_id)
        )

    def sees_figures_of(self, participation: Participation) -> bool:
        return self.unsealed or self.owns(participation)

    @property
    def by_link(self) -> bool:
        """Whether the user is the holder of a one-time link, who can accept the plan and submit, and no more."""
        return self.user.pk is None

    def reads_results_of(self, participation: Participation) -> bool:
        """A link never reads a result back, so one that goes astray gives none away."""
        return self.sees_figures_of(participation) and not self.by_link

    @cached_property
    def may(self) -> dict[Action, bool]:
        return {
            action: self.round.state in r.states and self._has_role(action) for action, r in _RULES.items()
        }

    def _has_role(self, action: Action) -> bool:
        return action in ("accept", "submit") if self.by_link else _RULES[action].who(self)

    def require(self, action: Action) -> None:
        rule = _RULES[action]
        require(self._has_role(action), rule.denial)
        if self.round.state not in rule.states:
            raise Conflict(f"This cannot be done while the round is {self.round.state}.")


@dataclass(frozen=True)
class _Rule:
    who: Callable[[Access], bool]
    denial: str
    states: tuple[State, ...] = tuple(State)


_DRAFT, _OPEN, _CLOSED, _PUBLISHED, _CANCELLED = State
_COORDINATOR = (lambda a: a.coordinates, "Only the round's coordinator can do this.")
_PARTICIPANT = (lambda a: a.takes_part, "Only a participating laboratory can do this.")
_HANDLER = (lambda a: a.takes_part or a.coordinates, "Only a participant or the coordinator can do this.")
_OVERSEER = (lambda a: a.oversees, "Only the coordinator or an expert can do this.")
_COORDINATOR_OR_UNINVOLVED = (
    lambda a: a.coordinates or a.is_uninvolved_expert,
    "Only the coordinator, or an expert whose institution does not take part, can do this.",
)

_RULES: dict[Action, _Rule] = {
    "nominate": _Rule(
        lambda a: a.user.is_expert,
        "The expert group nominates the coordinator.",
        (_DRAFT, _OPEN, _CLOSED, _PUBLISHED),
    ),
    "cancel": _Rule(
        lambda a: a.user.is_expert, "Only an expert can cancel a round.", (_DRAFT, _OPEN, _CLOSED, _PUBLISHED)
    ),
    "map_again": _Rule(
        lambda a: a.oversees and a.round.imported,
        "Only the coordinator or an expert can do this, and only for an imported round.",
        (_CLOSED,),
    ),
    "skip": _Rule(*_PARTICIPANT, (_OPEN,)),
    "withdraw": _Rule(*_PARTICIPANT, (_OPEN,)),
    "replace_anemometer": _Rule(*_COORDINATOR_OR_UNINVOLVED, (_OPEN,)),
    "delete": _Rule(*_OVERSEER, (_DRAFT,)),
    "copy_plan": _Rule(*_OVERSEER, (_DRAFT,)),
    "edit_plan": _Rule(*_COORDINATOR, (_DRAFT, _OPEN)),
    "accept": _Rule(*_PARTICIPANT, (_DRAFT, _OPEN)),
    "read_amendments": _Rule(*_PARTICIPANT, (_OPEN,)),
    "open": _Rule(*_COORDINATOR, (_DRAFT,)),
    "send": _Rule(*_HANDLER, (_OPEN, _CANCELLED)),
    "receive": _Rule(*_HANDLER, (_OPEN, _CLOSED, _PUBLISHED, _CANCELLED)),
    "submit": _Rule(*_PARTICIPANT, (_OPEN,)),
    "edit_customs": _Rule(
        lambda a: a.coordinates or a.provides,
        "Only the coordinator or the providing laboratory can do this.",
        (_DRAFT, _OPEN),
    ),
    "request_link": _Rule(*_COORDINATOR, (_DRAFT, _OPEN)),
    "confirm_link": _Rule(
        lambda a: (
            a.user.is_expert and not a.coordinates and not any(map(a.user.works_with, a.round.coordinators))
        ),
        "An expert from outside the coordinator's institution confirms the address.",
        (_DRAFT, _OPEN),
    ),
    "revoke_link": _Rule(lambda a: True, "", (_DRAFT, _OPEN)),  # Whoever can see a link can end it.
    "decide_late": _Rule(*_OVERSEER, (_OPEN,)),
    "decide_integrity": _Rule(
        lambda a: a.provides or a.stands_in_for_provider,
        "Step 1 is for the providing laboratory to decide, or for an expert once all results are overdue "
        "or that laboratory has withdrawn.",
        (_OPEN,),
    ),
    "close": _Rule(*_COORDINATOR_OR_UNINVOLVED, (_OPEN,)),
    "publish": _Rule(*_COORDINATOR, (_CLOSED,)),
    "see_review": _Rule(lambda a: True, "", (_CLOSED, _PUBLISHED)),
    "check_data": _Rule(*_PARTICIPANT, (_CLOSED,)),
    "propose": _Rule(
        lambda a: a.oversees or a.round.state != _PUBLISHED,
        "Once the round is published, a participant asks for a change by an appeal.",
        (_CLOSED, _PUBLISHED),
    ),
    "decide": _Rule(lambda a: a.user.is_expert, "Only an expert can do this.", (_CLOSED, _PUBLISHED)),
    "amend_report": _Rule(*_COORDINATOR, (_PUBLISHED,)),
    "preview_report": _Rule(*_COORDINATOR, (_CLOSED, _PUBLISHED)),
    "withdraw_report": _Rule(lambda a: a.user.is_expert, "Only an expert can do this.", (_PUBLISHED,)),
    "see_integrity": _Rule(
        lambda a: a.oversees or a.provides or a.round.state == _PUBLISHED,
        "Participants see step 1 once the round is published.",
    ),
    "see_evaluation": _Rule(
        lambda a: a.unsealed or a.round.state == _PUBLISHED,
        "Results are sealed until the round closes, and for good if it is cancelled. Participants see them once it is "
        "published.",
    ),
    "see_key": _Rule(lambda a: a.unsealed, "Only the coordinator and the experts see this, after the close."),
}


def _grants(user: User) -> tuple[QuerySet[Any], QuerySet[Any]]:
    """The rounds that a user coordinates, and those that their institution takes part in.

    Read from guardian's tables, not through `has_perm`, which says yes to every administrator.
    """
    return (
        RoundUserGrant.objects.filter(user=user, permission__codename="coordinate").values("content_object"),
        RoundGroupGrant.objects.filter(group__user=user, permission__codename="take_part").values(
            "content_object"
        ),
    )


def rounds_for(user: User) -> QuerySet[Round]:
    """Return the rounds in which the user has a role."""
    coordinated, taken_part_in = _grants(user)
    rounds = Round.objects.select_related(
        "coordinator__institution",
        "deputy__institution",
        "nominated_by",
        "deputy_nominated_by",
        "providing_laboratory",
    ).annotate(coordinates=Q(pk__in=coordinated), takes_part=Q(pk__in=taken_part_in))
    return rounds if user.is_expert else rounds.filter(Q(coordinates=True) | Q(takes_part=True))


def access_to(user: User, round_id: int) -> Access:
    """Return the user's roles in a round. Raise `Http404` if there are none."""
    if link := link_of(user):
        linked = get_object_or_404(Round.objects.filter(pk=link.round_id), pk=round_id)
        return Access(user, linked, coordinates=False, takes_part=True)
    # Every request asks this. Joining the deputy and the nominators would cost more than their rare queries.
    rounds = rounds_for(user).select_related(None)
    round: Any = get_object_or_404(
        rounds.select_related("coordinator__institution", "providing_laboratory"), pk=round_id
    )
    return Access(user, round, round.coordinates, round.takes_part)


def lock(user: User, round_id: int, action: Action) -> Access:
    """Begin a write: wait for the round's other writes, then check against how it stands now."""
    list(Round.objects.select_for_update().filter(pk=round_id).values_list("pk"))
    access = access_to(user, round_id)
    access.require(action)
    return access


def may_start_round(user: User) -> bool:
    """Return whether the user is an expert, or has been nominated before. Each round needs a nomination."""
    return user.is_expert or Round.objects.filter(pk__in=_grants(user)[0]).exclude(nominated_by=None).exists()


def require_may_start_round(user: User) -> None:
    require(may_start_round(user), "Only an expert, or someone who coordinates a round, can start one.")
