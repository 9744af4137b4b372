"""Submitting results, and reading them back."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.submissions import (
    AttachmentSerializer,
    EntrySerializer,
    LateDecisionSerializer,
    PdfSerializer,
    PreviewSerializer,
    SubmissionSerializer,
    SubmitSerializer,
    entry_of,
    figures_of,
)
from measnet_pt.rounds.queries.rounds import by_pk
from measnet_pt.rounds.services import submissions
from measnet_pt.web.api import BYTES, PDF, SVG, XLSX, binary, download


def _entered(values: dict[str, Any]) -> dict[str, Any]:
    return {
        "target": submissions.SlotChoice(values["anemometer"], values.get("participant"), values["stage"]),
        "entry": entry_of(values),
    }


class _Submitting(RoundEndpoint):
    round_action: submissions.SubmissionAction

    @extend_schema(request=SubmitSerializer, responses={201: SubmissionSerializer, 200: SubmissionSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Submit a result, or propose a correction. Sending the latest again returns it, with status 200."""
        acting, values = self.acting(self.round_action), self.parse(SubmitSerializer)
        pdf = values.get("certificate_pdf")
        submission, new = submissions.submit(
            **acting,
            action=self.round_action,
            **_entered(values),
            accept_findings=values["accept_findings"],
            reason=values.get("reason", ""),
            certificate_pdf=Upload.of(pdf, "certificate_pdf") if pdf else None,
        )
        return Response(
            SubmissionSerializer(self.current_view().submission(submission.pk)).data, 201 if new else 200
        )


class Corrections(_Submitting):
    round_action: submissions.SubmissionAction = "propose"


class Submissions(_Submitting):
    round_action: submissions.SubmissionAction = "submit"

    @extend_schema(responses=SubmissionSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List every revision of every result, oldest first. A participant gets only its own."""
        return self.page(self.seen.submissions, SubmissionSerializer)


class Preview(RoundEndpoint):
    round_action: submissions.SubmissionAction = "submit"

    @extend_schema(request=EntrySerializer, responses=PreviewSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Return the figures that would be read from an entry, and the findings. Nothing is stored."""
        preview = submissions.preview(
            **self.acting(self.round_action),
            action=self.round_action,
            **_entered(self.parse(EntrySerializer)),
        )
        return Response(PreviewSerializer(vars(preview) | figures_of(preview.certificate)).data)


class PreviewCorrection(Preview):
    round_action: submissions.SubmissionAction = "propose"


class OneSubmission(RoundEndpoint):
    serializer_class = SubmissionSerializer

    def get(self, request: Request, round_id: int, pk: int) -> Response:
        """Return a submission with its receipt, and its figures unless they are sealed from the caller."""
        return Response(SubmissionSerializer(self.seen.submission(pk)).data)


class DecideLate(RoundEndpoint):
    @extend_schema(request=LateDecisionSerializer, responses=SubmissionSerializer)
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Accept or refuse a late result, unseen."""
        submissions.decide_late(**self.acting("decide_late"), pk=pk, **self.parse(LateDecisionSerializer))
        return Response(SubmissionSerializer(self.current_view().submission(pk)).data)


class Original(RoundEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, round_id: int, pk: int) -> HttpResponse:
        """Download the file or the pasted text, as it arrived."""
        submission = self.seen.submission(pk).unsealed()
        if submission.original_id is None:
            raise Http404("This result did not come as a file of its own.")
        return download(files.read(submission.original_id), submission.original_name)


class Residuals(RoundEndpoint):
    @extend_schema(responses=binary(SVG))
    def get(self, request: Request, round_id: int, pk: int) -> HttpResponse:
        """Plot the deviation of each of a submission's points from its line."""
        from calibration.reports.rounds.plots import residual_plot  # matplotlib is slow to import.

        certificate = self.seen.submission(pk).unsealed().certificate
        if not certificate.points:
            raise Http404("This result has no table of points.")
        return HttpResponse(residual_plot(certificate), content_type=SVG)


class Attachments(RoundEndpoint):
    @extend_schema(request={"multipart/form-data": PdfSerializer}, responses={201: AttachmentSerializer})
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Attach the PDF certificate."""
        acting, values = self.acting("submit"), self.parse(PdfSerializer)
        attachment = submissions.attach_certificate(**acting, pk=pk, file=Upload.of(values["file"]))
        return Response(AttachmentSerializer(attachment).data, 201)


class OneAttachment(RoundEndpoint):
    @extend_schema(responses=binary(PDF))
    def get(self, request: Request, round_id: int, pk: int, attachment_id: int) -> HttpResponse:
        """Download an attached PDF certificate."""
        attachment = get_object_or_404(self.seen.submission(pk).unsealed().attachments, pk=attachment_id)
        return download(files.read(attachment.file_id), attachment.name, PDF)


class Template(RoundEndpoint):
    @extend_schema(responses=binary(XLSX))
    def get(self, request: Request, round_id: int, pk: int) -> HttpResponse:
        """Download a workbook for this anemometer, to fill in and submit."""
        from calibration.reports.rounds.submission_template import (
            submission_template,  # openpyxl is slow to import.
        )

        anemometer = by_pk(self.seen.anemometers, pk)
        workbook = submission_template(
            round_title=self.seen.round.title,
            laboratory=str(self.seen.user.institution or ""),
            anemometer=anemometer.label,
            serial_number=anemometer.serial_number,
            output_unit=anemometer.output_unit or "Hz",
        )
        return download(workbook, f"{slugify(self.seen.round.title)}-{slugify(anemometer.label)}.xlsx", XLSX)
