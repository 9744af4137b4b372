"""Pages for a user's own password and second factor."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from measnet_pt.accounts import forms, queries
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import tokens
from measnet_pt.web.pages import bind, form_page


def account(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    context = {
        "tokens": queries.tokens_for(user),
        "second_factor": queries.has_second_factor(user),
        "email_change": queries.email_change_of(user),
    }

    def act(values: dict[str, Any]) -> HttpResponse:
        more = {"new_token": tokens.create_token(user=user, **values)[1], "form": forms.TokenForm()}
        return render(request, "accounts/credentials/account.html", context | more)

    return form_page(
        request, bind(request, forms.TokenForm), act, "accounts/credentials/account.html", **context
    )


@require_safe
def second_factor(request: HttpRequest) -> HttpResponse:
    """Where allauth leads after a change."""
    return redirect("account")
