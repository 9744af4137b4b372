"""A tunnel's settings, column maps, tests and modifications."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.urls import path
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.formats.stored.settings_files import read_facility, settings_from, settings_toml
from calibration.tunnel.facility import ColumnMap, Facility
from measnet_pt.laboratory.api.base import (
    PlainSerializer,
    TunnelEndpoint,
    UploadField,
    WorkspaceEndpoint,
)
from measnet_pt.laboratory.models import (
    Modification,
    TunnelSettings,
)
from measnet_pt.laboratory.services import tunnels
from measnet_pt.laboratory.settings_changes import SettingsChange
from measnet_pt.records import clock
from measnet_pt.web.api import Day, ModelFields, binary, download

PREVIEW = "Save nothing, and answer 200 with what would change."


class SettingsSerializer(ModelFields):
    facility = serializers.JSONField(source="document")
    made_by = serializers.StringRelatedField()  # type: ignore[var-annotated]

    class Meta:
        model = TunnelSettings
        fields = [
            "id",
            "version",
            "valid_from",
            "covers_earlier_runs",
            "reason",
            "made_by",
            "made_at",
            "facility",
        ]


class ListedSettingsSerializer(SettingsSerializer):
    in_force = serializers.SerializerMethodField(help_text="Whether it holds today.")

    class Meta(SettingsSerializer.Meta):
        fields = [*SettingsSerializer.Meta.fields, "in_force"]

    def get_in_force(self, settings: TunnelSettings) -> bool:
        return bool(settings == self.context["in_force"])


class SettingsChangeSerializer(PlainSerializer):
    valid_from = serializers.DateField()
    starts_from = serializers.IntegerField(
        source="base.version", allow_null=True, help_text="The version that held on that day."
    )
    based_on = serializers.IntegerField(
        source="highest_version", help_text="Send it back to save exactly these changes."
    )
    changes = serializers.ListField(child=serializers.CharField(), help_text="Against `starts_from`.")
    warnings = serializers.SerializerMethodField(help_text="Such as of versions that hold from a later day.")

    def get_warnings(self, change: SettingsChange) -> list[str]:
        return [*change.warnings, *self.context.get("warnings", [])]


class AddedSettingsSerializer(SettingsSerializer):
    change = serializers.SerializerMethodField()

    class Meta(SettingsSerializer.Meta):
        fields = [*SettingsSerializer.Meta.fields, "change"]

    @extend_schema_field(SettingsChangeSerializer)
    def get_change(self, added: TunnelSettings) -> Any:
        return SettingsChangeSerializer(self.context["change"], context=self.context).data


class NewSettingsSerializer(PlainSerializer):
    """Give `file` or `facility`."""

    file = UploadField(required=False, help_text="A facility file.")
    facility = serializers.DictField(required=False, help_text="The same, as a JSON object.")
    valid_from = Day(
        required=False, help_text="By default today. A first version then covers earlier runs too."
    )
    reason = serializers.CharField(
        required=False, max_length=1000, help_text="Needed from the second version on."
    )
    based_on = serializers.IntegerField(
        required=False, help_text="Refuse it unless this is still the highest version."
    )
    preview = serializers.BooleanField(default=False, help_text=PREVIEW)


class _ColumnsSerializer(PlainSerializer):
    columns = serializers.DictField(child=serializers.CharField(), default=dict)
    units = serializers.DictField(child=serializers.CharField(max_length=20), default=dict)


class ColumnMapSerializer(_ColumnsSerializer):
    name = serializers.CharField()


class MappingSerializer(_ColumnsSerializer):
    column_map = ColumnMapSerializer(
        many=True,
        required=False,
        help_text="Further maps. A run is read by the one whose headings it has. Left out, they stay as they are.",
    )

    def validate_column_map(self, maps: list[dict[str, Any]]) -> list[ColumnMap]:
        return [ColumnMap(**each) for each in maps]


class TunnelTestSerializer(PlainSerializer):
    name = serializers.CharField()
    clause = serializers.CharField()
    status = serializers.CharField(help_text="pass, fail, not_enough_data, due_again or not_made.")
    study = serializers.IntegerField(source="latest.pk", allow_null=True)


class ModificationSerializer(ModelFields):
    date = Day(required=False)
    tests = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="By default, all of F.2."
    )

    class Meta:
        model = Modification
        fields = ["id", "description", "date", "tests"]


class Versions(WorkspaceEndpoint):
    @extend_schema(responses=ListedSettingsSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List the versions of a tunnel's settings, last made first. The first need not be the one in force."""
        tunnel = self.workspace.tunnel(pk)
        in_force = self.workspace.settings_on(tunnel, self.workspace.today)
        return self.page(self.workspace.versions(tunnel), ListedSettingsSerializer, in_force=in_force)

    @extend_schema(
        request=NewSettingsSerializer,
        responses={201: AddedSettingsSerializer, 200: SettingsChangeSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Add a version. It replaces the whole of the settings that hold on its first day."""
        tunnel = self.workspace.tunnel(pk)
        values: dict[str, Any] = self.parse(NewSettingsSerializer)
        file, document = values.pop("file", None), values.pop("facility", None)
        if bool(file) == bool(document):
            raise ValidationError({"file": "Give either a facility file or the facility as an object."})
        facility = read_facility(file.content, file.name) if file else settings_from(Facility, document)
        if values.pop("preview"):
            change = SettingsChange.proposed(self.workspace, tunnel, facility, values.get("valid_from"))
            return Response(SettingsChangeSerializer(change).data)
        added = tunnels.add_settings(user=self.user, pk=pk, facility=facility, **values)
        change = replace(
            SettingsChange.made_by(self.workspace, added), facility=facility
        )  # With its columns.
        return Response(AddedSettingsSerializer(added, context={"change": change}).data, 201)


class FacilityFile(WorkspaceEndpoint):
    @extend_schema(responses=binary("application/toml"))
    def get(self, request: Request, pk: int, version: int) -> HttpResponse:
        """Download one version of the settings with the tunnel's columns, as `measnet-cal tunnel` takes it."""
        tunnel = self.workspace.tunnel(pk)
        content = settings_toml(self.workspace.facility(self.workspace.version(tunnel, version)))
        return download(
            content, f"{slugify(tunnel.name) or 'tunnel'}-version-{version}.toml", "application/toml"
        )


class Columns(WorkspaceEndpoint):
    serializer_class = MappingSerializer

    def get(self, request: Request, pk: int) -> Response:
        """Return the column maps by which the tunnel's runs are read."""
        return Response(MappingSerializer(self.workspace.mapping(self.workspace.tunnel(pk))).data)

    def put(self, request: Request, pk: int) -> Response:
        """Set the column maps by which the tunnel's runs are read."""
        self.workspace.tunnel(pk)
        tunnels.map_columns(user=self.user, pk=pk, **self.parse(MappingSerializer))
        return self.get(request, pk)


class Tests(TunnelEndpoint):
    @extend_schema(responses=TunnelTestSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List the tests that the tunnel needs, each with its status."""
        return self.page(self.qualification.tests(clock.latest_today()), TunnelTestSerializer)


class Modifications(TunnelEndpoint):
    @extend_schema(responses=ModificationSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List the tunnel's modifications."""
        return self.page(self.qualification.modifications, ModificationSerializer)

    @extend_schema(request=ModificationSerializer, responses={201: ModificationSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Record a modification of the tunnel, which makes tests due again."""
        added = tunnels.add_modification(**self.service_arguments(ModificationSerializer))
        return Response(ModificationSerializer(added).data, 201)


_TUNNEL = "laboratory/tunnels/<int:pk>"
routes = [
    path(f"{_TUNNEL}/settings/", Versions.as_view(), name="lab-versions"),
    path(f"{_TUNNEL}/settings/<int:version>/facility.toml", FacilityFile.as_view(), name="lab-facility"),
    path(f"{_TUNNEL}/columns/", Columns.as_view(), name="lab-columns"),
    path(f"{_TUNNEL}/tests/", Tests.as_view(), name="lab-tests"),
    path(f"{_TUNNEL}/modifications/", Modifications.as_view(), name="lab-modifications"),
]
