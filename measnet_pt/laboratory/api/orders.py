"""Orders and their items."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory.api.base import WorkspaceEndpoint
from measnet_pt.laboratory.models import Order
from measnet_pt.laboratory.services import orders
from measnet_pt.web.api import ModelFields


class OrderSerializer(ModelFields):
    class Meta:
        model = Order
        fields = ["id", *orders.FIELDS]


class Orders(WorkspaceEndpoint):
    @extend_schema(responses=OrderSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List your laboratory's orders, latest first."""
        return self.page(self.workspace.orders(), OrderSerializer)

    @extend_schema(request=OrderSerializer, responses={201: OrderSerializer})
    def post(self, request: Request) -> Response:
        """Add an order."""
        order = orders.create(user=self.user, **self.parse_as_member(OrderSerializer))
        return Response(OrderSerializer(order).data, 201)


class OneOrder(WorkspaceEndpoint):
    @extend_schema(responses=OrderSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return an order."""
        return Response(OrderSerializer(self.workspace.order(pk)).data)


routes = [
    path("laboratory/orders/", Orders.as_view(), name="lab-orders"),
    path("laboratory/orders/<int:pk>/", OneOrder.as_view(), name="lab-order"),
]
