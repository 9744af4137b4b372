"""Pages for a round's plan (Annex A, section 2): participants, anemometers, manuals and amendments."""

import datetime
from dataclasses import dataclass
from typing import Any, TypeVar

from django.db.models import Model
from django.http import HttpResponse
from django.views.decorators.http import require_safe

from measnet_pt.accounts.queries import tunnels
from measnet_pt.rounds import plan
from measnet_pt.rounds.access import rounds_for
from measnet_pt.rounds.forms.fields import reason_field
from measnet_pt.rounds.forms.plans import (
    AcceptForm,
    AddParticipantsForm,
    AnemometerForm,
    CopyForm,
    ManualForm,
    ParticipantForm,
    PlanForm,
)
from measnet_pt.rounds.models import Participation, Round, State
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.plan_news import PlanNews
from measnet_pt.rounds.queries.rounds import RoundView, by_pk
from measnet_pt.rounds.queries.submission_links import LinksView
from measnet_pt.rounds.services import plans
from measnet_pt.web.filters import day
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind

F = TypeVar("F", bound=Form)


def plan_form(page: Page, form_class: type[F], instance: Model | None = None, **options: Any) -> F:
    """In an open round, what is frozen is left out and a reason is asked for."""
    form = bind(page.request, form_class, instance=instance, **options)
    if instance:
        form.save_changes_only()
    if page.round.state != State.DRAFT:
        form.keep_only(set(form.fields) - set(plan.FROZEN_WHEN_OPEN))
        form.fields["reason"] = reason_field("Reason for the amendment", "Every participant will read it.")
    return form


@dataclass(frozen=True)
class ParticipantRow:
    participation: Participation
    deadline: datetime.date | None
    accepted: bool
    withdrawn: bool
    awaits_acceptance: bool
    """This and `accepted` are both false where the user may not know."""
    by_link: bool
    contributes: bool | None
    """None until it is settled, and where the user may not know."""


def _participant_row(seen: RoundView, participation: Participation, links: LinksView) -> ParticipantRow:
    accepted, imported = seen.acceptance_of(participation), seen.round.imported
    return ParticipantRow(
        participation,
        deadline=seen.round.deadline_of(participation),
        accepted=bool(accepted),
        withdrawn=seen.withdrawal_of(participation) is not None,
        awaits_acceptance=accepted is False and not imported,
        by_link=participation.institution_id in links.linked,
        contributes=seen.contribution_of(participation) if accepted or imported else None,
    )


@require_safe
@round_page("plan")
def show(page: Page) -> HttpResponse:
    seen, round, links = page.seen, page.round, LinksView(page.seen)

    def shown(name: str) -> str:
        value = getattr(round, name)
        return day(value) if value and name in plan.SECTIONS["Schedule"] else plan.shown(round, name)

    sections = {
        legend: [
            (plan.label_of(Round, name), shown(name)) for name in names if shown(name) or not round.imported
        ]
        for legend, names in plan.SECTIONS.items()
    }
    participants = [_participant_row(seen, each, links) for each in seen.participations]
    return page.show(
        "plans/show",
        links=links,
        sections=sections,
        news=PlanNews(seen),
        participants=participants,
        replaceable=[each for each in seen.anemometers if seen.may_replace(each)],
        replacements={each.pk: seen.replacement_of(each) for each in seen.anemometers},
    )


@round_page("plan", "edit_plan")
def edit(page: Page) -> HttpResponse:
    form = plan_form(page, PlanForm, page.round)
    if "providing_laboratory" in form.fields:
        form.offer("providing_laboratory", page.round.participations.all())
        if not page.seen.participations:
            form.fields[
                "providing_laboratory"
            ].help_text = "Add the participants first, then choose one here."
    return page.ask(
        form,
        lambda values: plans.change_plan(**page.acting, **values),
        "The plan is saved.",
        title="Edit the plan",
        lead="You can save it unfinished. After a change, participants have to accept it again."
        if page.round.state == State.DRAFT
        else "",
    )


