"""Every write to the network's accounts."""

import datetime
import secrets
from collections.abc import Sequence
from typing import Any

from allauth.mfa.models import Authenticator
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import Group
from django.contrib.auth.password_validation import validate_password
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model, Q
from django.shortcuts import get_object_or_404
from django.urls import reverse
from knox.models import AuthToken

from measnet_pt.accounts import queries
from measnet_pt.accounts.models import (
    NETWORK,
    Consent,
    Institution,
    Invitation,
    TokenTerms,
    User,
    WindTunnel,
    access_ended,
)
from measnet_pt.records import audit, chain, clock, mail
from measnet_pt.refusals import Conflict, require, save_checked

INVITATION_LIFETIME = datetime.timedelta(days=14)
INSTITUTION_FIELDS = ("name", "address")
TUNNEL_FIELDS = ("name", "instrumentation", "same_tunnel_as", "recognised")
PERSON_FIELDS = ("name", "manages_institution", "is_active", "is_expert", "is_superuser")
TOKEN_FIELDS = ("name", "scope", "read_only")
TOKEN_DAYS = 365

_MANAGERS_ONLY = "Only an administrator, or someone who manages this institution, can do this."


def _record(user: User, action: str, summary: str, institution: Institution | None) -> None:
    audit.record(user, NETWORK, action, summary, readers=[institution.group_id] if institution else [])


def _changes(instance: Model, names: Sequence[str]) -> str:
    def describe(name: str) -> str:
        value = getattr(instance, name)
        label = "administrator" if name == "is_superuser" else instance._meta.get_field(name).verbose_name  # type: ignore[union-attr]
        return f"{label}: {('yes' if value else 'no') if isinstance(value, bool) else value or 'none'}"

    return "; ".join(map(describe, names))


def require_administrator(user: User) -> None:
    require(user.is_superuser, "Only an administrator can do this.")


def require_manager(user: User, institution: Institution | None) -> None:
    require(user.may_manage(institution), _MANAGERS_ONLY)


@transaction.atomic
def add_institution(*, user: User, **values: Any) -> Institution:
    require_administrator(user)
    institution = Institution(group=Group.objects.create(name=f"institution-{secrets.token_hex(8)}"))
    save_checked(institution, values, INSTITUTION_FIELDS)
    _record(user, "institution.added", f"Added the institution {institution}.", institution)
    return institution


@transaction.atomic
def change_institution(*, user: User, institution: Institution, **values: Any) -> Institution:
    require_manager(user, institution)
    chain.lock()  # Before the row's own: a new name blocks all who refer to it, and they may hold the chain.
    before = institution.name
    if changed := save_checked(institution, values, INSTITUTION_FIELDS):
        _record(
            user, "institution.changed", f"Changed {before} ({_changes(institution, changed)}).", institution
        )
    return institution


def tunnel_fields_for(user: User) -> Sequence[str]:
    return [name for name in TUNNEL_FIELDS if user.is_superuser or name != "recognised"]


@transaction.atomic
def save_tunnel(*, user: User, tunnel: WindTunnel, **values: Any) -> WindTunnel:
    """Add a tunnel, or change one."""
    require_manager(user, tunnel.institution)
    chain.lock()  # As in `change_institution`.
    verb = "Changed" if tunnel.pk else "Added"
    if tunnel.pk:  # A stale copy must not write back a recognition that has ended.
        tunnel = WindTunnel.objects.select_for_update(no_key=True).order_by().get(pk=tunnel.pk)
    require(
        user.is_superuser or values.get("recognised", tunnel.recognised) == tunnel.recognised,
        "Only an administrator records MEASNET's recognition.",
    )
    others = WindTunnel.objects.exclude(pk=tunnel.pk)
    if others.filter(institution=tunnel.institution, name=values.get("name")).exists():
        raise ValidationError({"name": "The institution has a tunnel of this name already."})
    if host := values.get("same_tunnel_as"):
        if host.institution_id == tunnel.institution_id or host.same_tunnel_as_id:
            raise ValidationError(
                {"same_tunnel_as": "Choose the entry of the institution that owns the tunnel."}
            )
        if tunnel.pk and others.filter(same_tunnel_as=tunnel).exists():
            raise ValidationError(
                {"same_tunnel_as": "Others name this entry as the tunnel that they work in."}
            )
    if changed := save_checked(tunnel, values, TUNNEL_FIELDS):
        summary = f"{verb} the wind tunnel {tunnel} ({_changes(tunnel, changed)})."
        _record(user, f"tunnel.{verb.lower()}", summary, tunnel.institution)
    return tunnel


def person_fields_for(user: User, person: User) -> Sequence[str]:
    """What `user` may change of `person`. Nobody can lock themselves out."""
    own = user.pk == person.pk
    if user.is_superuser:
        return [name for name in PERSON_FIELDS if not (own and name in ("is_active", "is_superuser"))]
    if own:
        return ["name"]
    require(
        user.may_manage(person.institution) and not (person.is_superuser or person.is_expert), _MANAGERS_ONLY
    )
    return ["name", "manages_institution", "is_active"]


