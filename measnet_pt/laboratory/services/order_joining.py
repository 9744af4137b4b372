"""How a calibration comes into an order, and takes its values. The services of calibrations call these."""

from collections.abc import Collection, Mapping
from typing import Any

from django.core.exceptions import ValidationError

from calibration.certificate_checks import same_serial_number
from measnet_pt.laboratory import file_names, order_progress, order_values
from measnet_pt.laboratory.models import Anemometer, Calibration, Order, OrderItem
from measnet_pt.laboratory.queries import Workspace


def order_named(workspace: Workspace, order_id: int | None) -> Order | None:
    """Return the laboratory's order with this id, or None for no id."""
    if order_id is None:
        return None
    if (order := workspace.orders().filter(pk=order_id).first()) is None:
        raise ValidationError({"order_id": "Choose one of your own."})
    return order


def order_waiting_for(
    workspace: Workspace, anemometer: Anemometer, details: Mapping[str, Any]
) -> Order | None:
    """Return the one order in which the anemometer is an open item, unless the run is for another customer."""
    orders = [item.order for item in order_progress.open_items(workspace, anemometer)[:2]]
    return orders[0] if len(orders) == 1 and details.get("customer") in (None, orders[0].customer) else None


def follow(calibration: Calibration, order: Order | None, stated: Collection[str]) -> list[str]:
    """Put a calibration into `order`, or into none, and give it the order's values. Nothing is saved.

    `stated` names the values that were just given for this calibration. They stay, as does the set-up with which
    it enters its first order. Returns the names of the fields that took the order's values.
    """
    before = calibration.item.order if calibration.item else None
    if calibration.replaces_id and before and order != before:
        raise ValidationError({"order_id": "A revision stays in its order."})
    if order is None:
        calibration.item, calibration.own_values = None, []
        return []
    if "customer" in stated and calibration.customer != order.customer:
        raise ValidationError({"customer": f"{order} is for {order.customer}. Correct the order instead."})
    left, calibration.item = calibration.item, _item_for(order, calibration.anemometer)
    if left and left.anemometer != calibration.anemometer and left.photo_id == calibration.photo_id:
        calibration.photo = calibration.photo_original = None  # It shows the other anemometer.
    own = {*calibration.own_values, *stated}
    if before is None:
        own |= {
            name for name in (*order_values.SET_UP, "photo") if getattr(calibration, name) not in (None, "")
        }
    calibration.own_values = sorted(own & {*order_values.differences(calibration), "photo"})
    taken = order_values.values_to_take(calibration)
    for name, value in taken.items():
        setattr(calibration, name, value)
    return list(taken)


def _item_for(order: Order, anemometer: Anemometer) -> OrderItem:
    item = order.items.filter(anemometer=anemometer.pk or 0).first() or OrderItem(order=order)
    if item.not_calibrated:
        message = f"{order} has {anemometer} as not calibrated ({item.not_calibrated}). Change that first."
        raise ValidationError({"order_id": message})
    return item


def save_item(calibration: Calibration, *, new_to_the_list: bool = False) -> None:
    """Under the laboratory's lock, make the calibration's anemometer an item of its order, if it is none yet."""
    if calibration.item:
        calibration.item = item = _item_for(calibration.item.order, calibration.anemometer)
        if item.pk is None:
            item.anemometer, item.new_to_the_list = calibration.anemometer, new_to_the_list
            item.save()


class ItemNames:
    """Finds the item that a run or a photo is for. It never chooses between two."""

    def __init__(self, order: Order) -> None:
        self._items = order.items.select_related("anemometer")
        self._names = dict(order.items.values_list("pk", "anemometer__serial_number"))

    def find(self, stated: str | None, file_name: str) -> OrderItem | None:
        """Return the item whose serial number is `stated` in the file, or else starts the file's name."""
        found = by_name = file_names.named_by(file_name, self._names)
        if stated:
            found = [pk for pk, name in self._names.items() if name == stated]
            found = found or [pk for pk, name in self._names.items() if same_serial_number(stated, name)]
            if by_name and set(found).isdisjoint(by_name):
                message = f"The file states “{stated}”, but is named for “{self._names[by_name[0]]}”."
                raise ValidationError({"anemometer": f"{message} Correct one of the two."})
        return self._only(found, "Upload it by itself, for its anemometer.")

    def require(self, stated: str | None, file_name: str) -> OrderItem:
        if item := self.find(stated, file_name):
            return item
        message = (
            f"“{stated}” is not an item of this order. Add it, and upload the file again."
            if stated
            else "It states no serial number. Name it with that of an item, alone or before a space or an "
            "underscore, as in “1234_run.csv”."
        )
        raise ValidationError({"anemometer": message})

    def require_for_photo(self, path: str) -> OrderItem:
        """Return the item whose serial number stands in a photo's name, or in that of its folder in a zip."""
        advice = "Rename it, or add it on its item's page."
        if item := self._only(file_names.named_by_path(path, self._names), advice):
            return item
        raise ValidationError({"anemometer": f"No item's serial number stands apart in its name. {advice}"})

    def _only(self, found: list[int], advice: str) -> OrderItem | None:
        if found[1:]:
            names = ", ".join(f"“{self._names[pk]}”" for pk in found[:5])
            raise ValidationError({"anemometer": f"Several items could be meant: {names}. {advice}"})
        return self._items.get(pk=found[0]) if found else None
