"""A customer's order, and the anemometers that came with it."""

from django.db import models

from calibration.tunnel import Setup
from measnet_pt.accounts.models import Institution, WindTunnel
from measnet_pt.laboratory.models.base import AuthoredRecord, changers, figure
from measnet_pt.laboratory.models.registers import Anemometer, Customer, Instrument
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.records.models import StoredFile


class Order(AuthoredRecord):
    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    reference = models.CharField(max_length=100, help_text="The order's number, as certificates show it.")
    received_on = models.DateField("date of receipt", null=True, blank=True)

    tunnel = models.ForeignKey(
        WindTunnel, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="wind tunnel"
    )
    converter = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="external converter"
    )
    tube_diameter_mm = figure(Setup, "tube_diameter_mm", "mounting tube, mm")
    misalignment_deg = figure(Setup, "misalignment_deg", "tilt from upright, °")
    run_in_minutes = figure(
        Setup, "run_in_minutes", "run-in at about 10 m/s, min", "Unless the files show it."
    )
    mounting = models.TextField(max_length=500, blank=True, help_text="If it is not upright on a tube.")
    orientation = models.TextField(
        max_length=500,
        blank=True,
        help_text="The reference orientation, if the direction of the wind matters.",
    )
    configuration = models.TextField(
        max_length=1000, blank=True, help_text="The set-up parameters, if the anemometers have any."
    )
    remarks = models.TextField(max_length=1000, blank=True, help_text="For each certificate.")
    photo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    photo_original = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    changed_by = changers()

    class Meta:
        ordering = ["-sequence"]

    def __str__(self) -> str:
        return f"Order {self.reference}"


class OrderItem(PrivateRecord):
    order = models.ForeignKey(Order, models.PROTECT, related_name="items")
    anemometer = models.ForeignKey(Anemometer, models.PROTECT, related_name="+")
    condition = models.CharField("condition on receipt", max_length=300, blank=True)
    not_calibrated = models.CharField(
        "why it is not calibrated",
        max_length=300,
        blank=True,
        help_text="The order then finishes without it.",
    )
    photo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    photo_original = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    changed_by = changers()
    new_to_the_list = models.BooleanField(default=False, help_text="Whether this order added its anemometer.")

    class Meta:
        ordering = ["sequence"]
        constraints = [models.UniqueConstraint("order", "anemometer", name="anemometer_once_in_an_order")]

    def __str__(self) -> str:
        return str(self.anemometer)
