"""Field calibrations."""

from typing import Any

from django.http import Http404
from django.urls import URLPattern, URLResolver, include, path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.field.campaign import Campaign
from calibration.formats.field_campaigns import field_document
from calibration.formats.stored.settings_files import settings_from
from measnet_pt.laboratory.api.analyses import (
    AnalysisInputSerializer,
    AnalysisSerializer,
    about_it,
    input_of,
    made_from,
)
from measnet_pt.laboratory.api.base import PlainSerializer, UploadField, WorkspaceEndpoint
from measnet_pt.laboratory.models import Analysis, Calibration
from measnet_pt.laboratory.services import field
from measnet_pt.web.api import PDF, SVG, XLSX


class FieldCalibrationSerializer(AnalysisSerializer):
    inputs = AnalysisInputSerializer(many=True)
    result = serializers.SerializerMethodField(help_text="As measnet-cal field --json, once it is done.")

    class Meta(AnalysisSerializer.Meta):
        fields = [*AnalysisSerializer.Meta.fields, "inputs", "columns", "before", "result"]

    def get_result(self, analysis: Analysis) -> dict[str, Any] | None:
        return field_document(field.result_of(analysis)) if analysis.document else None


class LoggerFilesSerializer(PlainSerializer):
    title = serializers.CharField(max_length=200)
    logs = serializers.ListField(child=UploadField(), max_length=400, help_text="The logger's files.")
    periods = UploadField(required=False, help_text="Periods to leave out.")


class CampaignSerializer(PlainSerializer):
    campaign = serializers.DictField(help_text="As the key of that name in a result.")
    certificate = serializers.PrimaryKeyRelatedField(
        queryset=Calibration.objects, required=False, help_text="The reference's own calibration."
    )
    before = serializers.PrimaryKeyRelatedField(
        queryset=Analysis.objects, required=False, help_text="To compare with."
    )


class FieldCalibrations(WorkspaceEndpoint):
    @extend_schema(responses=AnalysisSerializer(many=True))
    def get(self, request: Request) -> Response:
        return self.page(self.workspace.analyses().filter(kind=field.KIND), AnalysisSerializer)

    @extend_schema(
        request={"multipart/form-data": LoggerFilesSerializer}, responses={201: FieldCalibrationSerializer}
    )
    def post(self, request: Request) -> Response:
        """Upload a campaign's files. The answer lists their columns."""
        draft = field.add_files(user=self.user, **self.writing(LoggerFilesSerializer))
        return Response(FieldCalibrationSerializer(draft).data, 201)


class OneFieldCalibration(WorkspaceEndpoint):
    @extend_schema(responses=FieldCalibrationSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(FieldCalibrationSerializer(self.workspace.analysis(field.KIND, pk)).data)


class Start(WorkspaceEndpoint):
    @extend_schema(
        request={"application/json": CampaignSerializer}, responses={202: FieldCalibrationSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Calculate it in the background. If it was started before, the answer is a new one, of the same files."""
        self.workspace.analysis(field.KIND, pk)
        values = self.parse(CampaignSerializer)
        values["campaign"] = settings_from(Campaign, values["campaign"])
        return Response(FieldCalibrationSerializer(field.start(user=self.user, pk=pk, **values)).data, 202)


def _made(name: str, *, dated: bool = False) -> Any:
    """By a function of the reports, which are slow to import."""

    def content(analysis: Analysis, place: int | None = None) -> bytes:
        from calibration.reports.field import plots, report

        result = field.result_of(analysis)
        if place is not None and not (
            1 <= place <= len(result.results) and (dated or result.results[place - 1].slope)
        ):
            raise Http404("There is no such anemometer, or it has no line.")
        make = getattr(plots if name.endswith("plot") else report, name)
        return bytes(
            make(result, *([] if place is None else [place - 1]), *(about_it(analysis) if dated else ()))
        )

    return content


_FILES = {
    "summary.pdf": ("summary-pdf", _made("summary_pdf", dated=True), PDF),
    "results.xlsx": ("xlsx", _made("field_workbook"), XLSX),
    "traces.svg": ("traces-svg", _made("traces_plot"), SVG),
    "boom.svg": ("boom-svg", _made("boom_plot"), SVG),
    "results/<int:place>/sheet.pdf": ("sheet-pdf", _made("sheet_pdf", dated=True), PDF),
    "results/<int:place>/fit.svg": ("fit-svg", _made("fit_plot"), SVG),
}
_one = [
    path("", OneFieldCalibration.as_view(), name="lab-field"),
    path("start/", Start.as_view(), name="lab-field-start"),
    path("inputs/<int:input>/", input_of(field.KIND), name="lab-field-input"),
    *(
        path(
            route, made_from(field.KIND, content, route[route.rindex(".") :], kind), name=f"lab-field-{name}"
        )
        for route, (name, content, kind) in _FILES.items()
    ),
]
routes: list[URLPattern | URLResolver] = [
    path("laboratory/campaigns/", FieldCalibrations.as_view(), name="lab-fields"),
    path("laboratory/campaigns/<int:pk>/", include(_one)),
]
