"""Services that mark an institution as succeeded by another.

The successor gets entries for the wind tunnels, and the standing. No account, grant, result or record of a
workspace changes hands, so a succession lets nobody read any of those.
"""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import ForeignObjectRel, Q
from django.urls import reverse

from measnet_pt.accounts.models import NETWORK, Consent, Institution, User, WindTunnel
from measnet_pt.accounts.services.base import require_administrator, tell_people
from measnet_pt.accounts.succession import SuccessionView, awaited_consent, possible_successors
from measnet_pt.records import audit, chain, clock, mail
from measnet_pt.refusals import Conflict, require, require_reason

_FIELDS = ["successor", "succession_proposed_by", "succeeded_at"]


@transaction.atomic
def propose_succession(
    *, user: User, institution: Institution, successor: Institution, reason: str
) -> Institution:
    """Name an institution's successor. It holds at once if the institution has no account, or the user works there."""
    require_administrator(user)
    institution = _locked(institution)
    if institution.successor_id:
        raise Conflict(f"{institution.successor} is named as its successor already. Withdraw that first.")
    if not possible_successors(institution).filter(pk=successor.pk).exists():
        raise ValidationError({"successor": "Choose another institution, which has no successor itself."})
    reason = require_reason(reason, "Say what has become of the institution.")
    institution.successor, institution.succession_proposed_by = successor, user
    institution.save(update_fields=_FIELDS)
    summary = f"Named {successor} as the successor of {institution}. Reason: {reason}"
    _record(user, institution, "succession.proposed", summary)
    if user.works_at(institution.pk) or not institution.people.exists():
        _put_in_force(user, institution)
    else:
        _ask_for_consent(user, institution)
    return institution


@transaction.atomic
def consent_to_succession(*, user: User, institution: Institution) -> Institution:
    """Put a proposed succession in force."""
    view = SuccessionView(user, institution := _locked(institution))
    require(
        view.may_consent,
        "No succession waits for your consent. It takes a manager of the institution, or else an uninvolved expert.",
    )
    if view.against_deciding:
        raise Conflict(f"{view.against_deciding} Refuse this proposal.")
    _put_in_force(user, institution)
    return institution


@transaction.atomic
def withdraw_succession(*, user: User, institution: Institution, reason: str) -> Institution:
    """Refuse a proposed succession, or take back one that is in force."""
    view = SuccessionView(user, institution := _locked(institution))
    require(view.may_withdraw, "There is no succession that you could refuse or take back.")
    successor = institution.successor
    assert successor
    if not view.can_be_withdrawn:
        raise Conflict(f"{view.against_deciding} Take that back first.")
    reason = require_reason(reason, "Say why the succession does not hold.")
    summary = f"Withdrew the succession of {institution} by {successor}. Reason: {reason}"
    _record(user, institution, "succession.withdrawn", summary)
    for tunnel in successor.tunnels.filter(continues__institution=institution):
        _give_back(user, institution, tunnel)
    for each in (institution, successor) if institution.succeeded_at else (institution,):
        tell_people(each, "a succession is withdrawn", f"{user.signature} made this change: {summary}")
    institution.successor = institution.succession_proposed_by = institution.succeeded_at = None
    institution.save(update_fields=_FIELDS)
    return institution


def _locked(institution: Institution) -> Institution:
    chain.lock()
    return Institution.objects.get(pk=institution.pk)


def _record(user: User, institution: Institution, action: str, summary: str) -> None:
    assert institution.successor
    audit.record(
        user, NETWORK, action, summary, readers=[institution.group_id, institution.successor.group_id]
    )


def _ask_for_consent(user: User, institution: Institution) -> None:
    awaits = awaited_consent(institution)
    assert awaits
    if awaits == Consent.MANAGER:
        told = institution.people.filter(is_active=True, manages_institution=True)
    else:  # Also those who may no longer sign in: an administrator could have ended their access for this.
        told = User.objects.filter(Q(institution=institution) | Q(is_active=True, is_expert=True))
    text = (
        f"{user.signature}, an administrator, has named {institution.successor} as the successor of {institution}. It "
        f"would take over the wind tunnels, and read the standing. This waits for the consent of {awaits.label}."
    )
    subject, path = (
        f"{institution}: a succession waits for consent",
        reverse("institution", args=[institution.pk]),
    )
    mail.send(told.values_list("email", flat=True), subject, text, path)


def _put_in_force(user: User, institution: Institution) -> None:
    successor = institution.successor
    assert successor
    institution.succeeded_at = clock.now()
    institution.save(update_fields=_FIELDS)
    # An entry for work in the successor's own tunnel needs no continuation.
    tunnels = institution.tunnels.exclude(same_tunnel_as__institution=successor)
    names = "; ".join(_continue(tunnel, successor).name for tunnel in tunnels) or "none"
    summary = f"{successor} has succeeded {institution}. Wind tunnels taken over: {names}."
    _record(user, institution, "succession.in_force", summary)
    text = f"{summary} The standing goes over too. Accounts, results and the workspace stay where they are."
    for each in (institution, successor):
        tell_people(each, "a succession is in force", text)


def _continue(tunnel: WindTunnel, successor: Institution) -> WindTunnel:
    """Give the successor an entry of its own. The old entry stays, for the workspace and the rounds refer to it."""
    taken, name, number = set(successor.tunnels.values_list("name", flat=True)), tunnel.name, 1
    while name in taken:
        name = f"{tunnel.name[:90]} ({(number := number + 1)})"
    return WindTunnel.objects.create(
        institution=successor,
        name=name,
        instrumentation=tunnel.instrumentation,
        recognised=tunnel.recognised,
        same_tunnel_as_id=tunnel.facility_id,
        continues=tunnel,
    )


def _give_back(user: User, institution: Institution, tunnel: WindTunnel) -> None:
    """Remove an entry that the succession made. One that is in use stays, without its recognition."""
    relations = [
        each for each in tunnel._meta.get_fields(include_hidden=True) if isinstance(each, ForeignObjectRel)
    ]
    if any(each.field.model._base_manager.filter(**{each.field.name: tunnel}).exists() for each in relations):
        tunnel.recognised, tunnel.continues = False, None
        tunnel.save(update_fields=["recognised", "continues"])
        _record(
            user, institution, "tunnel.changed", f"{tunnel} is in use, so it stays. It is not recognised."
        )
    else:
        _record(user, institution, "tunnel.removed", f"Removed the wind tunnel {tunnel}.")
        tunnel.delete()
