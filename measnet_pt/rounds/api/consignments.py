"""API routes for anemometers that travel together as a case, and for the papers that go with them."""

from collections.abc import Callable

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds import shipping_papers
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.consignments import (
    CancelConsignmentSerializer,
    ConsignmentArrivalSerializer,
    ConsignmentSerializer,
    CustomsChangeSerializer,
    CustomsSerializer,
    NewConsignmentSerializer,
    RecipientSerializer,
)
from measnet_pt.rounds.queries.circulation import CirculationView
from measnet_pt.rounds.queries.rounds import by_pk
from measnet_pt.rounds.services import circulation, customs
from measnet_pt.web.api import PDF, binary, download


class _ConsignmentEndpoint(RoundEndpoint):
    def consignment(self, pk: int, status: int = 200) -> Response:
        found = CirculationView(self.current_view()).consignment(pk)
        return Response(ConsignmentSerializer(found).data, status)


class Consignments(_ConsignmentEndpoint):
    @extend_schema(responses=ConsignmentSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the shipments, with the anemometers that travelled together as one."""
        return self.page(CirculationView(self.seen).consignments, ConsignmentSerializer)

    @extend_schema(request=NewConsignmentSerializer, responses={201: ConsignmentSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Record that a case of anemometers was sent. For their holder and the coordinator."""
        acting, values = self.acting("send"), self.parse(NewConsignmentSerializer)
        inspections = {}
        for item in values.pop("items"):
            anemometer = item.pop("anemometer")
            inspections[anemometer] = circulation.Inspection(**item)
        if len({each.holder for each in self.seen.sendable if each.anemometer in inspections}) > 1:
            raise ValidationError(
                {"items": "These anemometers are in several places, so they are not one case."}
            )
        sent = circulation.send(**acting, anemometers=list(inspections), inspections=inspections, **values)
        return self.consignment(sent[0].pk, 201)


class ReceiveConsignment(_ConsignmentEndpoint):
    @extend_schema(request=ConsignmentArrivalSerializer, responses=ConsignmentSerializer)
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Record the arrival of a case, with each anemometer's condition. One that is left out stays under way."""
        acting = self.acting("receive")
        consignment = CirculationView(self.seen).consignment(pk)
        circulation.require_recipient(self.seen, consignment.first)
        shipments = {each.anemometer: each for each in consignment.shipments}
        values, arrivals = self.parse(ConsignmentArrivalSerializer), []
        for item in values.pop("items"):
            if (anemometer := item.pop("anemometer")) not in shipments:
                raise ValidationError({"items": f"{anemometer} is not in this shipment."})
            arrivals.append(circulation.Arrival(shipments[anemometer].pk, **item))
        circulation.receive(**acting, arrivals=arrivals, **values)
        return self.consignment(pk)


class CancelConsignment(_ConsignmentEndpoint):
    @extend_schema(request=CancelConsignmentSerializer, responses=ConsignmentSerializer)
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Cancel what is still under way of a case that was recorded by mistake."""
        acting, values = self.acting("send"), self.parse(CancelConsignmentSerializer)
        return self.consignment(circulation.cancel_consignment(**acting, pk=pk, **values)[0].pk)


class Customs(RoundEndpoint):
    @extend_schema(responses=CustomsSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List each anemometer's customs details."""
        return self.page(self.seen.anemometers, CustomsSerializer)

    @extend_schema(request=CustomsChangeSerializer, responses=CustomsSerializer(many=True))
    def post(self, request: Request, round_id: int) -> Response:
        """Change customs details. For the coordinator and the providing laboratory."""
        acting, details = self.acting("edit_customs"), {}
        for item in self.parse(CustomsChangeSerializer)["items"]:
            anemometer = item.pop("anemometer")
            details[anemometer.pk] = item
        customs.save_customs_details(**acting, details=details)
        return self.page(self.current_view().anemometers, CustomsSerializer)


def _paper(
    name: str, write: Callable[[shipping_papers.Papers], bytes]
) -> tuple[type[RoundEndpoint], type[RoundEndpoint]]:
    def file(papers: shipping_papers.Papers) -> HttpResponse:
        return download(write(papers), f"{name}-{papers.number}.pdf", PDF)

    class OfShipment(RoundEndpoint):
        @extend_schema(responses=binary(PDF))
        def get(self, request: Request, round_id: int, pk: int) -> HttpResponse:
            """Download this paper of a recorded shipment."""
            return file(shipping_papers.papers_of(CirculationView(self.seen), pk))

    class BeforeSending(RoundEndpoint):
        @extend_schema(parameters=[RecipientSerializer], responses=binary(PDF))
        def get(self, request: Request, round_id: int) -> HttpResponse:
            """Download this paper for the anemometers that the caller is about to send."""
            self.seen.access.require("send")
            which = RecipientSerializer(data=request.query_params)
            which.is_valid(raise_exception=True)
            pk = which.validated_data.get("recipient")
            recipient = None if pk is None else by_pk(self.seen.participations, pk)
            return file(shipping_papers.papers_before_sending(CirculationView(self.seen), recipient))

    return OfShipment, BeforeSending


PackingList, NextPackingList = _paper("packing-list", shipping_papers.packing_list)
Invoice, NextInvoice = _paper("pro-forma-invoice", shipping_papers.pro_forma_invoice)
