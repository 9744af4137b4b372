"""Firmness, other estimators, bias and ambient conditions. All of it is by code, and only informs."""

from dataclasses import asdict
from types import ModuleType
from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.proficiency import diagnosis, firmness
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.diagnosis import BiasSerializer, PairSerializer
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.web.api import SVG, binary
from measnet_pt.web.schema import schema_of


def _plots() -> ModuleType:
    from calibration.reports.rounds import diagnostic_plots  # matplotlib is slow to import.

    return diagnostic_plots


def _list_of(kind: type) -> dict[int, Any]:
    return {200: {"type": "object", "properties": {"results": {"type": "array", "items": schema_of(kind)}}}}


class Firmness(RoundEndpoint):
    @extend_schema(responses=_list_of(firmness.Variant))
    def get(self, request: Request, round_id: int) -> Response:
        """List the verdicts under other readings of Annex B, and with each anemometer and contributor left out."""
        return Response({"results": [asdict(each) for each in ReviewView(self.seen).variants()]})


class Estimators(RoundEndpoint):
    @extend_schema(responses=_list_of(diagnosis.OtherEstimates))
    def get(self, request: Request, round_id: int, pk: int) -> Response:
        """List other consensus values at each of the anemometer's points, with z, z′, ζ and En."""
        return Response({"results": [asdict(each) for each in ReviewView(self.seen).other_estimates(pk)]})


class Bias(RoundEndpoint):
    @extend_schema(responses=BiasSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List each participant's mean deviation by speed and by type of anemometer."""
        return self.page(ReviewView(self.seen).biases(), BiasSerializer)


class Influences(RoundEndpoint):
    @extend_schema(responses=_list_of(diagnosis.Influence))
    def get(self, request: Request, round_id: int) -> Response:
        """List how deviation depends on temperature, pressure, density and turbulence. For coordinator and experts."""
        return Response({"results": [asdict(each) for each in ReviewView(self.seen).influences()]})


class InfluencePlot(RoundEndpoint):
    @extend_schema(responses=binary(SVG))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """Plot the deviation against the ambient conditions. For coordinator and experts."""
        influences = ReviewView(self.seen).influences()
        return HttpResponse(_plots().influence_plot(influences), content_type=SVG)


class BiasPlot(RoundEndpoint):
    @extend_schema(responses=binary(SVG))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """Plot each participant's mean deviation by speed and by type of anemometer."""
        review = ReviewView(self.seen)
        arguments = review.evaluation, review.anemometer_types(), self.seen.own_codes
        return HttpResponse(_plots().bias_plot(*arguments), content_type=SVG)


class YoudenPlot(RoundEndpoint):
    @extend_schema(parameters=[PairSerializer], responses=binary(SVG))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """Plot each participant's mean deviation on one anemometer against that on another."""
        evaluation = self.seen.stored_evaluation.evaluation
        pair = PairSerializer(data=request.query_params)
        pair.is_valid(raise_exception=True)
        labels = (self.seen.evaluated_anemometer(pk).label for pk in pair.validated_data.values())
        return HttpResponse(_plots().youden_plot(evaluation, *labels, self.seen.own_codes), content_type=SVG)
