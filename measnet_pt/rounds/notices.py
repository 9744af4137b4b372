"""Who gets mail about a round, and when. No mail holds a figure, a verdict or a code."""

import datetime
from collections.abc import Iterable, Sequence

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from measnet_pt.accounts.models import Institution, User
from measnet_pt.records import clock, mail
from measnet_pt.rounds import link_notices
from measnet_pt.rounds.models import Case, Participation, Report, Round, Shipment, Skip, State
from measnet_pt.rounds.round_state import RoundState

REMINDER = datetime.timedelta(days=7)
_EXPERTS = Q(is_expert=True)


def _at(institutions: Iterable[Institution | int | None]) -> Q:
    return Q(institution__in=[each for each in institutions if each])


def _participants(round: Round) -> Q:
    return _at(round.participations.values_list("institution", flat=True))


def _coordinators(round: Round) -> Q:
    return Q(pk__in=[each.pk for each in round.coordinators])


def tell(round: Round, who: Q, subject: str, text: str, path: str, occasion: str = "") -> None:
    """Mail those of `who` that may sign in. With an `occasion`, it goes only once."""
    addresses = User.objects.filter(who, is_active=True).values_list("email", flat=True)
    mail.send(addresses, f"{round}: {subject}", text, path, occasion=occasion)


def _page(round: Round, name: str) -> str:
    return reverse(name, args=[round.pk])


def opened(round: Round) -> None:
    tell(
        round,
        _participants(round),
        "the round is open",
        "You can now submit your results.",
        _page(round, "round"),
    )


def shipped(round: Round, shipments: Sequence[Shipment]) -> None:
    if shipments:
        labels = ", ".join(str(each.anemometer) for each in shipments)
        text = f"On its way to you: {labels}. Please record the arrival, and the condition."
        who = _at([shipments[0].recipient.institution])
        tell(round, who, "anemometers are on their way", text, _page(round, "circulation"))
        link_notices.shipped(shipments[0].recipient, labels)


def late(round: Round, participation: Participation) -> None:
    own = any(each.has_stake_in(participation.institution_id) for each in round.coordinators)
    who = _EXPERTS if own else _coordinators(round)
    text = f"{participation} has submitted after its deadline. The result waits for a decision."
    tell(round, who, "a late result", text, _page(round, "submissions"))


def closed(round: Round) -> None:
    text = "Please check your data as the site has read them, before the verdicts are published."
    active = _at(each.institution_id for each in RoundState(round).active_participations)
    tell(round, active, "the round is closed", text, _page(round, "review"))
    text = "You have withdrawn, so you have no data to check. The experts will decide whether the absence is excused."
    tell(round, _participants(round) & ~active, "the round is closed", text, _page(round, "round"))
    link_notices.closed(round)
    for_experts(round, "the round is evaluated", _page(round, "review"))


def for_experts(round: Round, what: str, path: str) -> None:
    tell(round, _EXPERTS, what, "This waits for the expert group.", path)


def for_coordinator(round: Round, what: str) -> None:
    tell(
        round,
        _coordinators(round),
        what,
        "The round's review says what is next.",
        _page(round, "review"),
    )


def proposed(round: Round, participation: Participation) -> None:
    subject, text = "a change to your data is proposed", "An uninvolved expert will decide on it."
    tell(round, _at([participation.institution]), subject, text, _page(round, "review"))


def decided(round: Round, institution: Institution | None, what: str, page: str) -> None:
    tell(
        round, _at([institution]), f"a decision on {what}", "You can read it on the site.", _page(round, page)
    )


def case_decided(case: Case, what: str) -> None:
    path = reverse("case", args=[case.pk])
    tell(case.round, _at([case.institution]), f"a decision on {what}", "You can read it on the site.", path)


def published(report: Report, fingerprint: str) -> None:
    link_notices.published(report, fingerprint)
    round = report.round
    what = (
        f"report {report} is published"
        if report.revision == 1
        else f"report {report} replaces the one before"
    )
    text = (
        "Please keep this mail. It has the fingerprint of the site's audit chain, with which you can show later "
        f"whether a record up to this report has been changed.\n\nFingerprint: {fingerprint}\n"
        f"Check it at {settings.SITE_URL}{reverse('check-fingerprint')}\n\n"
        "The expert group's decision on your institution is on the site, with anything that it asks of you."
    )
    tell(round, _at(round.cases.values_list("institution", flat=True)), what, text, reverse("standing"))


