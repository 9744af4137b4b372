"""The items of an order: finding or listing their anemometers, and correcting them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet

from calibration.display import counted
from calibration.errors import Fault
from calibration.formats.order_items import ItemsReading, ListedItem, read_items
from calibration.input_findings import Finding
from measnet_pt.accounts.models import User
from measnet_pt.laboratory import order_progress
from measnet_pt.laboratory.models import Anemometer, Calibration, Order, OrderItem
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS
from measnet_pt.laboratory.services.base import field_labels, lock, record_event, require_own
from measnet_pt.records.table_imports import TableInput
from measnet_pt.refusals import Conflict, save_checked, set_checked

FIELDS = ("condition", "not_calibrated")
OF_A_TYPE = tuple(name for name in ANEMOMETERS.fields if name not in ("serial_number", "customer"))
MOST_ITEMS = 1000


@dataclass(frozen=True)
class NewItems:
    """Items as a table or as `rows`, and what is stated once for those whose row does not say."""

    table: TableInput = field(default_factory=TableInput)
    rows: Sequence[ListedItem] = ()
    condition: str = ""
    like: Anemometer | None = None
    """Anemometers that are not listed yet are copies of this one."""
    described: Mapping[str, Any] = field(default_factory=dict)
    """Their values, from among `OF_A_TYPE`. They come before those of `like`."""

    def __bool__(self) -> bool:
        return bool(self.rows) or self._has_table

    @property
    def _has_table(self) -> bool:
        return bool(self.table.file or self.table.pasted.strip())

    def read(self) -> ItemsReading:
        if self.rows and self._has_table:
            raise ValidationError({"items": "Give the items or a table of them, but not both."})
        return ItemsReading(tuple(self.rows), ()) if self.rows else self.table.read(read_items)


def _key(serial_number: str) -> str:
    return re.sub(r"[\W_]", "", serial_number).casefold().lstrip("0")


class _AnemometerFinder:
    """Finds each row's anemometer on the laboratory's list, or describes a new one."""

    def __init__(
        self, workspace: Workspace, order: Order, items: NewItems, rows: Sequence[ListedItem]
    ) -> None:
        self._order = order
        self._stated = {name: value for name, value in items.described.items() if value not in (None, "")}
        self._copied = {name: getattr(items.like, name) for name in OF_A_TYPE} if items.like else {}
        listed, keys = workspace.entries(ANEMOMETERS), {_key(row.serial_number) for row in rows}
        near = [pk for pk, each in listed.values_list("pk", "serial_number").order_by() if _key(each) in keys]
        self._by_key: dict[str, list[Anemometer]] = defaultdict(list)
        for each in listed.in_bulk(near).values():
            self._by_key[_key(each.serial_number)].append(each)

    def find(self, row: ListedItem) -> Anemometer:
        own = {name: value for name in ("manufacturer", "model") if (value := getattr(row, name))}
        values = self._copied | self._stated
        make, name = (values | own).get("manufacturer", "").casefold(), row.serial_number
        near = [
            each
            for each in self._by_key[_key(name)]
            if make in each.manufacturer.casefold() or each.manufacturer.casefold() in make
        ]
        same = [each for each in near if each.serial_number.casefold() == name.casefold()]
        same = [each for each in same if each.manufacturer.casefold() == make] or same
        if same[1:]:
            raise ValidationError(f"Several anemometers are numbered “{name}”. State its manufacturer.")
        if same and _key(row.model or same[0].model) != _key(same[0].model):
            raise ValidationError(
                f"Your list has “{name}” as the type “{same[0].model}”. Correct one of them."
            )
        if same:
            return same[0]
        if near:
            raise ValidationError(
                f"“{name}” is nearly “{near[0].serial_number}”. If they are one anemometer, write them alike. "
                "If they are two, add this one to your list of anemometers first."
            )
        if any(_key(values.get(each, value)) != _key(value) for each, value in own.items()):
            raise ValidationError(
                f"“{name}” is new, and not of the type that is stated for new anemometers. "
                "Add the items of one type at a time."
            )
        return self._new(name, values | own)

    def _new(self, name: str, values: Mapping[str, Any]) -> Anemometer:
        if not (values.get("manufacturer") and values.get("model")):
            raise ValidationError(
                f"“{name}” is not on your list. State its manufacturer and type, or an anemometer to copy."
            )
        new = Anemometer(institution=self._order.institution, customer=self._order.customer)
        set_checked(new, {**values, "serial_number": name}, ("serial_number", *OF_A_TYPE))
        self._by_key[_key(name)].append(new)
        return new


@transaction.atomic
def add(*, user: User, pk: int, items: NewItems) -> list[Finding]:
    """Add items to an order, and to the list those anemometers that are new. Return the findings.

    If one row is refused, none is stored.
    """
    workspace = lock(user)
    order, reading = workspace.order(pk), items.read()
    require_own(workspace, {"like": items.like})
    present = set(order.items.values_list("anemometer", flat=True))
    if len(present) + len(reading.items) > MOST_ITEMS:
        items.table.refuse([Fault(f"An order can have {MOST_ITEMS} items at most. Divide it.")])
    finder, faults = _AnemometerFinder(workspace, order, items, reading.items), []
    added: dict[tuple[str, str], OrderItem] = {}
    for row in reading.items:
        try:
            item = OrderItem(
                order=order,
                anemometer=(anemometer := finder.find(row)),
                new_to_the_list=anemometer.pk is None,
            )
            identity = anemometer.manufacturer, anemometer.serial_number
            if anemometer.pk in present or identity in added:
                raise ValidationError(f"“{row.serial_number}” is in this order already. Give each once.")
            set_checked(item, {"condition": row.condition or items.condition}, FIELDS)
            added[identity] = item
        except ValidationError as error:
            if hasattr(error, "error_dict"):  # It is about a value that was stated once for all rows.
                raise
            faults += [Fault(message, row=row.row) for message in error.messages]
    items.table.refuse(faults)
    anemometers = [item.anemometer for item in added.values()]
    findings = [*reading.findings, *_findings_on_listed(order, [each for each in anemometers if each.pk])]
    new = Anemometer.objects.bulk_create(each for each in anemometers if each.pk is None)
    OrderItem.objects.bulk_create(added.values())
    summary = f"{order}: added {counted(len(added), 'item')}, {len(new)} of them new to the list: "
    record_event(workspace, "order.items_added", summary + ", ".join(map(str, anemometers)) + ".")
    return findings


def _findings_on_listed(order: Order, listed: Sequence[Anemometer]) -> list[Finding]:
    others = [str(each) for each in listed if each.customer_id not in (None, order.customer_id)]
    message = (
        f"Your list has these as another customer's: {', '.join(others[:10])}{'…' if others[10:] else '.'}"
    )
    return [Finding("customer", message)] if others else []


@transaction.atomic
def change(*, user: User, pk: int, item: int, **values: Any) -> OrderItem:
    """Correct an item's condition, or say why it is not calibrated. An empty reason opens it again."""
    workspace = lock(user)
    order = workspace.order(pk)
    found: OrderItem = order_progress.item_of(order, item)
    if values.get("not_calibrated") and (cause := order_progress.why_not_set_aside(found)):
        raise Conflict(cause)
    changed = save_checked(found, values, FIELDS)
    what = "; ".join(f"{field_labels(found, [name])}: “{getattr(found, name)}”" for name in changed)
    record_event(workspace, "order.item_changed", f"{order}: changed {found} ({what or 'nothing'}).")
    return found


@transaction.atomic
def remove(*, user: User, pk: int, item: int) -> None:
    """Remove an item that has no calibrations but discarded ones. Its anemometer stays on the list."""
    workspace = lock(user)
    order = workspace.order(pk)
    found = order_progress.item_of(order, item)
    if cause := order_progress.why_not_remove(found):
        raise Conflict(cause)
    record_event(workspace, "order.item_removed", f"{order}: removed {found}.")
    delete(order.items.filter(pk=item))


def delete(items: QuerySet[OrderItem]) -> None:
    """Delete items, within a service's transaction. Their discarded calibrations stay on record."""
    Calibration.objects.filter(item__in=items).update(item=None)
    items.delete()
