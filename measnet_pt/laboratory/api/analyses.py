"""What the routes of field calibrations and classifications share."""

import datetime
from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from measnet_pt.laboratory.api.base import WorkspaceEndpoint
from measnet_pt.laboratory.models import Analysis, AnalysisInput, Laboratory
from measnet_pt.records import files
from measnet_pt.refusals import Conflict
from measnet_pt.web.api import BYTES, SVG, ModelFields, binary, download


class AnalysisInputSerializer(ModelFields):
    class Meta:
        model = AnalysisInput
        fields = ["id", "role", "name"]


class AnalysisSerializer(ModelFields):
    made_by = serializers.CharField()

    class Meta:
        model = Analysis
        fields = ["id", "title", "stage", "progress", "summary", "error", "made_by", "made_at"]


def pdf_heading(analysis: Analysis) -> tuple[list[tuple[str, str]], datetime.date]:
    """Return the facts for the head of an analysis's PDF, and its date."""
    facts = {"Laboratory": analysis.institution, "Name": analysis.title, "Made by": analysis.made_by}
    zone = Laboratory.objects.get(institution=analysis.institution).zone
    return [(label, str(value)) for label, value in facts.items()], timezone.localdate(analysis.made_at, zone)


def result_file_view(
    of_kind: str, content: Callable[..., bytes], ending: str, media_type: str, description: str
) -> Any:
    """Return the view that serves a file made from the result of an analysis."""

    class File(WorkspaceEndpoint):
        @extend_schema(responses=binary(media_type), description=description)
        def get(self, request: Request, pk: int, **which: int) -> HttpResponse:
            analysis = self.workspace.analysis(of_kind, pk)
            if analysis.stage != Analysis.Stage.DONE:
                raise Conflict(f"There is no result: its stage is “{analysis.stage}”.")
            if media_type == SVG:
                return HttpResponse(content(analysis, **which), content_type=SVG)
            name = "-".join([slugify(analysis.title) or of_kind, *map(str, which.values())])
            return download(content(analysis, **which), name + ending, media_type)

    return File.as_view()


def input_file_view(of_kind: str) -> Any:
    """Return the view that serves an input file of an analysis."""

    class Input(WorkspaceEndpoint):
        @extend_schema(responses=binary(BYTES))
        def get(self, request: Request, pk: int, input: int) -> HttpResponse:
            """Download an input file, as it arrived."""
            found = get_object_or_404(self.workspace.analysis(of_kind, pk).inputs, pk=input)
            return download(files.read(found.file_id), found.name)

    return Input.as_view()
