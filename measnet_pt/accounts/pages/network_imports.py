"""Pages for the import of institutions, wind tunnels and people from one table."""

from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from calibration.errors import InputError
from measnet_pt.accounts.network_preview import preview_network, require_may_import_network
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services.network_imports import import_network
from measnet_pt.records import drafts
from measnet_pt.records.draft_uploads import page_before_preview
from measnet_pt.records.table_imports import TableForm, TableInput
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind, form_page


def choose(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    require_may_import_network(user)
    return page_before_preview(
        request,
        TableForm,
        lambda values, file: preview_network(user=user, table=TableInput(file, values["pasted"])),
        "accounts/network_imports/choose.html",
        button="Read the table",
        back=reverse("network"),
    )


def confirm(request: HttpRequest, draft_id: UUID) -> HttpResponse:
    user = signed_in(request)
    require_may_import_network(user)
    draft = drafts.find(user=user, subject=reverse("import-network"), key=draft_id)
    if draft.outcome:
        return redirect(draft.outcome)
    back = f"{draft.subject}?held={draft.pk}"
    table = TableInput(drafts.file_of(draft), draft.values["pasted"])
    try:
        preview = preview_network(user=user, table=table)
    except (InputError, ValidationError):  # The network has changed since the table was read.
        return redirect(back)

    def act(values: dict[str, Any]) -> HttpResponse:
        context = {
            "preview": import_network(user=user, table=table),
            "site": request.build_absolute_uri("/")[:-1],
        }
        drafts.finish(draft, reverse("network"))
        return render(request, "accounts/network_imports/made.html", context)

    return form_page(
        request, bind(request, Form), act, "accounts/network_imports/confirm.html", preview=preview, back=back
    )
