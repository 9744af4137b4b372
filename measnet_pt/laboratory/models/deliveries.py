"""What a customer was given, and what they have to be told about it."""

from django.db import models

from measnet_pt.accounts.models import Institution, User
from measnet_pt.laboratory.models.base import AuthoredRecord
from measnet_pt.laboratory.models.certificates import IssuedCertificate
from measnet_pt.laboratory.models.orders import Order
from measnet_pt.laboratory.models.registers import Customer
from measnet_pt.records import clock
from measnet_pt.records.ids import PrivateRecord


class Delivery(AuthoredRecord):
    """Certificates of an order that were handed to its customer: by a link, or by the laboratory itself."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="deliveries")
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="+", help_text="The order's customer at that time."
    )
    addresses = models.JSONField(default=list, help_text="To which the link was mailed.")
    note = models.CharField(max_length=300, blank=True, help_text="How the laboratory sent them itself.")
    key_sha256 = models.CharField(
        max_length=64, null=True, blank=True, unique=True, help_text="Null without a link."
    )
    valid_until = models.DateField(null=True, help_text="The link's last day, in the laboratory's time zone.")
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-sequence"]

    def __str__(self) -> str:
        return f"Delivery {self.pk}"


class DeliveredCertificate(PrivateRecord):
    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="contents")
    certificate = models.ForeignKey(IssuedCertificate, models.PROTECT, related_name="delivered")
    fetched_at = models.DateTimeField(null=True, help_text="When it was first in a zip that the link gave.")

    class Meta:
        ordering = ["sequence"]
        constraints = [models.UniqueConstraint("delivery", "certificate", name="certificate_once_delivered")]

    def __str__(self) -> str:
        return str(self.certificate)


class DeliveryFetch(PrivateRecord):
    """One download through a link."""

    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="fetches")
    at = models.DateTimeField(default=clock.now)

    def __str__(self) -> str:
        return f"Download of {self.delivery}"


class CustomerNotice(PrivateRecord):
    """The duty to tell a customer that their certificate is superseded or withdrawn, and how it was met."""

    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    certificate = models.OneToOneField(IssuedCertificate, models.PROTECT, related_name="notice")
    made_at = models.DateTimeField(default=clock.now)
    addresses = models.JSONField(default=list, help_text="To which it is mailed.")
    awaits_mail = models.BooleanField(default=False)
    settled_at = models.DateTimeField(null=True, help_text="Null while the customer is still to be told.")
    settled_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    note = models.CharField(
        max_length=300, blank=True, help_text="How they were told, or why they need not be."
    )

    class Meta:
        ordering = ["sequence"]
        indexes = [models.Index(fields=["institution", "settled_at"])]

    def __str__(self) -> str:
        return f"Notice about {self.certificate}"
