"""What the services of all subjects share."""

import datetime
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model

from calibration.errors import InputError
from calibration.formats.stored.documents import to_document
from calibration.tunnel.record import CalibrationRecord
from calibration.tunnel.record_checks import TOLERANCE
from measnet_pt.accounts.models import User
from measnet_pt.laboratory import tunnel_checks
from measnet_pt.laboratory.models import Calibration, Laboratory
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.records import audit, clock
from measnet_pt.refusals import save_checked


def lock(user: User) -> Workspace:
    """Begin a write: wait for the laboratory's other writes, and return the user's workspace."""
    workspace = Workspace(user)
    Laboratory.objects.get_or_create(institution=workspace.institution)
    workspace.laboratory = Laboratory.objects.select_for_update().get(institution=workspace.institution)
    return workspace


def record_event(workspace: Workspace, action: str, summary: str) -> None:
    """Add an event to the laboratory's audit trail."""
    audit.record(workspace.user, workspace.scope, action, summary)


def set_record(calibration: Calibration, new: CalibrationRecord) -> None:
    """Put the record into the calibration, without saving.

    While it is in progress, its count of failed checks leaves out those that follow the laboratory's records.
    """
    following = (*tunnel_checks.CODES, TOLERANCE) if calibration.in_progress else ()
    calibration.document, calibration.record = to_document(new), new
    calibration.failed_checks = sum(check.code not in following for check in new.failed)


def require_own(workspace: Workspace, values: Mapping[str, Any]) -> None:
    """Refuse any value that refers to a record of another institution."""
    for name, value in values.items():
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, Model) and getattr(each, "institution_id", None) != workspace.institution.pk:
                raise ValidationError({name: "Choose one of your own."})


def require_past(day: datetime.date, field: str = "date", *, workspace: Workspace) -> None:
    """Refuse a day that has not begun: in the laboratory's time zone, or anywhere if that is not known."""
    if workspace.laboratory.time_zone and day > workspace.today:
        message = f"{day} is in the future. In {workspace.time_zone} it is {workspace.today}."
        raise ValidationError({field: message})
    if day > clock.latest_today():
        raise ValidationError({field: f"{day} is in the future."})


def field_labels(instance: Model, names: list[str]) -> str:
    """Return the labels of these model fields, joined by commas."""
    return ", ".join(str(instance._meta.get_field(name).verbose_name) for name in names)  # type: ignore[union-attr]


@contextmanager
def faults_of_field(field: str | None = None) -> Iterator[None]:
    """Turn an `InputError` into a `ValidationError` of `field`, or else of the fields that its faults name."""
    try:
        yield
    except InputError as error:
        errors: dict[str, list[str]] = {}
        for fault in error.faults:
            name = field or fault.column or NON_FIELD_ERRORS
            errors.setdefault(name, []).append(str(fault) if field else fault.cause)
        raise ValidationError(errors) from None


def save_own(
    workspace: Workspace, instance: Any, values: Mapping[str, Any], allowed: tuple[str, ...]
) -> list[str]:
    """Check and save the values, which must be the institution's own, and return the names of those that changed.

    Unlike `save_checked`, it also sets fields that hold several records.
    """
    several = {f.name: list(values[f.name]) for f in instance._meta.many_to_many if f.name in values}
    require_own(workspace, {**values, **several})
    changed = save_checked(instance, {name: values[name] for name in values if name not in several}, allowed)
    for name, chosen in several.items():
        if set(getattr(instance, name).all()) != set(chosen):
            getattr(instance, name).set(chosen)
            changed.append(name)
    return changed
