"""Who gets mail about a round, and when. No mail holds a figure, a verdict or a code."""

import datetime
from collections.abc import Iterable, Sequence

from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from measnet_pt.accounts.models import Institution, User
from measnet_pt.records import clock, mail
from measnet_pt.rounds.models import Case, Participation, Report, Round, Shipment, State
from measnet_pt.rounds.round_state import RoundState

REMINDER = datetime.timedelta(days=7)
_EXPERTS = Q(is_expert=True)


def _at(institutions: Iterable[Institution | int | None]) -> Q:
    return Q(institution__in=[each for each in institutions if each])


def _participants(round: Round) -> Q:
    return _at(round.participations.values_list("institution", flat=True))


def _tell(round: Round, who: Q, subject: str, text: str, path: str, occasion: str = "") -> None:
    addresses = User.objects.filter(who, is_active=True).values_list("email", flat=True)
    mail.send(addresses, f"{round}: {subject}", text, path, occasion=occasion)


def _page(round: Round, name: str) -> str:
    return reverse(name, args=[round.pk])


def opened(round: Round) -> None:
    _tell(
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
        _tell(round, who, "anemometers are on their way", text, _page(round, "circulation"))


def late(round: Round, participation: Participation) -> None:
    who = _EXPERTS if round.coordinator.works_at(participation.institution_id) else Q(pk=round.coordinator_id)
    text = f"{participation} has submitted after its deadline. The result waits for a decision."
    _tell(round, who, "a late result", text, _page(round, "submissions"))


def closed(round: Round) -> None:
    text = "Please check your data as the site has read them, before the verdicts are published."
    _tell(round, _participants(round), "the round is closed", text, _page(round, "review"))
    for_experts(round, "the round is evaluated", _page(round, "review"))


def for_experts(round: Round, what: str, path: str) -> None:
    _tell(round, _EXPERTS, what, "This waits for the expert group.", path)


def for_coordinator(round: Round, what: str) -> None:
    _tell(
        round,
        Q(pk=round.coordinator_id),
        what,
        "The round's review says what is next.",
        _page(round, "review"),
    )


def proposed(round: Round, participation: Participation) -> None:
    subject, text = "a change to your data is proposed", "An uninvolved expert will decide on it."
    _tell(round, _at([participation.institution]), subject, text, _page(round, "review"))


def decided(round: Round, institution: Institution | None, what: str, page: str) -> None:
    _tell(
        round, _at([institution]), f"a decision on {what}", "You can read it on the site.", _page(round, page)
    )


def case_decided(case: Case, what: str) -> None:
    path = reverse("case", args=[case.pk])
    _tell(case.round, _at([case.institution]), f"a decision on {what}", "You can read it on the site.", path)


def published(report: Report) -> None:
    round = report.round
    what = (
        f"report {report} is published"
        if report.revision == 1
        else f"report {report} replaces the one before"
    )
    text = (
        "The expert group's decision on your institution is on the site, with anything that it asks of you."
    )
    _tell(round, _at(round.cases.values_list("institution", flat=True)), what, text, reverse("standing"))


def withdrawn(report: Report) -> None:
    round = report.round
    text = "An expert has withdrawn it. Please delete your copies, and do not pass it on. The site says why."
    who = _participants(round) | Q(pk=round.coordinator_id)
    _tell(round, who, f"report {report} is withdrawn", text, _page(round, "reports"))


def remind_of_deadlines() -> None:
    """Once a week before a deadline with results missing, and once when it has passed."""
    for round in Round.objects.filter(state=State.OPEN):
        missing: dict[tuple[Participation, datetime.date], list[str]] = {}
        for slot in RoundState(round).outstanding:
            if slot.deadline and slot.deadline - REMINDER <= clock.today():
                missing.setdefault((slot.participation, slot.deadline), []).append(str(slot.anemometer))
        for (participation, deadline), labels in missing.items():
            overdue = deadline < clock.today()
            who = _at([participation.institution]) | (Q(pk=round.coordinator_id) if overdue else Q())
            text = (
                f"The deadline of {participation} is {deadline}. Not yet submitted: "
                f"{', '.join(dict.fromkeys(labels))}."
            )
            occasion = f"{'overdue' if overdue else 'due'}:{participation.pk}:{deadline}"
            with transaction.atomic():
                _tell(
                    round,
                    who,
                    "results are overdue" if overdue else "results are due",
                    text,
                    _page(round, "submissions"),
                    occasion,
                )
