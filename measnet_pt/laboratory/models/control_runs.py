"""The quality control anemometer and its runs."""

from django.db import models

from calibration.tunnel.control import Limits
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.models.base import AuthoredRecord
from measnet_pt.laboratory.models.registers import Anemometer
from measnet_pt.laboratory.models.tunnels import TunnelSettings
from measnet_pt.records.models import Evidence, StoredFile
from measnet_pt.web.validators import Between


class ControlSeries(AuthoredRecord, Evidence):
    """The runs that share one baseline. A tunnel's latest series takes its new runs."""

    tunnel = models.ForeignKey(WindTunnel, models.PROTECT, related_name="+")
    anemometer = models.ForeignKey(
        Anemometer, models.PROTECT, related_name="+", verbose_name="quality control anemometer"
    )
    sd_limit = models.FloatField(
        "limit of the standard deviation, %",
        default=Limits.sd_percent,
        validators=[Between(*Limits.BOUNDS["sd_percent"])],
    )
    deviation_limit = models.FloatField(
        "limit of a deviation, %",
        default=Limits.deviation_percent,
        validators=[Between(*Limits.BOUNDS["deviation_percent"])],
    )
    reason = models.TextField(
        max_length=1000, blank=True, help_text="Why it replaces the series before, if there is one."
    )

    class Meta:
        ordering = ["-sequence"]

    def __str__(self) -> str:
        return str(self.anemometer)

    @property
    def limits(self) -> Limits:
        return Limits(sd_percent=self.sd_limit, deviation_percent=self.deviation_limit)


FAILS_ITS_CHECKS = "It fails its own checks"
"""How the reason starts when the site, not a person, sets a run aside. Stored runs are known by it."""


class ControlRecord(AuthoredRecord):
    """One run of the quality control anemometer."""

    series = models.ForeignKey(ControlSeries, models.PROTECT, related_name="runs")
    date = models.DateField()
    slope = models.FloatField()
    offset = models.FloatField()
    operator = models.CharField(max_length=150, blank=True)
    original = models.ForeignKey(
        StoredFile, models.PROTECT, related_name="+", help_text="Its run, or a table of runs."
    )
    original_name = models.CharField(max_length=200)
    settings = models.ForeignKey(TunnelSettings, models.PROTECT, null=True, related_name="+")
    remarks = models.TextField(blank=True, help_text="The run's failed checks.")
    only_at_10 = models.BooleanField(
        default=False,
        help_text="It was recorded under a rule that looked at 10 m/s alone, and keeps that outcome.",
    )
    set_aside = models.TextField(max_length=1000, blank=True, help_text="Why it no longer counts.")

    class Meta:
        ordering = ["date", "sequence"]

    def __str__(self) -> str:
        return f"the control run of {self.date}"

    @property
    def is_unsound(self) -> bool:
        """Whether it was set aside because it fails the procedure's checks on a run."""
        return self.set_aside.startswith(FAILS_ITS_CHECKS)
