"""Services for wind tunnels."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from measnet_pt.accounts.models import Institution, User, WindTunnel
from measnet_pt.accounts.services.base import changes_in_words, record_network_event, require_manager
from measnet_pt.accounts.succession import against_new_entries
from measnet_pt.records import chain
from measnet_pt.refusals import Conflict, require, save_checked

TUNNEL_FIELDS = ("name", "instrumentation", "same_tunnel_as", "recognised")


def tunnel_fields_for(user: User) -> Sequence[str]:
    """Return the fields of a wind tunnel that the user may set."""
    return [name for name in TUNNEL_FIELDS if user.is_superuser or name != "recognised"]


@transaction.atomic
def save_tunnel(*, user: User, tunnel: WindTunnel, **values: Any) -> WindTunnel:
    """Add a wind tunnel, or change one."""
    require_manager(user, tunnel.institution)
    chain.lock()  # As in `change_institution`.
    verb = "Changed" if tunnel.pk else "Added"
    if tunnel.pk:  # A stale copy must not write back a recognition that has ended.
        tunnel = WindTunnel.objects.select_for_update(no_key=True).order_by().get(pk=tunnel.pk)
    require(
        user.is_superuser or values.get("recognised", tunnel.recognised) == tunnel.recognised,
        "Only an administrator records MEASNET's recognition.",
    )
    if not tunnel.pk and (fault := against_new_entries(Institution.objects.get(pk=tunnel.institution_id))):
        raise Conflict(fault)
    others = WindTunnel.objects.exclude(pk=tunnel.pk)
    if others.filter(institution=tunnel.institution, name=values.get("name")).exists():
        raise ValidationError({"name": "The institution has a tunnel of this name already."})
    if host := values.get("same_tunnel_as"):
        if host.institution_id == tunnel.institution_id or host.same_tunnel_as_id:
            raise ValidationError(
                {"same_tunnel_as": "Choose the entry of the institution that owns the tunnel."}
            )
        if tunnel.pk and others.filter(same_tunnel_as=tunnel).exists():
            raise ValidationError(
                {"same_tunnel_as": "Others name this entry as the tunnel that they work in."}
            )
    if changed := save_checked(tunnel, values, TUNNEL_FIELDS):
        summary = f"{verb} the wind tunnel {tunnel} ({changes_in_words(tunnel, changed)})."
        record_network_event(user, f"tunnel.{verb.lower()}", summary, tunnel.institution)
    return tunnel
