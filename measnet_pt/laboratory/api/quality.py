"""Studies, control runs and facility reports."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.text import slugify
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.formats.stored.documents import to_document
from calibration.procedure_requirements import verdict_of
from calibration.studies import examples
from measnet_pt.laboratory import documents
from measnet_pt.laboratory.api import quality_serializers as s
from measnet_pt.laboratory.api.base import WorkspaceEndpoint
from measnet_pt.laboratory.api.serializers import (
    AddedSettingsSerializer,
    SettingsChangeSerializer,
    WhySerializer,
)
from measnet_pt.laboratory.models import StudyRecord
from measnet_pt.laboratory.qualification import Chart, Qualification, reports_for
from measnet_pt.laboratory.queries import kind_named
from measnet_pt.laboratory.services import controlling, reporting, studying
from measnet_pt.laboratory.settings_changes import SettingsChange
from measnet_pt.records import clock, files
from measnet_pt.web.api import BYTES, PDF, SVG, XLSX, binary, download


class Template(WorkspaceEndpoint):
    @extend_schema(responses=binary(XLSX))
    def get(self, request: Request, kind: str) -> HttpResponse:
        return download(examples.template(kind_named(kind, recorded=False)), f"{kind}.xlsx", XLSX)


class Example(WorkspaceEndpoint):
    @extend_schema(responses=binary("text/csv"))
    def get(self, request: Request, kind: str) -> HttpResponse:
        content = examples.example(kind_named(kind, recorded=False)).encode("utf-8-sig")
        return download(content, f"synthetic-{kind}.csv", "text/csv")


class Studies(WorkspaceEndpoint):
    @extend_schema(parameters=[s.StudyFilterSerializer], responses=s.StudySerializer(many=True))
    def get(self, request: Request) -> Response:
        return self.page(
            self.workspace.studies().filter(**self.query(s.StudyFilterSerializer)), s.StudySerializer
        )

    @extend_schema(
        request={"multipart/form-data": s.NewStudySerializer}, responses={201: s.StudyInFullSerializer}
    )
    def post(self, request: Request) -> Response:
        values = self.writing(s.NewStudySerializer)
        study = studying.add_study(user=self.user, kind=kind_named(values.pop("kind")), **values)
        return Response(s.StudyInFullSerializer(study).data, 201)


class OneStudy(WorkspaceEndpoint):
    @extend_schema(responses=s.StudyInFullSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(s.StudyInFullSerializer(self.workspace.study(pk)).data)


class SetStudyAside(WorkspaceEndpoint):
    @extend_schema(request=WhySerializer, responses=s.StudySerializer)
    def post(self, request: Request, pk: int) -> Response:
        self.workspace.study(pk)
        return Response(
            s.StudySerializer(
                studying.set_study_aside(user=self.user, pk=pk, **self.parse(WhySerializer))
            ).data
        )


class Adopt(WorkspaceEndpoint):
    @extend_schema(
        request=s.AdoptionSerializer, responses={201: AddedSettingsSerializer, 200: SettingsChangeSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Take the result into a new version, which starts from the settings that hold on `valid_from`."""
        workspace, study = self.workspace, self.workspace.study(pk)
        values = self.parse(s.AdoptionSerializer)
        if values.pop("preview"):
            which = {name: values[name] for name in ("tunnel", "column", "valid_from") if name in values}
            change = studying.proposal(workspace, study, **which)
            warnings = studying.adoption_warnings(workspace, study, change)
            return Response(SettingsChangeSerializer(change, context={"warnings": warnings}).data)
        added = studying.adopt_study(user=self.user, pk=pk, **values)
        change = SettingsChange.made_by(workspace, added)
        context = {"change": change, "warnings": studying.adoption_warnings(workspace, study, change)}
        return Response(AddedSettingsSerializer(added, context=context).data, 201)


def _study_file(content: Callable[[StudyRecord], bytes], extension: str, media_type: str) -> Any:
    class File(WorkspaceEndpoint):
        @extend_schema(responses=binary(media_type))
        def get(self, request: Request, pk: int) -> HttpResponse:
            study = self.workspace.study(pk)
            if media_type == SVG:
                return HttpResponse(content(study), content_type=SVG)
            name = f"{study.kind}-{study.date}{extension}" if extension else study.original_name
            return download(content(study), name, media_type)

    return File.as_view()


