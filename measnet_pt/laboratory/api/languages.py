"""The languages of a laboratory's certificates, and its own labels."""

from dataclasses import replace

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory import certificate_texts
from measnet_pt.laboratory.api.base import PlainSerializer, UploadField, WorkspaceEndpoint
from measnet_pt.laboratory.languages import known_code, languages_of, listed
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import details, languages
from measnet_pt.rounds.api.serializers.submissions import FindingSerializer
from measnet_pt.web.api import XLSX, binary, download


class LanguageSerializer(PlainSerializer):
    id = serializers.IntegerField(
        source="own.pk", allow_null=True, help_text="That of your own labels, if any."
    )
    code = serializers.CharField()
    name = serializers.CharField()
    shipped = serializers.BooleanField(
        help_text="Whether we ship it, as a machine translation for you to check."
    )
    findings = FindingSerializer(many=True)


class LabelsSerializer(PlainSerializer):
    file = UploadField(help_text="A table as `labels.xlsx` gives it.")


class WhichLanguageSerializer(PlainSerializer):
    language = serializers.CharField(
        default="en", help_text="Its code. With en, the translations are left empty."
    )


class Languages(WorkspaceEndpoint):
    @extend_schema(responses=LanguageSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the languages that your certificates can have beside English."""
        return self.page(listed(self.workspace) if self.workspace.institution else [], LanguageSerializer)

    @extend_schema(request=LabelsSerializer, responses={201: LanguageSerializer})
    def post(self, request: Request) -> Response:
        """Upload your labels of a language. Only those who manage the institution may do so."""
        details.require_manager(self.workspace)
        stored, findings = languages.upload_labels(user=self.user, **self.parse(LabelsSerializer))
        language = next(each for each in listed(Workspace(self.user)) if each.code == stored.code)
        return Response(LanguageSerializer(replace(language, findings=findings)).data, 201)


class OneLanguage(WorkspaceEndpoint):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove your labels of a language. One that we ship goes back to our labels."""
        languages.remove_labels(user=self.user, pk=pk)
        return Response(status=204)


class Labels(WorkspaceEndpoint):
    @extend_schema(parameters=[WhichLanguageSerializer], responses=binary(XLSX))
    def get(self, request: Request) -> HttpResponse:
        """Download a language's labels and your own texts, as a table to edit."""
        from calibration.reports.tunnel.languages.label_tables import labels_workbook  # Slow to import.

        texts = certificate_texts.to_translate(self.workspace.laboratory)
        code = known_code(self.workspace, self.query(WhichLanguageSerializer)["language"], "language")
        return download(
            labels_workbook(languages_of(self.workspace).get(code), texts), f"labels-{code}.xlsx", XLSX
        )


routes = [
    path("laboratory/languages/", Languages.as_view(), name="lab-languages"),
    path("laboratory/languages/<int:pk>/", OneLanguage.as_view(), name="lab-language"),
    path("laboratory/labels.xlsx", Labels.as_view(), name="lab-labels"),
]
