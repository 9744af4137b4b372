"""Calibrations of anemometers in a wind tunnel."""

from functools import cached_property
from typing import TYPE_CHECKING

from django.db import models

from calibration.formats.stored.documents import from_document
from calibration.tunnel import Setup
from calibration.tunnel.record import CalibrationRecord
from measnet_pt.accounts.models import Institution, User, WindTunnel
from measnet_pt.laboratory.models.base import figure
from measnet_pt.laboratory.models.orders import OrderItem
from measnet_pt.laboratory.models.registers import Anemometer, Customer, Instrument
from measnet_pt.laboratory.models.tunnels import TunnelSettings
from measnet_pt.records import clock
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.records.models import StoredFile

if TYPE_CHECKING:
    from measnet_pt.laboratory.models.certificates import IssuedCertificate


class State(models.TextChoices):
    PERFORMED = "performed"
    CHECKED = "checked"
    ISSUED = "issued"
    SUPERSEDED = "superseded"
    WITHDRAWN = "withdrawn"
    DISCARDED = "discarded"


class Calibration(PrivateRecord):
    """One revision of one calibration. It can be changed until it is issued."""

    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    tunnel = models.ForeignKey(WindTunnel, models.PROTECT, related_name="+", verbose_name="wind tunnel")
    original = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    original_name = models.CharField(max_length=200)
    mapping = models.JSONField(help_text="The columns and units by which the file is read.")

    anemometer = models.ForeignKey(Anemometer, models.PROTECT, related_name="calibrations")
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, blank=True, related_name="+")
    order = models.CharField("customer's order", max_length=100, blank=True)
    item = models.ForeignKey(OrderItem, models.PROTECT, null=True, blank=True, related_name="calibrations")
    own_values = models.JSONField(default=list, help_text="The fields in which it does not follow its order.")
    date = models.DateField("date of calibration")
    settings = models.ForeignKey(
        TunnelSettings, models.PROTECT, related_name="+", verbose_name="tunnel's settings"
    )
    converter = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="external converter"
    )
    tube_diameter_mm = figure(Setup, "tube_diameter_mm", "mounting tube, mm")
    misalignment_deg = figure(Setup, "misalignment_deg", "tilt from upright, °")
    run_in_minutes = figure(
        Setup, "run_in_minutes", "run-in at about 10 m/s, min", "Unless the file shows it."
    )
    mounting = models.TextField(max_length=500, blank=True, help_text="If it was not upright on a tube.")
    orientation = models.TextField(
        max_length=500,
        blank=True,
        help_text="The reference orientation, if the direction of the wind matters.",
    )
    configuration = models.TextField(
        max_length=1000, blank=True, help_text="The set-up parameters, if the anemometer has any."
    )
    remarks = models.TextField(max_length=1000, blank=True, help_text="For the certificate.")
    photo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    photo_original = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    exclusions = models.JSONField(default=dict, help_text="The reason for each excluded step.")

    document = models.JSONField(help_text="The result, with a copy of all that went into it.")
    findings = models.JSONField(default=list)
    slope = models.FloatField()
    offset = models.FloatField()
    output_unit = models.CharField(max_length=3)
    failed_checks = models.PositiveIntegerField()

    state = models.CharField(max_length=10, choices=State, default=State.PERFORMED)
    version = models.PositiveIntegerField(default=1, help_text="Rises with each change.")
    performed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    performed_at = models.DateTimeField(default=clock.now)
    authors = models.ManyToManyField(
        User, related_name="+", help_text="Who performed it or changed its figures."
    )
    checked_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    checked_at = models.DateTimeField(null=True)
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="revisions")
    reason = models.TextField(max_length=1000, blank=True, help_text="Why it replaces the revision before.")
    end_reason = models.TextField(max_length=1000, blank=True, help_text="Why it was discarded or withdrawn.")

    class Meta:
        ordering = ["-date", "-sequence"]
        # So that a list is counted, ordered and searched without the rows themselves, which are large.
        indexes = [
            models.Index(fields=["institution", *first, "date", "sequence", "id"])
            for first in ([], ["state"], ["customer"], ["tunnel"], ["anemometer"])
        ] + [
            models.Index(fields=["institution", "order", "original_name"]),
            models.Index(fields=["item", "state"]),
        ]
        constraints = [
            models.UniqueConstraint(
                "replaces", condition=~models.Q(state=State.DISCARDED), name="one_revision_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return f"Calibration {self.pk}"

    @cached_property
    def record(self) -> CalibrationRecord:
        return from_document(CalibrationRecord, self.document)

    @property
    def in_progress(self) -> bool:
        return self.state in (State.PERFORMED, State.CHECKED)

    @property
    def issued(self) -> "IssuedCertificate | None":
        return getattr(self, "certificate", None)
