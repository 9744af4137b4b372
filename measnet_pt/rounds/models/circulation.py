"""Models for the circulation: shipments of the anemometers between the laboratories."""

from django.db import models

from measnet_pt.records.ids import PrivateRecord
from measnet_pt.rounds.models.plans import Anemometer
from measnet_pt.rounds.models.rounds import Participation


class Condition(models.TextChoices):
    GOOD = "good", "In good order"
    DAMAGED = "damaged", "Damaged or irregular"


class Shipment(PrivateRecord):
    anemometer = models.ForeignKey(Anemometer, models.PROTECT, related_name="shipments")
    sender = models.ForeignKey(Participation, models.PROTECT, related_name="+")
    recipient = models.ForeignKey(Participation, models.PROTECT, related_name="+")
    sent_on = models.DateField()
    tracking = models.CharField("carrier and tracking number", max_length=200, blank=True)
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
