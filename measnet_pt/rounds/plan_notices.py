"""Mail about a nomination, a plan that awaits acceptance, and amendments. It names items of the plan, never values."""

from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.records.models import Mail
from measnet_pt.rounds import link_notices
from measnet_pt.rounds.models import AcceptedPlan, Amendment, Participation, Round, State
from measnet_pt.rounds.notices import REMINDER, tell
from measnet_pt.rounds.plan_changes import changes_between, subjects_in_words
from measnet_pt.rounds.round_state import RoundState


def nominated(round: Round, by: User, former: User | None = None) -> None:
    """Tell a coordinator of the nomination, and the one before that it has ended."""
    path, others = reverse("round", args=[round.pk]), ~Q(pk=by.pk)
    text = f"{by.signature} has nominated you to coordinate this round. Its overview says what is next."
    tell(round, Q(pk=round.coordinator_id) & others, "you are nominated as coordinator", text, path)
    if former and former != round.coordinator:
        text = f"{by.signature} has nominated {round.coordinator.signature} in your place."
        tell(round, Q(pk=former.pk) & others, "the round has a new coordinator", text, reverse("home"))


def ask_for_nomination(round_state: RoundState) -> None:
    """Tell the experts who could nominate a proposed coordinator, once."""
    round = round_state.round
    if round_state.nominated:
        return
    who = Q(is_expert=True)
    if round_state.coordinator_competes:
        who &= ~Q(institution=round.coordinator.institution_id)
    text = f"{round.coordinator.signature} proposes to coordinate this round. An uninvolved expert nominates."
    occasion = f"nominate:{round.pk}:{round.coordinator_id}:{round.nominated_by_id}"
    tell(
        round, who, "a coordinator waits for nomination", text, reverse("nominate", args=[round.pk]), occasion
    )


def plan_changed(round_state: RoundState, amendment: Amendment | None) -> None:
    """Send what a change of the plan calls for."""
    ask_for_nomination(round_state)
    _ask_for_acceptance(round_state)
    if amendment and round_state.round.state == State.OPEN:
        _announce(round_state, amendment)


def chase() -> None:
    """Remind of acceptances, and ask for those that no edit has ended, as when a tunnel's recognition has changed."""
    for pk in Round.objects.filter(state__in=(State.DRAFT, State.OPEN)).values_list("pk", flat=True):
        with transaction.atomic():
            if round := Round.objects.select_for_update().filter(pk=pk).first():
                _ask_for_acceptance(RoundState(round))


def _not_withdrawn(round_state: RoundState) -> list[Participation]:
    return [each for each in round_state.participations if each.pk not in round_state.withdrawals]


def _ask_for_acceptance(round_state: RoundState) -> None:
    """Mail an institution once after each of its acceptances, however often the plan changes, and remind it once."""
    round = round_state.round
    if round.state not in (State.DRAFT, State.OPEN) or (round.state == State.DRAFT and round_state.plan_gaps):
        return
    waiting = {
        each.institution_id for each in _not_withdrawn(round_state) if not round_state.has_accepted(each)
    }
    if not waiting:
        return
    accepted = {each.institution_id: each for each in AcceptedPlan.objects.filter(round=round)}
    prefix = f"accept:{round.pk}:"
    sent = dict(Mail.objects.filter(occasion__startswith=prefix).values_list("occasion", "due_at"))
    for institution_id in sorted(filter(None, waiting)):
        earlier = accepted.get(institution_id)
        occasion, subject = f"{prefix}{institution_id}:{earlier.acceptances if earlier else 0}", "waits"
        if occasion in sent and sent[occasion] <= clock.now() - REMINDER:
            occasion, subject = f"{occasion}:again", "still waits"
        if occasion in sent:
            continue
        text = "Please read the plan, and accept it for your institution."
        if earlier and (changes := changes_between(dict(earlier.items), round_state.plan_items())):
            text += (
                f" Changed since your institution last accepted it: {subjects_in_words(changes)}. Further changes "
                "bring no further mail: the plan's page lists them all, with the texts before and after."
            )
        path = reverse("plan", args=[round.pk])
        tell(
            round,
            Q(institution=institution_id),
            f"the plan {subject} for your acceptance",
            text,
            path,
            occasion,
        )
        link_notices.ask_for_acceptance(round, institution_id, occasion)


def _announce(round_state: RoundState, amendment: Amendment) -> None:
    round = round_state.round
    text = (
        f"{amendment} changes: {subjects_in_words(amendment.changes)}. The plan's page has the reason, and the texts "
        "before and after."
    )
    # One that has only just been added is asked to accept the whole plan instead.
    institutions = [
        each.institution_id for each in _not_withdrawn(round_state) if round_state.has_accepted(each)
    ]
    who = Q(institution__in=institutions) | Q(pk__in=[each.pk for each in round.coordinators])
    path = f"{reverse('plan', args=[round.pk])}#amendments"
    tell(round, who & ~Q(pk=amendment.made_by_id), "the plan is amended", text, path)
    link_notices.amended(amendment, institutions)