def withdrawn(report: Report) -> None:
    link_notices.withdrawn(report)
    round = report.round
    text = "An expert has withdrawn it. Please delete your copies, and do not pass it on. The site says why."
    who = _participants(round) | _coordinators(round)
    tell(round, who, f"report {report} is withdrawn", text, _page(round, "reports"))


def skipped(round: Round, skip: Skip) -> None:
    text = f"{skip.participation} will not calibrate {skip.anemometer}. Do not tell the other participants."
    tell(round, _coordinators(round), "an anemometer is skipped", text, _page(round, "submissions"))


def withdrew(round: Round, participations: Sequence[Participation], *, rejoins: bool) -> None:
    names = "; ".join(map(str, participations))
    text = f"Takes part again: {names}." if rejoins else f"Withdrawn from the round: {names}."
    if not rejoins and any(each.pk == round.providing_laboratory_id for each in participations):
        text += " That is the providing laboratory, so an expert can now decide step 1."
    text = f"{text} {RoundState(round).reference_warning}".strip()
    subject = "a withdrawal is taken back" if rejoins else "a laboratory has withdrawn"
    who = _coordinators(round) | _EXPERTS | _at([participations[0].institution])
    tell(round, who, subject, text, _page(round, "submissions"))


def cancelled(round: Round) -> None:
    who = _coordinators(round) | _EXPERTS
    if round.published_at or not round.imported:  # Laboratories learn of an import only when it is published.
        who |= _participants(round)
    text = "An expert has cancelled it, and the site says why. It counts in no laboratory's standing."
    if round.published_at:
        text += " Its report and your statement no longer hold. Please do not pass them on."
    if round.opened_at:
        text += " Its results stay sealed. If you hold an anemometer, ask the coordinator where to send it."
    tell(round, who, "the round is cancelled", text, _page(round, "round"))
    link_notices.cancelled(round)


def mapped_again(round: Round) -> None:
    text = "Its names now belong to other wind tunnels, so the experts decide anew."
    tell(round, _coordinators(round) | _EXPERTS, "the import is mapped again", text, _page(round, "review"))


def deputy_changed(round: Round, before: User | None) -> None:
    text = (
        f"The deputy coordinator is now {round.deputy.signature}."
        if round.deputy
        else "It no longer has one."
    )
    who = _coordinators(round) | Q(pk=before.pk if before else None)
    tell(round, who, "the deputy coordinator has changed", text, _page(round, "round"))


def warn_of_missing_coordinators() -> None:
    """Tell the experts of each unfinished round that nobody can coordinate: once, until someone has signed in again."""
    unfinished = Round.objects.filter(state__in=[State.DRAFT, State.OPEN, State.CLOSED])
    for round in unfinished.filter(coordinator__is_active=False).exclude(deputy__is_active=True):
        people = [
            f"{each.pk}@{each.last_login or round.created_at:%Y%m%d%H%M%S}" for each in round.coordinators
        ]
        with transaction.atomic():
            tell(
                round,
                _EXPERTS,
                "no coordinator can sign in",
                "The round cannot go on until an expert nominates another coordinator, or a deputy.",
                _page(round, "nominate"),
                f"no-coordinator:{round.pk}:{':'.join(people)}",
            )


def remind_of_deadlines() -> None:
    """Once a week before a deadline with results missing, and once when it has passed."""
    for round in Round.objects.filter(state=State.OPEN):
        missing: dict[tuple[Participation, datetime.date], list[str]] = {}
        for slot in RoundState(round).outstanding:
            if slot.deadline and slot.deadline - REMINDER <= clock.today():
                missing.setdefault((slot.participation, slot.deadline), []).append(str(slot.anemometer))
        for (participation, deadline), labels in missing.items():
            overdue = deadline < clock.today()
            who = _at([participation.institution]) | (_coordinators(round) if overdue else Q())
            text = (
                f"The deadline of {participation} is {deadline}. Not yet submitted: "
                f"{', '.join(dict.fromkeys(labels))}."
            )
            occasion = f"{'overdue' if overdue else 'due'}:{participation.pk}:{deadline}"
            with transaction.atomic():
                link_notices.remind(participation, text, occasion, overdue=overdue)
                tell(
                    round,
                    who,
                    "results are overdue" if overdue else "results are due",
                    text,
                    _page(round, "submissions"),
                    occasion,
                )
