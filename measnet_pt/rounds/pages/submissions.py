"""Entering a result, checking it, and its receipt."""

from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from measnet_pt.records import drafts
from measnet_pt.records.draft_uploads import draft_values, page_before_preview
from measnet_pt.records.files import Upload
from measnet_pt.refusals import require
from measnet_pt.rounds import entries
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.forms.submissions import AttachForm, ConfirmForm, EntryForm, LateForm
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.pages.batches import upload_context
from measnet_pt.rounds.pages.certificate_preview import certificate_context, preview_context
from measnet_pt.rounds.queries.absences import AbsenceView
from measnet_pt.rounds.queries.submissions import SeenSlot
from measnet_pt.rounds.services import submissions
from measnet_pt.web.pages import bind


@require_safe
@round_page("submissions")
def show(page: Page) -> HttpResponse:
    seen = page.seen
    rows: dict[tuple[object, ...], list[SeenSlot]] = {}
    for slot in seen.slots:
        rows.setdefault((slot.participation, slot.stage), []).append(slot)
    own = [slots for slots in rows.values() if seen.access.owns(slots[0].participation)]
    return page.show(
        "submissions/list",
        everyone=list(rows.values()) if seen.access.oversees else [],
        own=own,
        absences=AbsenceView(seen),
        **upload_context(page),
    )


def _slot(
    page: Page, action: submissions.SubmissionAction, participant: int, anemometer: int, stage: str
) -> tuple[SeenSlot, submissions.SlotChoice]:
    page.seen.access.require(action)
    slot = page.seen.slot(participant, anemometer, stage)
    require(
        page.seen.access.sees_figures_of(slot.participation), "You can submit for your own institution only."
    )
    return slot, submissions.SlotChoice(slot.anemometer, slot.participation, slot.stage)


@round_page("submissions")
def enter(page: Page, action: submissions.SubmissionAction, **which: Any) -> HttpResponse:
    slot, target = _slot(page, action, **which)
    latest = slot.latest.content if slot.latest else None

    def check(values: dict[str, Any], file: Upload | None) -> None:
        submissions.preview(**page.acting, target=target, entry=Entry.of(values, file), action=action)

    initial = None
    if latest and latest.original_id is None:
        initial = latest.typed or {name: getattr(latest.certificate, name, None) for name in entries.TYPED}
    context = page.context | {"slot": slot, "anemometer": slot.anemometer, "back": page.url("submissions")}
    return page_before_preview(
        page.request, EntryForm, check, "rounds/submissions/enter.html", initial, **context
    )


@round_page("submissions")
def confirm(page: Page, action: submissions.SubmissionAction, draft_id: UUID, **which: Any) -> HttpResponse:
    slot, target = _slot(page, action, **which)
    entry_url = page.url("enter" if action == "submit" else "correct", *which.values())
    draft = drafts.find(user=page.seen.user, subject=entry_url, key=draft_id)
    if draft.outcome:
        return redirect(draft.outcome)
    entry = Entry.of(draft_values(draft, EntryForm), drafts.file_of(draft))
    preview = submissions.preview(**page.acting, target=target, entry=entry, action=action)

    form = bind(page.request, ConfirmForm)
    asked = {
        "certificate_pdf": preview.pdf is None,
        "accept_findings": bool(preview.warnings),
        "reason": preview.revision > 1,
    }
    form.keep_only(name for name in asked if asked[name])

    def act(values: dict[str, Any]) -> str:
        submission, _ = submissions.submit(**page.acting, target=target, entry=entry, action=action, **values)
        drafts.finish(draft, page.url("submission", submission.pk))
        return draft.outcome

    if form.is_bound and "reason" in form.fields:
        form.fields["reason"].required = False  # The service decides: after a double click none is needed.
    return page.ask(
        form,
        act,
        "This page is your receipt.",
        template="submissions/confirm",
        slot=slot,
        anemometer=slot.anemometer,
        back=f"{entry_url}?held={draft.pk}",
        **preview_context(preview),
    )


@require_safe
@round_page("submissions")
def submission(page: Page, pk: int) -> HttpResponse:
    shown = page.seen.submission(pk)
    context: dict[str, Any] = {
        "submission": shown,
        "anemometer": shown.anemometer,
        "slot": page.seen.slot(shown.participation.pk, shown.anemometer.pk, shown.stage),
        "may_revise": page.seen.may_revise(shown),
        "may_propose_change": page.seen.may_propose_change_of(shown),
        "may_decide": shown in page.seen.late_for_my_decision,
    }
    if shown.content:
        context |= certificate_context(shown.content.certificate)
        context |= {"findings": shown.content.findings, "plot": page.url("api:residuals", pk)}
    return page.show("submissions/show", **context)


@round_page("submissions", "submit")
def attach(page: Page, pk: int) -> HttpResponse:
    anemometer = page.seen.submission(pk).unsealed().anemometer
    return page.ask(
        bind(page.request, AttachForm),
        lambda values: submissions.attach_certificate(**page.acting, pk=pk, **values),
        "The certificate is attached.",
        title=f"Attach the certificate of {anemometer}",
        button="Attach",
        back=page.url("submission", pk),
    )


@round_page("submissions", "decide_late")
def decide_late(page: Page, pk: int) -> HttpResponse:
    late = page.seen.submission(pk)
    submissions.require_late_decision(page.seen, late)
    return page.ask(
        bind(page.request, LateForm),
        lambda values: submissions.decide_late(**page.acting, pk=pk, **values),
        "The decision is recorded.",
        title=f"Late result: {late.anemometer} from {late.participation}",
        lead=f"Revision {late.revision} came after the deadline. You decide without seeing it, so that its effect "
        "on the reference can play no part.",
        button="Record the decision",
    )
