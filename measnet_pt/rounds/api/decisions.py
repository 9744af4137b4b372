"""API routes for the experts' decisions on the cases."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.decisions import (
    CaseUnderReviewSerializer,
    DecisionSerializer,
    RulingSerializer,
)
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.services import decisions


class Decisions(RoundEndpoint):
    @extend_schema(responses=CaseUnderReviewSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List every case that needs a decision, with the one that stands. For coordinator and experts."""
        return self.page(ReviewView(self.seen).cases_under_review, CaseUnderReviewSerializer)

    @extend_schema(request=RulingSerializer, responses={201: DecisionSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Record the expert group's decision on a case. For an expert of another institution."""
        acting, new = self.acting("decide"), decisions.NewDecision(**self.parse(RulingSerializer))
        return Response(DecisionSerializer(decisions.decide(**acting, new_decisions=[new])[0]).data, 201)
