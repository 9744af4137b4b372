"""Pages with which a person changes their own email address."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST

from measnet_pt.accounts import forms, queries
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import email_changes
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind, done, form_page


def ask(request: HttpRequest) -> HttpResponse:
    def act(values: dict[str, Any]) -> HttpResponse:
        change = email_changes.request_email_change(user=signed_in(request), **values)
        return done(request, f"A mail is on its way to {change}. It says how to go on.", "account")

    return form_page(
        request,
        bind(request, forms.EmailChangeForm),
        act,
        title="Change your email address",
        lead="The new address gets a link. Your present one holds until you have followed it.",
        button="Send the link",
        back=reverse("account"),
    )


def confirm(request: HttpRequest, email_key: str) -> HttpResponse:
    user = signed_in(request)
    try:
        change = queries.email_change_by_key(user, email_key)
    except Http404 as error:
        return render(request, "404.html", {"explanation": error}, status=404)

    def act(values: dict[str, Any]) -> HttpResponse:
        person = email_changes.confirm_email_change(user=user, key=email_key)
        return done(request, f"Your address is now {person.email}. Sign in with it from now on.", "account")

    return form_page(
        request,
        bind(request, Form),
        act,
        title="Confirm your new address",
        lead=f"You will get your mail at {change}, and sign in with that address.",
        button="Use this address",
        back=reverse("account"),
    )


@require_POST
def cancel(request: HttpRequest) -> HttpResponse:
    email_changes.cancel_email_change(user=signed_in(request))
    return done(request, "Your address stays as it is.", "account")
