"""Studies of a tunnel or a channel."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.studies.templates import example_csv, template_workbook
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.api.base import (
    PlainSerializer,
    UploadField,
    WhySerializer,
    WorkspaceEndpoint,
)
from measnet_pt.laboratory.api.tunnels import (
    PREVIEW,
    AddedSettingsSerializer,
    SettingsChangeSerializer,
)
from measnet_pt.laboratory.documents.studies import study_pdf, study_workbook
from measnet_pt.laboratory.models import (
    StudyRecord,
)
from measnet_pt.laboratory.queries import kind_named
from measnet_pt.laboratory.services import studies
from measnet_pt.laboratory.settings_changes import SettingsChange
from measnet_pt.records import files
from measnet_pt.web.api import BYTES, PDF, SVG, XLSX, Day, ModelFields, binary, download
from measnet_pt.web.picker import PickedColumns


class StudySerializer(ModelFields):
    made_by = serializers.CharField()

    class Meta:
        model = StudyRecord
        fields = [
            "id",
            "kind",
            *studies.FIELDS,
            "verdict",
            "original_name",
            "set_aside",
            "made_by",
            "made_at",
        ]


class StudyInFullSerializer(StudySerializer):
    result = serializers.SerializerMethodField(
        help_text="As the command of the same name gives it with --json."
    )

    class Meta(StudySerializer.Meta):
        fields = [*StudySerializer.Meta.fields, "result"]

    def get_result(self, record: StudyRecord) -> dict[str, Any]:
        return record.study.document()


class NewStudySerializer(ModelFields):
    kind = serializers.CharField(help_text="The name of its measnet-cal command.")
    file = UploadField(
        required=False, help_text="Reproducibility and operators take the control runs without one."
    )
    columns = PickedColumns()
    options = serializers.JSONField(
        required=False, help_text="An object of the command's options, with _ for -."
    )
    date = Day(required=False)

    class Meta:
        model = StudyRecord
        fields = ["kind", "file", "columns", "options", *studies.FIELDS]

    def validate_options(self, value: Any) -> Any:
        if not isinstance(value, dict):
            raise serializers.ValidationError("Give a JSON object.")
        return value


class StudyFilterSerializer(PlainSerializer):
    kind = serializers.CharField(required=False)
    tunnel = serializers.IntegerField(required=False, min_value=1, max_value=2**62)
    instrument = serializers.IntegerField(required=False, min_value=1, max_value=2**62)


class AdoptionSerializer(PlainSerializer):
    tunnel = serializers.PrimaryKeyRelatedField(
        queryset=WindTunnel.objects, required=False, help_text="For a channel."
    )
    column = serializers.CharField(required=False, help_text="For a channel: which column of a run it gives.")
    valid_from = Day(required=False)
    reason = serializers.CharField(required=False, max_length=1000)
    based_on = serializers.IntegerField(required=False)
    preview = serializers.BooleanField(default=False, help_text=PREVIEW)


class Template(WorkspaceEndpoint):
    @extend_schema(responses=binary(XLSX))
    def get(self, request: Request, kind: str) -> HttpResponse:
        """Download the workbook to fill in for a kind of study."""
        return download(template_workbook(kind_named(kind, recorded=False)), f"{kind}.xlsx", XLSX)


class Example(WorkspaceEndpoint):
    @extend_schema(responses=binary("text/csv"))
    def get(self, request: Request, kind: str) -> HttpResponse:
        """Download synthetic data for a kind of study."""
        content = example_csv(kind_named(kind, recorded=False)).encode("utf-8-sig")
        return download(content, f"synthetic-{kind}.csv", "text/csv")


class Studies(WorkspaceEndpoint):
    @extend_schema(parameters=[StudyFilterSerializer], responses=StudySerializer(many=True))
    def get(self, request: Request) -> Response:
        """List your laboratory's studies."""
        return self.page(
            self.workspace.studies().filter(**self.query(StudyFilterSerializer)), StudySerializer
        )

    @extend_schema(
        request={"multipart/form-data": NewStudySerializer}, responses={201: StudyInFullSerializer}
    )
    def post(self, request: Request) -> Response:
        """Calculate a study from its file, and record it."""
        values = self.parse_as_member(NewStudySerializer)
        study = studies.add_study(user=self.user, kind=kind_named(values.pop("kind")), **values)
        return Response(StudyInFullSerializer(study).data, 201)


