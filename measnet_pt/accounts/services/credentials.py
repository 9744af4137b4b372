"""Services for a user's own password and second factor."""

from allauth.mfa.models import Authenticator
from django.db import transaction
from django.urls import reverse

from measnet_pt.accounts.models import NETWORK, EmailChange, User
from measnet_pt.accounts.services.base import record_network_event
from measnet_pt.records import audit, chain, mail


@transaction.atomic
def change_password(*, user: User, password: str) -> None:
    """Set the user's password. That ends a request for a new address, which the old one may have made."""
    chain.lock()  # Before the person's row, as for every change to an account.
    EmailChange.objects.filter(person=user).delete()
    user.set_password(password)
    user.save(update_fields=["password"])
    record_network_event(user, "password.changed", "Changed their password.", None)


@transaction.atomic
def second_factor_changed(user: User, how: str, *, by_command: bool = False) -> None:
    """Record that a user's second factor has changed, and tell them by mail."""
    summary = f"The second factor of {user} was {how}."
    audit.record(None if by_command else user, NETWORK, "second_factor.changed", summary)
    mail.send(
        [user.email],
        "Your second factor",
        f"{summary} If you did not mean that, tell an administrator.",
        reverse("account"),
    )


@transaction.atomic
def remove_second_factor(person: User) -> bool:
    """Remove a person's second factor, for the command line. Return whether there was one."""
    if removed := bool(Authenticator.objects.filter(user=person).delete()[0]):
        second_factor_changed(person, "removed", by_command=True)
    return removed
