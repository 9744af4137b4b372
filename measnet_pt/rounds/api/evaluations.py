"""API routes for a round's evaluation by Annex B."""

from types import ModuleType

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.formats.stored.documents import RoundInputs
from calibration.proficiency import Evaluation as EvaluationResult
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.evaluations import CodeSerializer
from measnet_pt.web.api import SVG, binary
from measnet_pt.web.schema import schema_of


def _plots() -> ModuleType:
    from calibration.reports.rounds import plots  # matplotlib is slow to import.

    return plots


class Evaluation(RoundEndpoint):
    @extend_schema(responses={200: schema_of(EvaluationResult)})
    def get(self, request: Request, round_id: int) -> Response:
        """Return the evaluation as `measnet-cal pt --json` does, by code, with `software_version` and `sha256`."""
        stored = self.seen.stored_evaluation
        return Response(
            {**stored.result, "software_version": stored.software_version, "sha256": stored.sha256}
        )


class Inputs(RoundEndpoint):
    @extend_schema(responses={200: schema_of(RoundInputs)})
    def get(self, request: Request, round_id: int) -> Response:
        """Return what the evaluation was computed from. For coordinator and experts."""
        return Response(self.seen.evaluation_inputs())


class Codes(RoundEndpoint):
    @extend_schema(responses=CodeSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List who is behind each code. A participant gets only its own."""
        return self.page(list(self.seen.key.values()), CodeSerializer)


class VerdictPlot(RoundEndpoint):
    @extend_schema(responses=binary(SVG))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """Plot each participant's compliance factor and E against their limits."""
        evaluation = self.seen.stored_evaluation.evaluation
        return HttpResponse(_plots().verdict_plot(evaluation, self.seen.own_codes), content_type=SVG)


class DeviationPlot(RoundEndpoint):
    @extend_schema(responses=binary(SVG))
    def get(self, request: Request, round_id: int, pk: int) -> HttpResponse:
        """Plot each participant's deviation on one anemometer against the limit of step 5."""
        evaluation, label = self.seen.stored_evaluation.evaluation, self.seen.evaluated_anemometer(pk).label
        return HttpResponse(_plots().deviation_plot(evaluation, label, self.seen.own_codes), content_type=SVG)


class ParticipantPlot(RoundEndpoint):
    @extend_schema(responses=binary(SVG))
    def get(self, request: Request, round_id: int, code: str) -> HttpResponse:
        """Plot one participant's deviation and E at each anemometer and speed."""
        evaluation = self.seen.stored_evaluation.evaluation
        return HttpResponse(_plots().participant_plot(evaluation, self.seen.score(code)), content_type=SVG)