@round_page("plan", "copy_plan")
def copy(page: Page) -> HttpResponse:
    form = bind(page.request, CopyForm)
    form.offer("source", rounds_for(page.seen.user).filter(imported_from=None).exclude(pk=page.round.pk))
    return page.ask(
        form,
        lambda values: plans.copy_plan(**page.acting, **values),
        "Copied. Now set the dates.",
        title="Copy an earlier plan",
        lead="Its texts replace those here. Conventions, participants and anemometers come along; dates do not.",
        button="Copy",
    )


@round_page("plan", "accept")
def accept(page: Page) -> HttpResponse:
    return ask_for_acceptance(page)


def ask_for_acceptance(page: Page, template: str = "form") -> HttpResponse:
    form = bind(
        page.request,
        AcceptForm,
        initial={"plan_version": page.request.GET.get("version", page.round.plan_version)},
    )
    candidates = plans.contributor_candidates(page.round, page.seen.own_participations)
    form.offer("contributor", page.round.participations.filter(pk__in=[each.pk for each in candidates]))
    lead = f"You accept for {page.seen.user.institution}."
    if len(candidates) < 2:
        form.keep_only(["plan_version"])
        lead += (
            f" {candidates[0]} contributes to the reference value."
            if candidates
            else " Your results are scored, but do not enter the reference value."
        )
    return page.ask(
        form,
        lambda values: plans.accept_plan(**page.acting, **values),
        "You have accepted the plan.",
        template,
        title="Accept the plan",
        lead=lead,
        button="Accept",
    )


@round_page("plan", "edit_plan")
def add_participants(page: Page) -> HttpResponse:
    form = plan_form(page, AddParticipantsForm)
    current = tunnels().filter(institution__succeeded_at=None)
    form.offer("tunnels", current.exclude(pk__in=[each.tunnel_id for each in page.seen.participations]))
    return page.ask(
        form,
        lambda values: plans.add_participants(**page.acting, **values),
        "Added.",
        title="Add participants",
        lead="If a tunnel is not listed, its institution or an administrator enters it under Network.",
        button="Add",
    )


@round_page("plan", "edit_plan")
def edit_participant(page: Page, pk: int) -> HttpResponse:
    participation = by_pk(page.seen.participations, pk)
    return page.ask(
        plan_form(page, ParticipantForm, participation),
        lambda values: plans.change_participant(**page.acting, pk=pk, **values),
        "The dates are saved.",
        title=f"Dates of {participation}",
        remove=not page.seen.against_removing(participation) and page.url("remove-participant", pk),
    )


@round_page("plan", "edit_plan")
def edit_anemometer(page: Page, pk: int | None = None) -> HttpResponse:
    anemometer = None if pk is None else by_pk(page.seen.anemometers, pk)
    initial = {} if anemometer else {"label": f"A{len(page.seen.anemometers) + 1}"}
    return page.ask(
        plan_form(page, AnemometerForm, anemometer, initial=initial),
        lambda values: plans.save_anemometer(**page.acting, pk=pk, **values),
        "The anemometer is saved.",
        title=f"Edit {anemometer}" if anemometer else "Add an anemometer",
        remove=anemometer
        and not page.seen.against_removing(anemometer)
        and page.url("remove-anemometer", pk),
    )


@round_page("plan", "edit_plan")
def add_manual(page: Page, pk: int) -> HttpResponse:
    return page.ask(
        plan_form(page, ManualForm),
        lambda values: plans.add_manual(**page.acting, pk=pk, **values),
        "The manual is attached.",
        title=f"Attach a manual to {by_pk(page.seen.anemometers, pk)}",
        button="Attach",
    )


def _remove(page: Page, thing: Model, service: Any) -> HttpResponse:
    return page.ask(
        plan_form(page, Form),
        lambda values: service(**page.acting, pk=thing.pk, **values),
        "Removed.",
        title=f"Remove {thing} from the plan",
        button="Remove",
    )


@round_page("plan", "edit_plan")
def remove_participant(page: Page, pk: int) -> HttpResponse:
    return _remove(page, by_pk(page.seen.participations, pk), plans.remove_participant)


@round_page("plan", "edit_plan")
def remove_anemometer(page: Page, pk: int) -> HttpResponse:
    return _remove(page, by_pk(page.seen.anemometers, pk), plans.remove_anemometer)


@round_page("plan", "edit_plan")
def remove_manual(page: Page, pk: int) -> HttpResponse:
    return _remove(page, page.seen.manual(pk), plans.remove_manual)
