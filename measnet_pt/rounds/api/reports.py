"""Reports, and the files that go with them."""

from typing import Any

from django.http import HttpResponse
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds import documents
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.review_queries import ReviewView
from measnet_pt.rounds.services import publishing
from measnet_pt.web.api import PDF, XLSX, Endpoint, binary, download


class ReportTextsSerializer(serializers.Serializer[Any]):
    comments = serializers.CharField(source="facts.comments")
    replaces = serializers.CharField(source="facts.replaces")
    why_amended = serializers.CharField(source="facts.why_amended")
    what_changed = serializers.ListField(child=serializers.CharField(), source="facts.what_changed")
    remarks = serializers.ListField(child=serializers.CharField(), source="facts.remarks")
    decisions = serializers.DictField(
        child=serializers.CharField(), source="facts.decisions", help_text="By code."
    )


class WithdrawalSerializer(serializers.Serializer[Any]):
    withdrawn_at = serializers.DateTimeField(source="made_at", read_only=True)
    reason = serializers.CharField(max_length=2000)


class ReportSerializer(ReportTextsSerializer):
    revision = serializers.IntegerField()
    number = serializers.CharField()
    issued_at = serializers.DateTimeField(source="made_at")
    authorised_by = serializers.CharField(source="facts.authorised_by")
    withdrawal = WithdrawalSerializer(
        allow_null=True, help_text="A participant gets a withdrawn report with empty texts and decisions."
    )


class ReportPreviewSerializer(ReportTextsSerializer):
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="Laboratories that the title or the plan names."
    )


class AmendReportSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)
    comments = serializers.CharField(
        required=False, allow_blank=True, max_length=5000, help_text="By default, as before."
    )


class PlannedReportSerializer(AmendReportSerializer):
    reason = serializers.CharField(required=False, max_length=2000, help_text="Needed for an amended report.")


class WhichReportSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(required=False, help_text="By default, the latest.")
    draft = serializers.BooleanField(
        default=False, help_text="The round as it stands. For coordinator and experts."
    )


class Reports(RoundEndpoint):
    @extend_schema(responses=ReportSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        return self.page(ReviewView(self.seen).reports, ReportSerializer)

    @extend_schema(request=AmendReportSerializer, responses={201: ReportSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Issue an amended report."""
        report = publishing.amend_report(**self.acting("amend_report"), **self.parse(AmendReportSerializer))
        return Response(ReportSerializer(ReviewView(self.look()).reports[report.revision - 1]).data, 201)


class Preview(RoundEndpoint):
    @extend_schema(request=PlannedReportSerializer, responses=ReportPreviewSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """What the participants would read in the next report. Nothing is stored."""
        preview = publishing.preview_report(
            **self.acting("preview_report"), **self.parse(PlannedReportSerializer)
        )
        return Response(ReportPreviewSerializer(preview).data)


class Withdraw(RoundEndpoint):
    @extend_schema(request=WithdrawalSerializer, responses=ReportSerializer)
    def post(self, request: Request, round_id: int, revision: int) -> Response:
        """Take a revision out of the view of participants and the public. For experts."""
        acting = self.acting("withdraw_report")
        publishing.withdraw_report(**acting, revision=revision, **self.parse(WithdrawalSerializer))
        return Response(ReportSerializer(ReviewView(self.look()).reports[revision - 1]).data)


def report_file(name: str, media_type: str) -> type[RoundEndpoint]:
    class ReportFile(RoundEndpoint):
        @extend_schema(parameters=[WhichReportSerializer], responses=binary(media_type))
        def get(self, request: Request, round_id: int) -> HttpResponse:
            """Before publication, coordinator and experts get a draft."""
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
        return download(documents.plan_pdf(self.seen), f"{slugify(self.seen.round.title)}-plan.pdf", PDF)


class PublicSummary(Endpoint):
    authentication_classes = ()
    permission_classes = ()

    @extend_schema(responses=binary(PDF))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """For anyone, if the round is published and its plan allows a summary."""
        return download(*documents.public_summary(round_id), PDF)
