"""Forms whose file outlasts a refusal: a browser cannot refill a file field."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse

from calibration.formats.files.source import is_pdf
from measnet_pt.accounts.queries import signed_in
from measnet_pt.records.files import Upload
from measnet_pt.rounds.models import Draft
from measnet_pt.rounds.pages.understood import pdf_pages
from measnet_pt.rounds.services import drafts
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind, form_page
from measnet_pt.web.picker import PickerField


def held_for(request: HttpRequest, subject: str) -> Draft | None:
    try:
        key = UUID((request.POST if request.method == "POST" else request.GET).get("held", ""))
    except ValueError:
        return None
    return drafts.find(user=signed_in(request), subject=subject, key=key)


def _keep(request: HttpRequest, form: Form, file: Upload | None) -> Draft:
    values = {name: form[name].data or "" for name in form.fields if name != "file"}
    return drafts.keep(user=signed_in(request), subject=request.path, values=values, file=file)


def holding_page(
    request: HttpRequest,
    form: Form,
    act: Callable[[dict[str, Any]], HttpResponse],
    template: str,
    **context: Any,
) -> HttpResponse:
    """As `form_page`. A file is held unless it is at fault itself, beyond headings that can be picked.

    A certificate's PDF is always held, to be kept as the attachment of what is then pasted or typed.
    """
    held = held_for(request, request.path)
    file = drafts.file_of(held) if held else None
    if form.is_bound and "file" not in form.errors:
        file = form.cleaned_data["file"] or file
    response = form_page(request, form, lambda values: act(values | {"file": file}), template, **context)
    is_certificate = file and "pasted" in form.fields and is_pdf(file.content)
    usable = file and (
        is_certificate or "file" not in form.errors or form.picking or form.cleaned_data.get("columns")
    )
    if usable and isinstance(response, TemplateResponse) and response.context_data:
        response.context_data["held"] = _keep(request, form, file) if form.is_bound else held
        response.context_data["pdf_pages"] = pdf_pages(file)
    return response


def drafting_page(
    request: HttpRequest,
    form_class: type[Form],
    check: Callable[[dict[str, Any], Upload | None], object],
    template: str,
    initial: dict[str, Any] | None = None,
    **context: Any,
) -> HttpResponse:
    """The first of two steps. What passes `check` becomes a draft, and its preview is at `<path><draft>/`."""
    held = held_for(request, request.path)
    form = bind(request, form_class, initial=held.values if held else initial)
    picker = form.fields.get("columns")
    if held and not form.is_bound and isinstance(picker, PickerField):
        file = drafts.file_of(held)
        picker.offer(picker.choice_of(held.values.get("pasted") or (file.content if file else "")))

    def act(values: dict[str, Any]) -> HttpResponse:
        file = values["file"]
        check(values, file)
        return redirect(f"{request.path}{_keep(request, form, file).pk}/")

    return holding_page(request, form, act, template, **context)


def draft_values(draft: Draft, form_class: type[Form]) -> dict[str, Any]:
    form = form_class(draft.values)
    form.full_clean()
    return dict(form.cleaned_data)
