"""Rotor studies."""

import io
import zipfile
from collections.abc import Callable
from functools import cache
from typing import Any

from django.http import Http404, HttpResponse
from django.urls import URLPattern, URLResolver, include, path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.formats.stored.settings_files import settings_from, settings_toml
from measnet_pt.laboratory.api.analyses import (
    AnalysisInputSerializer,
    AnalysisSerializer,
    input_file_view,
    pdf_heading,
    result_file_view,
)
from measnet_pt.laboratory.api.base import PlainSerializer, UploadField, WorkspaceEndpoint
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.services import rotors
from measnet_pt.laboratory.services.rotors import KIND, Options
from measnet_pt.web.api import PDF, SVG, binary, download


class RotorStudySerializer(AnalysisSerializer):
    inputs = AnalysisInputSerializer(many=True)
    result = serializers.SerializerMethodField(help_text="As measnet-cal classify or characterise --json.")

    class Meta(AnalysisSerializer.Meta):
        fields = [*AnalysisSerializer.Meta.fields, "inputs", "options", "result"]

    def get_result(self, analysis: Analysis) -> dict[str, Any] | None:
        from calibration.reports.rotors.report import study_document

        return study_document(rotors.result_of(analysis)) if analysis.document else None


class RotorOptionsSerializer(PlainSerializer):
    title = serializers.CharField(max_length=200)
    options = serializers.JSONField(
        default=dict, help_text="An object of class_name, model, seed, seeds and, for class S, ranges."
    )

    def validate_options(self, value: Any) -> Options:
        if not isinstance(value, dict):
            raise serializers.ValidationError("Give an object.")
        return settings_from(Options, value)


class RotorFilesSerializer(RotorOptionsSerializer):
    uploads = serializers.ListField(
        child=UploadField(),
        max_length=400,
        help_text="A TOML file and the tables that it names.",
    )


class RotorStudies(WorkspaceEndpoint):
    @extend_schema(responses=AnalysisSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List your laboratory's rotor studies."""
        return self.page(self.workspace.analyses().filter(kind=KIND), AnalysisSerializer)

    @extend_schema(
        request={"multipart/form-data": RotorFilesSerializer}, responses={202: RotorStudySerializer}
    )
    def post(self, request: Request) -> Response:
        """Upload a rotor's files, and start the calculation in the background."""
        added = rotors.add(user=self.user, **self.parse_as_member(RotorFilesSerializer))
        return Response(RotorStudySerializer(added).data, 202)


class OneRotorStudy(WorkspaceEndpoint):
    @extend_schema(responses=RotorStudySerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return a rotor study with its stage, and its result once it is done."""
        return Response(RotorStudySerializer(self.workspace.analysis(KIND, pk)).data)


class Again(WorkspaceEndpoint):
    @extend_schema(
        request={"application/json": RotorOptionsSerializer}, responses={202: RotorStudySerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Start another study of the same files."""
        self.workspace.analysis(KIND, pk)
        added = rotors.repeat(user=self.user, pk=pk, **self.parse(RotorOptionsSerializer))
        return Response(RotorStudySerializer(added).data, 202)


@cache
def _example() -> bytes:
    from calibration.formats.rotors.example import example_files

    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in example_files().items():
            archive.writestr(name, data)
    return content.getvalue()


class Example(WorkspaceEndpoint):
    @extend_schema(responses=binary("application/zip"))
    def get(self, request: Request) -> HttpResponse:
        """Download the raw tests of a synthetic rotor."""
        return download(_example(), "synthetic-rotor.zip", "application/zip")


def _report(analysis: Analysis) -> bytes:
    from calibration.reports.rotors.report import study_pdf

    return study_pdf(rotors.result_of(analysis), *pdf_heading(analysis))


def _plot(analysis: Analysis, place: int) -> bytes:
    from calibration.reports.rotors import report

    study = rotors.result_of(analysis)
    if not (name := dict(enumerate((each.plot for each in report.sections(study)), 1)).get(place)):
        raise Http404("There is no such section, or it has no plot.")
    return report.plot(study, name)


def _rotor(analysis: Analysis) -> bytes:
    if (rotor := rotors.result_of(analysis).rotor) is None:
        raise Http404("These tests make no rotor yet.")
    return settings_toml(rotor)


_FILES: dict[str, tuple[str, Callable[..., bytes], str, str]] = {
    "report.pdf": ("pdf", _report, PDF, "Download the study's report."),
    "rotor.toml": ("toml", _rotor, "application/toml", "Download the rotor file that the tests give."),
    "sections/<int:place>/plot.svg": ("svg", _plot, SVG, "Draw the plot of one section of the report."),
}
_one = [
    path("", OneRotorStudy.as_view(), name="lab-rotor"),
    path("again/", Again.as_view(), name="lab-rotor-again"),
    path("inputs/<int:input>/", input_file_view(KIND), name="lab-rotor-input"),
    *(
        path(route, result_file_view(KIND, content, f".{name}", kind, description), name=f"lab-rotor-{name}")
        for route, (name, content, kind, description) in _FILES.items()
    ),
]
routes: list[URLPattern | URLResolver] = [
    path("laboratory/rotors/", RotorStudies.as_view(), name="lab-rotors"),
    path("laboratory/rotors/example.zip", Example.as_view(), name="lab-rotor-example"),
    path("laboratory/rotors/<int:pk>/", include(_one)),
]
