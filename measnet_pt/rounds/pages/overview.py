"""The home page, a round's overview, and its changes of state."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from measnet_pt.accounts.queries import invitations_awaiting, people_for, signed_in
from measnet_pt.records import clock
from measnet_pt.rounds.access import may_start_round, require_may_start_round, rounds_for
from measnet_pt.rounds.cases import cases_for, cases_in_motion, rounds_reopened
from measnet_pt.rounds.models import Round, State
from measnet_pt.rounds.pages import forms
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.pages.next_steps import case_steps, next_steps
from measnet_pt.rounds.queries import view_of
from measnet_pt.rounds.services import closing, starting
from measnet_pt.web.forms import Form
from measnet_pt.web.next_steps import Step
from measnet_pt.web.pages import bind, done, form_page
from measnet_pt.web.paging import page_of


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    rounds = list(rounds_for(user))
    by_round: dict[Round, list[Step]] = {}
    for each in cases_for(user, pk__in=cases_in_motion()):
        by_round.setdefault(each.case.round, []).extend(case_steps(each))
    # A published round needs its overseers again only after a later proposal or decision.
    reopened = (
        rounds_reopened() if user.is_expert or any(round.coordinator == user for round in rounds) else set()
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
    context = {"rounds": rounds, "waiting": waiting, "consents": consents, "may_start": may_start_round(user)}
    return render(request, "rounds/home.html", context)


def start(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    require_may_start_round(user)
    form = bind(request, forms.StartForm)
    form.offer("coordinator", people_for(user).filter(is_active=True))
    form.offer("copy_of", rounds_for(user).filter(imported_from=None))
    lead = ""
    if not user.is_expert:
        form.keep_only(["title", "copy_of"])
        lead = "You can write the plan at once. Before the round opens, an expert has to nominate you."

    def act(values: dict[str, Any]) -> HttpResponse:
        return done(request, "The draft is started.", "round", starting.start_round(user=user, **values).pk)

    return form_page(
        request, form, act, title="Start a round", lead=lead, button="Start", back=reverse("home")
    )


@require_safe
@round_page("round")
def overview(page: Page) -> HttpResponse:
    seen, round = page.seen, page.round
    dates = (round.created_at, round.opened_at, round.closed_at, round.published_at)
    return page.show(
        "overview",
        states=list(zip(State, dates, strict=True)),
        steps=next_steps(seen),
        received=sum(bool(slot.revisions) for slot in seen.slots),
        own_cases=[each for each in cases_for(seen.user, round=round) if each.own],
    )


@require_safe
@round_page("events")
def events(page: Page) -> HttpResponse:
    return page.show("events", events=page_of(page.request, page.seen.events, 100))


@round_page("round", "delete")
def delete(page: Page) -> HttpResponse:
    def act(values: dict[str, Any]) -> str:
        starting.delete_draft(**page.acting)
        return reverse("home")

    lead = "The draft and its plan will be gone."
    return page.ask(
        bind(page.request, Form),
        act,
        "The draft is deleted.",
        title="Delete this draft",
        lead=lead,
        button="Delete",
    )


@round_page("round", "open")
def open_round(page: Page) -> HttpResponse:
    return page.ask(
        bind(page.request, Form),
        lambda values: starting.open_round(**page.acting),
        "The round is open.",
        template="transition",
        title="Open the round",
        lead="Participants can then submit. The conventions freeze, and any other change to the plan is an amendment.",
        button="Open the round",
        passed={
            str(slot.participation): slot.deadline
            for slot in page.seen.slots
            if slot.deadline and slot.deadline < clock.today()
        },
    )


@round_page("round", "close")
def close(page: Page) -> HttpResponse:
    def act(values: dict[str, Any]) -> str:
        closing.close_round(**page.acting, **values)
        return page.url("results")

    missing: dict[str, list[str]] = {}
    for slot in page.seen.slots:
        if slot.outstanding:
            missing.setdefault(str(slot.participation), []).append(str(slot.anemometer))
    return page.ask(
        bind(page.request, forms.CloseForm if missing else Form),
        act,
        "The round is closed and evaluated.",
        template="transition",
        title="Close the round",
        lead="Closing ends submissions, evaluates the round, and shows you and the experts every result. "
        "It cannot be undone.",
        button="Close and evaluate",
        missing=missing,
    )
