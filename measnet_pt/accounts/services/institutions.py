"""Services for institutions."""

import secrets
from typing import Any

from django.contrib.auth.models import Group
from django.db import transaction

from measnet_pt.accounts.models import Institution, User
from measnet_pt.accounts.services.base import (
    changes_in_words,
    record_network_event,
    require_administrator,
    require_manager,
)
from measnet_pt.records import chain
from measnet_pt.refusals import save_checked

INSTITUTION_FIELDS = ("name", "address")


@transaction.atomic
def add_institution(*, user: User, **values: Any) -> Institution:
    """Add an institution to the network. Only an administrator can."""
    require_administrator(user)
    institution = Institution(group=Group.objects.create(name=f"institution-{secrets.token_hex(8)}"))
    save_checked(institution, values, INSTITUTION_FIELDS)
    record_network_event(user, "institution.added", f"Added the institution {institution}.", institution)
    return institution


@transaction.atomic
def change_institution(*, user: User, institution: Institution, **values: Any) -> Institution:
    """Change an institution's name or address."""
    require_manager(user, institution)
    chain.lock()  # Before the row's own: a new name blocks all who refer to it, and they may hold the chain.
    before = institution.name
    if changed := save_checked(institution, values, INSTITUTION_FIELDS):
        record_network_event(
            user,
            "institution.changed",
            f"Changed {before} ({changes_in_words(institution, changed)}).",
            institution,
        )
    return institution
