"""Pages for the follow-up calibration of a corrective action."""

from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from measnet_pt.accounts.queries import signed_in
from measnet_pt.records import drafts
from measnet_pt.records.draft_uploads import draft_values, page_before_preview
from measnet_pt.records.files import Upload
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.forms.follow_ups import ConfirmFollowUpForm, FollowUpRequestForm
from measnet_pt.rounds.forms.submissions import EntryForm
from measnet_pt.rounds.pages.cases import case_form_page
from measnet_pt.rounds.pages.certificate_preview import preview_context
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.services import follow_ups
from measnet_pt.web.pages import bind, done, form_page


def ask_for_follow_up(request: HttpRequest, case_id: int) -> HttpResponse:
    view = case_view(signed_in(request), case_id)
    view.require(view.is_outside_expert, view.may_reevaluate)
    form = bind(request, FollowUpRequestForm)
    evaluated = view.report.evaluation.evaluation.anemometers
    form.offer("anemometer", view.case.round.anemometers.filter(label__in=evaluated))

    def service(**values: Any) -> None:
        blind = {name: values.pop(name) for name in form.BLIND}
        described = any(value not in (None, "") for name, value in blind.items() if name != "output_unit")
        follow_ups.ask_for_follow_up(
            **values, blind=follow_ups.BlindAnemometer(**blind) if described else None
        )

    return case_form_page(
        request, view, form, service, title=f"Ask {view.case} for a follow-up calibration", button="Ask"
    )


def enter_follow_up(request: HttpRequest, case_id: int) -> HttpResponse:
    view = case_view(signed_in(request), case_id)

    def check(values: dict[str, Any], file: Upload | None) -> None:
        follow_ups.preview_follow_up(user=view.user, case_id=case_id, entry=Entry.of(values, file))

    anemometer, back = follow_ups.follow_up_anemometer(view), reverse("case", args=[case_id])
    return page_before_preview(
        request, EntryForm, check, "rounds/follow_ups/enter.html", anemometer=anemometer, back=back
    )


def confirm_follow_up(request: HttpRequest, case_id: int, draft_id: UUID) -> HttpResponse:
    view = case_view(signed_in(request), case_id)
    draft = drafts.find(user=view.user, subject=reverse("enter-follow-up", args=[case_id]), key=draft_id)
    if draft.outcome:
        return redirect(draft.outcome)
    entry = Entry.of(draft_values(draft, EntryForm), drafts.file_of(draft))
    preview = follow_ups.preview_follow_up(user=view.user, case_id=case_id, entry=entry)
    form = bind(request, ConfirmFollowUpForm)
    form.keep_only(["raw_data", *(["accept_findings"] if preview.warnings else [])])

    def act(values: dict[str, Any]) -> HttpResponse:
        follow_ups.submit_follow_up(user=view.user, case_id=case_id, entry=entry, **values)
        drafts.finish(draft, reverse("case", args=[case_id]))
        return done(request, "The follow-up calibration is submitted and scored.", draft.outcome)

    return form_page(
        request,
        form,
        act,
        "rounds/follow_ups/enter.html",
        anemometer=follow_ups.follow_up_anemometer(view),
        back=f"{draft.subject}?held={draft.pk}",
        **preview_context(preview),
    )
