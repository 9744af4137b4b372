"""A tunnel's settings and the columns of its runs."""

import datetime
from dataclasses import replace

from django.db import transaction

from calibration.formats.run_columns import check_mapping
from calibration.formats.settings_files import settings_document
from calibration.tunnel.facility import Facility, Tunnel
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import ColumnMapping, TunnelSettings
from measnet_pt.laboratory.services.base import about, lock, record
from measnet_pt.refusals import Conflict, require_reason


@transaction.atomic
def add_settings(
    *,
    user: User,
    pk: int,
    facility: Facility,
    valid_from: datetime.date | None = None,
    reason: str = "",
    based_on: int | None = None,
) -> TunnelSettings:
    """A new version. `based_on` is the highest version that the user saw, and 0 for none."""
    workspace = lock(user)
    tunnel = workspace.tunnel(pk)
    latest = workspace.versions(tunnel).first()
    number = latest.version if latest else 0
    if based_on not in (None, number):
        raise Conflict(f"Version {number} was added meanwhile. Look at it first.")
    settings: TunnelSettings = TunnelSettings.objects.create(
        tunnel=tunnel,
        version=number + 1,
        valid_from=valid_from or workspace.today,
        document=settings_document(
            replace(facility, tunnel=replace(facility.tunnel, name=""), columns={}, units={})
        ),
        reason=require_reason(reason, "Say what changed, and why.") if latest else reason,
        made_by=user,
    )
    summary = f"Added version {settings.version} of the settings of {tunnel.name}, from {settings.valid_from}. {reason}"
    record(workspace, "settings.added", summary.strip())
    if facility.columns or facility.units:
        map_columns(user=user, pk=pk, columns=facility.columns, units=facility.units)
    return settings


@transaction.atomic
def map_columns(*, user: User, pk: int, columns: dict[str, str], units: dict[str, str]) -> None:
    workspace = lock(user)
    tunnel = workspace.tunnel(pk)
    latest = workspace.versions(tunnel).first()
    with about():
        check_mapping(
            replace(latest.facility if latest else Facility(tunnel=Tunnel()), columns=columns, units=units)
        )
    ColumnMapping.objects.update_or_create(tunnel=tunnel, defaults={"columns": columns, "units": units})
    told = "; ".join(f"{name}: {text}" for name, text in (*columns.items(), *units.items())) or "none"
    record(workspace, "columns.mapped", f"Set the columns of {tunnel.name} ({told}).")
