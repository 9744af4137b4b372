"""The list of calibrations, and the upload of runs."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_safe

from calibration.errors import InputError
from calibration.formats.files.source import MAX_FILE_BYTES
from calibration.formats.tables.picking import UnknownHeader
from measnet_pt.laboratory.pages import forms
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.pages.steps import first_steps, next_steps
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services import performing
from measnet_pt.records import drafts
from measnet_pt.records.draft_uploads import requested_draft
from measnet_pt.records.files import Upload
from measnet_pt.records.models import Draft


@require_safe
@workspace_page("lab")
def calibrations(page: Page) -> HttpResponse:
    form = page.offer_own(forms.FilterForm(page.request.GET))
    valid = form.is_valid()
    found = page.workspace.calibrations(**form.cleaned_data)
    begun = page.workspace.calibrations().exists()
    steps = next_steps(page.workspace) if begun else first_steps(page.workspace)
    return page.show(
        "calibrations",
        form=form,
        found=page.paged(found if valid else found.none()),
        begun=begun,
        steps=steps,
    )


def hold(page: Page, file: Upload, values: dict[str, Any]) -> Draft:
    """A browser cannot refill a file field, so a run that was refused is kept for the next try."""
    return drafts.keep(user=page.user, subject=reverse("lab-upload"), values=values, file=file)


def held_run(page: Page) -> Draft | None:
    return requested_draft(page.request, reverse("lab-upload"))


@workspace_page("lab")
def upload(page: Page) -> HttpResponse:
    held, request = held_run(page), page.request
    form = page.form(forms.UploadForm, initial=held.values if held else request.GET.dict())
    form.offer("converter", page.workspace.entries(INSTRUMENTS).filter(is_converter=True))
    context: dict[str, Any] = {"form": form, "button": "Calculate", "back": reverse("lab"), "held": held}
    if not form.is_bound:
        return page.show("upload", **context)

    valid, values = form.is_valid(), dict(form.cleaned_data)
    runs = values.pop("runs", None) or list(filter(None, [held and drafts.file_of(held)]))
    if not runs:
        form.add_error("runs", "Choose the file of a run.")
    elif valid:
        outcomes = performing.upload_batch(user=page.user, runs=runs, **values)
        if len(outcomes) > 1:
            return page.show("batch", outcomes=outcomes)
        (outcome,) = outcomes
        if outcome.calibration:
            if not outcome.new:
                messages.info(request, "This file was uploaded before. Here is its calibration.")
            return redirect("lab-calibration", outcome.calibration.pk)
        error = outcome.error
        form.refuse(
            error if isinstance(error, ValidationError) else ValidationError({"runs": outcome.messages})
        )
        if isinstance(error, InputError):
            context |= {"picker": values["tunnel"].pk, "unknown_header": isinstance(error, UnknownHeader)}
    if len(runs) == 1 and 0 < len(runs[0].content) <= MAX_FILE_BYTES:
        typed = {name: form[name].data or "" for name in form.fields if name not in ("runs", "photo")}
        context["held"] = hold(page, runs[0], typed)
    return page.show("upload", 400, **context)
