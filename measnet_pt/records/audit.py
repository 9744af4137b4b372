"""Writing and reading the audit trail."""

from collections.abc import Iterable
from typing import Any

from django.db import connection
from django.db.models import Q, QuerySet

from measnet_pt.records import chain
from measnet_pt.records.models import AuditEvent


def record(
    actor: Any,
    scope: str,
    action: str,
    summary: str,
    *,
    for_everyone: bool = False,
    readers: Iterable[int] = (),
) -> None:
    """Record a write. `readers` are the ids of the groups that it concerns."""
    if not connection.in_atomic_block:
        raise RuntimeError("An audit event belongs in the transaction of the write that it records.")
    chain.lock()  # The network's events have no other lock to put them in sequence.
    event = AuditEvent.objects.create(
        actor=actor if actor and actor.pk else None,  # The holder of a one-time link has no account.
        actor_name=actor.signature if actor else "Command line",
        scope=scope,
        action=action,
        summary=summary,
        for_everyone=for_everyone,
    )
    event.readers.add(*readers)
    chain.seal([event], [each.name for each in event._meta.get_fields() if not each.auto_created])


def events(scope: str, user: Any, *, oversees: bool) -> QuerySet[AuditEvent]:
    found: QuerySet[AuditEvent] = AuditEvent.objects.filter(scope=scope)
    if oversees:
        return found
    concerned = AuditEvent.readers.through.objects.filter(group__user=user).values("auditevent")
    return found.filter(Q(for_everyone=True) | Q(actor=user) | Q(pk__in=concerned))
