"""What one user may see of a round's one-time links. Nobody sees a key: only its checksum is stored."""

import datetime
from dataclasses import dataclass
from functools import cached_property

from django.db import models
from django.http import Http404

from measnet_pt.accounts.models import Institution, User
from measnet_pt.records import clock
from measnet_pt.rounds.models import State, SubmissionLink
from measnet_pt.rounds.queries.rounds import RoundView


class LinkStatus(models.TextChoices):
    UNCONFIRMED = "unconfirmed", "Waits for an expert"
    SENT = "sent", "Sent"
    USED = "used", "Used"
    EXPIRED = "expired", "Expired"
    REVOKED = "revoked", "Revoked"


@dataclass(frozen=True)
class SeenLink:
    id: int
    institution: Institution
    email: str
    status: LinkStatus
    valid_until: datetime.date | None
    requested_by: User
    confirmed_by: User | None
    may_confirm: bool
    may_send: bool
    may_revoke: bool


def _status_of(link: SubmissionLink, state: str) -> LinkStatus:
    if link.revoked_at:
        return LinkStatus.REVOKED
    if link.confirmed_by_id and link.key_sha256 is None:
        return LinkStatus.USED
    if state not in (State.DRAFT, State.OPEN) or (link.valid_until and link.valid_until < clock.today()):
        return LinkStatus.EXPIRED
    return LinkStatus.SENT if link.confirmed_by_id else LinkStatus.UNCONFIRMED


class LinksView:
    """The coordinator and the experts see every link. A participant sees those of its own institution."""

    def __init__(self, seen: RoundView) -> None:
        self.seen = seen

    @cached_property
    def links(self) -> list[SeenLink]:
        found = self.seen.round.submission_links.select_related("institution", "requested_by", "confirmed_by")
        if not self.seen.access.oversees:
            found = found.filter(institution=self.seen.user.institution_id)
        return [self._seen(each) for each in found]

    def _seen(self, link: SubmissionLink) -> SeenLink:
        may, status = self.seen.may, _status_of(link, self.seen.round.state)
        stands = status != LinkStatus.REVOKED and link.institution in self._institutions
        waits = stands and link.confirmed_by is None
        return SeenLink(
            id=link.pk,
            institution=link.institution,
            email=link.email,
            status=status,
            valid_until=link.valid_until if status == LinkStatus.SENT else None,
            requested_by=link.requested_by,
            confirmed_by=link.confirmed_by,
            may_confirm=waits and may["confirm_link"] and not self.seen.user.works_with(link.requested_by),
            may_send=stands and not waits and may["request_link"],
            may_revoke=status != LinkStatus.REVOKED and may["revoke_link"],
        )

    def link(self, pk: int) -> SeenLink:
        for each in self.links:
            if each.id == pk:
                return each
        raise Http404("There is no such thing in this round.")

    @cached_property
    def _institutions(self) -> list[Institution]:
        """Those that take part and have not withdrawn."""
        active = (each for each in self.seen.participations if not self.seen.withdrawal_of(each))
        return list(dict.fromkeys(each.institution for each in active if each.institution))

    @cached_property
    def linked(self) -> set[int]:
        """The ids of the institutions that take part by link."""
        return {e.institution.pk for e in self.links if e.confirmed_by and e.status != LinkStatus.REVOKED}

    @cached_property
    def candidates(self) -> list[Institution]:
        """The institutions for which this user can ask for a link."""
        if not self.seen.may["request_link"]:
            return []
        taken = {each.institution.pk for each in self.links if each.status != LinkStatus.REVOKED}
        taken |= {e.institution_id for e in self.seen.round.coordinators if e.institution_id}
        return [each for each in self._institutions if each.pk not in taken]

    @property
    def lapsed(self) -> list[Institution]:
        """Those whose link has expired while results are missing, and to which this user can send a new one."""
        expired = [
            each.institution for each in self.links if each.status == LinkStatus.EXPIRED and each.may_send
        ]
        slots = self.seen.slots if expired else []
        awaited = {slot.participation.institution_id for slot in slots if slot.outstanding}
        return [each for each in expired if each.pk in awaited]

    @property
    def out_of_reach(self) -> list[Institution]:
        """Those of the candidates at which nobody can sign in."""
        people = User.objects.filter(institution__in=self.candidates, is_active=True)
        reached = set(people.values_list("institution", flat=True))
        return [each for each in self.candidates if each.pk not in reached]
