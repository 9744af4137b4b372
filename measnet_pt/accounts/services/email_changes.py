"""Services with which a person changes their own email address."""

import datetime
import secrets

from allauth.account.adapter import get_adapter
from allauth.account.models import EmailAddress
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from measnet_pt.accounts import queries
from measnet_pt.accounts.models import NETWORK, EmailChange, User
from measnet_pt.accounts.services.base import record_network_event
from measnet_pt.records import chain, clock, mail
from measnet_pt.records.models import AuditEvent
from measnet_pt.refusals import Conflict, save_checked

LINK_LIFETIME = datetime.timedelta(hours=24)
REQUESTS_PER_HOUR = 5
_REQUESTED = "email.requested"


def request_email_change(*, user: User, email: str, password: str) -> EmailChange:
    """Mail a link to the new address, in place of any earlier one, and tell the old address.

    The user learns nothing of whether another account has that address: only the mail to it differs.
    """
    # Wrong passwords count as they do at the sign-in.
    if not get_adapter().reauthenticate(user, password):
        raise ValidationError({"password": "This is not your password."})
    return _mail_the_link(user, email.lower())


@transaction.atomic
def _mail_the_link(user: User, email: str) -> EmailChange:
    chain.lock()
    if email == user.email.lower():
        raise ValidationError({"email": "This is your address already."})
    last_hour = AuditEvent.objects.filter(scope=NETWORK, at__gt=clock.now() - datetime.timedelta(hours=1))
    if last_hour.filter(actor=user, action=_REQUESTED).count() >= REQUESTS_PER_HOUR:
        raise Conflict(
            f"You can ask for a new address {REQUESTS_PER_HOUR} times in an hour. Try again later."
        )
    EmailChange.objects.filter(person=user).delete()
    key = secrets.token_urlsafe(32)
    change = EmailChange(
        person=user, key_sha256=queries.key_digest(key), expires_at=clock.now() + LINK_LIFETIME
    )
    save_checked(change, {"email": email}, ["email"])
    record_network_event(user, _REQUESTED, "Asked for a new email address.", None)
    if _is_taken(email, user):
        text = (
            "Someone asked to use this address for their account. It belongs to an account already, "
            "so nothing will change."
        )
        mail.send([email], "Your address is in use", text, reverse("account"))
    else:
        text = (
            "Someone asked to use this address for their account on the site for anemometer proficiency tests. If that "
            "was you, follow this link and sign in as before. It works once, for 24 hours."
        )
        mail.send([email], "Confirm your new address", text, reverse("confirm-email", args=[key]))
    text = (
        f"Someone who knows your password asked to change your account's address to {email}. If that was not you, "
        "change your password at once. That ends the request."
    )
    mail.send([user.email], "A new address is requested", text, reverse("account"))
    return change


@transaction.atomic
def confirm_email_change(*, user: User, key: str) -> User:
    """Give the account its new address. The link works only for the person who asked for it.

    So a mistyped address does not hand the account to whoever gets that mail.
    """
    chain.lock()
    change = queries.email_change_by_key(user, key)
    if _is_taken(change.email, user):
        raise Conflict("Another account has taken this address since you asked for it.")
    person = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    old = person.email
    if person.username.lower() == old.lower():
        person.username = change.email
    person.email = change.email
    person.save(update_fields=["username", "email"])
    change.delete()
    EmailAddress.objects.filter(
        user=person
    ).delete()  # allauth's copy would still sign in, and reset the password.
    summary = f"Changed their email address from {old or 'none'} to {person.email}."
    record_network_event(person, "email.changed", summary, person.institution)
    text = f"Your account's address is now {person.email}. If you did not mean that, tell an administrator at once."
    mail.send([old], "Your address has changed", text, reverse("account"))
    return person


@transaction.atomic
def cancel_email_change(*, user: User) -> None:
    """End the user's request for a new address, if there is one."""
    chain.lock()
    if change := EmailChange.objects.filter(person=user).first():
        change.delete()
        record_network_event(user, "email.cancelled", "Ended the request for a new email address.", None)


def _is_taken(email: str, user: User) -> bool:
    return (
        User.objects.exclude(pk=user.pk).filter(Q(email__iexact=email) | Q(username__iexact=email)).exists()
    )
