"""Pages for the circulation: shipments of the anemometers between the laboratories."""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.views.decorators.http import require_POST, require_safe

from measnet_pt.rounds.forms.circulation import CancelShipmentForm, CorrectionForm, ReceiveForm, SendForm
from measnet_pt.rounds.forms.customs import CustomsForm
from measnet_pt.rounds.models import ConditionCorrection, Shipment
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.circulation import CirculationView, Consignment, lacking_customs_value
from measnet_pt.rounds.queries.rounds import Whereabouts, by_pk
from measnet_pt.rounds.services import circulation, customs
from measnet_pt.web.pages import bind, done


@dataclass(frozen=True)
class ShipmentRow:
    shipment: Shipment
    corrections: list[ConditionCorrection]
    may_correct: bool
    may_cancel: bool


@dataclass(frozen=True)
class ConsignmentCard:
    consignment: Consignment
    rows: list[ShipmentRow]
    has_invoice: bool
    may_cancel: bool


def _card(view: CirculationView, consignment: Consignment) -> ConsignmentCard:
    rows = [
        ShipmentRow(each, view.corrections[each.pk], view.may_correct(each), view.seen.may_cancel(each))
        for each in consignment.shipments
    ]
    has_invoice = not lacking_customs_value(consignment.anemometers)
    return ConsignmentCard(consignment, rows, has_invoice, any(each.may_cancel for each in rows))


@require_safe
@round_page("circulation")
def show(page: Page) -> HttpResponse:
    view = CirculationView(page.seen)
    together: dict[tuple[object, ...], list[Whereabouts]] = {}
    for each in page.seen.whereabouts:
        recipient = each.under_way and each.under_way.recipient
        together.setdefault((each.holder, recipient, each.since, each.due), []).append(each)
    cards = [_card(view, each) for each in reversed(view.consignments)]
    return page.show(
        "circulation/show",
        places=list(together.values()),
        cards=cards,
        damage_reports=view.damage_reports,
        may_withdraw=bool(view.withdrawable_reports),
    )


@round_page("circulation", "send")
def send(page: Page) -> HttpResponse:
    sendable, view = page.seen.sendable, CirculationView(page.seen)
    departure = view.departure
    initial = {"anemometers": departure.anemometers, "recipient": departure.recipient} if departure else {}
    form = bind(page.request, SendForm, places=sendable, damage=view.known_damage, initial=initial)
    form.offer("recipient", page.round.participations.all())
    return page.ask(
        form,
        lambda values: circulation.send(**page.acting, **values),
        "The shipment is recorded.",
        template="circulation/send",
        title="Record a shipment",
        nothing_to_do="" if sendable else "You have no anemometer to send. Record its arrival first.",
        departure=departure,
        lacking_value=lacking_customs_value(departure.anemometers) if departure else [],
        results=view.results_to_confirm(departure.sender) if departure else [],
    )


@round_page("circulation", "receive")
def receive(page: Page) -> HttpResponse:
    shipments = page.seen.receivable

    def act(values: dict[str, Any]) -> None:
        if not values["arrivals"]:
            raise ValidationError("Nothing is marked as arrived.")
        circulation.receive(**page.acting, **values)

    return page.ask(
        bind(page.request, ReceiveForm, shipments=shipments),
        act,
        "The arrival is recorded.",
        template="circulation/receive",
        title="Record an arrival",
        nothing_to_do="" if shipments else "Nothing is on its way to you.",
    )


@round_page("circulation", "receive")
def correct(page: Page, pk: int) -> HttpResponse:
    shipment = by_pk(page.seen.shipments, pk)
    circulation.require_correctable(page.seen, shipment)
    return page.ask(
        bind(
            page.request,
            CorrectionForm,
            initial={"condition": shipment.condition, "remarks": shipment.remarks},
        ),
        lambda values: circulation.correct_condition(**page.acting, pk=pk, **values),
        "The arrival is corrected.",
        title=f"Correct the arrival of {shipment.anemometer} at {shipment.recipient}",
        lead="What was recorded before stays on record.",
        button="Correct",
    )


@require_POST
@round_page("circulation", "send")
def cancel(page: Page, pk: int) -> HttpResponse:
    circulation.cancel_shipment(**page.acting, pk=pk)
    return done(page.request, "The shipment is cancelled.", page.url("circulation"))


@round_page("circulation", "send")
def cancel_consignment(page: Page, pk: int) -> HttpResponse:
    consignment = CirculationView(page.seen).consignment(pk)
    circulation.require_sender(page.seen, consignment.first)
    return page.ask(
        bind(page.request, CancelShipmentForm),
        lambda values: circulation.cancel_consignment(**page.acting, pk=pk, **values),
        "The shipment is cancelled.",
        title=f"Cancel the shipment to {consignment.first.recipient}",
        lead=f"What has not arrived is then with {consignment.first.sender} again.",
        button="Cancel the shipment",
        nothing_to_do="" if consignment.under_way else "Nothing of this shipment is under way.",
    )


@round_page("plan", "edit_customs")
def edit_customs(page: Page) -> HttpResponse:
    return page.ask(
        bind(page.request, CustomsForm, anemometers=page.seen.anemometers),
        lambda values: customs.save_customs_details(**page.acting, **values),
        "The customs details are saved.",
        template="circulation/customs",
        title="Customs details",
        nothing_to_do="" if page.seen.anemometers else "Add the anemometers to the plan first.",
    )
