"""The list of orders, an order, and the changes to it."""

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from measnet_pt.laboratory.pages.base import Page, workspace_page


@require_safe
@workspace_page("lab-orders")
def overview(page: Page) -> HttpResponse:
    return page.show("orders/overview", found=page.paged(page.workspace.orders()))


@require_safe
@workspace_page("lab-orders")
def show(page: Page, pk: int) -> HttpResponse:
    order = page.workspace.order(pk)
    return page.show(
        "orders/show",
        order=order,
    )
