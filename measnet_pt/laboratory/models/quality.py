"""What shows that a tunnel and its channels are under control."""

from functools import cached_property

from django.db import models

from calibration.studies.catalogue import KINDS
from calibration.studies.kinds import Kind
from calibration.studies.study import Study, stored_study
from calibration.tunnel.control import Limits
from measnet_pt.accounts.models import Institution, User, WindTunnel
from measnet_pt.laboratory.models.registers import Anemometer, Instrument
from measnet_pt.laboratory.models.tunnels import TunnelSettings
from measnet_pt.records import clock
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.records.models import Evidence, StoredFile
from measnet_pt.web.validators import Between


class _Made(PrivateRecord):
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=clock.now)

    class Meta:
        abstract = True


class StudyRecord(_Made):
    """It is never edited. A wrong one is set aside, with a reason."""

    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=30)
    tunnel = models.ForeignKey(
        WindTunnel, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="wind tunnel"
    )
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, blank=True, related_name="+")
    before = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="+", verbose_name="compare with"
    )
    date = models.DateField("date of the measurement")
    note = models.CharField(max_length=200, blank=True)
    original = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    original_name = models.CharField(max_length=200)
    document = models.JSONField(help_text="Its options and its result.")
    verdict = models.CharField(max_length=20)
    software_version = models.CharField(max_length=40)
    set_aside = models.TextField(max_length=1000, blank=True, help_text="Why it no longer counts.")

    class Meta:
        ordering = ["-date", "-sequence"]

    def __str__(self) -> str:
        return f"{self.described.title} of {self.date}" + (f", {self.note}" if self.note else "")

    @property
    def described(self) -> Kind:
        return KINDS[self.kind]

    @cached_property
    def study(self) -> Study:
        return stored_study(self.document)


class Modification(_Made, Evidence):
    """A change to the tunnel or the measuring technique that could affect the flow (F.2)."""

    tunnel = models.ForeignKey(WindTunnel, models.PROTECT, related_name="+")
    date = models.DateField()
    description = models.TextField(max_length=1000)
    tests = models.JSONField(help_text="Those that it makes due again.")

    class Meta:
        ordering = ["-date", "-sequence"]

    def __str__(self) -> str:
        return self.description


class ControlSeries(_Made, Evidence):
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


class ControlRecord(_Made):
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


class FacilityReport(_Made):
    """One edition. Only whether it is shared can change."""

    tunnel = models.ForeignKey(WindTunnel, models.PROTECT, related_name="+")
    edition = models.PositiveIntegerField()
    date = models.DateField()
    title = models.CharField(max_length=200)
    document = models.JSONField(help_text="All that it says.")
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    sketch = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    pdf = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="Made at the first download, and then kept.",
    )
    shared = models.BooleanField(default=False, help_text="With the expert group.")

    class Meta:
        ordering = ["-edition"]
        constraints = [models.UniqueConstraint("tunnel", "edition", name="edition_once")]

    def __str__(self) -> str:
        return f"{self.title}, of {self.date}"
