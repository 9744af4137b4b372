"""Pages that add a plan's anemometers from a table."""

from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect

from calibration.errors import InputError
from measnet_pt.records import drafts
from measnet_pt.records.draft_uploads import page_before_preview
from measnet_pt.records.table_imports import TableForm, TableInput
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.pages.plans import plan_form
from measnet_pt.rounds.services.anemometer_imports import import_anemometers, preview_anemometers
from measnet_pt.web.forms import Form


@round_page("plan", "edit_plan")
def choose(page: Page) -> HttpResponse:
    context: dict[str, Any] = page.context | {
        "title": "Import anemometers",
        "button": "Read the table",
        "back": page.url("plan"),
    }
    return page_before_preview(
        page.request,
        TableForm,
        lambda values, file: preview_anemometers(**page.acting, table=TableInput(file, values["pasted"])),
        "rounds/anemometer_imports/choose.html",
        **context,
    )


@round_page("plan", "edit_plan")
def confirm(page: Page, draft_id: UUID) -> HttpResponse:
    draft = drafts.find(user=page.seen.user, subject=page.url("import-anemometers"), key=draft_id)
    if draft.outcome:
        return redirect(draft.outcome)
    change = f"{draft.subject}?held={draft.pk}"
    table = TableInput(drafts.file_of(draft), draft.values["pasted"])
    try:
        preview = preview_anemometers(**page.acting, table=table)
    except (InputError, ValidationError):  # The plan has changed since the table was read.
        return redirect(change)

    def act(values: dict[str, Any]) -> str:
        import_anemometers(**page.acting, table=table, **values)
        drafts.finish(draft, page.url("plan"))
        return draft.outcome

    return page.ask(
        plan_form(page, Form),
        act,
        "The anemometers are added.",
        "anemometer_imports/confirm",
        title="What the table adds",
        preview=preview,
        button="Add to the plan",
        back=change,
        nothing_to_do="" if preview.added else "All of these are in the plan already.",
    )
