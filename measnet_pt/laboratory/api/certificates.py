"""Checking, approving, revising and ending a calibration, and the use of its certificate."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory.api.base import (
    PlainSerializer,
    WhySerializer,
)
from measnet_pt.laboratory.api.calibrations import (
    CalibrationEndpoint,
    VersionSerializer,
    action_route,
    file_route,
)
from measnet_pt.laboratory.documents.calibrations import draft_pdf, extended_pdf
from measnet_pt.laboratory.services import certificates
from measnet_pt.records import files
from measnet_pt.rounds.api.serializers.submissions import SubmissionSerializer
from measnet_pt.rounds.models import Stage
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.web.api import PDF


class DeviationSerializer(WhySerializer):
    check = serializers.CharField(help_text="The code of a failed check.")


class CertificateApprovalSerializer(VersionSerializer):
    accept_findings = serializers.BooleanField(default=False, help_text="Needed if there are warnings.")


class ToRoundSerializer(PlainSerializer):
    """Name as much of the opening as it takes to tell it from the others."""

    round = serializers.IntegerField(required=False)
    anemometer = serializers.IntegerField(required=False, help_text="Its id in the round.")
    stage = serializers.ChoiceField(Stage.choices, required=False)
    accept_findings = serializers.BooleanField(default=False)
    reason = serializers.CharField(
        required=False, max_length=2000, help_text="Needed if it replaces a result."
    )


class Submit(CalibrationEndpoint):
    @extend_schema(
        request=ToRoundSerializer, responses={201: SubmissionSerializer, 200: SubmissionSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Submit the certificate to an open round that expects this anemometer."""
        submission, new = certificates.submit_to_round(**self.service_arguments(pk, ToRoundSerializer))
        seen = view_of(self.user, submission.anemometer.round_id).submission(submission.pk)
        return Response(SubmissionSerializer(seen).data, 201 if new else 200)


routes = [
    action_route(
        "deviation",
        certificates.record_deviation,
        DeviationSerializer,
        "Record why the result can stand despite a failed check.",
    ),
    action_route("check", certificates.check, VersionSerializer, "Sign the calibration as checked."),
    action_route(
        "approve",
        certificates.approve,
        CertificateApprovalSerializer,
        "Approve the calibration, which issues its certificate.",
    ),
    action_route(
        "revise",
        certificates.revise,
        WhySerializer,
        "Begin a revision of the certificate, and return that.",
        201,
    ),
    action_route(
        "discard", certificates.discard, WhySerializer, "End the calibration without a certificate."
    ),
    action_route(
        "withdraw", certificates.withdraw, WhySerializer, "Declare the calibration's certificate void."
    ),
    file_route(
        "certificate.pdf",
        lambda workflow: files.read(workflow.certificate.pdf_id),
        ".pdf",
        PDF,
        "Download the certificate, as issued.",
    ),
    file_route(
        "certificate.json",
        lambda workflow: files.read(workflow.certificate.json_id),
        ".json",
        "application/json",
        "Download the certificate in the format of IEA Wind Task 43, as issued.",
    ),
    file_route("draft.pdf", draft_pdf, "-draft.pdf", PDF, "Download a draft of the certificate."),
    file_route(
        "extended.pdf", extended_pdf, "-extended.pdf", PDF, "Download the document on an extended range."
    ),
    path("calibrations/<int:pk>/submit/", Submit.as_view(), name="lab-submit"),
]
