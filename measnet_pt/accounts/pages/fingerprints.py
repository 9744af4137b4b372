"""The page that looks for a fingerprint in the audit chain."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from measnet_pt.accounts.forms import FingerprintForm
from measnet_pt.records.fingerprints import chain_contains
from measnet_pt.web.pages import bind, form_page

_TEMPLATE = "accounts/fingerprints/check.html"


def check(request: HttpRequest) -> HttpResponse:
    form = bind(request, FingerprintForm)

    def act(values: dict[str, Any]) -> HttpResponse:
        return render(request, _TEMPLATE, {"form": form, "checked": True, "found": chain_contains(**values)})

    return form_page(request, form, act, _TEMPLATE)
