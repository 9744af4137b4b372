"""Field calibrations."""

from collections.abc import Callable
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
    input_file_view,
    pdf_heading,
    result_file_view,
)
from measnet_pt.laboratory.api.base import PlainSerializer, UploadField, WorkspaceEndpoint
from measnet_pt.laboratory.models import Analysis, Calibration
from measnet_pt.laboratory.services import field
from measnet_pt.web.api import PDF, SVG, XLSX

_NO_LINE = "There is no such anemometer, or it has no line."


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


class CampaignWithFileSerializer(CampaignSerializer):
    campaign = serializers.JSONField(help_text="As the key of that name in a result, written as JSON.")  # type: ignore[assignment]
    certificate_file = UploadField(
        required=False, help_text="The reference's certificate: a PDF, a table or JSON."
    )

    def validate_campaign(self, value: Any) -> Any:
        if not isinstance(value, dict):
            raise serializers.ValidationError("Give a JSON object.")
        return value


class FieldCalibrations(WorkspaceEndpoint):
    @extend_schema(responses=AnalysisSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List your laboratory's field calibrations."""
        return self.page(self.workspace.analyses().filter(kind=field.KIND), AnalysisSerializer)

    @extend_schema(
        request={"multipart/form-data": LoggerFilesSerializer}, responses={201: FieldCalibrationSerializer}
    )
    def post(self, request: Request) -> Response:
        """Upload a campaign's files. The answer lists their columns."""
        draft = field.add_files(user=self.user, **self.parse_as_member(LoggerFilesSerializer))
        return Response(FieldCalibrationSerializer(draft).data, 201)


class OneFieldCalibration(WorkspaceEndpoint):
    @extend_schema(responses=FieldCalibrationSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return a field calibration with its stage, and its result once it is done."""
        return Response(FieldCalibrationSerializer(self.workspace.analysis(field.KIND, pk)).data)


class Start(WorkspaceEndpoint):
    @extend_schema(
        request={"application/json": CampaignSerializer, "multipart/form-data": CampaignWithFileSerializer},
        responses={202: FieldCalibrationSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Start the calculation in the background.

        If it was started before, the answer is a new one, of the same files.
        """
        self.workspace.analysis(field.KIND, pk)
        is_form = request.content_type.startswith("multipart/")
        values = self.parse(CampaignWithFileSerializer if is_form else CampaignSerializer)
        values["campaign"] = settings_from(Campaign, values["campaign"])
        return Response(FieldCalibrationSerializer(field.start(user=self.user, pk=pk, **values)).data, 202)


# The reports are slow to import, so each of these loads its own when it is first needed.
def _summary_pdf(analysis: Analysis) -> bytes:
    from calibration.reports.field.report import summary_pdf

    return summary_pdf(field.result_of(analysis), *pdf_heading(analysis))


def _field_workbook(analysis: Analysis) -> bytes:
    from calibration.reports.field.report import field_workbook

    return field_workbook(field.result_of(analysis))


def _traces_plot(analysis: Analysis) -> bytes:
    from calibration.reports.field.plots import traces_plot

    return traces_plot(field.result_of(analysis))


def _boom_plot(analysis: Analysis) -> bytes:
    from calibration.reports.field.plots import boom_plot

    return boom_plot(field.result_of(analysis))


def _sheet_pdf(analysis: Analysis, place: int) -> bytes:
    from calibration.reports.field.report import sheet_pdf

    result = field.result_of(analysis)
    if not 1 <= place <= len(result.results):
        raise Http404(_NO_LINE)
    return sheet_pdf(result, place - 1, *pdf_heading(analysis))


def _fit_plot(analysis: Analysis, place: int) -> bytes:
    from calibration.reports.field.plots import fit_plot

    result = field.result_of(analysis)
    if not (1 <= place <= len(result.results) and result.results[place - 1].slope):
        raise Http404(_NO_LINE)
    return fit_plot(result, place - 1)


_FILES: dict[str, tuple[str, Callable[..., bytes], str, str]] = {
    "summary.pdf": ("summary-pdf", _summary_pdf, PDF, "Download the summary with every anemometer's sheet."),
    "results.xlsx": ("xlsx", _field_workbook, XLSX, "Download the results as a workbook."),
    "traces.svg": ("traces-svg", _traces_plot, SVG, "Draw the speeds and the direction over time."),
    "boom.svg": (
        "boom-svg",
        _boom_plot,
        SVG,
        "Draw the correlation and the share within the band, along the boom.",
    ),
    "results/<int:place>/sheet.pdf": ("sheet-pdf", _sheet_pdf, PDF, "Download one anemometer's sheet."),
    "results/<int:place>/fit.svg": (
        "fit-svg",
        _fit_plot,
        SVG,
        "Draw one anemometer's line and its deviations.",
    ),
}
_one = [
    path("", OneFieldCalibration.as_view(), name="lab-field"),
    path("start/", Start.as_view(), name="lab-field-start"),
    path("inputs/<int:input>/", input_file_view(field.KIND), name="lab-field-input"),
    *(
        path(
            route,
            result_file_view(field.KIND, content, route[route.rindex(".") :], kind, description),
            name=f"lab-field-{name}",
        )
        for route, (name, content, kind, description) in _FILES.items()
    ),
]
routes: list[URLPattern | URLResolver] = [
    path("laboratory/campaigns/", FieldCalibrations.as_view(), name="lab-fields"),
    path("laboratory/campaigns/<int:pk>/", include(_one)),
]
