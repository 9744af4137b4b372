"""The service that imports institutions, wind tunnels and people from one table."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse

from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.accounts.network_preview import NetworkPreview, preview_network
from measnet_pt.accounts.services.institutions import add_institution
from measnet_pt.accounts.services.invitations import invite
from measnet_pt.accounts.services.tunnels import save_tunnel
from measnet_pt.records import chain
from measnet_pt.records.table_imports import TableInput, faults_of


@transaction.atomic
def import_network(*, user: User, table: TableInput) -> NetworkPreview:
    """Add all that a table lists and the network lacks, or nothing. Return the preview, with the invitations' links.

    Each record goes through the service that makes it by hand, with the same rules, audit event and mail.
    """
    chain.lock()
    preview = preview_network(user=user, table=table)
    for line in preview.institutions:
        if line.new:
            with _in_row(table, line.row):
                line.institution = add_institution(
                    user=user, name=line.institution.name, address=line.institution.address
                )
    tunnels = [(line.institution, each) for line in preview.institutions for each in line.tunnels if each.new]
    for institution, each in sorted(tunnels, key=lambda pair: pair[1].host is not None):  # Hosts come first.
        tunnel = each.tunnel
        values = {name: getattr(tunnel, name) for name in ("name", "instrumentation", "recognised")}
        with _in_row(table, each.row):
            saved = save_tunnel(
                user=user, tunnel=WindTunnel(institution=institution), same_tunnel_as=each.host, **values
            )
        for _, guest in tunnels:
            if guest.host is tunnel:
                guest.host = saved
        each.tunnel = saved
    for line in preview.institutions:
        for person in (each for each in line.people if each.new):
            with _in_row(table, person.row):
                _, key = invite(
                    user=user,
                    institution=line.institution,
                    email=person.email,
                    manages_institution=person.manager,
                )
            person.link = reverse("join", args=[key])
    return preview


@contextmanager
def _in_row(table: TableInput, row: int) -> Iterator[None]:
    """Turn a service's refusal into a fault of the table's row."""
    try:
        yield
    except ValidationError as error:
        table.refuse(faults_of(error, row, {}))
