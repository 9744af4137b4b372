"""The customers who have to be told of a superseded or withdrawn certificate, and those who were."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from measnet_pt.laboratory.delivery_state import customers_to_tell, notices_of, open_notices
from measnet_pt.laboratory.forms.deliveries import NoticesForm
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.registers import CUSTOMERS
from measnet_pt.laboratory.services import customer_notices
from measnet_pt.records import mail
from measnet_pt.refusals import Conflict


def _label(certificate: Any) -> str:
    return f"{certificate}, for {certificate.serial_number}: {certificate.calibration.state}"


@require_safe
@workspace_page("lab-customers")
def overview(page: Page) -> HttpResponse:
    waiting, found = customers_to_tell(page.workspace), page.paged(notices_of(page.workspace))
    return page.show("customer_notices/overview", waiting=waiting, found=found)


@workspace_page("lab-customers")
def settle(page: Page, pk: int) -> HttpResponse:
    customer = page.workspace.entry(CUSTOMERS, pk)
    notices = list(open_notices(page.workspace).filter(customer=customer).reverse())
    if not notices:
        raise Conflict(f"{customer} has nothing more to be told.")
    form = page.form(NoticesForm, initial={"notices": [each.pk for each in notices]})
    field = form.fields["notices"]
    assert isinstance(field, forms.ChoiceField)
    field.choices = [(each.pk, _label(each.certificate)) for each in notices]
    if not mail.has_server():
        form.keep_only(["notices", "note"])
        form.fields["note"].label, form.fields["note"].required = "How you told them", True
    return page.ask(
        form,
        lambda values: customer_notices.settle(user=page.user, **values),
        "The notice is recorded.",
        title=f"Tell {customer}",
        lead=f"Their address is {customer.email}." if customer.email else "",
        button="Confirm",
        back=reverse("lab-notices"),
    )
