"""Pages for invitations and the consent to them."""

from typing import Any

from allauth.account.utils import perform_login
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from measnet_pt.accounts import forms, queries
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import invitations
from measnet_pt.accounts.services.base import require_manager
from measnet_pt.web.pages import bind, done, form_page


def invite(request: HttpRequest, pk: int) -> HttpResponse:
    user, target = signed_in(request), get_object_or_404(queries.institutions(), pk=pk)
    require_manager(user, target)

    def act(values: dict[str, Any]) -> HttpResponse:
        invitation, key = invitations.invite(user=user, institution=target, **values)
        link = request.build_absolute_uri(reverse("join", args=[key]))
        return render(request, "accounts/invitations/made.html", {"invitation": invitation, "link": link})

    form = bind(request, forms.InvitationForm)
    back = reverse("institution", args=[pk])
    return form_page(
        request, form, act, title=f"Invite someone to {target}", button="Make the invitation", back=back
    )


@require_POST
def withdraw_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    invitation = get_object_or_404(queries.invitations_for(user), pk=pk)
    invitations.withdraw_invitation(user=user, invitation=invitation)
    return done(request, "The invitation is withdrawn.", "institution", invitation.institution_id)


@require_POST
def consent(request: HttpRequest, pk: int) -> HttpResponse:
    invitation = invitations.consent_to_invitation(user=signed_in(request), pk=pk)
    return done(request, f"{invitation} can now join.", "institution", invitation.institution_id)


@login_not_required
def join(request: HttpRequest, key: str) -> HttpResponse:
    try:
        invitation = queries.invitation_by_key(key)
    except Http404 as error:
        return render(request, "404.html", {"explanation": error}, status=404)
    invitations.require_consent(invitation)

    def act(values: dict[str, Any]) -> HttpResponse:
        person = invitations.accept_invitation(key=key, name=values["name"], password=values["password"])
        logout(request)
        response: HttpResponse = perform_login(request, person)
        return response

    return form_page(
        request,
        bind(request, forms.JoinForm),
        act,
        title=f"Join {invitation.institution}",
        lead=f"You will sign in as {invitation.email}.",
        button="Create my account",
    )
