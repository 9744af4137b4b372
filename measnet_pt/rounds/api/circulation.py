"""API routes for the circulation: shipments of the anemometers between the laboratories."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.circulation import (
    ArrivalCorrectionSerializer,
    ArrivalSerializer,
    SendSerializer,
    ShipmentSerializer,
    WhereaboutsSerializer,
)
from measnet_pt.rounds.services import circulation


class Circulation(RoundEndpoint):
    @extend_schema(responses=WhereaboutsSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List where the anemometers are. A participant gets those that it has, has sent or awaits."""
        return self.page(self.seen.whereabouts, WhereaboutsSerializer)


class Shipments(RoundEndpoint):
    @extend_schema(responses=ShipmentSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the shipments. A participant gets those from it and to it."""
        return self.page(self.seen.shipments, ShipmentSerializer)

    @extend_schema(request=SendSerializer, responses={201: ShipmentSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Record that an anemometer was sent. For its holder and the coordinator."""
        acting, values = self.acting("send"), self.parse(SendSerializer)
        shipments = circulation.send(**acting, anemometers=[values.pop("anemometer")], **values)
        return Response(ShipmentSerializer(shipments[0]).data, 201)


class Receive(RoundEndpoint):
    @extend_schema(request=ArrivalSerializer, responses=ShipmentSerializer)
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Record that a shipment has arrived, and in what condition. For its recipient and the coordinator."""
        acting, values = self.acting("receive"), self.parse(ArrivalSerializer)
        received_on = values.pop("received_on", None)
        shipments = circulation.receive(
            **acting, arrivals=[circulation.Arrival(pk, **values)], received_on=received_on
        )
        return Response(ShipmentSerializer(shipments[0]).data)


class CorrectArrival(RoundEndpoint):
    @extend_schema(request=ArrivalCorrectionSerializer, responses=ShipmentSerializer)
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Correct the condition in which an anemometer arrived. For its recipient and the coordinator."""
        acting, values = self.acting("receive"), self.parse(ArrivalCorrectionSerializer)
        return Response(ShipmentSerializer(circulation.correct_condition(**acting, pk=pk, **values)).data)


class CancelShipment(RoundEndpoint):
    @extend_schema(request=None, responses=ShipmentSerializer)
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Cancel a shipment that was recorded by mistake. For its sender and the coordinator."""
        return Response(ShipmentSerializer(circulation.cancel_shipment(**self.acting("send"), pk=pk)).data)
