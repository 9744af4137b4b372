"""API routes for corrective actions after a failure (F.6)."""

from django.http import Http404, HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.rounds.api.cases import CaseEndpoint
from measnet_pt.rounds.api.serializers.cases import CaseSerializer
from measnet_pt.rounds.api.serializers.corrective_actions import ReevaluationSerializer, ResponseSerializer
from measnet_pt.rounds.services import corrective_actions
from measnet_pt.web.api import BYTES, binary, download


class Respond(CaseEndpoint):
    @extend_schema(request=ResponseSerializer, responses=CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        """Record the laboratory's cause, measures and evidence."""
        acting, values = self.acting(self.seen.own, self.seen.may_respond), self.parse(ResponseSerializer)
        file = values.pop("file", None)
        corrective_actions.respond(**acting, **values, file=file and Upload.of(file))
        return self.case_response()


class Reevaluate(CaseEndpoint):
    @extend_schema(request=ReevaluationSerializer, responses=CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        """Close the corrective action as effective, or send it back. For an expert of another institution."""
        corrective_actions.reevaluate(
            **self.acting(self.seen.is_outside_expert, self.seen.may_reevaluate),
            **self.parse(ReevaluationSerializer),
        )
        return self.case_response()


class StepFile(CaseEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, case_id: int, pk: int) -> HttpResponse:
        """Download a step's evidence or raw data."""
        step = self.seen.step(pk)
        return _stored(step.file_id, step.file_name)


class StepOriginal(CaseEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, case_id: int, pk: int) -> HttpResponse:
        """Download the follow-up's certificate, as it arrived."""
        step = self.seen.step(pk)
        return _stored(step.original_id, step.original_name)


def _stored(sha256: str | None, name: str) -> HttpResponse:
    if sha256 is None:
        raise Http404("This step has no such file.")
    return download(files.read(sha256), name)
