"""What is new to one user in a round's plan: a nomination, changes since an acceptance, and amendments."""

import datetime
from functools import cached_property

from django.db.models import Q

from measnet_pt.records import clock
from measnet_pt.rounds.models import AcceptedPlan, Amendment, AmendmentsRead, State
from measnet_pt.rounds.plan_changes import PlanChange, changes_between, subjects_in_words
from measnet_pt.rounds.queries.rounds import RoundView

NEW_FOR = datetime.timedelta(days=14)


class PlanNews:
    def __init__(self, seen: RoundView) -> None:
        self._seen = seen

    @property
    def nominated_by(self) -> str | None:
        """Who has lately nominated this user as coordinator or deputy, until the user does something in the round."""
        seen, round = self._seen, self._seen.round
        if round.coordinator_id == seen.user.pk and seen.nominated:
            nominations = ["round.started", "coordinator.nominated"]
        elif round.deputy_id == seen.user.pk and seen.deputy_nominated:
            nominations = ["deputy.nominated"]
        else:
            return None
        relevant = Q(action__in=nominations) | Q(actor=seen.user)
        latest = seen.events.filter(relevant, at__gt=clock.now() - NEW_FOR).first()
        return latest.actor_name if latest and latest.actor_id != seen.user.pk else None

    @cached_property
    def changes_since_acceptance(self) -> list[PlanChange]:
        """Empty unless the user's institution has accepted the plan before, and has to do so again."""
        seen = self._seen
        if not seen.must_accept:
            return []
        earlier = AcceptedPlan.objects.filter(round=seen.round, institution=seen.user.institution_id).first()
        return changes_between(dict(earlier.items), seen.plan_items()) if earlier else []

    @property
    def changed_since_acceptance(self) -> str:
        return subjects_in_words(self.changes_since_acceptance)

    @cached_property
    def unread_amendments(self) -> list[Amendment]:
        """The recent ones that others made after the institution's acceptance, and that the user has not marked."""
        seen = self._seen
        accepted = [
            each.accepted_at
            for each in seen.own_participations
            if each.accepted_at and not seen.withdrawal_of(each)
        ]
        if seen.round.state != State.OPEN or not accepted or not seen.amendments:
            return []
        mark = AmendmentsRead.objects.filter(round=seen.round, person=seen.user).first()
        since = max(*accepted, clock.now() - NEW_FOR)
        return [
            each
            for each in seen.amendments
            if each.number > (mark.number if mark else 0)
            and each.made_at >= since
            and each.made_by_id != seen.user.pk
        ]

    @property
    def amended(self) -> str:
        return subjects_in_words(change for each in self.unread_amendments for change in each.changes)
