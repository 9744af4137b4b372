"""Which of an order's certificates may go to its customer, which have gone, and who is still to be told of a change."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from django.db.models import Count, Max, Min, Prefetch, Q, QuerySet
from django.db.models.fields.json import KeyTextTransform, KeyTransform
from django.shortcuts import get_object_or_404

from measnet_pt.laboratory.models import (
    Customer,
    CustomerNotice,
    DeliveredCertificate,
    Delivery,
    IssuedCertificate,
    State,
)
from measnet_pt.laboratory.queries import Workspace

_PRINTED_SERIAL_NUMBER = KeyTextTransform(
    "serial_number", KeyTransform("particulars", "calibration__document")
)


def certificates_where(*conditions: Q, **filters: Any) -> QuerySet[IssuedCertificate]:
    """Return certificates with the `serial_number` that each prints, which the register may no longer have."""
    found: QuerySet[IssuedCertificate] = (
        IssuedCertificate.objects.filter(*conditions, **filters)
        .select_related("calibration")
        .defer("calibration__document", "calibration__findings")
        .annotate(serial_number=_PRINTED_SERIAL_NUMBER)
    )
    return found.order_by("sequence")


def status_of(delivery: Delivery, today: datetime.date) -> str:
    """Return `working` for a link that works, `sent` for what the laboratory sent itself, or why it is neither."""
    if delivery.revoked_at:
        return "revoked"
    if delivery.valid_until is None:
        return "sent"
    if delivery.customer_id != delivery.order.customer_id:
        return "customer_changed"
    return "working" if today <= delivery.valid_until else "expired"


def has_reached(content: DeliveredCertificate, today: datetime.date) -> bool:
    """Tell whether the customer has the certificate through this delivery, or can fetch it at any moment."""
    return bool(content.fetched_at) or status_of(content.delivery, today) in ("working", "sent")


@dataclass(frozen=True)
class DeliveryView:
    delivery: Delivery
    status: str

    @property
    def may_revoke(self) -> bool:
        """A link of an earlier customer can be revoked too: it would work again if the order went back to them."""
        return self.status not in ("revoked", "expired")


class OrderDeliveries:
    """How the delivery of one of the user's orders stands."""

    def __init__(self, workspace: Workspace, pk: int) -> None:
        self.workspace, self.order = workspace, workspace.order(pk)

    @cached_property
    def _valid(self) -> list[IssuedCertificate]:
        return list(certificates_where(calibration__item__order=self.order, calibration__state=State.ISSUED))

    @property
    def deliverable(self) -> list[IssuedCertificate]:
        """The order's valid certificates that are issued to its customer."""
        return [each for each in self._valid if each.calibration.customer_id == self.order.customer_id]

    @property
    def left_out(self) -> list[IssuedCertificate]:
        """The order's valid certificates that are issued to somebody else."""
        return [each for each in self._valid if each.calibration.customer_id != self.order.customer_id]

    @property
    def undelivered(self) -> list[IssuedCertificate]:
        today = self.workspace.today
        contents = (each for view in self.deliveries for each in view.delivery.contents.all())
        reached = {each.certificate_id for each in contents if has_reached(each, today)}
        return [each for each in self.deliverable if each.pk not in reached]

    @cached_property
    def deliveries(self) -> list[DeliveryView]:
        """Latest first."""
        found = (
            self.order.deliveries.select_related("customer", "made_by")
            .prefetch_related(
                Prefetch("contents", DeliveredCertificate.objects.select_related("certificate"))
            )
            .annotate(
                fetch_count=Count("fetches"),
                first_fetched_at=Min("fetches__at"),
                last_fetched_at=Max("fetches__at"),
            )
            .order_by("-sequence")
        )
        return [DeliveryView(each, status_of(each, self.workspace.today)) for each in found]

    def delivery(self, pk: int) -> DeliveryView:
        get_object_or_404(self.order.deliveries, pk=pk)
        return next(each for each in self.deliveries if each.delivery.pk == pk)

    @cached_property
    def notices(self) -> list[CustomerNotice]:
        return list(notices_of(self.workspace).filter(certificate__calibration__item__order=self.order))


def notices_of(workspace: Workspace) -> QuerySet[CustomerNotice]:
    """Return the laboratory's notices to customers, latest first."""
    return (
        CustomerNotice.objects.filter(institution=workspace.institution)
        .select_related("customer", "settled_by")
        .prefetch_related(Prefetch("certificate", certificates_where()))
        .order_by("-sequence")
    )


def open_notices(workspace: Workspace) -> QuerySet[CustomerNotice]:
    """Return the notices that the laboratory has to give itself."""
    return notices_of(workspace).filter(settled_at=None, awaits_mail=False)


def customers_to_tell(workspace: Workspace) -> list[tuple[Customer, list[CustomerNotice]]]:
    found = open_notices(workspace).order_by("customer__name", "sequence")
    return [(customer, list(own)) for customer, own in groupby(found, lambda each: each.customer)]


def orders_with_undelivered_revisions(workspace: Workspace) -> list[tuple[int, str]]:
    """Return the id and reference of each order with a revision that did not follow its delivered certificate."""
    delivered = DeliveredCertificate.objects.filter(
        certificate__notice__institution=workspace.institution,
        certificate__calibration__state=State.SUPERSEDED,
    )
    revisions = IssuedCertificate.objects.filter(
        calibration__replaces__in=delivered.values("certificate__calibration"),
        calibration__state=State.ISSUED,
        calibration__item__isnull=False,
        delivered=None,
    )
    orders = workspace.orders().filter(pk__in=revisions.values("calibration__item__order"))
    return list(orders.values_list("pk", "reference"))
