"""A wind tunnel's settings, column maps and modifications."""

from functools import cached_property

from django.db import models

from calibration.formats.stored.settings_files import settings_from
from calibration.tunnel.facility import Facility
from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.laboratory.models.base import AuthoredRecord
from measnet_pt.records import clock
from measnet_pt.records.models import Evidence


class TunnelSettings(Evidence):
    """One version. On a given day that with the latest `valid_from` up to then holds; among equals, the last made."""

    tunnel = models.ForeignKey(WindTunnel, models.PROTECT, related_name="+")
    version = models.PositiveIntegerField()
    valid_from = models.DateField()
    covers_earlier_runs = models.BooleanField(
        default=False, help_text="A first version that was given no day also holds before `valid_from`."
    )
    document = models.JSONField(help_text="As a facility file, without its columns and units.")
    reason = models.TextField(blank=True)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["-version"]
        constraints = [models.UniqueConstraint("tunnel", "version", name="settings_version_once")]

    def __str__(self) -> str:
        since = "the first run" if self.covers_earlier_runs else self.valid_from
        return f"Version {self.version}, from {since}"

    @cached_property
    def facility(self) -> Facility:
        return settings_from(Facility, self.document)


class ColumnMapping(models.Model):
    """Not dated: it serves runs of any day, and each calibration keeps its own copy."""

    tunnel = models.OneToOneField(WindTunnel, models.PROTECT, related_name="+")
    columns = models.JSONField(default=dict)
    units = models.JSONField(default=dict)
    column_map = models.JSONField(
        default=list, help_text="Further maps, each with its name, columns and units."
    )

    def __str__(self) -> str:
        return f"Columns of {self.tunnel}"


class Modification(AuthoredRecord, Evidence):
    """A change to the tunnel or the measuring technique that could affect the flow (F.2)."""

    tunnel = models.ForeignKey(WindTunnel, models.PROTECT, related_name="+")
    date = models.DateField()
    description = models.TextField(max_length=1000)
    tests = models.JSONField(help_text="Those that it makes due again.")

    class Meta:
        ordering = ["-date", "-sequence"]

    def __str__(self) -> str:
        return self.description