class OneStudy(WorkspaceEndpoint):
    @extend_schema(responses=StudyInFullSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return a study with its result."""
        return Response(StudyInFullSerializer(self.workspace.study(pk)).data)


class SetStudyAside(WorkspaceEndpoint):
    @extend_schema(request=WhySerializer, responses=StudySerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Mark a study as no longer counting. It stays on record."""
        self.workspace.study(pk)
        return Response(
            StudySerializer(studies.set_study_aside(user=self.user, pk=pk, **self.parse(WhySerializer))).data
        )


class Adopt(WorkspaceEndpoint):
    @extend_schema(
        request=AdoptionSerializer, responses={201: AddedSettingsSerializer, 200: SettingsChangeSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Take the result into a new version, which starts from the settings that hold on `valid_from`."""
        workspace, study = self.workspace, self.workspace.study(pk)
        values = self.parse(AdoptionSerializer)
        if values.pop("preview"):
            which = {name: values[name] for name in ("tunnel", "column", "valid_from") if name in values}
            change = studies.propose_adoption(workspace, study, **which)
            warnings = studies.adoption_warnings(workspace, study, change)
            return Response(SettingsChangeSerializer(change, context={"warnings": warnings}).data)
        added = studies.adopt_study(user=self.user, pk=pk, **values)
        change = SettingsChange.made_by(workspace, added)
        context = {"change": change, "warnings": studies.adoption_warnings(workspace, study, change)}
        return Response(AddedSettingsSerializer(added, context=context).data, 201)


def _study_file(
    content: Callable[[StudyRecord], bytes], extension: str, media_type: str, description: str
) -> Any:
    class File(WorkspaceEndpoint):
        @extend_schema(responses=binary(media_type), description=description)
        def get(self, request: Request, pk: int) -> HttpResponse:
            study = self.workspace.study(pk)
            if media_type == SVG:
                return HttpResponse(content(study), content_type=SVG)
            name = f"{study.kind}-{study.date}{extension}" if extension else study.original_name
            return download(content(study), name, media_type)

    return File.as_view()


_STUDY = "laboratory/studies/<int:pk>"
routes = [
    path("laboratory/templates/<slug:kind>.xlsx", Template.as_view(), name="lab-template"),
    path("laboratory/examples/<slug:kind>.csv", Example.as_view(), name="lab-example"),
    path("laboratory/studies/", Studies.as_view(), name="lab-studies"),
    path(f"{_STUDY}/", OneStudy.as_view(), name="lab-study"),
    path(f"{_STUDY}/set-aside/", SetStudyAside.as_view(), name="lab-set-study-aside"),
    path(f"{_STUDY}/adopt/", Adopt.as_view(), name="lab-adopt"),
    path(
        f"{_STUDY}/plot.svg",
        _study_file(lambda record: record.study.plot(), ".svg", SVG, "Draw the study's result."),
        name="lab-study-svg",
    ),
    path(
        f"{_STUDY}/study.pdf",
        _study_file(study_pdf, ".pdf", PDF, "Download the study as a PDF."),
        name="lab-study-pdf",
    ),
    path(
        f"{_STUDY}/study.xlsx",
        _study_file(study_workbook, ".xlsx", XLSX, "Download the study as a workbook."),
        name="lab-study-xlsx",
    ),
    path(
        f"{_STUDY}/original",
        _study_file(
            lambda record: files.read(record.original_id),
            "",
            BYTES,
            "Download the study's file, as it arrived.",
        ),
        name="lab-study-original",
    ),
]
