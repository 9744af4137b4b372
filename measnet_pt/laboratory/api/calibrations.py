"""Uploading, reading and changing calibrations."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.formats.stored.documents import to_document
from calibration.formats.stored.tunnel_documents import calibration_document
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.api.base import (
    PlainSerializer,
    SearchSerializer,
    UploadField,
    WorkspaceEndpoint,
)
from measnet_pt.laboratory.calibration_workflow import CalibrationWorkflow
from measnet_pt.laboratory.documents.calibrations import (
    calibration_plot,
    calibrations_workbook,
    file_name,
    photo_jpeg,
    result_workbook,
    samples_plot,
)
from measnet_pt.laboratory.models import (
    Anemometer,
    Calibration,
    State,
)
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import calibrations
from measnet_pt.laboratory.tunnel_checks import FailureCounts
from measnet_pt.records import files
from measnet_pt.rounds.models import Stage
from measnet_pt.web.api import BYTES, SVG, XLSX, Day, ModelFields, binary, download, streamed_download


def _order_id(help_text: str = "", **options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(
        required=False, allow_null=True, min_value=1, max_value=2**62, help_text=help_text, **options
    )


class FilterSerializer(SearchSerializer):
    order_id = _order_id(source="order")
    state = serializers.ChoiceField(State.choices, required=False, allow_blank=True)
    tunnel = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=2**62)
    customer = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=2**62)
    anemometer = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=2**62)
    date_from = Day(required=False, allow_null=True)
    date_to = Day(required=False, allow_null=True)


class CalibrationSerializer(ModelFields):
    failed_checks = serializers.SerializerMethodField()
    order_id = serializers.IntegerField(source="item.order_id", allow_null=True)
    serial_number = serializers.CharField(source="anemometer.serial_number")
    number = serializers.CharField(source="issued.number", allow_null=True)
    revision = serializers.IntegerField(source="issued.revision", allow_null=True)
    performed_by = serializers.CharField()
    checked_by = serializers.CharField(allow_null=True)
    approved_by = serializers.CharField(source="issued.approved_by", allow_null=True)

    class Meta:
        model = Calibration
        fields = [
            *(
                "id",
                "state",
                "version",
                "number",
                "revision",
                "tunnel",
                "serial_number",
                "order_id",
                *calibrations.EDITABLE,
            ),
            *("slope", "offset", "output_unit", "failed_checks", "exclusions", "original_name"),
            *("performed_by", "checked_by", "approved_by", "replaces", "reason", "end_reason"),
        ]

    def get_failed_checks(self, calibration: Calibration) -> int:
        failures: FailureCounts = self.context["failures"]
        return failures.of(calibration)


class OpeningSerializer(PlainSerializer):
    round = serializers.IntegerField(source="round.pk")
    anemometer = serializers.IntegerField(source="slot.anemometer.pk")
    stage = serializers.ChoiceField(Stage.choices, source="slot.stage")
    submitted = serializers.BooleanField()


class CalibrationInFullSerializer(CalibrationSerializer):
    """A calibration with its result, and with what can be done with it next."""

    result = serializers.SerializerMethodField(help_text="As `measnet-cal tunnel --json` gives it.")
    standards = serializers.SerializerMethodField()
    deviations = serializers.SerializerMethodField()
    obstacles = serializers.SerializerMethodField(help_text="To its approval.")
    openings = serializers.SerializerMethodField(help_text="Where it can be submitted.")

    class Meta(CalibrationSerializer.Meta):
        fields = [
            *CalibrationSerializer.Meta.fields,
            "result",
            "standards",
            "deviations",
            "obstacles",
            "openings",
        ]

    @property
    def workflow(self) -> CalibrationWorkflow:
        workflow: CalibrationWorkflow = self.context["workflow"]
        return workflow

    def get_result(self, calibration: Calibration) -> dict[str, Any]:
        document = calibration_document(calibration.record.result, self.workflow.findings)
        return document | {"checks": [vars(check) for check in self.workflow.record.checks]}

    def get_failed_checks(self, calibration: Calibration) -> int:
        return len(self.workflow.record.failed)

    def get_deviations(self, calibration: Calibration) -> dict[str, str]:
        return self.workflow.record.deviations

    def get_standards(self, calibration: Calibration) -> list[dict[str, Any]]:
        return list(to_document(calibration.record)["standards"])

    def get_obstacles(self, calibration: Calibration) -> list[str]:
        return self.workflow.obstacles

    @extend_schema_field(OpeningSerializer(many=True))
    def get_openings(self, calibration: Calibration) -> Any:
        return OpeningSerializer(self.workflow.round_slots, many=True).data


class RunSerializer(ModelFields):
    file = UploadField(help_text="CSV, text, xlsx, xls, ods or TDMS.")
    tunnel = serializers.PrimaryKeyRelatedField(
        queryset=WindTunnel.objects, required=False, help_text="Needed if you have several."
    )
    anemometer = serializers.PrimaryKeyRelatedField(
        queryset=Anemometer.objects,
        required=False,
        help_text="Needed unless the file names one on your list.",
    )
    order_id = _order_id("The order that it joins. By default the one that waits for its anemometer, if any.")
    as_pattern = serializers.BooleanField(
        default=False,
        help_text="The file names its anemometer. If that is new, add it as a copy of `anemometer`.",
    )
    date = Day(required=False, help_text="By default that in the file, or else today.")
    photo = UploadField(required=False)
    exclude = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Steps to leave out."
    )
    reason = serializers.CharField(required=False, max_length=500, help_text="Why they are left out.")

    class Meta:
        model = Calibration
        fields = [
            "file",
            "tunnel",
            "anemometer",
            "as_pattern",
            "order_id",
            "date",
            "photo",
            "exclude",
            "reason",
            *calibrations.DETAILS,
        ]


class VersionSerializer(PlainSerializer):
    version = serializers.IntegerField(
        required=False, help_text="Refuse it if the calibration is at another."
    )


class CalibrationChangeSerializer(VersionSerializer, ModelFields):
    order_id = _order_id("The order that it joins. With null it leaves its order.")
    photo = UploadField(required=False)

    class Meta:
        model = Calibration
        fields = [*calibrations.EDITABLE, "order_id", "photo", "version"]


class TunnelStepSerializer(PlainSerializer):
    step = serializers.CharField()


class StepExclusionSerializer(TunnelStepSerializer):
    reason = serializers.CharField(max_length=500)


class CalibrationEndpoint(WorkspaceEndpoint):
    def in_full(self, pk: int, status: int = 200) -> Response:
        workflow = CalibrationWorkflow(Workspace(self.user), pk)
        return Response(
            CalibrationInFullSerializer(workflow.calibration, context={"workflow": workflow}).data, status
        )

    def service_arguments(
        self, pk: int, serializer: type[PlainSerializer], *, partial: bool = False
    ) -> dict[str, Any]:
        """Return a service's arguments.

        Whoever cannot see the calibration hears that before any fault in their input.
        """
        self.workspace.calibration(pk)
        return {"user": self.user, "pk": pk, **self.parse(serializer, partial=partial)}


class Calibrations(CalibrationEndpoint):
    @extend_schema(parameters=[FilterSerializer], responses=CalibrationSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List your laboratory's calibrations, latest first."""
        found = self.workspace.calibrations(**self.query(FilterSerializer))
        return self.page(found, CalibrationSerializer, failures=FailureCounts(self.workspace))

    @extend_schema(
        request={"multipart/form-data": RunSerializer},
        responses={201: CalibrationInFullSerializer, 200: CalibrationInFullSerializer},
    )
    def post(self, request: Request) -> Response:
        """Upload a run. Sending the same file again returns its calibration, with status 200."""
        calibration, new = calibrations.upload(user=self.user, **self.parse_as_member(RunSerializer))
        return self.in_full(calibration.pk, 201 if new else 200)