@transaction.atomic
def change_person(*, user: User, person: User, **values: Any) -> User:
    """Among other things, this is how an administrator appoints the expert group."""
    chain.lock()  # Before any row, as for invitations, which depend on who manages.
    person = User.objects.select_for_update(no_key=True).get(pk=person.pk)
    allowed = person_fields_for(user, person)
    require(set(values) <= set(allowed), "You cannot change that of this person.")
    before = str(person)
    if changed := save_checked(person, values, allowed):
        if not person.is_active:
            _end_access(person)
        summary = f"Changed {before} ({_changes(person, changed)})."
        _record(user, "person.changed", summary, person.institution)
        from_outside = not user.works_at(person.institution_id)
        if person.institution and from_outside and {"is_active", "manages_institution"} & set(changed):
            text = f"{user.signature}, an administrator, made this change: {summary}"
            _tell_people(person.institution, "an account has changed", text, also=person)
            _ask_for_consents(person.institution)
    return person


def _tell_people(institution: Institution, subject: str, text: str, *, also: User | None = None) -> None:
    """Managers who may no longer sign in are told too: ending their access must not silence them."""
    people = institution.people.filter(Q(is_active=True) | Q(manages_institution=True))
    if not people:
        people = institution.people.all()
    addresses = [each.email for each in (*people, also) if each]
    text += " If this is not as it should be, tell the expert group at once."
    mail.send(addresses, f"{institution}: {subject}", text, reverse("institution", args=[institution.pk]))


def _end_access(person: User) -> None:
    """For good: none of it comes back if they may sign in again."""
    AuthToken.objects.filter(user=person).delete()
    queries.open_invitations().filter(invited_by=person).update(ended_at=clock.now())
    for session in Session.objects.iterator():
        if session.get_decoded().get(SESSION_KEY) == str(person.pk):
            session.delete()
    access_ended.send(User, person=person)


@transaction.atomic
def invite(
    *, user: User, institution: Institution, email: str, manages_institution: bool = False
) -> tuple[Invitation, str]:
    """The invitation and its key, which is not stored. It replaces an earlier one to the same address."""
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
    _record(user, "invitation.made", f"Invited {email} to {institution}.", institution)
    text = f"{user.signature} invites you to the site for anemometer proficiency tests."
    text += " The link works once, for 14 days."
    if awaits := invitation.awaits:
        text += f" First {awaits.label} has to consent. You will get a mail when that is done."
    mail.send([email], f"Invitation to join {institution}", text, reverse("join", args=[key]))
    _ask_for_consents(institution)
    return invitation, key


def _ask_for_consents(institution: Institution) -> None:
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
    _record(user, "invitation.consented", f"Consented to the invitation of {invitation}.", institution)
    text = "You can now use the link in the invitation that you were sent."
    mail.send([invitation.email], f"You can join {institution}", text, reverse("home"))
    if awaits == Consent.EXPERT:
        text = f"{user.signature}, an expert, has consented to the invitation of {invitation}."
        _tell_people(institution, "an account is being added", text)
    return invitation


@transaction.atomic
def withdraw_invitation(*, user: User, invitation: Invitation) -> None:
    """This is also how consent is refused."""
    require(user.may_manage(invitation.institution) or invitation.awaits_consent_of(user), _MANAGERS_ONLY)
    chain.lock()
    invitation.ended_at = clock.now()
    invitation.save(update_fields=["ended_at"])
    _record(user, "invitation.withdrawn", f"Withdrew the invitation of {invitation}.", invitation.institution)


def require_consent(invitation: Invitation) -> None:
    if awaits := invitation.awaits:
        raise Conflict(
            f"This invitation waits for the consent of {awaits.label}. You will get a mail when it is given."
        )


@transaction.atomic
def accept_invitation(*, key: str, name: str, password: str) -> User:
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
    _record(
        person, "invitation.accepted", f"Joined {person.institution} as {person.email}.", person.institution
    )
    _ask_for_consents(invitation.institution)
    return person


def _require_no_account(email: str) -> None:
    if User.objects.filter(Q(email__iexact=email) | Q(username__iexact=email)).exists():
        raise ValidationError({"email": "There is an account with this address already."})


@transaction.atomic
def change_password(*, user: User, password: str) -> None:
    user.set_password(password)
    user.save(update_fields=["password"])
    _record(user, "password.changed", "Changed their password.", None)


@transaction.atomic
def second_factor_changed(user: User, how: str, *, by_command: bool = False) -> None:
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
    if removed := bool(Authenticator.objects.filter(user=person).delete()[0]):
        second_factor_changed(person, "removed", by_command=True)
    return removed


@transaction.atomic
def create_token(*, user: User, days: int = TOKEN_DAYS, **terms: Any) -> tuple[Any, str]:
    """The token's record, and the token itself, which is not stored."""
    record, token = AuthToken.objects.create(user, datetime.timedelta(days=days))
    save_checked(TokenTerms(token=record), terms, TOKEN_FIELDS)
    _record(user, "token.created", f"Created an API token ({record.terms}).", None)
    return record, token


@transaction.atomic
def revoke_token(*, user: User, token_key: str) -> None:
    get_object_or_404(queries.tokens_for(user), token_key=token_key).delete()
    _record(user, "token.revoked", "Revoked an API token.", None)
