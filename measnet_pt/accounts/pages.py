from typing import Any

from allauth.account.utils import perform_login
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from measnet_pt.accounts import forms, queries, services
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.accounts.queries import signed_in
from measnet_pt.web.pages import bind, done, form_page
from measnet_pt.web.paging import page_of


@require_safe
def network(request: HttpRequest) -> HttpResponse:
    people = queries.people_for(signed_in(request)).filter(is_active=True)
    context = {
        "institutions": queries.institutions(),
        "experts": people.filter(is_expert=True),
        "others": people.filter(is_expert=False),
    }
    return render(request, "accounts/network.html", context)


@require_safe
def network_events(request: HttpRequest) -> HttpResponse:
    page = page_of(request, queries.events_for(signed_in(request)), 100)
    return render(request, "accounts/events.html", {"events": page})


@require_safe
def institution(request: HttpRequest, pk: int) -> HttpResponse:
    user, shown = signed_in(request), get_object_or_404(queries.institutions(), pk=pk)
    context = {
        "institution": shown,
        "manages": user.may_manage(shown),
        "people": queries.people_for(user).filter(institution=shown),
        "invitations": [
            (each, each.awaits_consent_of(user))
            for each in queries.invitations_for(user).filter(institution=shown)
        ],
    }
    return render(request, "accounts/institution.html", context)


def add_institution(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    services.require_administrator(user)

    def act(values: dict[str, Any]) -> HttpResponse:
        added = services.add_institution(user=user, **values)
        return done(request, "Added. Now add its wind tunnel and invite someone.", "institution", added.pk)

    form = bind(request, forms.InstitutionForm)
    return form_page(request, form, act, title="Add an institution", button="Add", back=reverse("network"))


def edit_institution(request: HttpRequest, pk: int) -> HttpResponse:
    user, shown = signed_in(request), get_object_or_404(queries.institutions(), pk=pk)
    services.require_manager(user, shown)

    def act(values: dict[str, Any]) -> HttpResponse:
        services.change_institution(user=user, institution=shown, **values)
        return done(request, "Saved.", "institution", pk)

    form = bind(request, forms.InstitutionForm, instance=shown)
    return form_page(request, form, act, title=f"Edit {shown}", back=reverse("institution", args=[pk]))


def add_tunnel(request: HttpRequest, pk: int) -> HttpResponse:
    owner = get_object_or_404(queries.institutions(), pk=pk)
    return _tunnel_page(request, WindTunnel(institution=owner), f"Add a wind tunnel of {owner}")


def edit_tunnel(request: HttpRequest, pk: int) -> HttpResponse:
    tunnel = get_object_or_404(queries.tunnels(), pk=pk)
    return _tunnel_page(request, tunnel, f"Edit {tunnel}")


def _tunnel_page(request: HttpRequest, tunnel: WindTunnel, title: str) -> HttpResponse:
    user = signed_in(request)
    services.require_manager(user, tunnel.institution)

    def act(values: dict[str, Any]) -> HttpResponse:
        services.save_tunnel(user=user, tunnel=tunnel, **values)
        return done(request, "Saved.", "institution", tunnel.institution_id)

    form = bind(request, forms.TunnelForm, instance=tunnel)
    form.offer(
        "same_tunnel_as",
        queries.tunnels().exclude(institution=tunnel.institution).filter(same_tunnel_as=None),
    )
    form.keep_only(services.tunnel_fields_for(user))
    return form_page(
        request, form, act, title=title, back=reverse("institution", args=[tunnel.institution_id])
    )


def edit_person(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    person = get_object_or_404(queries.people_for(user), pk=pk)
    back = (
        reverse("institution", args=[person.institution_id]) if person.institution_id else reverse("network")
    )

    def act(values: dict[str, Any]) -> HttpResponse:
        services.change_person(user=user, person=person, **values)
        return done(request, "Saved.", back)

    form = bind(request, forms.PersonForm, instance=person)
    form.keep_only(services.person_fields_for(user, person))
    return form_page(request, form, act, title=person.signature, back=back)


def invite(request: HttpRequest, pk: int) -> HttpResponse:
    user, target = signed_in(request), get_object_or_404(queries.institutions(), pk=pk)
    services.require_manager(user, target)

    def act(values: dict[str, Any]) -> HttpResponse:
        invitation, key = services.invite(user=user, institution=target, **values)
        link = request.build_absolute_uri(reverse("join", args=[key]))
        return render(request, "accounts/invited.html", {"invitation": invitation, "link": link})

    form = bind(request, forms.InvitationForm)
    back = reverse("institution", args=[pk])
    return form_page(
        request, form, act, title=f"Invite someone to {target}", button="Make the invitation", back=back
    )


@require_POST
def withdraw_invitation(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    invitation = get_object_or_404(queries.invitations_for(user), pk=pk)
    services.withdraw_invitation(user=user, invitation=invitation)
    return done(request, "The invitation is withdrawn.", "institution", invitation.institution_id)


@require_POST
def consent(request: HttpRequest, pk: int) -> HttpResponse:
    invitation = services.consent_to_invitation(user=signed_in(request), pk=pk)
    return done(request, f"{invitation} can now join.", "institution", invitation.institution_id)


@login_not_required
def join(request: HttpRequest, key: str) -> HttpResponse:
    try:
        invitation = queries.invitation_by_key(key)
    except Http404 as error:
        return render(request, "404.html", {"explanation": error}, status=404)
    services.require_consent(invitation)

    def act(values: dict[str, Any]) -> HttpResponse:
        person = services.accept_invitation(key=key, name=values["name"], password=values["password"])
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


def account(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    context = {"tokens": queries.tokens_for(user), "second_factor": queries.has_second_factor(user)}

    def act(values: dict[str, Any]) -> HttpResponse:
        more = {"new_token": services.create_token(user=user, **values)[1], "form": forms.TokenForm()}
        return render(request, "accounts/account.html", context | more)

    return form_page(request, bind(request, forms.TokenForm), act, "accounts/account.html", **context)


@require_safe
def second_factor(request: HttpRequest) -> HttpResponse:
    """Where allauth leads after a change."""
    return redirect("account")


@require_POST
def revoke_token(request: HttpRequest, token_key: str) -> HttpResponse:
    services.revoke_token(user=signed_in(request), token_key=token_key)
    return done(request, "The token is revoked.", "account")
