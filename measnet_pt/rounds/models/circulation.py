"""Models for the circulation: shipments of the anemometers between the laboratories."""

from django.db import models

from measnet_pt.records.ids import PrivateRecord
from measnet_pt.rounds.models.base import SignedRecord
from measnet_pt.rounds.models.plans import Anemometer
from measnet_pt.rounds.models.rounds import Participation


class Condition(models.TextChoices):
    GOOD = "good", "In good order"
    DAMAGED = "damaged", "Damaged or irregular"


class Shipment(PrivateRecord):
    """One anemometer's journey. Those that travel together are shown as one `Consignment`."""

    anemometer = models.ForeignKey(Anemometer, models.PROTECT, related_name="shipments")
    sender = models.ForeignKey(Participation, models.PROTECT, related_name="+")
    recipient = models.ForeignKey(Participation, models.PROTECT, related_name="+")
    sent_on = models.DateField()
    tracking = models.CharField("carrier and tracking number", max_length=200, blank=True)
    sent_condition = models.CharField(max_length=10, choices=Condition, blank=True)
    sent_remarks = models.TextField(max_length=2000, blank=True)
    received_on = models.DateField(null=True)
    condition = models.CharField(max_length=10, choices=Condition, blank=True)
    remarks = models.TextField(max_length=2000, blank=True)
    cancelled = models.BooleanField(default=False)

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return f"{self.anemometer} from {self.sender} to {self.recipient}"

    @property
    def under_way(self) -> bool:
        return self.received_on is None and not self.cancelled

    @property
    def damaged(self) -> bool:
        """Whether its sender or its recipient has reported damage."""
        return not self.cancelled and Condition.DAMAGED in (self.sent_condition, self.condition)


class ConditionCorrection(SignedRecord):
    """A correction of the condition in which a shipment arrived. The shipment holds the latest one."""

    shipment = models.ForeignKey(Shipment, models.PROTECT, related_name="corrections")
    former_condition = models.CharField(max_length=10, choices=Condition)
    former_remarks = models.TextField(blank=True)
    condition = models.CharField(max_length=10, choices=Condition)
    remarks = models.TextField(blank=True)
    reason = models.TextField()

    def __str__(self) -> str:
        return f"Correction of the arrival of {self.shipment}"


class DamageReport(PrivateRecord):
    """Damage that a laboratory reports while it has the anemometer. A destroyed one may never be sent on."""

    anemometer = models.ForeignKey(Anemometer, models.PROTECT, related_name="damage_reports")
    participation = models.ForeignKey(Participation, models.PROTECT, related_name="+")
    reported_on = models.DateField()
    remarks = models.TextField(max_length=2000)
    withdrawn = models.BooleanField(default=False)

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return f"{self.anemometer} at {self.participation}"
