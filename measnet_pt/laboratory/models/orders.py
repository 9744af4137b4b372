"""A customer's order, and the anemometers that came with it."""

from django.db import models

from measnet_pt.accounts.models import Institution
from measnet_pt.laboratory.models.base import AuthoredRecord
from measnet_pt.laboratory.models.registers import Anemometer, Customer
from measnet_pt.records.ids import PrivateRecord


class Order(AuthoredRecord):
    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    reference = models.CharField(max_length=100, help_text="The order's number, as certificates show it.")
    received_on = models.DateField("date of receipt", null=True, blank=True)

    class Meta:
        ordering = ["-sequence"]

    def __str__(self) -> str:
        return f"Order {self.reference}"


class OrderItem(PrivateRecord):
    order = models.ForeignKey(Order, models.PROTECT, related_name="items")
    anemometer = models.ForeignKey(Anemometer, models.PROTECT, related_name="+")
    condition = models.CharField("condition on receipt", max_length=300, blank=True)

    class Meta:
        ordering = ["sequence"]
        constraints = [models.UniqueConstraint("order", "anemometer", name="anemometer_once_in_an_order")]

    def __str__(self) -> str:
        return str(self.anemometer)
