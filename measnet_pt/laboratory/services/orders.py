"""Adding, correcting and removing orders."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration.display import counted
from calibration.formats.files.pictures import as_photo
from calibration.formats.files.source import tidy
from calibration.input_findings import Finding
from measnet_pt.accounts.models import User
from measnet_pt.laboratory import authorship, order_progress
from measnet_pt.laboratory.models import Anemometer, Customer, Order, OrderItem
from measnet_pt.laboratory.order_values import SET_UP
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import CUSTOMERS
from measnet_pt.laboratory.services import order_items, registers
from measnet_pt.laboratory.services.base import (
    faults_of_field,
    field_labels,
    lock,
    record_event,
    require_past,
    save_own,
)
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict

FIELDS = ("customer", "reference", "received_on", "tunnel", *SET_UP)


def create(*, user: User, **values: Any) -> Order:
    """Add an order. `take_in` names the values."""
    return take_in(user=user, **values)[0]


def take_in(
    *,
    user: User,
    new_customer: Mapping[str, Any] | None = None,
    items: order_items.NewItems | None = None,
    photo: Upload | None = None,
    **values: Any,
) -> tuple[Order, list[Finding]]:
    """Add an order with its items, and its customer if that is new. Return it, and the findings on the items.

    `customer` may be a name: that of a listed customer, or else of a new one.
    If anything is refused, nothing is stored.
    """
    picture = picture_of(photo)
    with transaction.atomic():
        workspace = lock(user)
        if bool(new_customer) == bool(values.get("customer")):
            both = ", but not both" if new_customer else ""
            raise ValidationError({"customer": f"Choose a customer or name a new one{both}."})
        if new_customer:
            values["customer"] = registers.save_entry(user=user, register=CUSTOMERS, **new_customer)
        order = Order(institution=workspace.institution, made_by=user)
        _save(workspace, order, values)
        record_event(workspace, "order.added", f"{order}: added it for {order.customer}.")
        findings = order_items.add(user=user, pk=order.pk, items=items) if items else []
        if photo and picture:
            set_photo(order, user, photo, picture)
    return order, findings


def change(*, user: User, pk: int, photo: Upload | None = None, **values: Any) -> Order:
    """Correct an order. Its calibrations in progress are then outdated, until they are updated."""
    picture = picture_of(photo)
    with transaction.atomic():
        workspace = lock(user)
        order = workspace.order(pk)
        customer, changed = order.customer, _save(workspace, order, values)
        authorship.note_change(order, user, set(changed).intersection(authorship.MEASURED_SET_UP))
        if "customer" in changed:
            _hand_over_anemometers(workspace, order, customer)
        if photo and picture and photo.sha256 != order.photo_original_id:
            set_photo(order, user, photo, picture)
            changed.append("photo")
        record_event(
            workspace, "order.changed", f"{order}: changed {field_labels(order, changed) or 'nothing'}."
        )
    return order


def _hand_over_anemometers(workspace: Workspace, order: Order, before: Customer) -> None:
    """Give the order's customer those that it added to the list, unless another order says that they are not."""
    added = order.items.filter(new_to_the_list=True).values("anemometer")
    confirmed = OrderItem.objects.filter(order__customer=before).values("anemometer")
    found = Anemometer.objects.filter(pk__in=added, customer=before).exclude(pk__in=confirmed)
    if count := found.update(customer=order.customer):
        summary = f"{order}: moved {counted(count, 'anemometer')} that it had added from {before} to {order.customer}."
        record_event(workspace, "anemometer.saved", summary)


def _customer_named(workspace: Workspace, name: str) -> Customer:
    """Return the listed customer of this name, whatever its case and spacing, or else add one."""
    listed = workspace.entries(CUSTOMERS)
    names = dict(listed.values_list("pk", "name"))
    found = [pk for pk, each in names.items() if each == name]
    found = found or [pk for pk, each in names.items() if tidy(each).casefold() == tidy(name).casefold()]
    if found[1:]:
        raise ValidationError({"customer": "Several of your customers have this name. Give the id."})
    try:
        customer: Customer = (
            listed.get(pk=found[0])
            if found
            else registers.save_entry(user=workspace.user, register=CUSTOMERS, name=tidy(name))
        )
    except ValidationError as error:
        raise ValidationError({"customer": error.messages}) from None
    return customer


def _save(workspace: Workspace, order: Order, values: Mapping[str, Any]) -> list[str]:
    if isinstance(values.get("customer"), str):
        values = {**values, "customer": _customer_named(workspace, values["customer"])}
    changed = save_own(workspace, order, values, FIELDS)
    if order.received_on:
        require_past(order.received_on, "received_on", workspace=workspace)
    if order.converter and not order.converter.is_converter:
        raise ValidationError({"converter": "This instrument is no converter."})
    return changed


def picture_of(photo: Upload | None) -> Upload | None:
    """Return a photo as a certificate shows it."""
    with faults_of_field("photo"):
        return Upload("photo.jpg", as_photo(photo.content)) if photo else None


def set_photo(holder: Order | OrderItem, user: User, photo: Upload, picture: Upload) -> None:
    """Store the photo of an order or an item, within a service's transaction."""
    holder.photo_original, holder.photo = files.store(photo), files.store(picture)
    holder.save(update_fields=["photo_original", "photo"])
    authorship.note_change(holder, user, ["photo"])


def why_not_remove(order: Order) -> str:
    """Say why an order cannot be removed, or return an empty text."""
    kept = any(map(order_progress.why_not_remove, order_progress.items_of(order)))
    return "This order has calibrations, so it stays." if kept else ""


@transaction.atomic
def remove(*, user: User, pk: int) -> None:
    """Remove an order that has no calibrations but discarded ones. Its anemometers stay on the list."""
    workspace = lock(user)
    order = workspace.order(pk)
    if cause := why_not_remove(order):
        raise Conflict(cause)
    record_event(workspace, "order.removed", f"{order}: removed it.")
    order_items.delete(order.items.all())
    order.selections.all().delete()
    order.delete()
