"""API routes for a round's reports."""

from django.http import HttpResponse
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds import documents
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.plans import plan_response
from measnet_pt.rounds.api.serializers.plans import PlanSerializer
from measnet_pt.rounds.api.serializers.reports import (
    AmendReportSerializer,
    PlannedReportSerializer,
    PublishSerializer,
    ReportPreviewSerializer,
    ReportSerializer,
    WhichReportSerializer,
    WithdrawalSerializer,
)
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.services import reports
from measnet_pt.web.api import PDF, XLSX, Endpoint, binary, download


class Reports(RoundEndpoint):
    @extend_schema(responses=ReportSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the revisions of the report, oldest first."""
        return self.page(ReviewView(self.seen).reports, ReportSerializer)

    @extend_schema(request=AmendReportSerializer, responses={201: ReportSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Issue an amended report."""
        report = reports.amend_report(**self.acting("amend_report"), **self.parse(AmendReportSerializer))
        return Response(
            ReportSerializer(ReviewView(self.current_view()).reports[report.revision - 1]).data, 201
        )


class Preview(RoundEndpoint):
    @extend_schema(request=PlannedReportSerializer, responses=ReportPreviewSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Return what the participants would read in the next report. Nothing is stored."""
        preview = reports.preview_report(
            **self.acting("preview_report"), **self.parse(PlannedReportSerializer)
        )
        return Response(ReportPreviewSerializer(preview).data)


class Withdraw(RoundEndpoint):
    @extend_schema(request=WithdrawalSerializer, responses=ReportSerializer)
    def post(self, request: Request, round_id: int, revision: int) -> Response:
        """Take a revision out of the view of participants and the public. For experts."""
        acting = self.acting("withdraw_report")
        reports.withdraw_report(**acting, revision=revision, **self.parse(WithdrawalSerializer))
        return Response(ReportSerializer(ReviewView(self.current_view()).reports[revision - 1]).data)


def report_file(name: str, media_type: str) -> type[RoundEndpoint]:
    class ReportFile(RoundEndpoint):
        @extend_schema(parameters=[WhichReportSerializer], responses=binary(media_type))
        def get(self, request: Request, round_id: int) -> HttpResponse:
            """Download this file of the report. Before publication, coordinator and experts get a draft."""
            which = WhichReportSerializer(data=request.query_params)
            which.is_valid(raise_exception=True)
            return download(*documents.report_file(self.seen, name, **which.validated_data), media_type)

    return ReportFile


ReportPdf = report_file("report.pdf", PDF)
Workbook = report_file("report.xlsx", XLSX)
Bundle = report_file("bundle.zip", "application/zip")


class PlanPdf(RoundEndpoint):
    @extend_schema(responses=binary(PDF))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """Download the plan as a PDF."""
        return download(documents.plan_pdf(self.seen), f"{slugify(self.seen.round.title)}-plan.pdf", PDF)


class PublicSummary(Endpoint):
    authentication_classes = ()
    permission_classes = ()

    @extend_schema(responses=binary(PDF))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """Download the public summary. For anyone, if the round is published and its plan allows one."""
        return download(*documents.public_summary(round_id), PDF)


class Publish(RoundEndpoint):
    @extend_schema(request=PublishSerializer, responses=PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Issue the report, once the experts have decided on everyone."""
        return plan_response(
            request, reports.publish_round(**self.acting("publish"), **self.parse(PublishSerializer))
        )
