"""How a service says no.

| Exception                    | Meaning                                | Status |
|------------------------------|----------------------------------------|--------|
| Http404                      | Not there, or not for this user to see | 404    |
| PermissionDenied             | Not for this user to do                | 403    |
| Conflict                     | Not in the present state               | 409    |
| ValidationError, InputError  | Not with this input                    | 400    |
"""

from collections.abc import Collection, Mapping
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models

from calibration.display import on_one_line


class Conflict(Exception):
    """The request is sound, but things do not stand so that it can be done."""


class RowError(ValidationError):
    """A fault in one row of a bundle. `row` is the id of the row's record, so that a form can mark its field."""

    def __init__(self, row: int, field: str, message: str) -> None:
        super().__init__({field: message})
        self.row = row


def require(allowed: object, otherwise: str) -> None:
    if not allowed:
        raise PermissionDenied(otherwise)


def require_reason(reason: str, message: str) -> str:
    if not reason.strip():
        raise ValidationError({"reason": message})
    return reason.strip()


def save_checked(instance: models.Model, values: Mapping[str, Any], allowed: Collection[str]) -> list[str]:
    changed = set_checked(instance, values, allowed)
    instance.save(update_fields=changed if instance.pk else None)
    return changed


def set_checked(instance: models.Model, values: Mapping[str, Any], allowed: Collection[str]) -> list[str]:
    """Set the `allowed` fields and validate. Returns the names of those that changed."""
    if unknown := set(values) - set(allowed):
        raise ValidationError(dict.fromkeys(unknown, "This cannot be set here."))
    # Browsers send line ends as CRLF, scripts as LF. That is no change.
    values = {name: v.replace("\r\n", "\n") if isinstance(v, str) else v for name, v in values.items()}
    short = {each.name for each in instance._meta.fields if isinstance(each, models.CharField)}
    values |= {name: on_one_line(v) for name, v in values.items() if name in short and isinstance(v, str)}
    changed = [name for name, value in values.items() if getattr(instance, name, None) != value]
    for name in changed:
        setattr(instance, name, values[name])
    instance.full_clean(exclude=[field.name for field in instance._meta.fields if field.name not in allowed])
    return changed
