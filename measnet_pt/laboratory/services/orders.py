"""Orders and their items."""

from typing import Any

from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Order
from measnet_pt.laboratory.services.base import lock, record_event, save_own

FIELDS = ("customer", "reference", "received_on")


@transaction.atomic
def create(*, user: User, **values: Any) -> Order:
    """Add an order."""
    workspace = lock(user)
    order = Order(institution=workspace.institution, made_by=user)
    save_own(workspace, order, values, FIELDS)
    record_event(workspace, "order.added", f"{order}: added it for {order.customer}.")
    return order
