"""Services for people and their roles."""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.db import transaction
from knox.models import AuthToken

from measnet_pt.accounts import queries
from measnet_pt.accounts.models import EmailChange, User, access_ended
from measnet_pt.accounts.services.base import (
    MANAGERS_ONLY,
    changes_in_words,
    record_network_event,
    tell_people,
)
from measnet_pt.accounts.services.invitations import ask_for_consents
from measnet_pt.records import chain, clock
from measnet_pt.refusals import require, save_checked

PERSON_FIELDS = ("name", "manages_institution", "is_active", "is_expert", "is_superuser")


def person_fields_for(user: User, person: User) -> Sequence[str]:
    """Return the fields of `person` that `user` may change. Nobody can lock themselves out."""
    own = user.pk == person.pk
    if user.is_superuser:
        return [name for name in PERSON_FIELDS if not (own and name in ("is_active", "is_superuser"))]
    if own:
        return ["name"]
    require(user.may_manage_person(person), MANAGERS_ONLY)
    return ["name", "manages_institution", "is_active"]


@transaction.atomic
def change_person(*, user: User, person: User, **values: Any) -> User:
    """Change a person's name, roles or access. This is also how an administrator appoints an expert."""
    chain.lock()  # Before any row, as for invitations, which depend on who manages.
    person = User.objects.select_for_update(no_key=True).get(pk=person.pk)
    allowed = person_fields_for(user, person)
    require(set(values) <= set(allowed), "You cannot change that of this person.")
    before = str(person)
    if changed := save_checked(person, values, allowed):
        if not person.is_active:
            _end_access(person)
        summary = f"Changed {before} ({changes_in_words(person, changed)})."
        record_network_event(user, "person.changed", summary, person.institution)
        from_outside = not user.works_at(person.institution_id)
        if person.institution and from_outside and {"is_active", "manages_institution"} & set(changed):
            text = f"{user.signature}, an administrator, made this change: {summary}"
            tell_people(person.institution, "an account has changed", text, also=person)
            ask_for_consents(person.institution)
    return person


def _end_access(person: User) -> None:
    """End a person's tokens, sessions and invitations, and a request for a new address. None comes back."""
    EmailChange.objects.filter(person=person).delete()
    AuthToken.objects.filter(user=person).delete()
    queries.open_invitations().filter(invited_by=person).update(ended_at=clock.now())
    for session in Session.objects.iterator():
        if session.get_decoded().get(SESSION_KEY) == str(person.pk):
            session.delete()
    access_ended.send(User, person=person)
