"""Services for one-time links, by which a laboratory without accounts accepts the plan and submits.

Whoever chose the address alone could choose their own, and submit in a competitor's name. So the coordinator names
the address, an uninvolved expert confirms it, and the key goes to that address and nowhere else.
"""

import datetime
import secrets
from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q

from measnet_pt.accounts.models import Institution, User
from measnet_pt.accounts.queries import key_digest
from measnet_pt.records import audit, clock
from measnet_pt.refusals import Conflict, require, require_reason, save_checked
from measnet_pt.rounds import link_notices
from measnet_pt.rounds.access import Access, Action, lock
from measnet_pt.rounds.link_holders import link_of, links_in_force
from measnet_pt.rounds.models import Round, State, Submission, SubmissionLink
from measnet_pt.rounds.queries.rounds import RoundView
from measnet_pt.rounds.queries.submission_links import LinkStatus, LinksView, SeenLink
from measnet_pt.rounds.round_state import RoundState

GRACE = datetime.timedelta(days=14)
"""How long a link outlasts the laboratory's last deadline, or the day on which it was sent if that is later."""
LONGEST_LIFE = datetime.timedelta(days=365)


def _record(user: User, link: SubmissionLink, action: str, summary: str) -> None:
    audit.record(user, link.round.scope, action, summary, readers=[link.institution.group_id])


@transaction.atomic
def request_link(*, user: User, round_id: int, institution: Institution, email: str) -> SubmissionLink:
    """Name a laboratory's contact. Nothing is sent to it until an expert has confirmed the address."""
    access = lock(user, round_id, "request_link")
    if institution not in LinksView(RoundView(access)).candidates:
        message = (
            "Choose a participant that has no link yet, and that is not the coordinator's own institution."
        )
        raise ValidationError({"institution": message})
    link = SubmissionLink(round=access.round, institution=institution, requested_by=user)
    accounts = User.objects.filter(Q(email__iexact=email) | Q(username__iexact=email))
    if accounts.exclude(institution=institution).exists():
        raise ValidationError({"email": f"This address belongs to an account outside {institution}."})
    save_checked(link, {"email": email.lower()}, ["email"])
    _record(
        user, link, "link.requested", f"Asked for a one-time link for {institution}, to go to {link.email}."
    )
    link_notices.to_experts(link)
    text = f"The coordinator has asked that {link.email} may submit for {institution} by a one-time link."
    link_notices.to_people(link, "a link is asked for", text)
    return link


def _locked(user: User, round_id: int, pk: int, action: Action) -> tuple[SubmissionLink, SeenLink]:
    seen = LinksView(RoundView(lock(user, round_id, action))).link(pk)
    if seen.status == LinkStatus.REVOKED:
        raise Conflict("This link has been revoked.")
    return SubmissionLink.objects.get(pk=pk), seen


def require_confirmable(user: User, link: SeenLink) -> None:
    """Refuse a user who may not confirm this link, and a link that waits for no confirmation."""
    require(
        not user.works_with(link.requested_by), "An expert from another institution confirms the address."
    )
    if not link.may_confirm:
        raise Conflict("This link does not wait for a confirmation.")


@transaction.atomic
def confirm_link(*, user: User, round_id: int, pk: int, reason: str) -> None:
    """Vouch that the address is the laboratory's, and send the first link there."""
    link, seen = _locked(user, round_id, pk, "confirm_link")
    require_confirmable(user, seen)
    reason = require_reason(reason, "Say how you know that this address is the laboratory's.")
    link.confirmed_by = user
    summary = (
        f"Confirmed {link.email} as the contact of {link.institution}, and had the link sent there: {reason}"
    )
    _record(user, link, "link.confirmed", summary)
    _send(link)


@transaction.atomic
def send_again(*, user: User, round_id: int, pk: int) -> None:
    """Send a new link to the confirmed address. The one before stops working."""
    link, seen = _locked(user, round_id, pk, "request_link")
    if not seen.may_send:
        raise Conflict("A link is sent only to a participant whose address an expert has confirmed.")
    _record(user, link, "link.sent", f"Had a new link for {link.institution} sent to {link.email}.")
    _send(link)


@transaction.atomic
def revoke_link(*, user: User, round_id: int, pk: int, reason: str) -> None:
    """End a link, or refuse one that is asked for. What was submitted by it stays."""
    link, _ = _locked(user, round_id, pk, "revoke_link")
    reason = require_reason(reason, "Say why.")
    link.revoked_at = clock.now()
    _void_key(link)
    _record(user, link, "link.revoked", f"Revoked the link for {link.institution} at {link.email}: {reason}")
    if link.confirmed_by_id:
        link_notices.to_contact(link, "your link is revoked", f"{user.signature} has revoked your link.")


def send_on_opening(round: Round) -> None:
    """Send each contact a link with the news that the round is open. The first may have come months ago."""
    for link in links_in_force().filter(
        round=round, institution__in=round.participations.values("institution")
    ):
        _send(link)


def spend(access: Access, submitted: Sequence[Submission]) -> None:
    """End the key by which results have just come, and mail their receipts to the contact.

    If results are still missing, the link for those has a mail of its own: a receipt is often passed on.
    """
    link = link_of(access.user)
    assert link
    slots = RoundView(access).slots
    missing = ", ".join(dict.fromkeys(str(slot.anemometer) for slot in slots if slot.outstanding))
    receipts = [
        f"{each.anemometer}, {each.participation}, {each.get_stage_display().lower()}, revision {each.revision}"
        f"{', late: it counts only if it is accepted' if each.late else ''}\nReceipt {each.receipt}"
        for each in submitted
    ]
    paragraphs = [
        f"These results were received under seal on {clock.today()}, by the link that was sent to this address.",
        *receipts,
        "If you did not submit them, tell the expert group at once.",
        f"Still missing: {missing}." if missing else "To replace one, ask the coordinator for a new link.",
    ]
    _void_key(link)
    link_notices.to_contact(link, "your receipt", "\n\n".join(paragraphs))
    if missing:
        link_notices.to_contact(
            link, "your link for the other results", f"Still missing: {missing}.", _new_key(link)
        )
    link_notices.to_people(
        link, "results came by link", f"{link.email} has submitted for {link.institution}."
    )
    further = " A new link went there for the results that are still missing." if missing else ""
    summary = f"Used the link for {link.institution}. The receipt went to {link.email}.{further}"
    _record(access.user, link, "link.used", summary)


def _void_key(link: SubmissionLink) -> None:
    """What was uploaded with one key is never shown to the holder of the next."""
    link.key_sha256 = link.valid_until = None
    link.save()
    link.drafts.all().delete()


def _new_key(link: SubmissionLink) -> str:
    key, today = secrets.token_urlsafe(32), clock.today()
    round_state = RoundState(link.round)
    tunnels = [each for each in round_state.participations if each.institution_id == link.institution_id]
    own = [slot.deadline for slot in round_state.slots_of(tunnels).values() if slot.deadline]
    link.key_sha256, link.valid_until = key_digest(key), min(max([today, *own]) + GRACE, today + LONGEST_LIFE)
    link.save()
    return key


def _send(link: SubmissionLink) -> None:
    _void_key(link)
    if link.round.state == State.DRAFT:
        subject, task = "your link to the plan", "Please read the plan, and accept it."
    else:
        subject, task = "your link to submit results", "The round is open, and you can submit your results."
    text = (
        f"{link.institution} takes part in this proficiency test without an account. {task} Nobody else can see "
        "your results until the round closes, not the coordinator either."
    )
    link_notices.to_contact(link, subject, text, _new_key(link))
