"""Pages for the circulation: shipments of the anemometers between the laboratories."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.views.decorators.http import require_POST, require_safe

from measnet_pt.rounds.forms.circulation import ReceiveForm, SendForm
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.services import circulation
from measnet_pt.web.pages import bind, done


@require_safe
@round_page("circulation")
def show(page: Page) -> HttpResponse:
    shipments = [(each, page.seen.may_cancel(each)) for each in reversed(page.seen.shipments)]
    return page.show("circulation/show", shipments=shipments)


@round_page("circulation", "send")
def send(page: Page) -> HttpResponse:
    sendable = page.seen.sendable
    initial: dict[str, Any] = {}
    if len({each.holder for each in sendable}) == 1:
        initial = {
            "anemometers": [each.anemometer for each in sendable],
            "recipient": page.seen.next_stop(sendable[0].holder),
        }
    form = bind(page.request, SendForm, initial=initial)
    form.offer("anemometers", page.round.anemometers.filter(pk__in=[each.anemometer.pk for each in sendable]))
    form.offer("recipient", page.round.participations.all())
    return page.ask(
        form,
        lambda values: circulation.send(**page.acting, **values),
        "The shipment is recorded.",
        title="Record a shipment",
        button="Record",
        nothing_to_do="" if sendable else "You have no anemometer to send. Record its arrival first.",
    )


@round_page("circulation", "receive")
def receive(page: Page) -> HttpResponse:
    shipments = page.seen.receivable

    def act(values: dict[str, Any]) -> None:
        conditions = {each.pk: values[f"shipment_{each.pk}"] for each in shipments}
        arrivals = [
            circulation.Arrival(pk, c, values["remarks"]) for pk, c in conditions.items() if c != "absent"
        ]
        if not arrivals:
            raise ValidationError("Nothing is marked as arrived.")
        circulation.receive(**page.acting, arrivals=arrivals, received_on=values["received_on"])

    return page.ask(
        bind(page.request, ReceiveForm, shipments=shipments),
        act,
        "The arrival is recorded.",
        title="Record an arrival",
        lead="Look at cups, shaft and connector, and turn the rotor by hand.",
        button="Record",
        nothing_to_do="" if shipments else "Nothing is on its way to you.",
    )


@require_POST
@round_page("circulation", "send")
def cancel(page: Page, pk: int) -> HttpResponse:
    circulation.cancel_shipment(**page.acting, pk=pk)
    return done(page.request, "The shipment is cancelled.", page.url("circulation"))