class Export(WorkspaceEndpoint):
    @extend_schema(parameters=[FilterSerializer], responses=binary(XLSX))
    def get(self, request: Request) -> HttpResponseBase:
        """Download the list of calibrations as a workbook."""
        found = self.workspace.calibrations(**self.query(FilterSerializer))
        return streamed_download(calibrations_workbook(self.workspace, found), "calibrations.xlsx", XLSX)


class OneCalibration(CalibrationEndpoint):
    @extend_schema(responses=CalibrationInFullSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return a calibration with its result, its checks and the obstacles to its approval."""
        return self.in_full(pk)

    @extend_schema(request=CalibrationChangeSerializer, responses=CalibrationInFullSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Change a calibration and calculate it again. With no values, update it from your lists."""
        return self.in_full(
            calibrations.change(**self.service_arguments(pk, CalibrationChangeSerializer, partial=True)).pk
        )


def action_route(
    name: str,
    service: Callable[..., Calibration],
    serializer: type[PlainSerializer],
    description: str,
    status: int = 200,
) -> URLPattern:
    """Return the route that calls a service on one calibration, and answers with the calibration in full."""

    class Action(CalibrationEndpoint):
        @extend_schema(
            request=serializer, responses={status: CalibrationInFullSerializer}, description=description
        )
        def post(self, request: Request, pk: int) -> Response:
            return self.in_full(service(**self.service_arguments(pk, serializer)).pk, status)

    return path(f"calibrations/<int:pk>/{name}/", Action.as_view(), name=f"lab-{name}")


def file_route(
    name: str, content: Callable[[CalibrationWorkflow], bytes], ending: str, media_type: str, description: str
) -> URLPattern:
    """Return the route that serves one of a calibration's files. `ending` ends the name of the download."""

    class File(WorkspaceEndpoint):
        @extend_schema(responses=binary(media_type), description=description)
        def get(self, request: Request, pk: int) -> HttpResponse:
            workflow = CalibrationWorkflow(self.workspace, pk)
            if media_type == SVG:
                return HttpResponse(content(workflow), content_type=SVG)
            return download(content(workflow), file_name(workflow.calibration, ending), media_type)

    return path(f"calibrations/<int:pk>/{name}", File.as_view(), name=f"lab-{name.replace('.', '-')}")


class Original(WorkspaceEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Download the run's file, as it arrived."""
        calibration = self.workspace.calibration(pk)
        return download(files.read(calibration.original_id), calibration.original_name)


routes = [
    path("calibrations/", Calibrations.as_view(), name="lab-calibrations"),
    path("calibrations.xlsx", Export.as_view(), name="lab-calibrations-export"),
    path("calibrations/<int:pk>/", OneCalibration.as_view(), name="lab-calibration"),
    path("calibrations/<int:pk>/original", Original.as_view(), name="lab-original"),
    action_route(
        "exclude",
        calibrations.exclude_step,
        StepExclusionSerializer,
        "Leave a step out, and calculate again.",
    ),
    action_route(
        "include", calibrations.include_step, TunnelStepSerializer, "Let an excluded step count again."
    ),
    file_route(
        "calibration.xlsx",
        result_workbook,
        ".xlsx",
        XLSX,
        "Download the points, budgets and checks at full precision.",
    ),
    file_route(
        "photo.jpg", photo_jpeg, ".jpg", "image/jpeg", "Download the photo, as the certificate shows it."
    ),
    file_route("plot.svg", calibration_plot, ".svg", SVG, "Draw the calibration line and its residuals."),
    file_route("samples.svg", samples_plot, ".svg", SVG, "Draw the samples of each step."),
]
