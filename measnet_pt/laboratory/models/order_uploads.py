"""Runs and photos that were uploaded to an order together, and what became of each."""

from django.db import models

from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.models.base import AuthoredRecord
from measnet_pt.laboratory.models.calibrations import Calibration
from measnet_pt.laboratory.models.orders import Order, OrderItem
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.records.models import StoredFile


class OrderUpload(AuthoredRecord):
    """It is no evidence: each calibration has its own file and audit event."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="uploads")
    tunnel = models.ForeignKey(WindTunnel, models.SET_NULL, null=True, related_name="+")
    date = models.DateField("date of calibration", null=True)

    class Meta:
        ordering = ["-sequence"]

    def __str__(self) -> str:
        return f"Upload to {self.order}"


class OrderFile(PrivateRecord):
    class Kind(models.TextChoices):
        ORDER_PHOTO = "order_photo"
        PHOTO = "photo"
        RUN = "run"

    class Outcome(models.TextChoices):
        WAITING = "waiting"
        CALCULATED = "calculated"
        ATTACHED = "attached"
        KNOWN = "known", "Uploaded before"
        REFUSED = "refused"

    upload = models.ForeignKey(OrderUpload, models.CASCADE, related_name="files")
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=12, choices=Kind)
    content = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    attempts = models.PositiveIntegerField(default=0)
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.WAITING, db_index=True)
    messages = models.JSONField(default=list, help_text="Why it was refused, or what else to know.")
    item = models.ForeignKey(OrderItem, models.SET_NULL, null=True, related_name="+")
    calibration = models.ForeignKey(Calibration, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return self.name
