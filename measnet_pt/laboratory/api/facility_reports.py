"""Facility reports."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory.api.base import (
    PlainSerializer,
    TunnelEndpoint,
    UploadField,
    WorkspaceEndpoint,
)
from measnet_pt.laboratory.documents.facility_reports import facility_report_pdf
from measnet_pt.laboratory.models import (
    FacilityReport,
)
from measnet_pt.laboratory.queries import facility_reports_for
from measnet_pt.laboratory.services import facility_reports
from measnet_pt.web.api import PDF, Choice, ModelFields, binary, download


class FacilityReportSerializer(ModelFields):
    institution = serializers.CharField(source="tunnel.institution")

    class Meta:
        model = FacilityReport
        fields = ["id", "institution", "tunnel", "edition", "date", "title", "shared"]


class NewFacilityReportSerializer(PlainSerializer):
    description = serializers.CharField(max_length=5000)
    positions = serializers.CharField(max_length=5000)
    procedure = serializers.CharField(max_length=5000)
    deviations = serializers.CharField(
        max_length=5000, required=False, help_text="Needed unless every test has passed."
    )
    sketch = UploadField(required=False, help_text="Needed for the first edition.")


class SharingSerializer(PlainSerializer):
    shared = Choice()


class IssueReport(TunnelEndpoint):
    @extend_schema(request=NewFacilityReportSerializer, responses={201: FacilityReportSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Issue a new edition of the tunnel's facility report."""
        report = facility_reports.issue_report(**self.service_arguments(NewFacilityReportSerializer))
        return Response(FacilityReportSerializer(report).data, 201)


class Reports(WorkspaceEndpoint):
    @extend_schema(responses=FacilityReportSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List your own facility reports, and for an expert also those that are shared."""
        return self.page(facility_reports_for(self.user), FacilityReportSerializer)


class Share(WorkspaceEndpoint):
    @extend_schema(request=SharingSerializer, responses=FacilityReportSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Share a facility report with the expert group, or stop sharing it."""
        get_object_or_404(facility_reports_for(self.user), pk=pk)
        report = facility_reports.share_report(user=self.user, pk=pk, **self.parse(SharingSerializer))
        return Response(FacilityReportSerializer(report).data)


class ReportPdf(WorkspaceEndpoint):
    @extend_schema(responses=binary(PDF))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Download a facility report."""
        report = get_object_or_404(facility_reports_for(self.user), pk=pk)
        return download(facility_report_pdf(report), f"{slugify(report.title)}.pdf", PDF)


routes = [
    path("laboratory/tunnels/<int:pk>/reports/", IssueReport.as_view(), name="lab-issue-report"),
    path("facility-reports/", Reports.as_view(), name="lab-reports"),
    path("facility-reports/<int:pk>/", Share.as_view(), name="lab-share"),
    path("facility-reports/<int:pk>/report.pdf", ReportPdf.as_view(), name="lab-report-pdf"),
]
