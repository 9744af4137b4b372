"""Pages for a case, which is one laboratory's outcome in one round."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from measnet_pt.accounts.queries import signed_in
from measnet_pt.rounds.queries.cases import CaseView, case_view
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import done, form_page


@require_safe
def show(request: HttpRequest, case_id: int) -> HttpResponse:
    return render(request, "rounds/cases/show.html", {"view": case_view(signed_in(request), case_id)})


def case_form_page(
    request: HttpRequest, view: CaseView, form: Form, service: Callable[..., object], **context: Any
) -> HttpResponse:
    back = reverse("case", args=[view.case.pk])

    def act(values: dict[str, Any]) -> HttpResponse:
        service(user=view.user, case_id=view.case.pk, **values)
        return done(request, "This is recorded.", back)

    return form_page(request, form, act, back=back, **context)
