"""The routes by which a DAQ agent learns what waits for its tunnel, and says how a run stands."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory import tunnel_work
from measnet_pt.laboratory.api.agents import AgentEndpoint, AgentSerializer
from measnet_pt.laboratory.api.base import PlainSerializer
from measnet_pt.laboratory.models import Anemometer, OrderItem, RunState
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import agents, run_states
from measnet_pt.web.api import ModelFields, Number

_LONGEST = 10**9  # s


class AgentAnemometerSerializer(ModelFields):
    class Meta:
        model = Anemometer
        fields = ["id", "serial_number", *agents.OF_A_NEW_ANEMOMETER]


class AgentItemSerializer(PlainSerializer):
    anemometer = AgentAnemometerSerializer()
    condition = serializers.CharField()
    has_photo = serializers.SerializerMethodField(help_text="Its own, or its order's.")

    def get_has_photo(self, item: OrderItem) -> bool:
        return bool(item.photo_id or item.order.photo_id)


class AgentOrderSerializer(PlainSerializer):
    id = serializers.IntegerField(source="order.pk")
    reference = serializers.CharField(source="order.reference")
    customer = serializers.CharField(source="order.customer.name")
    converter = serializers.CharField(source="order.converter.identity", default="")
    tube_diameter_mm = serializers.FloatField(source="order.tube_diameter_mm", allow_null=True)
    misalignment_deg = serializers.FloatField(source="order.misalignment_deg", allow_null=True)
    mounting = serializers.CharField(source="order.mounting")
    orientation = serializers.CharField(source="order.orientation")
    configuration = serializers.CharField(source="order.configuration")
    items = AgentItemSerializer(many=True, help_text="Those that have no run yet.")


class AgentControlSerializer(PlainSerializer):
    anemometer = AgentAnemometerSerializer()
    date = serializers.DateField(allow_null=True, help_text="Of the last control run.")
    outcome = serializers.CharField(help_text="pass, fail, not_enough_data or unsound.")


class AgentWorkSerializer(AgentSerializer):
    control = AgentControlSerializer(allow_null=True)
    orders = AgentOrderSerializer(many=True)


class _Within(Number):
    def __init__(self, low: float, high: float, **options: Any) -> None:
        super().__init__(min_value=low, max_value=high, **options)


class AgentNewsSerializer(PlainSerializer):
    key = serializers.RegexField(r"^[0-9a-f]{32}\Z", help_text="New at each start or resumption.")
    serial_number = serializers.CharField(max_length=100)
    phase = serializers.ChoiceField(RunState.Phase.choices)
    seconds_since_start = _Within(0, _LONGEST)
    seconds_ago = _Within(0, _LONGEST, default=0, help_text="The age of this news.")
    stage = serializers.CharField(max_length=100, default="", allow_blank=True)
    speed = _Within(-1000, 1000, default=None, allow_null=True, help_text="The wind, in m/s.")
    seconds_left = _Within(0, _LONGEST, default=None, allow_null=True)
    reason = serializers.CharField(max_length=1000, default="", allow_blank=True)
    fan_stopped = serializers.BooleanField(default=False)


class Orders(AgentEndpoint):
    @extend_schema(responses=AgentWorkSerializer)
    def get(self, request: Request) -> Response:
        """List the items that wait for a run in this tunnel, and tell of its last control run."""
        workspace, tunnel = Workspace(self.token.operator), self.token.tunnel
        control = tunnel_work.control_state(workspace, tunnel)
        return self.answer(
            control=control and AgentControlSerializer(control).data,
            orders=AgentOrderSerializer(tunnel_work.open_orders(workspace, tunnel), many=True).data,
        )


class News(AgentEndpoint):
    @extend_schema(request=AgentNewsSerializer, responses=AgentSerializer)
    def post(self, request: Request) -> Response:
        """Say how a run stands. A halt is mailed to the run's owner, once. The answer holds no command."""
        run_states.take_news(token=self.token, **self.parse(AgentNewsSerializer))
        return self.answer()


routes = [
    path("agent/orders/", Orders.as_view(), name="lab-agent-orders"),
    path("agent/state/", News.as_view(), name="lab-agent-state"),
]
