"""How far orders and their items are. It follows from their calibrations, and is never stored."""

from typing import Any

from django.db import models
from django.db.models import Case, Count, Exists, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.shortcuts import get_object_or_404

from measnet_pt.laboratory.models import Anemometer, Calibration, Order, OrderItem, State
from measnet_pt.laboratory.queries import Workspace

IN_PROGRESS = (State.PERFORMED, State.CHECKED)


class ItemState(models.TextChoices):
    WAITING = "waiting", "No run yet"
    IN_PROGRESS = "in_progress", "In progress"
    ISSUED = "issued", "Issued"
    WITHDRAWN = "withdrawn", "Certificate withdrawn"
    NOT_CALIBRATED = "not_calibrated", "Not calibrated"


class OrderState(models.TextChoices):
    OPEN = "open"
    FINISHED = "finished"


def _has(*states: State) -> Exists:
    return Exists(Calibration.objects.filter(item=OuterRef("pk"), state__in=states))


def _items() -> QuerySet[Any]:
    state = Case(
        When(_has(*IN_PROGRESS), Value(ItemState.IN_PROGRESS.value)),
        When(_has(State.ISSUED), Value(ItemState.ISSUED.value)),
        When(~Q(not_calibrated=""), Value(ItemState.NOT_CALIBRATED.value)),
        When(_has(State.WITHDRAWN), Value(ItemState.WITHDRAWN.value)),
        default=Value(ItemState.WAITING.value),
    )
    return OrderItem.objects.annotate(state=state)


def items_of(order: Order) -> QuerySet[Any]:
    """Return the order's items, each with its `state`, and `certified` if it has ever had a certificate."""
    certified = _has(State.ISSUED, State.SUPERSEDED, State.WITHDRAWN)
    found: QuerySet[Any] = _items().filter(order=order).annotate(certified=certified)
    return found.select_related("anemometer")


def item_of(order: Order, pk: int) -> Any:
    return get_object_or_404(items_of(order), pk=pk)


def why_not_set_aside(item: Any) -> str:
    """Say why one of `items_of` cannot be marked as not calibrated, or return an empty text."""
    return {
        ItemState.IN_PROGRESS: "It has a calibration in progress. Discard that first.",
        ItemState.ISSUED: "It has a valid certificate.",
    }.get(item.state, "")


def why_not_remove(item: Any) -> str:
    """Say why one of `items_of` cannot be removed, or return an empty text."""
    return "It has had a certificate, so it stays." if item.certified else why_not_set_aside(item)


def open_items(workspace: Workspace, anemometer: Anemometer) -> QuerySet[OrderItem]:
    """Return the items, in any order, in which this anemometer still lacks its certificate."""
    own = OrderItem.objects.filter(order__institution=workspace.institution, anemometer=anemometer.pk or 0)
    return own.filter(~_has(State.ISSUED), not_calibrated="").select_related("order__customer")


def items_without_run(workspace: Workspace) -> QuerySet[Any]:
    """Return the items, in any order, that wait for a run."""
    return _items().filter(order__institution=workspace.institution, state=ItemState.WAITING.value)


def orders_with_progress(workspace: Workspace, q: str = "", state: str = "") -> QuerySet[Any]:
    """Return the orders that fit, each with its `state`, its `item_count`, and a count for each `ItemState`.

    An order is open until it has items, and each of them is issued or marked as not calibrated.
    """
    items = _items().filter(order=OuterRef("pk")).order_by()

    def count(found: QuerySet[Any]) -> Coalesce:
        return Coalesce(Subquery(found.values("order").annotate(count=Count("pk")).values("count")), 0)

    unfinished = items.exclude(state__in=[ItemState.ISSUED.value, ItemState.NOT_CALIBRATED.value])
    is_open = Q(Exists(unfinished)) | Q(~Exists(items))
    found: QuerySet[Any] = workspace.orders(q).annotate(
        state=Case(When(is_open, Value(OrderState.OPEN.value)), default=Value(OrderState.FINISHED.value)),
        item_count=count(items),
        **{name: count(items.filter(state=name)) for name in ItemState.values},
    )
    return found.filter(state=state) if state else found


def order_with_progress(workspace: Workspace, pk: int) -> Any:
    return get_object_or_404(orders_with_progress(workspace), pk=pk)


def uploads_of(order: Order) -> QuerySet[Any]:
    """Return the order's uploads, latest first, each with its counts `total`, `waiting` and `refused`."""
    counts = {name: Count("files", filter=Q(files__outcome=name)) for name in ("waiting", "refused")}
    found: QuerySet[Any] = order.uploads.select_related("made_by").annotate(total=Count("files"), **counts)
    return found.order_by("-sequence")


def upload_of(order: Order, pk: int) -> Any:
    return get_object_or_404(uploads_of(order), pk=pk)