class TunnelEndpoint(WorkspaceEndpoint):
    @property
    def state(self) -> Qualification:
        return Qualification(self.workspace, self.workspace.tunnel(self.kwargs["pk"]))

    @property
    def chart(self) -> Chart:
        return self.state.chart_of(self.query(s.SeriesChoiceSerializer)["series"])

    def acting(self, serializer: Any) -> dict[str, Any]:
        return {"user": self.user, "pk": self.state.tunnel.pk, **self.parse(serializer)}


class Tests(TunnelEndpoint):
    @extend_schema(responses=s.TunnelTestSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        return self.page(self.state.tests(clock.latest_today()), s.TunnelTestSerializer)


class Modifications(TunnelEndpoint):
    @extend_schema(responses=s.ModificationSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        return self.page(self.state.modifications, s.ModificationSerializer)

    @extend_schema(request=s.ModificationSerializer, responses={201: s.ModificationSerializer})
    def post(self, request: Request, pk: int) -> Response:
        added = studying.add_modification(**self.acting(s.ModificationSerializer))
        return Response(s.ModificationSerializer(added).data, 201)


class Series(TunnelEndpoint):
    @extend_schema(responses=s.ControlSeriesSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        return self.page(self.state.series, s.ControlSeriesSerializer)

    @extend_schema(request=s.ControlSeriesSerializer, responses={201: s.ControlSeriesSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Name the quality control anemometer, which begins a new baseline."""
        return Response(
            s.ControlSeriesSerializer(
                controlling.start_series(**self.acting(s.ControlSeriesSerializer))
            ).data,
            201,
        )


class ControlChart(TunnelEndpoint):
    @extend_schema(parameters=[s.SeriesChoiceSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """As `measnet-cal control-chart --json` gives it."""
        result = self.chart.result
        return Response({"verdict": verdict_of(result.checks), **to_document(result)})


class ControlPlot(TunnelEndpoint):
    @extend_schema(parameters=[s.SeriesChoiceSerializer], responses=binary(SVG))
    def get(self, request: Request, pk: int) -> HttpResponse:
        return HttpResponse(documents.result_plot(self.chart.result), content_type=SVG)


class ControlExport(TunnelEndpoint):
    @extend_schema(parameters=[s.SeriesChoiceSerializer], responses=binary(XLSX))
    def get(self, request: Request, pk: int) -> HttpResponse:
        return download(documents.control_runs_workbook(self.chart), "control-runs.xlsx", XLSX)


class ControlRuns(TunnelEndpoint):
    @extend_schema(parameters=[s.SeriesChoiceSerializer], responses=s.JudgedRunSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        return self.page(
            [{"run": run, "point": point} for run, point in self.chart.rows], s.JudgedRunSerializer
        )

    @extend_schema(
        request={"multipart/form-data": s.NewControlRunSerializer},
        responses={201: s.JudgedRunSerializer, 200: s.JudgedRunSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Add a run from its samples. Sending the same file again returns it, with status 200."""
        run, new = controlling.add_run(**self.acting(s.NewControlRunSerializer))
        point = dict(self.state.chart_of(run.series_id).rows)[run]
        return Response(s.JudgedRunSerializer({"run": run, "point": point}).data, 201 if new else 200)


class ImportRuns(TunnelEndpoint):
    @extend_schema(
        request={"multipart/form-data": s.ControlTableSerializer}, responses=s.ImportedRunsSerializer
    )
    def post(self, request: Request, pk: int) -> Response:
        return Response({"imported": controlling.import_runs(**self.acting(s.ControlTableSerializer))})


class SetRunAside(TunnelEndpoint):
    @extend_schema(request=WhySerializer, responses=s.ControlRecordSerializer)
    def post(self, request: Request, pk: int, run: int) -> Response:
        return Response(
            s.ControlRecordSerializer(controlling.set_run_aside(run=run, **self.acting(WhySerializer))).data
        )


class RunOriginal(TunnelEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, pk: int, run: int) -> HttpResponse:
        found = self.state.control_record(run)
        return download(files.read(found.original_id), found.original_name)


class IssueReport(TunnelEndpoint):
    @extend_schema(request=s.NewFacilityReportSerializer, responses={201: s.FacilityReportSerializer})
    def post(self, request: Request, pk: int) -> Response:
        report = reporting.issue_report(**self.acting(s.NewFacilityReportSerializer))
        return Response(s.FacilityReportSerializer(report).data, 201)


class Reports(WorkspaceEndpoint):
    @extend_schema(responses=s.FacilityReportSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your own, and for an expert those that are shared."""
        return self.page(reports_for(self.user), s.FacilityReportSerializer)


class Share(WorkspaceEndpoint):
    @extend_schema(request=s.SharingSerializer, responses=s.FacilityReportSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        get_object_or_404(reports_for(self.user), pk=pk)
        report = reporting.share_report(user=self.user, pk=pk, **self.parse(s.SharingSerializer))
        return Response(s.FacilityReportSerializer(report).data)


class ReportPdf(WorkspaceEndpoint):
    @extend_schema(responses=binary(PDF))
    def get(self, request: Request, pk: int) -> HttpResponse:
        report = get_object_or_404(reports_for(self.user), pk=pk)
        return download(documents.facility_report_pdf(report), f"{slugify(report.title)}.pdf", PDF)


_study, _control = "studies/<int:pk>/", "tunnels/<int:pk>/control/"
workspace_routes = [
    path("templates/<slug:kind>.xlsx", Template.as_view(), name="lab-template"),
    path("examples/<slug:kind>.csv", Example.as_view(), name="lab-example"),
    path("studies/", Studies.as_view(), name="lab-studies"),
    path(_study, OneStudy.as_view(), name="lab-study"),
    path(f"{_study}set-aside/", SetStudyAside.as_view(), name="lab-set-study-aside"),
    path(f"{_study}adopt/", Adopt.as_view(), name="lab-adopt"),
    path(
        f"{_study}plot.svg",
        _study_file(lambda r: documents.result_plot(r.study.result), ".svg", SVG),
        name="lab-study-svg",
    ),
    path(f"{_study}study.pdf", _study_file(documents.study_pdf, ".pdf", PDF), name="lab-study-pdf"),
    path(f"{_study}study.xlsx", _study_file(documents.study_workbook, ".xlsx", XLSX), name="lab-study-xlsx"),
    path(
        f"{_study}original",
        _study_file(lambda r: files.read(r.original_id), "", BYTES),
        name="lab-study-original",
    ),
    path("tunnels/<int:pk>/tests/", Tests.as_view(), name="lab-tests"),
    path("tunnels/<int:pk>/modifications/", Modifications.as_view(), name="lab-modifications"),
    path("tunnels/<int:pk>/reports/", IssueReport.as_view(), name="lab-issue-report"),
    path(_control, ControlChart.as_view(), name="lab-control"),
    path(f"{_control}series/", Series.as_view(), name="lab-series"),
    path(f"{_control}chart.svg", ControlPlot.as_view(), name="lab-control-svg"),
    path(f"{_control}runs.xlsx", ControlExport.as_view(), name="lab-control-xlsx"),
    path(f"{_control}runs/", ControlRuns.as_view(), name="lab-control-runs"),
    path(f"{_control}import/", ImportRuns.as_view(), name="lab-import-runs"),
    path(f"{_control}runs/<int:run>/set-aside/", SetRunAside.as_view(), name="lab-set-run-aside"),
    path(f"{_control}runs/<int:run>/original", RunOriginal.as_view(), name="lab-run-original"),
]
report_routes = [
    path("facility-reports/", Reports.as_view(), name="lab-reports"),
    path("facility-reports/<int:pk>/", Share.as_view(), name="lab-share"),
    path("facility-reports/<int:pk>/report.pdf", ReportPdf.as_view(), name="lab-report-pdf"),
]
