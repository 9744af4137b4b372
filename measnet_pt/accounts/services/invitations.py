"""Services for invitations and the consent to them."""

import datetime
import secrets

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.shortcuts import get_object_or_404
from django.urls import reverse

from measnet_pt.accounts import queries
from measnet_pt.accounts.models import Consent, Institution, Invitation, User
from measnet_pt.accounts.services.base import (
    MANAGERS_ONLY,
    record_network_event,
    require_manager,
    tell_people,
)
from measnet_pt.records import chain, clock, mail
from measnet_pt.refusals import Conflict, require, save_checked

INVITATION_LIFETIME = datetime.timedelta(days=14)


@transaction.atomic
def invite(
    *, user: User, institution: Institution, email: str, manages_institution: bool = False
) -> tuple[Invitation, str]:
    """Invite someone to an institution, in place of any earlier invitation to the same address.

    Return the invitation and its key, which is not stored.
    """
    require_manager(user, institution)
    chain.lock()
    email = email.lower()
    _require_no_account(email)
    queries.open_invitations().filter(email=email, institution=institution).update(ended_at=clock.now())
    key = secrets.token_urlsafe(32)
    invitation = Invitation(
        institution_id=institution.pk,
        key_sha256=queries.key_digest(key),
        invited_by=user,
        expires_at=clock.now() + INVITATION_LIFETIME,
    )
    values = {"email": email, "manages_institution": manages_institution}
    save_checked(invitation, values, values)
    record_network_event(user, "invitation.made", f"Invited {email} to {institution}.", institution)
    text = f"{user.signature} invites you to the site for anemometer proficiency tests."
    text += " The link works once, for 14 days."
    if awaits := invitation.awaits:
        text += f" First {awaits.label} has to consent. You will get a mail when that is done."
    mail.send([email], f"Invitation to join {institution}", text, reverse("join", args=[key]))
    ask_for_consents(institution)
    return invitation, key


def ask_for_consents(institution: Institution) -> None:
    """Mail those whom the institution's invitations wait for, once each."""
    for invitation in queries.open_invitations().filter(institution=institution):
        if (awaits := invitation.awaits) is None:
            continue
        occasion = f"consent:{invitation.pk}:{awaits.value}"
        text = (
            f"{invitation.invited_by.signature}, an administrator, has invited {invitation} to {institution}. The "
            f"account would see the institution's results and workspace. It waits for the consent of {awaits.label}."
        )
        if awaits == Consent.MANAGER:
            told = institution.people.filter(is_active=True, manages_institution=True)
        else:  # Also those who may no longer sign in: an administrator could have ended their access for this.
            told = User.objects.filter(Q(institution=institution) | Q(is_active=True, is_expert=True))
            text += (
                " The institution has no manager. If it should not get this account, tell the expert group."
            )
        subject, path = (
            f"{institution}: an invitation waits for consent",
            reverse("institution", args=[institution.pk]),
        )
        mail.send(told.values_list("email", flat=True), subject, text, path, occasion=occasion)


@transaction.atomic
def consent_to_invitation(*, user: User, pk: int) -> Invitation:
    """Let an administrator's invitation be used."""
    chain.lock()
    invitation = get_object_or_404(queries.invitations_for(user), pk=pk)
    institution, awaits = invitation.institution, invitation.awaits
    if awaits is None:
        raise Conflict("This invitation waits for no consent.")
    require(
        invitation.awaits_consent_of(user),
        f"This needs the consent of {awaits.label}, who is not the one that made the invitation.",
    )
    invitation.consented_by = user
    invitation.save(update_fields=["consented_by"])
    record_network_event(
        user, "invitation.consented", f"Consented to the invitation of {invitation}.", institution
    )
    text = "You can now use the link in the invitation that you were sent."
    mail.send([invitation.email], f"You can join {institution}", text, reverse("home"))
    if awaits == Consent.EXPERT:
        text = f"{user.signature}, an expert, has consented to the invitation of {invitation}."
        tell_people(institution, "an account is being added", text)
    return invitation


@transaction.atomic
def withdraw_invitation(*, user: User, invitation: Invitation) -> None:
    """End an open invitation. This is also how consent is refused."""
    require(invitation.may_be_withdrawn_by(user), MANAGERS_ONLY)
    chain.lock()
    invitation.ended_at = clock.now()
    invitation.save(update_fields=["ended_at"])
    record_network_event(
        user, "invitation.withdrawn", f"Withdrew the invitation of {invitation}.", invitation.institution
    )


def require_consent(invitation: Invitation) -> None:
    """Refuse an invitation that still waits for a consent."""
    if awaits := invitation.awaits:
        raise Conflict(
            f"This invitation waits for the consent of {awaits.label}. You will get a mail when it is given."
        )


@transaction.atomic
def accept_invitation(*, key: str, name: str, password: str) -> User:
    """Create the account that the invitation with this key offers, and end the invitation."""
    pk = queries.invitation_by_key(key).pk
    chain.lock()  # Of two first accounts, the second must see the first. So the invitation is read again.
    invitation = Invitation.objects.get(pk=pk)
    require_consent(invitation)
    # Of two requests with one key, only the one that ends the invitation goes on.
    if not queries.open_invitations().filter(pk=invitation.pk).update(ended_at=clock.now()):
        raise ValidationError("This invitation has just been used.")
    _require_no_account(invitation.email)
    try:
        validate_password(password)
    except ValidationError as error:
        raise ValidationError({"password": error.messages}) from None
    person = User(
        username=invitation.email,
        email=invitation.email,
        name=name,
        institution=invitation.institution,
        manages_institution=invitation.manages_institution,
    )
    person.set_password(password)
    person.save()
    person.groups.add(invitation.institution.group)
    record_network_event(
        person, "invitation.accepted", f"Joined {person.institution} as {person.email}.", person.institution
    )
    ask_for_consents(invitation.institution)
    return person


def _require_no_account(email: str) -> None:
    if User.objects.filter(Q(email__iexact=email) | Q(username__iexact=email)).exists():
        raise ValidationError({"email": "There is an account with this address already."})
