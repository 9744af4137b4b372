"""The quality control anemometer, its runs and their chart."""

from django.http import HttpResponse, HttpResponseBase
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.formats.stored.documents import to_document
from calibration.procedure_requirements import verdict_of
from calibration.studies.catalogue import KINDS
from measnet_pt.laboratory.api.base import (
    PlainSerializer,
    TunnelEndpoint,
    UploadField,
    WhySerializer,
)
from measnet_pt.laboratory.control_charts import SeriesChart
from measnet_pt.laboratory.documents.control_runs import control_runs_workbook
from measnet_pt.laboratory.models import (
    ControlRecord,
    ControlSeries,
)
from measnet_pt.laboratory.services import control_runs
from measnet_pt.records import files
from measnet_pt.web.api import BYTES, SVG, XLSX, Day, ModelFields, binary, download, streamed_download
from measnet_pt.web.picker import PickedColumns


class ControlSeriesSerializer(ModelFields):
    class Meta:
        model = ControlSeries
        fields = ["id", *control_runs.SERIES_FIELDS]


class SeriesChoiceSerializer(PlainSerializer):
    series = serializers.IntegerField(
        default=None, min_value=1, max_value=2**62, help_text="By default the latest."
    )


class ControlRecordSerializer(ModelFields):
    class Meta:
        model = ControlRecord
        fields = ["id", "series", "date", "slope", "offset", "operator", "remarks", "set_aside", "only_at_10"]


class JudgedRunSerializer(PlainSerializer):
    run = ControlRecordSerializer()
    deviation_percent = serializers.FloatField(
        source="point.deviation_percent", allow_null=True, help_text="At 10 m/s."
    )
    deviation_at_4_percent = serializers.FloatField(source="point.deviation_at_4_percent", allow_null=True)
    deviation_at_16_percent = serializers.FloatField(source="point.deviation_at_16_percent", allow_null=True)
    status = serializers.CharField(
        source="point.status", allow_null=True, help_text="pass, fail or not_enough_data."
    )


class ControlTableSerializer(PlainSerializer):
    file = UploadField()
    columns = PickedColumns()


class NewControlRunSerializer(PlainSerializer):
    file = UploadField()
    date = Day(required=False, help_text="By default that in the file, or else today.")


class ImportedRunsSerializer(PlainSerializer):
    imported = serializers.IntegerField(help_text="Those that were not on the chart already.")


class Series(TunnelEndpoint):
    @extend_schema(responses=ControlSeriesSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List the tunnel's series of control runs, the present one first."""
        return self.page(self.qualification.series, ControlSeriesSerializer)

    @extend_schema(request=ControlSeriesSerializer, responses={201: ControlSeriesSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Name the quality control anemometer, which begins a new baseline."""
        return Response(
            ControlSeriesSerializer(
                control_runs.start_series(**self.service_arguments(ControlSeriesSerializer))
            ).data,
            201,
        )


class ChartEndpoint(TunnelEndpoint):
    @property
    def chart(self) -> SeriesChart:
        return self.qualification.chart_of(self.query(SeriesChoiceSerializer)["series"])


class ControlChart(ChartEndpoint):
    @extend_schema(parameters=[SeriesChoiceSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """Return the control chart, as `measnet-cal control-chart --json` gives it."""
        result = self.chart.result
        return Response({"verdict": verdict_of(result.checks), **to_document(result)})


class ControlPlot(ChartEndpoint):
    @extend_schema(parameters=[SeriesChoiceSerializer], responses=binary(SVG))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Draw the control chart."""
        return HttpResponse(KINDS["control-chart"].plot(self.chart.result), content_type=SVG)


class ControlExport(ChartEndpoint):
    @extend_schema(parameters=[SeriesChoiceSerializer], responses=binary(XLSX))
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Download the control runs that count as a workbook."""
        return streamed_download(control_runs_workbook(self.chart), "control-runs.xlsx", XLSX)


class ControlRuns(ChartEndpoint):
    @extend_schema(parameters=[SeriesChoiceSerializer], responses=JudgedRunSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List a series's control runs with their outcomes, latest first."""
        return self.page(
            [{"run": run, "point": point} for run, point in self.chart.rows], JudgedRunSerializer
        )

    @extend_schema(
        request={"multipart/form-data": NewControlRunSerializer},
        responses={201: JudgedRunSerializer, 200: JudgedRunSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Add a run from its samples. Sending the same file again returns it, with status 200."""
        run, new = control_runs.add_run(**self.service_arguments(NewControlRunSerializer))
        point = dict(self.qualification.chart_of(run.series_id).rows)[run]
        return Response(JudgedRunSerializer({"run": run, "point": point}).data, 201 if new else 200)


class ImportRuns(TunnelEndpoint):
    @extend_schema(request={"multipart/form-data": ControlTableSerializer}, responses=ImportedRunsSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Add control runs from a table of dates, slopes and offsets."""
        return Response(
            {"imported": control_runs.import_runs(**self.service_arguments(ControlTableSerializer))}
        )


class SetRunAside(TunnelEndpoint):
    @extend_schema(request=WhySerializer, responses=ControlRecordSerializer)
    def post(self, request: Request, pk: int, run: int) -> Response:
        """Leave a control run out of the chart and the baseline. It stays on record."""
        return Response(
            ControlRecordSerializer(
                control_runs.set_run_aside(run=run, **self.service_arguments(WhySerializer))
            ).data
        )


class RunOriginal(TunnelEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, pk: int, run: int) -> HttpResponse:
        """Download the file that a control run came from."""
        found = self.qualification.control_record(run)
        return download(files.read(found.original_id), found.original_name)


_CONTROL = "laboratory/tunnels/<int:pk>/control"
routes = [
    path(f"{_CONTROL}/", ControlChart.as_view(), name="lab-control"),
    path(f"{_CONTROL}/series/", Series.as_view(), name="lab-series"),
    path(f"{_CONTROL}/chart.svg", ControlPlot.as_view(), name="lab-control-svg"),
    path(f"{_CONTROL}/runs.xlsx", ControlExport.as_view(), name="lab-control-xlsx"),
    path(f"{_CONTROL}/runs/", ControlRuns.as_view(), name="lab-control-runs"),
    path(f"{_CONTROL}/import/", ImportRuns.as_view(), name="lab-import-runs"),
    path(f"{_CONTROL}/runs/<int:run>/set-aside/", SetRunAside.as_view(), name="lab-set-run-aside"),
    path(f"{_CONTROL}/runs/<int:run>/original", RunOriginal.as_view(), name="lab-run-original"),
]
