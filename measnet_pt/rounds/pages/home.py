"""The home page: a user's rounds, and what waits for them."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from measnet_pt.accounts.queries import invitations_awaiting, signed_in
from measnet_pt.accounts.succession import successions_awaiting
from measnet_pt.rounds.access import may_start_round, rounds_for
from measnet_pt.rounds.models import Round, State
from measnet_pt.rounds.pages.next_steps import case_steps, next_steps
from measnet_pt.rounds.queries.cases import cases_for, cases_with_failure_or_appeal, rounds_reopened
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.web.next_steps import Step


@require_safe
def show(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    rounds = list(rounds_for(user))
    by_round: dict[Round, list[Step]] = {}
    for each in cases_for(user, pk__in=cases_with_failure_or_appeal()):
        by_round.setdefault(each.case.round, []).extend(case_steps(each))
    # A published round needs its overseers again only after a later proposal or decision.
    reopened = (
        rounds_reopened() if user.is_expert or any(user in round.coordinators for round in rounds) else set()
    )
    waiting = []
    for round in rounds:
        running = round.state != State.PUBLISHED or round.pk in reopened
        if steps := [*(next_steps(view_of(user, round.pk)) if running else ()), *by_round.pop(round, ())]:
            waiting.append((round, steps))
    waiting += [
        (round, steps) for round, steps in by_round.items() if steps
    ]  # Those that it stayed away from.
    consents = [
        Step(
            f"An administrator's invitation of {each} to {each.institution} waits for your consent.",
            "See the invitation",
            reverse("institution", args=[each.institution_id]),
        )
        for each in invitations_awaiting(user)
    ]
    consents += [
        Step(
            f"An administrator has named {each.successor} as the successor of {each}. This waits for your consent.",
            "See the proposal",
            reverse("institution", args=[each.pk]),
        )
        for each in successions_awaiting(user)
    ]
    context = {"rounds": rounds, "waiting": waiting, "consents": consents, "may_start": may_start_round(user)}
    return render(request, "rounds/home.html", context)
