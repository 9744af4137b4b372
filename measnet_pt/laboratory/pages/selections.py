"""The review on an order's page, and the steps for a selection of its calibrations."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from measnet_pt.laboratory.forms.selections import SelectionForm
from measnet_pt.laboratory.models import Order
from measnet_pt.laboratory.order_review import OrderReview
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.pages.certificates import other_address
from measnet_pt.laboratory.services import selections
from measnet_pt.refusals import Conflict


def review_context(page: Page, order: Order) -> dict[str, Any]:
    """Return what `orders/review.html` needs."""
    return {
        "review": OrderReview(page.workspace, order),
        "selection_form": SelectionForm(auto_id="selection_%s"),
        "other_address": other_address(page.request),
    }


def _to_review(pk: int) -> HttpResponse:
    return redirect(f"{reverse('lab-order', args=[pk])}#review")


@workspace_page("lab-orders")
def act(page: Page, pk: int) -> HttpResponse:
    order = page.workspace.order(pk)
    if page.request.method != "POST":
        return _to_review(pk)
    form, status = SelectionForm(page.request.POST, auto_id="selection_%s"), 400
    if form.is_valid():
        try:
            selections.act(user=page.user, pk=pk, **form.service_arguments())
            return _to_review(pk)
        except ValidationError as error:
            form.refuse(error)
        except Conflict as error:
            form.add_error(None, str(error))
            status = 409
    context = review_context(page, order) | {"selection_form": form}
    return page.show(
        "orders/review_again", status, order=order, ticked=form.cleaned_data.get("rows"), **context
    )


@require_POST
@workspace_page("lab-orders")
def stop(page: Page, pk: int) -> HttpResponse:
    try:
        selections.stop(user=page.user, pk=pk)
    except Conflict:
        messages.info(page.request, "The task had ended already.")
    return _to_review(pk)
