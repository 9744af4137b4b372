"""Forms whose file outlasts a refusal: a browser cannot refill a file field."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.contrib.auth.base_user import AbstractBaseUser
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse

from calibration.formats.files.source import is_pdf
from measnet_pt.records import drafts
from measnet_pt.records.files import Upload
from measnet_pt.records.models import Draft
from measnet_pt.records.pdf_preview import pdf_pages
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind, form_page
from measnet_pt.web.picker import PickerField


def _user_of(request: HttpRequest) -> AbstractBaseUser:
    assert isinstance(request.user, AbstractBaseUser)
    return request.user


def requested_draft(request: HttpRequest, subject: str) -> Draft | None:
    """Return the draft whose file the request asks to use again, if it names one."""
    try:
        key = UUID((request.POST if request.method == "POST" else request.GET).get("held", ""))
    except ValueError:
        return None
    return drafts.find(user=_user_of(request), subject=subject, key=key)


def _keep(request: HttpRequest, form: Form, file: Upload | None) -> Draft:
    values = {name: form[name].data or "" for name in form.fields if name != "file"}
    return drafts.keep(user=_user_of(request), subject=request.path, values=values, file=file)


def upload_page(
    request: HttpRequest,
    form: Form,
    act: Callable[[dict[str, Any]], HttpResponse],
    template: str,
    **context: Any,
) -> HttpResponse:
    """Take a form as `form_page` does, and keep its file as a draft if the form is refused.

    A file is not kept if it is at fault itself, beyond headings that can be picked.
    A certificate's PDF is always held, to be kept as the attachment of what is then pasted or typed.
    """
    held = requested_draft(request, request.path)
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


def page_before_preview(
    request: HttpRequest,
    form_class: type[Form],
    check: Callable[[dict[str, Any], Upload | None], object],
    template: str,
    initial: dict[str, Any] | None = None,
    **context: Any,
) -> HttpResponse:
    """Take a form, keep what passes `check` as a draft, and lead to its preview at `<path><draft>/`."""
    held = requested_draft(request, request.path)
    form = bind(request, form_class, initial=held.values if held else initial)
    picker = form.fields.get("columns")
    if held and not form.is_bound and isinstance(picker, PickerField):
        file = drafts.file_of(held)
        picker.offer(picker.choice_of(held.values.get("pasted") or (file.content if file else "")))

    def act(values: dict[str, Any]) -> HttpResponse:
        file = values["file"]
        check(values, file)
        return redirect(f"{request.path}{_keep(request, form, file).pk}/")

    return upload_page(request, form, act, template, **context)


def draft_values(draft: Draft, form_class: type[Form]) -> dict[str, Any]:
    """Return a draft's values as the form parses them."""
    form = form_class(draft.values)
    form.full_clean()
    return dict(form.cleaned_data)
