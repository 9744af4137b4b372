"""A DAQ agent's tokens, and the runs that it sends with them."""

import datetime
import hashlib
import secrets
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.shortcuts import get_object_or_404

from calibration.certificate_checks import same_serial_number
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import (
    AgentToken,
    Anemometer,
    Calibration,
    ControlRecord,
    Instrument,
    OrderItem,
)
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS, INSTRUMENTS
from measnet_pt.laboratory.services import calibrations, control_runs, run_files
from measnet_pt.laboratory.services.base import lock, record_event
from measnet_pt.records import clock
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict, require

LIFETIME = datetime.timedelta(days=365)
OF_A_NEW_ANEMOMETER = (
    *("manufacturer", "model", "output_unit", "nominal_slope", "output_resolution"),
    *("service_tube_diameter_mm", "frontal_area_m2", "drag_coefficient"),
)


def _checksum(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def create_token(*, user: User, pk: int) -> tuple[AgentToken, str]:
    """Create the user's token for a tunnel. Return its record and the secret, which is not stored."""
    workspace, secret = lock(user), f"daq_{secrets.token_hex(24)}"
    token = AgentToken.objects.create(
        tunnel=workspace.tunnel(pk),
        operator=user,
        sha256=_checksum(secret),
        starts_with=secret[:12],
        expires_at=clock.now() + LIFETIME,
    )
    record_event(
        workspace, "agent_token.created", f"Created the agent's token {token} for {token.tunnel.name}."
    )
    return token, secret


@transaction.atomic
def revoke_token(*, user: User, pk: int, token: int) -> None:
    """Delete one of a tunnel's tokens. Its owner and whoever manages the institution may do so."""
    workspace = lock(user)
    found = get_object_or_404(workspace.agent_tokens(pk), pk=token)
    require(
        workspace.may_revoke(found),
        "A token is revoked by its owner, or by whoever manages the institution.",
    )
    summary = f"Revoked {found.operator}'s token {found} for {found.tunnel.name}."
    found.delete()
    record_event(workspace, "agent_token.revoked", summary)


def token_for(secret: str) -> AgentToken | None:
    """Return the valid token with this secret, or None.

    A token holds only while its owner works at the institution.
    """
    valid = AgentToken.objects.filter(
        expires_at__gt=clock.now(), operator__is_active=True, operator__institution=F("tunnel__institution")
    )
    return valid.select_related("operator", "tunnel").filter(sha256=_checksum(secret)).first()


def take_calibration(
    *,
    token: AgentToken,
    file: Upload,
    converter: str = "",
    order_id: int | None = None,
    anemometer_id: int | None = None,
    **values: Any,
) -> tuple[Calibration, bool]:
    """Make a calibration from an agent's run. Return it, and whether it is new.

    A run that was taken once is never taken again, even if it was discarded since. With `order_id` and
    `anemometer_id` it joins that item. If the order no longer has it to calibrate, the run joins no order at all.
    """
    workspace = Workspace(token.operator)
    if known := workspace.calibrations().filter(original=file.sha256).order_by("sequence").first():
        if known.tunnel_id != token.tunnel_id:
            raise Conflict("This run is recorded for another wind tunnel.")
        return known, False
    described = {name: values.pop(name) for name in OF_A_NEW_ANEMOMETER if name in values}
    serial_number = run_files.read_with_settings_of_its_day(workspace, token.tunnel, file, None)[
        0
    ].serial_number
    ordered = workspace.entries(ANEMOMETERS).filter(pk=anemometer_id).first() if order_id else None
    if OrderItem.objects.filter(order=order_id or 0, anemometer=ordered, not_calibrated="").exists():
        values |= {"order_id": order_id, "order": ""}  # It takes the reference as it is now.
    return calibrations.upload(
        user=token.operator,
        file=file,
        tunnel=token.tunnel,
        anemometer=ordered or _anemometer(workspace, serial_number or "", described),
        may_join=order_id is None,
        converter=_converter(workspace, converter) if converter else None,
        **values,
    )


def _anemometer(workspace: Workspace, serial_number: str, described: dict[str, Any]) -> Anemometer:
    """Return the listed anemometer with this serial number, or else a new one that is saved with the calibration."""
    if not 0 < len(serial_number) <= 100:
        raise ValidationError({"file": "The run names no serial number."})
    make = described.get("manufacturer", "").casefold()
    listed: list[Anemometer] = [
        each
        for each in workspace.entries(ANEMOMETERS)
        if make in each.manufacturer.casefold() or each.manufacturer.casefold() in make
    ]
    found = [each for each in listed if each.serial_number == serial_number]
    found = found or [each for each in listed if same_serial_number(serial_number, each.serial_number)]
    if len(found) > 1:
        raise ValidationError(
            {"file": f"Several anemometers are numbered “{serial_number}”. Upload it by hand."}
        )
    if found:
        return found[0]
    if not (make and described.get("model")):
        raise ValidationError({"file": f"“{serial_number}” is not on the list of anemometers. Add it there."})
    kind = "Ultrasonic anemometer" if described.get("output_unit") == "m/s" else "Cup anemometer"
    return Anemometer(institution=workspace.institution, serial_number=serial_number, kind=kind, **described)


def _converter(workspace: Workspace, identity: str) -> Instrument:
    found: list[Instrument] = list(
        workspace.entries(INSTRUMENTS).filter(is_converter=True, identity=identity)
    )
    if len(found) != 1:
        raise ValidationError({"converter": f"The list of instruments needs one converter “{identity}”."})
    return found[0]


def take_control_run(*, token: AgentToken, file: Upload) -> tuple[ControlRecord, bool]:
    """Add an agent's run to the control chart. Return it, and whether it is new."""
    known = ControlRecord.objects.filter(series__tunnel=token.tunnel, original=file.sha256).first()
    return (
        (known, False) if known else control_runs.add_run(user=token.operator, pk=token.tunnel_id, file=file)
    )
