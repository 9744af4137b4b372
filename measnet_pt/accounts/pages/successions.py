"""Pages that mark an institution as succeeded by another."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.http import require_POST

from measnet_pt.accounts import forms, queries
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import successions
from measnet_pt.accounts.services.base import require_administrator
from measnet_pt.accounts.succession import SuccessionView, possible_successors
from measnet_pt.refusals import require
from measnet_pt.web.pages import bind, done, form_page


def propose(request: HttpRequest, pk: int) -> HttpResponse:
    user, institution = signed_in(request), get_object_or_404(queries.institutions(), pk=pk)
    require_administrator(user)

    def act(values: dict[str, Any]) -> HttpResponse:
        in_force = successions.propose_succession(user=user, institution=institution, **values).succeeded_at
        message = "The succession is in force." if in_force else "The succession waits for a consent."
        return done(request, message, "institution", pk)

    form = bind(request, forms.SuccessionForm)
    form.offer("successor", possible_successors(institution))
    return form_page(
        request,
        form,
        act,
        title=f"Name the successor of {institution}",
        lead="The successor takes over the wind tunnels with their recognition, and the standing. Accounts, results "
        "and the workspace stay where they are. If only the name has changed, edit the name instead.",
        button="Name the successor",
        back=reverse("institution", args=[pk]),
    )


@require_POST
def consent(request: HttpRequest, pk: int) -> HttpResponse:
    institution = get_object_or_404(queries.institutions(), pk=pk)
    successions.consent_to_succession(user=signed_in(request), institution=institution)
    return done(request, "The succession is in force.", "institution", pk)


def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    user, institution = signed_in(request), get_object_or_404(queries.institutions(), pk=pk)
    require(
        SuccessionView(user, institution).may_withdraw, "There is no succession that you could take back."
    )

    def act(values: dict[str, Any]) -> HttpResponse:
        successions.withdraw_succession(user=user, institution=institution, **values)
        return done(request, "The succession is withdrawn.", "institution", pk)

    form = bind(request, forms.SuccessionForm)
    form.keep_only(["reason"])
    return form_page(
        request,
        form,
        act,
        title=f"Withdraw the succession of {institution} by {institution.successor}",
        button="Withdraw",
        back=reverse("institution", args=[pk]),
    )
