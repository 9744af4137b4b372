"""API routes for what is new to the caller in a round's plan."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.plans import AmendmentSerializer, ChangeSerializer
from measnet_pt.rounds.queries.plan_news import PlanNews
from measnet_pt.rounds.services.plan_news import mark_amendments_read


class PlanNewsSerializer(serializers.Serializer[Any]):
    nominated_by = serializers.CharField(allow_null=True, help_text="Who has just nominated the caller.")
    changes_since_acceptance = ChangeSerializer(many=True)
    unread_amendments = AmendmentSerializer(many=True)


class AmendmentsReadSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField(
        min_value=1, max_value=10**6, help_text="The last one that you have read."
    )


class News(RoundEndpoint):
    @extend_schema(responses=PlanNewsSerializer)
    def get(self, request: Request, round_id: int) -> Response:
        """Return what is new to the caller: a nomination, changes since the last acceptance, and amendments."""
        return Response(PlanNewsSerializer(PlanNews(self.seen)).data)


class MarkAmendmentsRead(RoundEndpoint):
    @extend_schema(request=AmendmentsReadSerializer, responses=PlanNewsSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Take amendments off the caller's home page."""
        mark_amendments_read(**self.acting("read_amendments"), **self.parse(AmendmentsReadSerializer))
        return Response(PlanNewsSerializer(PlanNews(self.current_view())).data)
