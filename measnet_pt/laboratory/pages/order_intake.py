"""Adding and correcting an order and its items, and the upload of its runs and photos."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from calibration.input_findings import Finding
from measnet_pt.laboratory import order_progress, order_values
from measnet_pt.laboratory.forms.orders import ItemForm, ItemsForm, NewOrderForm, OrderForm, OrderUploadForm
from measnet_pt.laboratory.models import Order, OrderFile
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services import order_items, order_uploads, orders
from measnet_pt.refusals import Conflict
from measnet_pt.web.forms import Form

order_page = workspace_page("lab-orders")
_UPLOADS_SHOWN = 10


def intake_context(page: Page, order: Order) -> dict[str, Any]:
    """Return what the order's page shows of its set-up, items and uploads."""
    return {
        "progress": order_progress.order_with_progress(page.workspace, order.pk),
        "set_up": [
            (Order._meta.get_field(name).verbose_name, f"{value:g}" if isinstance(value, float) else value)  # type: ignore[union-attr]
            for name in order_values.SET_UP
            if (value := getattr(order, name)) not in (None, "")
        ],
        "items": list(order_progress.items_of(order)),
        "uploads": list(order_progress.uploads_of(order)[:_UPLOADS_SHOWN]),
        "upload_form": _with_tunnels(page, order, page.offer_own(OrderUploadForm())),
    }


def _address(pk: int) -> str:
    return reverse("lab-order", args=[pk])


def _tell(page: Page, findings: Iterable[Finding]) -> None:
    for each in findings:
        (messages.warning if each.severity == "warning" else messages.info)(page.request, each.message)


def _warn_of_photo(page: Page, form: Form) -> None:
    warning = " If you supply it, someone else must approve each certificate that shows it."
    form.fields["photo"].help_text += page.to_signatory(warning)


def _with_choices(page: Page, form: Form) -> Form:
    """Leave out what there is nothing to choose for."""
    converters = page.workspace.entries(INSTRUMENTS).filter(is_converter=True)
    form.offer("converter", converters)
    _warn_of_photo(page, form)
    idle = {"converter": not converters.exists(), "tunnel": page.workspace.tunnels.count() < 2}
    form.keep_only(name for name in form.fields if not idle.get(name))
    return form


def _with_tunnels(page: Page, order: Order, form: Form) -> Form:
    _warn_of_photo(page, form)
    form.fields["files"].help_text += page.to_signatory(
        " Someone else must approve a calibration whose run or photo you upload."
    )
    if order.tunnel_id:
        form.initial = {"tunnel": order.tunnel_id}
    if page.workspace.tunnels.count() < 2:
        del form.fields["tunnel"]
    return form


@order_page
def add(page: Page) -> HttpResponse:
    def act(values: dict[str, Any]) -> str:
        order, findings = orders.take_in(user=page.user, **values)
        _tell(page, findings)
        return _address(order.pk)

    form = _with_choices(page, page.form(NewOrderForm, initial={"received_on": page.workspace.today}))
    return page.ask(form, act, "The order is added.", title="New order", button="Add the order")


@order_page
def edit(page: Page, pk: int) -> HttpResponse:
    order = page.workspace.order(pk)
    form = _with_choices(page, page.form(OrderForm, instance=order))
    form.save_changes_only()
    form.fields["photo"].show_hidden_initial = False
    return page.ask(
        form,
        lambda values: orders.change(user=page.user, pk=pk, **values),
        "The order is corrected.",
        title=f"Correct order {order.reference}",
        lead="Its calibrations in progress take the change when you update them. Issued certificates stay as they are.",
        warning=page.to_signatory(
            "If you change the set-up or the photo, someone else must approve each calibration that takes the change, "
            "whoever updates it. The customer, reference, date of receipt and remarks do not count."
        ),
        back=_address(pk),
        remove=not orders.why_not_remove(order) and reverse("lab-remove-order", args=[pk]),
        remove_label="Remove the order",
    )


@order_page
def remove(page: Page, pk: int) -> HttpResponse:
    order = page.workspace.order(pk)
    if cause := orders.why_not_remove(order):
        raise Conflict(cause)

    def act(values: dict[str, Any]) -> str:
        orders.remove(user=page.user, pk=pk)
        return reverse("lab-orders")

    lead = "Its customer and its anemometers stay on your lists."
    title = f"Remove order {order.reference}"
    return page.ask(
        page.form(Form),
        act,
        "The order is removed.",
        title=title,
        lead=lead,
        button="Remove",
        back=_address(pk),
    )


@order_page
def add_items(page: Page, pk: int) -> HttpResponse:
    order = page.workspace.order(pk)
    return page.ask(
        page.form(ItemsForm),
        lambda values: _tell(page, order_items.add(user=page.user, pk=pk, **values)),
        "The items are added.",
        title=f"Add items to order {order.reference}",
        button="Add",
        back=_address(pk),
    )


@order_page
def edit_item(page: Page, pk: int, item: int) -> HttpResponse:
    found = order_progress.item_of(page.workspace.order(pk), item)
    form = page.form(ItemForm, instance=found)
    if order_progress.why_not_set_aside(found):
        form.keep_only(["condition", "photo"])
    _warn_of_photo(page, form)

    def act(values: dict[str, Any]) -> str | None:
        made = order_uploads.change_item(user=page.user, pk=pk, item=item, **values)
        return reverse("lab-order-upload", args=[pk, made.pk]) if made else None

    return page.ask(
        form,
        act,
        "The item is saved.",
        template="orders/item",
        title=str(found),
        item=found,
        back=_address(pk),
        remove=not order_progress.why_not_remove(found) and reverse("lab-remove-item", args=[pk, item]),
        remove_label="Remove from the order",
    )


@order_page
def remove_item(page: Page, pk: int, item: int) -> HttpResponse:
    found = order_progress.item_of(page.workspace.order(pk), item)
    if cause := order_progress.why_not_remove(found):
        raise Conflict(cause)
    return page.ask(
        page.form(Form),
        lambda values: order_items.remove(user=page.user, pk=pk, item=item),
        "The item is removed.",
        title=f"Remove {found} from the order",
        lead="It stays on your list of anemometers.",
        button="Remove",
        back=_address(pk),
    )


@order_page
def upload(page: Page, pk: int) -> HttpResponse:
    order = page.workspace.order(pk)

    def act(values: dict[str, Any]) -> str:
        return reverse(
            "lab-order-upload", args=[pk, order_uploads.upload(user=page.user, pk=pk, **values).pk]
        )

    return page.ask(
        _with_tunnels(page, order, page.form(OrderUploadForm)),
        act,
        "The files have arrived.",
        title=f"Upload to order {order.reference}",
        button="Upload",
        back=_address(pk),
    )


@require_safe
@order_page
def show_upload(page: Page, pk: int, upload: int) -> HttpResponse:
    order = page.workspace.order(pk)
    found = order_progress.upload_of(order, upload)
    files = [] if found.waiting else list(found.files.select_related("item__anemometer"))
    files.sort(key=lambda each: (each.outcome != OrderFile.Outcome.REFUSED, not each.messages, each.name))
    return page.show(
        "orders/upload", order=order, upload=found, done=found.total - found.waiting, files=files
    )
