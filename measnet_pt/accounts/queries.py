"""What a user may read of the network. Institutions and their tunnels are known to all who are signed in."""

import hashlib
from typing import Any

from allauth.mfa.models import Authenticator
from django.db import connection
from django.db.models import Q, QuerySet
from django.http import Http404

from measnet_pt.accounts.models import NETWORK, EmailChange, Institution, Invitation, User, WindTunnel
from measnet_pt.records import audit, clock
from measnet_pt.records.models import AuditEvent


def signed_in(request: Any) -> User:
    assert isinstance(request.user, User)
    return request.user


def holds_data() -> bool:
    """Also before the database is migrated."""
    tables = connection.introspection.table_names()
    return any(model._meta.db_table in tables and model.objects.exists() for model in (User, Institution))


def has_second_factor(user: User) -> bool:
    return bool(Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP).exists())


def institutions() -> QuerySet[Institution]:
    return Institution.objects.select_related("successor").prefetch_related(
        "tunnels__same_tunnel_as__institution"
    )


def tunnels() -> QuerySet[WindTunnel]:
    return WindTunnel.objects.select_related("institution")


def people_for(user: User) -> QuerySet[User]:
    """Administrators and experts see everyone; others their colleagues and the expert group."""
    people = User.objects.select_related("institution")
    if user.is_superuser or user.is_expert:
        return people
    return people.filter(Q(pk=user.pk) | Q(is_expert=True) | Q(institution__people=user)).distinct()


def open_invitations() -> QuerySet[Invitation]:
    found = Invitation.objects.filter(ended_at=None, expires_at__gt=clock.now())
    return found.select_related("institution", "invited_by", "consented_by").prefetch_related(
        "institution__people"
    )


def invitations_for(user: User) -> QuerySet[Invitation]:
    """A manager sees those to their institution; an expert those to an institution that has lost its managers."""
    if user.is_superuser:
        return open_invitations()
    seen = Q(institution=user.institution) if user.manages_institution else Q(pk__in=[])
    if user.is_expert:
        managers = User.objects.filter(is_active=True, manages_institution=True)
        seen |= Q(institution__in=Institution.objects.exclude(people=None).exclude(people__in=managers))
    return open_invitations().filter(seen)


def invitations_awaiting(user: User) -> list[Invitation]:
    return [each for each in invitations_for(user) if each.awaits_consent_of(user)]


def key_digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def invitation_by_key(key: str) -> Invitation:
    invitation = open_invitations().filter(key_sha256=key_digest(key), invited_by__is_active=True).first()
    if invitation is None:
        raise Http404("This invitation has been used, was withdrawn or has expired. Ask for a new one.")
    return invitation


def email_change_of(user: User) -> EmailChange | None:
    """Return the user's request for a new address, while its link works."""
    return EmailChange.objects.filter(person=user, expires_at__gt=clock.now()).first()


def email_change_by_key(user: User, key: str) -> EmailChange:
    change = email_change_of(user)
    if change is None or change.key_sha256 != key_digest(key):
        raise Http404("This link has been used, has expired or is for another account. Ask for a new one.")
    return change


def tokens_for(user: User) -> "QuerySet[Any]":
    tokens: QuerySet[Any] = user.auth_token_set.select_related("terms").order_by("-created")  # type: ignore[attr-defined]
    return tokens


def events_for(user: User) -> QuerySet[AuditEvent]:
    return audit.events(NETWORK, user, oversees=user.is_superuser or user.is_expert)
