"""Delivering an order's certificates."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_POST

from measnet_pt.laboratory.delivery_state import OrderDeliveries
from measnet_pt.laboratory.forms.deliveries import LinkForm, SentForm
from measnet_pt.laboratory.models import Order
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.services import deliveries
from measnet_pt.records import mail
from measnet_pt.web.pages import done, form_page


def _initial(order: Order) -> dict[str, Any]:
    return {"customer": order.customer_id, "addresses": order.customer.email}


def section(page: Page, pk: int) -> dict[str, Any]:
    """Return what the order's page needs for its part on delivery."""
    state = OrderDeliveries(page.workspace, pk)
    form = LinkForm(initial=_initial(state.order), auto_id="delivery_%s")
    return {"delivery": state, "link_form": form, "has_mail_server": mail.has_server()}


def _order_to_deliver(page: Page, pk: int) -> Order:
    state = OrderDeliveries(page.workspace, pk)
    deliveries.require_deliverable(state)
    return state.order


@workspace_page("lab-orders")
def by_link(page: Page, pk: int) -> HttpResponse:
    order = _order_to_deliver(page, pk)

    def make(values: dict[str, Any]) -> HttpResponse:
        # The answer shows the link itself: a redirect would have to keep it somewhere.
        made, link = deliveries.deliver_by_link(user=page.user, pk=pk, **values)
        return page.show(
            "deliveries/made", order=order, made=made, link=link, has_mail_server=mail.has_server()
        )

    return form_page(
        page.request,
        page.form(LinkForm, initial=_initial(order)),
        make,
        "laboratory/form.html",
        title=f"Deliver to {order.customer}",
        button="Deliver by link",
        back=reverse("lab-order", args=[pk]),
        **page.context,
    )


@workspace_page("lab-orders")
def record(page: Page, pk: int) -> HttpResponse:
    order = _order_to_deliver(page, pk)
    return page.ask(
        page.form(SentForm, initial=_initial(order)),
        lambda values: deliveries.record_delivery(user=page.user, pk=pk, **values),
        "The delivery is recorded.",
        title=f"Record a delivery to {order.customer}",
        lead="It covers the certificates that the zip holds now.",
        button="Record",
        back=reverse("lab-order", args=[pk]),
    )


@require_POST
@workspace_page("lab-orders")
def revoke(page: Page, pk: int, delivery: int) -> HttpResponse:
    deliveries.revoke(user=page.user, pk=pk, delivery=delivery)
    return done(page.request, "The delivery is revoked.", "lab-order", pk)
