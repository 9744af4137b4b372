"""Whoever holds a one-time link, as the services see them: a user without an account, who is never saved."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404

from measnet_pt.accounts.models import User
from measnet_pt.accounts.queries import key_digest
from measnet_pt.records import clock
from measnet_pt.rounds.models import Participation, State, SubmissionLink

NOT_WORKING = (
    "This link does not work. It has been used, replaced or revoked, or it has expired. If you have just submitted, "
    "your receipt is in your mail. The round's coordinator can have a new link sent to you."
)


def links_in_force() -> QuerySet[SubmissionLink]:
    """Return the links whose address an expert has confirmed, and which nobody has revoked."""
    links: Any = SubmissionLink.objects.filter(revoked_at=None).exclude(confirmed_by=None)
    return links.select_related("institution", "round")  # type: ignore[no-any-return]


def _working(digest: str) -> SubmissionLink:
    link = (
        links_in_force()
        .filter(key_sha256=digest, valid_until__gte=clock.today(), round__state__in=(State.DRAFT, State.OPEN))
        .first()
    )
    if link and Participation.objects.filter(round=link.round, institution=link.institution).exists():
        return link
    raise Http404(NOT_WORKING)


def holder_of(key: str) -> tuple[User, int]:
    """Return the holder of a link's key, and the id of its round. Raise `Http404` if the key does not work."""
    link = _working(digest := key_digest(key))
    name = f"{link.email}, by one-time link"
    return User(username=digest, name=name, email=link.email, institution=link.institution), link.round_id


def link_of(user: User) -> SubmissionLink | None:
    """Return the link by which a user acts, as it stands now, or None for a user with an account."""
    return _working(user.username) if user.pk is None else None
