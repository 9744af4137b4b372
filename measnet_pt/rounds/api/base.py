from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from measnet_pt.accounts.models import User
from measnet_pt.accounts.queries import people_for, signed_in
from measnet_pt.rounds.access import Action, rounds_for
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.queries.rounds import RoundView, view_of
from measnet_pt.web.api import Endpoint


def known_to(user: User, records: QuerySet[Any], round_id: int | None = None) -> QuerySet[Any]:
    """Return those of the records that the user may know of. What belongs to a round must belong to this one."""
    if records.model is User:
        return records.filter(pk__in=people_for(user).values("pk"))
    if records.model is Round:
        return records.filter(pk__in=rounds_for(user).values("pk"))
    return records.filter(round=round_id) if hasattr(records.model, "round") else records


class RoundEndpoint(Endpoint):
    def offered(self, records: QuerySet[Any]) -> QuerySet[Any]:
        return known_to(self.seen.user, records, self.seen.round.pk)

    @cached_property
    def seen(self) -> RoundView:
        return self.current_view()

    def current_view(self) -> RoundView:
        """The round as the caller sees it now, after a write too."""
        return view_of(signed_in(self.request), self.kwargs["round_id"])

    def acting(self, action: Action) -> dict[str, Any]:
        """A service's first arguments. Whoever may not act hears that before any fault in their input."""
        self.seen.access.require(action)
        return {"user": self.seen.user, "round_id": self.seen.round.pk}
