"""The list of orders, and an order's page."""

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from measnet_pt.laboratory.forms.orders import OrderFilterForm
from measnet_pt.laboratory.order_progress import orders_with_progress
from measnet_pt.laboratory.pages import deliveries
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.pages.order_intake import intake_context
from measnet_pt.laboratory.pages.selections import review_context


@require_safe
@workspace_page("lab-orders")
def overview(page: Page) -> HttpResponse:
    form = OrderFilterForm(page.request.GET)
    found = orders_with_progress(page.workspace, **form.cleaned_data) if form.is_valid() else []
    return page.show(
        "orders/overview", form=form, found=page.paged(found), begun=page.workspace.orders().exists()
    )


@require_safe
@workspace_page("lab-orders")
def show(page: Page, pk: int) -> HttpResponse:
    order = page.workspace.order(pk)
    return page.show(
        "orders/show",
        order=order,
        **intake_context(page, order),
        **review_context(page, order),
        **deliveries.section(page, pk),
    )
