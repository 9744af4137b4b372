"""What the services of the accounts share."""

from collections.abc import Sequence

from django.db.models import Model, Q
from django.urls import reverse

from measnet_pt.accounts.models import NETWORK, Institution, User
from measnet_pt.records import audit, mail
from measnet_pt.refusals import require

MANAGERS_ONLY = "Only an administrator, or someone who manages this institution, can do this."


def record_network_event(user: User, action: str, summary: str, institution: Institution | None) -> None:
    """Record an audit event of the network, which the institution's people can read too."""
    audit.record(user, NETWORK, action, summary, readers=[institution.group_id] if institution else [])


def changes_in_words(instance: Model, names: Sequence[str]) -> str:
    """Describe the new values of the named fields, for an audit event."""

    def describe(name: str) -> str:
        value = getattr(instance, name)
        label = "administrator" if name == "is_superuser" else instance._meta.get_field(name).verbose_name  # type: ignore[union-attr]
        return f"{label}: {('yes' if value else 'no') if isinstance(value, bool) else value or 'none'}"

    return "; ".join(map(describe, names))


def require_administrator(user: User) -> None:
    """Refuse a user who is not an administrator."""
    require(user.may_administer, "Only an administrator can do this.")


def require_manager(user: User, institution: Institution | None) -> None:
    """Refuse a user who neither manages the institution nor is an administrator."""
    require(user.may_manage(institution), MANAGERS_ONLY)


def tell_people(institution: Institution, subject: str, text: str, *, also: User | None = None) -> None:
    """Mail the institution's people about a change to its accounts.

    Managers who may no longer sign in are told too: ending their access must not silence them.
    """
    people = institution.people.filter(Q(is_active=True) | Q(manages_institution=True))
    if not people:
        people = institution.people.all()
    addresses = [each.email for each in (*people, also) if each]
    text += " If this is not as it should be, tell the expert group at once."
    mail.send(addresses, f"{institution}: {subject}", text, reverse("institution", args=[institution.pk]))
