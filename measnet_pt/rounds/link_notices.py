"""Mail about one-time links, and to the laboratories that take part by one. None holds a figure, verdict or code."""

from collections.abc import Iterable

from django.urls import reverse

from measnet_pt.accounts.models import Institution, User
from measnet_pt.records import mail
from measnet_pt.rounds.link_holders import links_in_force
from measnet_pt.rounds.models import Amendment, LateDecision, Participation, Report, Round, SubmissionLink
from measnet_pt.rounds.plan_changes import subjects_in_words

_USE_THE_LINK = "Use the latest link that you were sent, or ask the coordinator for a new one."


def to_contact(link: SubmissionLink, subject: str, text: str, key: str | None = None) -> None:
    """Mail a link's contact. This is the only way by which a key leaves the site."""
    if key:
        text += (
            f"\n\nYour link is below. It works for one submission of any number of files, until {link.valid_until}, "
            "and replaces any earlier link. Do not pass it on, not to the coordinator either: whoever has it can "
            f"submit for {link.institution}."
        )
    mail.send([link.email], f"{link.round}: {subject}", text, reverse("link", args=[key]) if key else None)


def to_contacts(
    round: Round,
    subject: str,
    text: str,
    institutions: Iterable[Institution | int | None] | None = None,
    occasion: str = "",
) -> None:
    """Mail the contacts of these institutions, or of all, if they take part by link. They cannot open a page."""
    links = links_in_force().filter(round=round, institution__in=round.participations.values("institution"))
    if institutions is not None:
        links = links.filter(institution__in=[each for each in institutions if each])
    addresses = links.values_list("email", flat=True)
    mail.send(addresses, f"{round}: {subject}", text, None, occasion=occasion and f"link:{occasion}")


def to_people(link: SubmissionLink, subject: str, text: str) -> None:
    """Mail those of the link's institution who do have an account, so that no link is used behind their backs."""
    addresses = link.institution.people.filter(is_active=True).values_list("email", flat=True)
    text += " If that is not right, revoke the link and tell the expert group."
    mail.send(addresses, f"{link.round}: {subject}", text, reverse("links", args=[link.round_id]))


def to_experts(link: SubmissionLink) -> None:
    """Ask the experts who can confirm a link's address to do so."""
    involved = (link.requested_by, *link.round.coordinators)
    experts = User.objects.filter(is_expert=True, is_active=True)
    addresses = [each.email for each in experts if not any(map(each.works_with, involved))]
    text = f"The coordinator asks for a one-time link for {link.institution}. An expert has to confirm the address."
    mail.send(
        addresses, f"{link.round}: a link waits for an expert", text, reverse("links", args=[link.round_id])
    )


def remind(participation: Participation, text: str, occasion: str, *, overdue: bool) -> None:
    """Pass a reminder of a deadline on to the laboratory's contact, if it has one."""
    text += f" {_USE_THE_LINK}"
    subject = "results are overdue" if overdue else "results are due"
    to_contacts(participation.round, subject, text, [participation.institution], occasion)


def ask_for_acceptance(round: Round, institution_id: int, occasion: str) -> None:
    """Ask a contact, once for each occasion, to accept the plan as it now stands."""
    text = f"Please read the plan as it now stands, and accept it. {_USE_THE_LINK}"
    to_contacts(round, "the plan waits for your acceptance", text, [institution_id], occasion)


def amended(amendment: Amendment, institutions: Iterable[int | None]) -> None:
    """Tell contacts what an amendment concerns. Their link leads to the plan."""
    text = f"{amendment} changes: {subjects_in_words(amendment.changes)}. Please read the plan again. {_USE_THE_LINK}"
    to_contacts(amendment.round, "the plan is amended", text, institutions)


def shipped(recipient: Participation, labels: str) -> None:
    """Announce a shipment to a contact, for whom the coordinator records the arrival."""
    text = f"On its way to you: {labels}. Please tell the coordinator of the arrival, and of the condition."
    to_contacts(recipient.round, "anemometers are on their way", text, [recipient.institution])


def late_decided(decision: LateDecision) -> None:
    """Tell a contact whether its late result counts. The reason is a free text, so it is not mailed."""
    participation = decision.submission.participation
    text = f"Your late result for {decision.submission.anemometer} is {decision}. The coordinator can tell you why."
    to_contacts(participation.round, "a decision on your late result", text, [participation.institution])


def closed(round: Round) -> None:
    """Tell the contacts that their links have ended."""
    text = "Your link no longer works. If one of your results is wrong, ask the coordinator to propose a correction."
    to_contacts(round, "the round is closed", text)


def cancelled(round: Round) -> None:
    """Tell the contacts that the round has ended without an outcome."""
    text = (
        "An expert has cancelled it. Your link no longer works, and your results stay sealed. "
        "If you hold an anemometer, ask the coordinator where to send it."
    )
    to_contacts(round, "the round is cancelled", text)


def published(report: Report, fingerprint: str) -> None:
    """Tell the contacts how they get a report, which no mail may hold."""
    text = (
        "The coordinator can give you the report, and your statement with the expert group's decision.\n\n"
        "Please keep this mail. With the fingerprint of the site's audit chain, anyone who has an account can check "
        f"later whether a record up to this report has been changed.\n\nFingerprint: {fingerprint}"
    )
    to_contacts(report.round, f"report {report} is published", text)


def withdrawn(report: Report) -> None:
    """Ask the contacts to delete a report."""
    text = "An expert has withdrawn it. Please delete your copies, and do not pass it on."
    to_contacts(report.round, f"report {report} is withdrawn", text)
