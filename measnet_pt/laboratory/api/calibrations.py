"""Calibrations and their certificates."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory import documents
from measnet_pt.laboratory.api import serializers as s
from measnet_pt.laboratory.api.base import WorkspaceEndpoint
from measnet_pt.laboratory.dossier import Dossier
from measnet_pt.laboratory.models import Calibration
from measnet_pt.laboratory.queries import Workspace, validity_of
from measnet_pt.laboratory.services import issuing, performing
from measnet_pt.laboratory.tunnel_checks import FailureCounts
from measnet_pt.records import files
from measnet_pt.rounds.api.submission_serializers import SubmissionSerializer
from measnet_pt.rounds.queries import view_of
from measnet_pt.web.api import BYTES, SVG, XLSX, Endpoint, binary, download

InFull = s.CalibrationInFullSerializer


class CalibrationEndpoint(WorkspaceEndpoint):
    def in_full(self, pk: int, status: int = 200) -> Response:
        dossier = Dossier(Workspace(self.user), pk)
        return Response(InFull(dossier.calibration, context={"dossier": dossier}).data, status)

    def acting(self, pk: int, serializer: type[s.Plain], *, partial: bool = False) -> dict[str, Any]:
        """Whoever cannot see the calibration hears that before any fault in their input."""
        self.workspace.calibration(pk)
        return {"user": self.user, "pk": pk, **self.parse(serializer, partial=partial)}


class Calibrations(CalibrationEndpoint):
    @extend_schema(parameters=[s.FilterSerializer], responses=s.CalibrationSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your laboratory's own, latest first."""
        found = self.workspace.calibrations(**self.query(s.FilterSerializer))
        return self.page(found, s.CalibrationSerializer, failures=FailureCounts(self.workspace))

    @extend_schema(request={"multipart/form-data": s.RunSerializer}, responses={201: InFull, 200: InFull})
    def post(self, request: Request) -> Response:
        """Upload a run. Sending the same file again returns its calibration, with status 200."""
        calibration, new = performing.upload(user=self.user, **self.writing(s.RunSerializer))
        return self.in_full(calibration.pk, 201 if new else 200)


class Export(WorkspaceEndpoint):
    @extend_schema(parameters=[s.FilterSerializer], responses=binary(XLSX))
    def get(self, request: Request) -> HttpResponse:
        found = self.workspace.calibrations(**self.query(s.FilterSerializer))
        return download(documents.calibrations_workbook(self.workspace, found), "calibrations.xlsx", XLSX)


class OneCalibration(CalibrationEndpoint):
    @extend_schema(responses=InFull)
    def get(self, request: Request, pk: int) -> Response:
        return self.in_full(pk)

    @extend_schema(request=s.CalibrationChangeSerializer, responses=InFull)
    def patch(self, request: Request, pk: int) -> Response:
        """Change it and calculate it again. With no values, update it from your lists."""
        return self.in_full(
            performing.change(**self.acting(pk, s.CalibrationChangeSerializer, partial=True)).pk
        )


def action(
    service: Callable[..., Calibration], serializer: type[s.Plain], description: str, status: int = 200
) -> Any:
    class Action(CalibrationEndpoint):
        @extend_schema(request=serializer, responses={status: InFull}, description=description)
        def post(self, request: Request, pk: int) -> Response:
            return self.in_full(service(**self.acting(pk, serializer)).pk, status)

    return Action.as_view()


def file(content: Callable[[Dossier], bytes], ending: str, media_type: str, description: str) -> Any:
    class File(WorkspaceEndpoint):
        @extend_schema(responses=binary(media_type), description=description)
        def get(self, request: Request, pk: int) -> HttpResponse:
            dossier = Dossier(self.workspace, pk)
            if media_type == SVG:
                return HttpResponse(content(dossier), content_type=SVG)
            return download(content(dossier), documents.file_name(dossier.calibration, ending), media_type)

    return File.as_view()


class Original(WorkspaceEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The run's file, as it arrived."""
        calibration = self.workspace.calibration(pk)
        return download(files.read(calibration.original_id), calibration.original_name)


class Submit(CalibrationEndpoint):
    @extend_schema(
        request=s.ToRoundSerializer, responses={201: SubmissionSerializer, 200: SubmissionSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Submit the certificate to an open round that expects this anemometer."""
        submission, new = issuing.submit_to_round(**self.acting(pk, s.ToRoundSerializer))
        seen = view_of(self.user, submission.anemometer.round_id).submission(submission.pk)
        return Response(SubmissionSerializer(seen).data, 201 if new else 200)


class Verify(Endpoint):
    authentication_classes = ()
    permission_classes = ()

    @extend_schema(responses=s.ValiditySerializer)
    def get(self, request: Request, key: str) -> Response:
        """Whether a certificate is valid, by the key in its QR code."""
        return Response(s.ValiditySerializer(validity_of(key)).data)
