"""A tunnel's settings, the columns of its runs, and its modifications."""

import datetime
from collections.abc import Sequence
from dataclasses import asdict, replace

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration.formats.runs.columns import check_mapping
from calibration.formats.stored.settings_files import settings_document
from calibration.studies.catalogue import OPTIONAL_TESTS, TUNNEL_TESTS
from calibration.tunnel.facility import ColumnMap, Facility, Tunnel
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import ColumnMapping, Modification, TunnelSettings
from measnet_pt.laboratory.services.base import faults_of_field, lock, record_event, require_past
from measnet_pt.refusals import Conflict, require_reason, set_checked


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
    """Add a version of a tunnel's settings. `based_on` is the highest version that the user saw, and 0 for none.

    Without `valid_from` it holds from today. A first version then covers all earlier runs too.
    """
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
        covers_earlier_runs=latest is None and valid_from is None,
        document=settings_document(
            replace(facility, tunnel=replace(facility.tunnel, name=""), columns={}, units={}, column_map=())
        ),
        reason=require_reason(reason, "Say what changed, and why.") if latest else reason,
        made_by=user,
    )
    since = f"from {settings.valid_from}{' and for all earlier runs' if settings.covers_earlier_runs else ''}"
    summary = f"Added version {settings.version} of the settings of {tunnel.name}, {since}. {reason}"
    record_event(workspace, "settings.added", summary.strip())
    if facility.columns or facility.units or facility.column_map:
        further = facility.column_map or None
        map_columns(
            user=user,
            pk=pk,
            columns=facility.columns,
            units=facility.units,
            column_map=further,
            settings=settings,
        )
    return settings


@transaction.atomic
def map_columns(
    *,
    user: User,
    pk: int,
    columns: dict[str, str],
    units: dict[str, str],
    column_map: Sequence[ColumnMap] | None = None,
    settings: TunnelSettings | None = None,
) -> None:
    """Set the tunnel's main column map. Its further maps are replaced by `column_map`, or stay if that is None.

    The maps must fit `settings`, which by default are those that a run of today takes.
    """
    workspace = lock(user)
    tunnel = workspace.tunnel(pk)
    settings = settings or workspace.settings_for(tunnel, workspace.today)
    further = tuple(workspace.mapping(tunnel)["column_map"] if column_map is None else column_map)
    facility = settings.facility if settings else Facility(tunnel=Tunnel())
    with faults_of_field():
        check_mapping(replace(facility, columns=columns, units=units, column_map=further))
    stored = {"columns": columns, "units": units, "column_map": list(map(asdict, further))}
    ColumnMapping.objects.update_or_create(tunnel=tunnel, defaults=stored)
    others = "".join(f" Map “{each.name}” ({_map_in_words(each.columns, each.units)})." for each in further)
    record_event(
        workspace,
        "columns.mapped",
        f"Set the columns of {tunnel.name} ({_map_in_words(columns, units)}).{others}",
    )


@transaction.atomic
def change_column_map(*, user: User, pk: int, name: str, new: ColumnMap | None) -> None:
    """Put `new` in the place of the further map with this name. Without a name it is added; None removes the map."""
    workspace = lock(user)
    saved = workspace.mapping(workspace.tunnel(pk))
    if name and all(each.name != name for each in saved["column_map"]):
        raise Conflict(f"The column map “{name}” was renamed or removed meanwhile.")
    further = (
        [new if each.name == name else each for each in saved["column_map"]]
        if name
        else [*saved["column_map"], new]
    )
    map_columns(
        user=user,
        pk=pk,
        columns=saved["columns"],
        units=saved["units"],
        column_map=list(filter(None, further)),
    )


def _map_in_words(columns: dict[str, str], units: dict[str, str]) -> str:
    return "; ".join(f"{name}: {text}" for name, text in (*columns.items(), *units.items())) or "none"


@transaction.atomic
def add_modification(
    *,
    user: User,
    pk: int,
    description: str,
    date: datetime.date | None = None,
    tests: Sequence[str] | None = None,
) -> Modification:
    """Record a modification of a tunnel, which makes tests due again: those named, or else all of F.2."""
    workspace = lock(user)
    tunnel = workspace.tunnel(pk)
    if unknown := set(tests or ()) - TUNNEL_TESTS.keys():
        raise ValidationError(
            {"tests": f"There is no test “{min(unknown)}”. The tests are {', '.join(TUNNEL_TESTS)}."}
        )
    of_f2 = [name for name in TUNNEL_TESTS if name not in OPTIONAL_TESTS]
    modification = Modification(tunnel=tunnel, tests=list(of_f2 if tests is None else tests), made_by=user)
    set_checked(
        modification, {"description": description, "date": date or workspace.today}, ("description", "date")
    )
    require_past(modification.date, workspace=workspace)
    modification.save()
    record_event(
        workspace,
        "tunnel.modified",
        f"Recorded a modification of {tunnel.name} on {modification.date}: {description}",
    )
    return modification
