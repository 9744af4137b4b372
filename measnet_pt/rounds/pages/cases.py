"""One laboratory's outcome with its appeals and corrective action, and standing over the rounds."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from measnet_pt.accounts.queries import signed_in
from measnet_pt.records import drafts
from measnet_pt.records.draft_uploads import draft_values, page_before_preview
from measnet_pt.records.files import Upload
from measnet_pt.rounds import cases
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.pages import review_forms as forms
from measnet_pt.rounds.pages.certificate_preview import previewed
from measnet_pt.rounds.pages.forms import EntryForm
from measnet_pt.rounds.services import actions
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind, done, form_page


@require_safe
def standing(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    user = signed_in(request)
    if pk is None and (user.is_expert or user.institution_id is None):
        return render(request, "rounds/standings.html", {"standings": cases.standings_for(user, latest=4)})
    shown = cases.standing_of(user, user.institution_id or 0 if pk is None else pk)
    return render(request, "rounds/standing.html", {"standing": shown})


@require_safe
def show(request: HttpRequest, case_id: int) -> HttpResponse:
    return render(request, "rounds/case.html", {"view": cases.case_view(signed_in(request), case_id)})


def _ask(
    request: HttpRequest, view: cases.CaseView, form: Form, service: Callable[..., object], **context: Any
) -> HttpResponse:
    back = reverse("case", args=[view.case.pk])

    def act(values: dict[str, Any]) -> HttpResponse:
        service(user=view.user, case_id=view.case.pk, **values)
        return done(request, "This is recorded.", back)

    return form_page(request, form, act, back=back, **context)


def appeal(request: HttpRequest, case_id: int) -> HttpResponse:
    view = cases.case_view(signed_in(request), case_id)
    view.require(view.own, view.may_appeal)
    lead = "An expert who had no hand in the decision or the round will decide."
    return _ask(
        request,
        view,
        bind(request, forms.AppealForm),
        actions.appeal,
        title="Appeal",
        lead=lead,
        button="Appeal",
    )


def decide_appeal(request: HttpRequest, case_id: int) -> HttpResponse:
    view = cases.case_view(signed_in(request), case_id)
    waiting = actions.require_appeal_decision(view)
    form = bind(request, forms.AppealDecisionForm)
    return _ask(
        request,
        view,
        form,
        actions.decide_appeal,
        title=str(waiting),
        lead=waiting.grounds,
        button="Record the decision",
    )


def respond(request: HttpRequest, case_id: int) -> HttpResponse:
    view = cases.case_view(signed_in(request), case_id)
    view.require(view.own, view.may_respond)
    lead = "F.6 asks you to find the cause and remove it. A larger uncertainty or a correction factor is not accepted."
    form = bind(request, forms.ResponseForm)
    return _ask(
        request,
        view,
        form,
        actions.respond,
        title="Corrective action",
        lead=lead,
        button="Send to the experts",
    )


def reevaluate(request: HttpRequest, case_id: int) -> HttpResponse:
    view = cases.case_view(signed_in(request), case_id)
    view.require(view.judges, view.may_reevaluate)
    form = bind(request, forms.ReevaluationForm)
    return _ask(
        request, view, form, actions.reevaluate, title=f"Re-evaluate {view.case}", button="Record the finding"
    )


def ask_for_follow_up(request: HttpRequest, case_id: int) -> HttpResponse:
    view = cases.case_view(signed_in(request), case_id)
    view.require(view.judges, view.may_reevaluate)
    form = bind(request, forms.FollowUpRequestForm)
    form.offer("anemometer", view.case.round.anemometers.all())

    def service(**values: Any) -> None:
        blind = {name: values.pop(name) for name in form.BLIND}
        described = any(value not in (None, "") for name, value in blind.items() if name != "output_unit")
        actions.ask_for_follow_up(**values, blind=actions.BlindAnemometer(**blind) if described else None)

    return _ask(
        request, view, form, service, title=f"Ask {view.case} for a follow-up calibration", button="Ask"
    )


def enter_follow_up(request: HttpRequest, case_id: int) -> HttpResponse:
    view = cases.case_view(signed_in(request), case_id)

    def check(values: dict[str, Any], file: Upload | None) -> None:
        actions.preview_follow_up(user=view.user, case_id=case_id, entry=Entry.of(values, file))

    anemometer, back = actions.follow_up_anemometer(view), reverse("case", args=[case_id])
    return page_before_preview(
        request, EntryForm, check, "rounds/follow_up.html", anemometer=anemometer, back=back
    )


def confirm_follow_up(request: HttpRequest, case_id: int, draft_id: UUID) -> HttpResponse:
    view = cases.case_view(signed_in(request), case_id)
    draft = drafts.find(user=view.user, subject=reverse("enter-follow-up", args=[case_id]), key=draft_id)
    if draft.outcome:
        return redirect(draft.outcome)
    entry = Entry.of(draft_values(draft, EntryForm), drafts.file_of(draft))
    preview = actions.preview_follow_up(user=view.user, case_id=case_id, entry=entry)
    form = bind(request, forms.ConfirmFollowUpForm)
    form.keep_only(["raw_data", *(["accept_findings"] if preview.warnings else [])])

    def act(values: dict[str, Any]) -> HttpResponse:
        actions.submit_follow_up(user=view.user, case_id=case_id, entry=entry, **values)
        drafts.finish(draft, reverse("case", args=[case_id]))
        return done(request, "The follow-up calibration is submitted and scored.", draft.outcome)

    return form_page(
        request,
        form,
        act,
        "rounds/follow_up.html",
        anemometer=actions.follow_up_anemometer(view),
        back=f"{draft.subject}?held={draft.pk}",
        **previewed(preview),
    )
