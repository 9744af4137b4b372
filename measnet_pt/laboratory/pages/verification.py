"""The public pages that tell whether a certificate is valid, and whether a file is the one issued."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from measnet_pt.laboratory.forms.verification import VerificationForm
from measnet_pt.laboratory.validity import validity_of
from measnet_pt.laboratory.verification import verify_file
from measnet_pt.web.pages import bind, form_page

_TEMPLATE = "laboratory/verification/show.html"


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def verify(request: HttpRequest, key: str | None = None) -> HttpResponse:
    validity = validity_of(key) if key else None

    def answer(values: dict[str, Any]) -> HttpResponse:
        verification = verify_file(values["file"].content, key)
        return render(request, _TEMPLATE, {"form": VerificationForm(), "verification": verification})

    response = form_page(request, bind(request, VerificationForm), answer, _TEMPLATE, validity=validity)
    response["X-Robots-Tag"] = "noindex"
    return response
