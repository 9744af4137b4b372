"""Pages for wind tunnels."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from measnet_pt.accounts import forms, queries
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import tunnels
from measnet_pt.accounts.services.base import require_manager
from measnet_pt.accounts.succession import against_new_entries
from measnet_pt.refusals import Conflict
from measnet_pt.web.pages import bind, done, form_page


def add_tunnel(request: HttpRequest, pk: int) -> HttpResponse:
    owner = get_object_or_404(queries.institutions(), pk=pk)
    require_manager(signed_in(request), owner)
    if fault := against_new_entries(owner):
        raise Conflict(fault)
    return _tunnel_page(request, WindTunnel(institution=owner), f"Add a wind tunnel of {owner}")


def edit_tunnel(request: HttpRequest, pk: int) -> HttpResponse:
    tunnel = get_object_or_404(queries.tunnels(), pk=pk)
    return _tunnel_page(request, tunnel, f"Edit {tunnel}")


def _tunnel_page(request: HttpRequest, tunnel: WindTunnel, title: str) -> HttpResponse:
    user = signed_in(request)
    require_manager(user, tunnel.institution)

    def act(values: dict[str, Any]) -> HttpResponse:
        tunnels.save_tunnel(user=user, tunnel=tunnel, **values)
        return done(request, "Saved.", "institution", tunnel.institution_id)

    form = bind(request, forms.TunnelForm, instance=tunnel)
    form.offer(
        "same_tunnel_as",
        queries.tunnels().exclude(institution=tunnel.institution).filter(same_tunnel_as=None),
    )
    form.keep_only(tunnels.tunnel_fields_for(user))
    return form_page(
        request, form, act, title=title, back=reverse("institution", args=[tunnel.institution_id])
    )
