"""API routes for step 1 of Annex B: whether an anemometer is kept or discarded."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.integrity import (
    IntegrityChoicesSerializer,
    IntegrityDecisionSerializer,
    IntegritySerializer,
)
from measnet_pt.rounds.services import integrity


class Integrity(RoundEndpoint):
    @extend_schema(responses=IntegritySerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the drift and the decision of step 1 for each anemometer. What is sealed from the caller is null."""
        return self.page(self.seen.integrity, IntegritySerializer)


class DecideIntegrity(RoundEndpoint):
    @extend_schema(request=IntegrityDecisionSerializer, responses=IntegritySerializer)
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Keep or discard the anemometer. For the providing laboratory."""
        integrity.decide_integrity(
            **self.acting("decide_integrity"), pk=pk, **self.parse(IntegrityDecisionSerializer)
        )
        return Response(
            IntegritySerializer(next(i for i in self.current_view().integrity if i.anemometer.pk == pk)).data
        )


class DecideStep1(RoundEndpoint):
    @extend_schema(request=IntegrityChoicesSerializer, responses=IntegritySerializer(many=True))
    def post(self, request: Request, round_id: int) -> Response:
        """Keep or discard several anemometers. Either all are decided or none."""
        acting, values = self.acting("decide_integrity"), self.parse(IntegrityChoicesSerializer)
        choices = [integrity.IntegrityChoice(**each) for each in values["decisions"]]
        integrity.decide_step_1(**acting, choices=choices)
        return self.page(self.current_view().integrity, IntegritySerializer)
