"""Pages for a round as a whole: its start, its coordinator and its changes of state."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from measnet_pt.accounts.models import User
from measnet_pt.accounts.queries import people_for, signed_in
from measnet_pt.records import clock
from measnet_pt.rounds.access import require_may_start_round, rounds_for
from measnet_pt.rounds.forms.rounds import CancellationForm, CloseForm, DeputyForm, NominationForm, StartForm
from measnet_pt.rounds.models import State
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.pages.next_steps import next_steps
from measnet_pt.rounds.pages.plans import plan_form
from measnet_pt.rounds.queries.cases import cases_for
from measnet_pt.rounds.services import cancellations, deputies, rounds
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind, done, form_page
from measnet_pt.web.paging import page_of

_NEXT_STATE: dict[str, str] = {
    State.DRAFT: "open",
    State.OPEN: "close",
    State.CLOSED: "be published",
    State.PUBLISHED: "have an amended report",
}
"""For each state, the end of the heading "Before it can …"."""


def start(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    require_may_start_round(user)
    form = bind(request, StartForm)
    form.offer("coordinator", people_for(user).filter(is_active=True))
    form.offer("copy_of", rounds_for(user).filter(imported_from=None))
    lead = ""
    if not user.is_expert:
        form.keep_only(["title", "copy_of"])
        lead = "You can write the plan at once. Before the round opens, an expert has to nominate you."

    def act(values: dict[str, Any]) -> HttpResponse:
        return done(request, "The draft is started.", "round", rounds.start_round(user=user, **values).pk)

    return form_page(
        request, form, act, title="Start a round", lead=lead, button="Start", back=reverse("home")
    )


@require_safe
@round_page("round")
def show(page: Page) -> HttpResponse:
    seen, round = page.seen, page.round
    dates = (round.created_at, round.opened_at, round.closed_at, round.published_at)
    return page.show(
        "rounds/show",
        states=list(zip(_NEXT_STATE, dates, strict=True)),
        next_state=_NEXT_STATE.get(round.state),
        steps=next_steps(seen),
        received=sum(bool(slot.revisions) for slot in seen.slots if not slot.waiver),
        expected=sum(not slot.waiver for slot in seen.slots),
        own_cases=[each for each in cases_for(seen.user, round=round) if each.own],
    )


@require_safe
@round_page("events")
def events(page: Page) -> HttpResponse:
    return page.show("rounds/events", events=page_of(page.request, page.seen.events, 100))


@round_page("round", "delete")
def delete(page: Page) -> HttpResponse:
    def act(values: dict[str, Any]) -> str:
        rounds.delete_draft(**page.acting)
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
        lambda values: rounds.open_round(**page.acting),
        "The round is open.",
        template="rounds/change_of_state",
        title="Open the round",
        lead="Participants can then submit. The conventions freeze, and any other change to the plan is an amendment.",
        button="Open the round",
        plan_warnings=page.seen.plan_warnings,
        passed={
            str(slot.participation): slot.deadline
            for slot in page.seen.slots
            if slot.deadline and slot.deadline < clock.today()
        },
    )


@round_page("round", "close")
def close(page: Page) -> HttpResponse:
    def act(values: dict[str, Any]) -> str:
        rounds.close_round(**page.acting, **values)
        return page.url("results")

    missing: dict[str, list[str]] = {}
    for slot in page.seen.slots:
        if slot.outstanding:
            missing.setdefault(str(slot.participation), []).append(str(slot.anemometer))
    return page.ask(
        bind(page.request, CloseForm if missing else Form),
        act,
        "The round is closed and evaluated.",
        template="rounds/change_of_state",
        title="Close the round",
        lead="Closing ends submissions, evaluates the round, and shows you and the experts every result. "
        "It cannot be undone.",
        button="Close and evaluate",
        missing=missing,
    )


@round_page("round", "nominate")
def nominate(page: Page) -> HttpResponse:
    form = plan_form(page, NominationForm, initial={"coordinator": page.round.coordinator})
    form.offer("coordinator", _nominees(page))
    return page.ask(
        form,
        lambda values: rounds.nominate(**page.acting, **values),
        "The coordinator is nominated.",
        title="Nominate the coordinator",
        button="Nominate",
    )


def _nominees(page: Page) -> QuerySet[User]:
    """Return the people whom this expert can nominate."""
    user = page.seen.user
    people = people_for(user).filter(is_active=True)
    own = [user.institution_id, *user.joined_by_succession]
    return people if page.seen.may_nominate(user) else people.exclude(institution__in=own)


@round_page("round", "nominate")
def nominate_deputy(page: Page) -> HttpResponse:
    form = plan_form(page, DeputyForm, initial={"deputy": page.round.deputy})
    form.offer("deputy", _nominees(page).exclude(pk=page.round.coordinator_id))
    return page.ask(
        form,
        lambda values: deputies.nominate_deputy(**page.acting, **values),
        "It is recorded.",
        title="Nominate a deputy coordinator",
        lead="A deputy can do all that the coordinator can. Like the coordinator, a deputy sees no figure before the "
        "close and every figure after it.",
        button="Save",
    )


@round_page("round", "cancel")
def cancel(page: Page) -> HttpResponse:
    return page.ask(
        bind(page.request, CancellationForm),
        lambda values: cancellations.cancel_round(**page.acting, **values),
        "The round is cancelled.",
        title="Cancel the round",
        lead="Nobody will get a verdict, and the round will count in no standing. Each laboratory keeps its own "
        "results, and nobody else can see them, ever. This cannot be undone.",
        button="Cancel the round",
        is_final=True,
        back_label="Keep the round",
        nothing_to_do=page.seen.against_cancelling,
    )
