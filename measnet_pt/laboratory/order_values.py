"""What a calibration takes from its order. Nothing here writes.

It keeps a copy of each value, and follows the order in all but its `own_values`, which were stated for it alone.
"""

from collections.abc import Iterator
from typing import Any

from calibration.input_findings import Finding
from measnet_pt.laboratory.models import Calibration, Order, OrderItem, State

SET_UP = (
    *("tube_diameter_mm", "misalignment_deg", "run_in_minutes", "converter"),
    *("mounting", "orientation", "configuration", "remarks"),
)
_COMPARED = {
    "order": "reference",
    "tube_diameter_mm": "mounting tube",
    "misalignment_deg": "tilt",
    "converter": "converter",
}


def stated_by(order: Order) -> dict[str, Any]:
    """Return the order's values, by the names of a calibration's fields."""
    set_up = {name: getattr(order, name) for name in SET_UP}
    return {"customer": order.customer, "order": order.reference, **set_up}


def differences(calibration: Calibration) -> dict[str, Any]:
    """Return those of its order's values that the calibration does not have."""
    stated = stated_by(calibration.item.order) if calibration.item else {}
    return {name: value for name, value in stated.items() if getattr(calibration, name) != value}


def values_to_take(calibration: Calibration) -> dict[str, Any]:
    """Return the values that an update would take from its order."""
    return {name: v for name, v in differences(calibration).items() if name not in calibration.own_values}


def photo_to_take(calibration: Calibration) -> Order | OrderItem | None:
    """Return the item, or else the order, whose photo an update would take."""
    item = calibration.item
    if item is None or "photo" in calibration.own_values:
        return None
    holder = item if item.photo_id else item.order
    return holder if holder.photo_original_id not in (None, calibration.photo_original_id) else None


def is_behind(calibration: Calibration) -> bool:
    """Tell whether its order has changed since the calibration took from it."""
    return bool(values_to_take(calibration) or photo_to_take(calibration))


def rivals_of(calibration: Calibration) -> list[Calibration]:
    """Return the other calibrations of its item that are in progress or valid, but for its own revisions."""
    return [
        each
        for each in (calibration.item.calibrations.all() if calibration.item else ())
        if each.pk not in (calibration.pk, calibration.replaces_id)
        and each.replaces_id != calibration.pk
        and (each.in_progress or each.state == State.ISSUED)
    ]


def findings_on(calibration: Calibration) -> Iterator[Finding]:
    """Yield a warning if its item has another calibration, and for each value that contradicts its order."""
    if others := rivals_of(calibration):
        names = ", ".join(f"“{each.original_name}”" for each in others[:5])
        yield Finding("order", f"Its item has another calibration, from {names}.")
    for name, value in differences(calibration).items():
        if name in _COMPARED and name in calibration.own_values and value is not None:
            own = getattr(calibration, name)
            states = "none" if own in (None, "") else f"“{own}”"
            yield Finding("order", f"As the {_COMPARED[name]} it states {states}, but its order “{value}”.")


def findings_on_zeros(calibration: Calibration, stated: str | None) -> Iterator[Finding]:
    """Yield a warning if the run's file has leading zeros that an order's list may have lost."""
    listed = calibration.anemometer.serial_number
    if calibration.item and stated and stated[len(listed) :] and stated.lstrip("0") == listed.lstrip("0"):
        message = f"The run's file is for “{stated}”, but the certificate would say “{listed}”."
        yield Finding("serial_number", f"{message} If zeros were lost, correct the anemometer.")
