"""What the models of several subjects share."""

from typing import Any

from django.db import models

from calibration.settings_model import Settings
from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.web.validators import Between


def figure(kind: type[Settings], name: str, label: str, help_text: str = "") -> "models.FloatField[Any, Any]":
    """An optional field with the bounds that the calculation sets for it."""
    return models.FloatField(
        label, null=True, blank=True, help_text=help_text, validators=[Between(*kind.BOUNDS[name])]
    )


def changers() -> "models.JSONField[Any, Any]":
    """A field that keeps who last changed each value that calibrations take from this record."""
    return models.JSONField(
        default=dict, blank=True, editable=False, help_text="A user's id, by the value's name."
    )


class AuthoredRecord(PrivateRecord):
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=clock.now)

    class Meta:
        abstract = True
