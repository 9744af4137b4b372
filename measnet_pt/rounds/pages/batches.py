"""Uploading all certificates at once, the table of their matches, and the receipts.

The same pages serve a user with an account and the holder of a one-time link.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from measnet_pt.records.files import checksum
from measnet_pt.rounds.batch_files import Batch
from measnet_pt.rounds.batch_matching import LEAVE_OUT, BatchChoices, key_of
from measnet_pt.rounds.entries import Entry, ParsedEntry
from measnet_pt.rounds.forms.batches import (
    EACH_ITS_OWN,
    BatchConfirmForm,
    BatchMatchesForm,
    BatchUploadForm,
    slot_names,
)
from measnet_pt.rounds.models import BatchDraft
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.pages.certificate_preview import preview_context
from measnet_pt.rounds.queries.submissions import SeenSlot
from measnet_pt.rounds.services import batch_drafts, batches
from measnet_pt.rounds.services.batches import BatchRow, RowStatus
from measnet_pt.web.pages import bind, form_page


def upload_page(page: Page) -> HttpResponse:
    slots = batches.own_slots(page.seen)

    def act(values: dict[str, Any]) -> HttpResponse:
        said = {name: value for name, value in values.items() if value and value != EACH_ITS_OWN}
        choices = BatchChoices(int(said["participant"]) if "participant" in said else None, said.get("stage"))
        batch = batches.read(**page.acting, files=values["files"], coverage_factor=values["coverage_factor"])
        draft = batch_drafts.keep(**page.acting, batch=batch, choices=choices)
        return redirect(page.url("confirm-batch", draft.pk))

    return form_page(
        page.request,
        bind(page.request, BatchUploadForm, slots=slots),
        act,
        "rounds/batches/upload.html",
        **page.context,
        slots=slots,
        **_addresses(page),
    )


def _addresses(page: Page) -> dict[str, str]:
    return {"upload_url": page.url("batch"), "template_url": page.url("api:round-template")}


def upload_context(page: Page) -> dict[str, Any]:
    """Return what another page needs to offer the upload, or nothing if the user cannot submit now."""
    if not page.seen.may_submit_results:
        return {}
    return {"upload_form": BatchUploadForm(slots=batches.own_slots(page.seen)), **_addresses(page)}


def confirm_page(page: Page, draft_id: UUID) -> HttpResponse:
    draft = batch_drafts.find(**page.acting, key=draft_id)
    if draft.outcome is not None:
        return page.show("batches/receipt", **_receipt_context(page, draft.outcome))
    slots = batches.own_slots(page.seen)
    batch, choices = batch_drafts.batch_of(draft), batch_drafts.choices_of(draft)
    rows = batches.preview(**page.acting, batch=batch, choices=choices)
    post, notice = page.request.POST, ""
    if page.request.method == "POST" and (changed := _changed_matches(page, rows, slots)):
        choices = replace(choices, matches=(choices.matches or {}) | changed)
        batch_drafts.remember(draft, choices)
        rows = batches.preview(**page.acting, batch=batch, choices=choices)

    concerns = _concerns(rows)
    form = BatchConfirmForm(initial={"shown": " ".join(concerns), "reason": post.get("reason", "")})
    ready = [row for row in rows if row.status == RowStatus.READY]
    asked = {
        "shown": True,
        "reason": any(e.replaces for e in ready),
        "accept_findings": any(e.warnings for e in ready),
    }
    if page.request.method == "POST" and "check" not in post:
        if not any(row.status in (RowStatus.READY, RowStatus.ATTACHMENT) for row in rows):
            notice = "There is nothing new to submit. Settle the matches, or upload other files."
        elif not set(concerns) <= set(post.get("shown", "").split()):
            notice = (
                "Nothing was submitted yet: the table has findings that you have not seen. Check it again."
            )
        else:
            form = BatchConfirmForm(post)
    form.keep_only(name for name in asked if asked[name])
    if form.is_valid():
        return _submit(page, draft, batch, choices, form.cleaned_data)

    matches = _matches_form(rows, slots)
    covered = {key_of(row.match.slot) for row in ready if row.match.slot}
    response = page.show(
        "batches/confirm",
        rows=[
            (
                row,
                matches[name] if name in matches.fields else None,
                page.url("batch-item", draft.pk, row.place),
            )
            for row in rows
            for name in [f"match-{row.place}"]
        ],
        form=form,
        notice=notice,
        ready=len(ready),
        held_back=sum(bool(row.faults) for row in rows),
        missing=_missing(slots, covered, choices),
        upload_url=page.url("batch"),
    )
    response.status_code = 400 if notice or form.errors else 200
    return response


def _matches_form(rows: Sequence[BatchRow], slots: Sequence[SeenSlot], data: Any = None) -> BatchMatchesForm:
    usable = [row for row in rows if row.item.certificate or row.item.is_pdf]
    initial = {
        f"match-{row.place}": key_of(row.match.slot) if row.match.slot else LEAVE_OUT
        for row in usable
        if (row.match.slot and row.match.slot.may_submit) or row.status == RowStatus.LEFT_OUT
    }
    return BatchMatchesForm(
        data, items={row.place: str(row.item) for row in usable}, slots=slots, initial=initial
    )


def _changed_matches(page: Page, rows: Sequence[BatchRow], slots: Sequence[SeenSlot]) -> dict[int, str]:
    """Return the matches that the request sets anew. A choice that the plan does not offer leaves its item out."""
    form = _matches_form(rows, slots, page.request.POST)
    form.full_clean()
    return {
        int(name.removeprefix("match-")): form.cleaned_data.get(name) or LEAVE_OUT
        for name in form.changed_data
        if name in page.request.POST
    }


def _concerns(rows: Sequence[BatchRow]) -> list[str]:
    """Return a mark for each thing that must have been on screen before the batch is confirmed."""
    return [
        checksum([row.place, concern])[:12]
        for row in rows
        for concern in (
            *(each.message for each in row.warnings),
            *(each.cause for each in row.faults),
            *["late"] * row.late,
            *[f"replaces {row.match.slot and key_of(row.match.slot)}"] * row.replaces,
        )
    ]


def _missing(slots: Sequence[SeenSlot], covered: set[str], choices: BatchChoices) -> list[str]:
    names = slot_names(slots)
    return [
        names[key_of(slot)]
        for slot in slots
        if slot.outstanding and key_of(slot) not in covered
        if choices.stage in (None, slot.stage) and choices.participant in (None, slot.participation.pk)
    ]


def _submit(
    page: Page, draft: BatchDraft, batch: Batch, choices: BatchChoices, values: dict[str, Any]
) -> HttpResponse:
    answers = {name: value for name, value in values.items() if name != "shown"}
    rows = batches.submit(**page.acting, batch=batch, choices=choices, **answers)
    names = slot_names(batches.own_slots(page.seen))
    outcome = [
        {
            "item": str(row.item),
            "slot": names.get(key_of(row.match.slot), "") if row.match.slot else "",
            "status": row.status.value,
            "faults": [str(replace(fault, file=None)) for fault in row.faults],
            "submission": row.submission and row.submission.pk,
            "receipt": row.submission and row.submission.receipt,
            "late": bool(row.submission and row.submission.late and not row.discarded),
        }
        for row in rows
    ]
    batch_drafts.finish(draft, outcome)
    if page.seen.access.by_link:  # The link is spent, so it leads to no further page.
        return page.show("batches/receipt", **_receipt_context(page, outcome))
    return redirect(page.request.path)


def _receipt_context(page: Page, outcome: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        "rows": [row | {"status": RowStatus(row["status"])} for row in outcome],
        "submitted": sum(row["status"] == RowStatus.SUBMITTED for row in outcome),
        "held_back": sum(bool(row["faults"]) for row in outcome),
        "by_link": page.seen.access.by_link,
    }


def item_page(page: Page, draft_id: UUID, place: int) -> HttpResponse:
    """Show all that was read from one item."""
    draft = batch_drafts.find(**page.acting, key=draft_id)
    back = page.url("confirm-batch", draft.pk)
    if draft.outcome is not None:
        return redirect(back)
    batch = batch_drafts.batch_of(draft)
    if place >= len(batch.items) or (reading := batch.items[place].reading) is None:
        raise Http404("Nothing was read from this file.")
    row = batches.preview(**page.acting, batch=batch, choices=batch_drafts.choices_of(draft))[place]
    entry = Entry(batch.upload_of(row.item))
    shown = row.preview or ParsedEntry(
        reading.certificate, reading.findings, entry, reading.columns, reading.page
    )
    slot = row.match.slot
    alone = slot and not page.seen.access.by_link
    return page.show(
        "batches/item",
        row=row,
        slot=slot,
        anemometer=slot and slot.anemometer,
        table_url=back,
        alone_url=slot and alone and page.url("enter", slot.participation.pk, slot.anemometer.pk, slot.stage),
        **preview_context(shown),
    )


upload = round_page("submissions", "submit")(upload_page)
confirm = round_page("submissions", "submit")(confirm_page)
item = require_safe(round_page("submissions", "submit")(item_page))
