"""API routes for the import of institutions, wind tunnels and people from one table."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts.network_preview import PersonLine, preview_network, require_may_import_network
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services.network_imports import import_network
from measnet_pt.records.table_imports import TableFindingSerializer, TableInput, TableSerializer
from measnet_pt.web.api import XLSX, Endpoint, binary, download


class _LineSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField(help_text="The first row of the table that names it.")
    new = serializers.BooleanField(help_text="False for what exists already, and stays as it is.")
    remark = serializers.CharField()


class ListedTunnelSerializer(_LineSerializer):
    id = serializers.IntegerField(source="tunnel.pk", allow_null=True)
    name = serializers.CharField(source="tunnel.name")
    instrumentation = serializers.CharField(source="tunnel.instrumentation")
    recognised = serializers.BooleanField(source="tunnel.recognised")
    same_tunnel_as = serializers.CharField(source="host", allow_null=True)


class ListedPersonSerializer(_LineSerializer):
    email = serializers.CharField()
    manages_institution = serializers.BooleanField(source="manager")
    awaits = serializers.CharField(allow_null=True, help_text="Whose consent it needs: manager or expert.")
    link = serializers.SerializerMethodField()

    def get_link(self, line: PersonLine) -> str | None:
        """The link of a new invitation. Only the answer to the import has it."""
        return self.context["request"].build_absolute_uri(line.link) if line.link else None


class ListedInstitutionSerializer(_LineSerializer):
    id = serializers.IntegerField(source="institution.pk", allow_null=True)
    name = serializers.CharField(source="institution.name")
    address = serializers.CharField(source="institution.address")
    tunnels = ListedTunnelSerializer(many=True)
    people = ListedPersonSerializer(many=True)


class NetworkImportSerializer(serializers.Serializer[Any]):
    institutions = ListedInstitutionSerializer(many=True)
    findings = TableFindingSerializer(many=True)


class NetworkImport(Endpoint):
    @extend_schema(
        request=TableSerializer, responses={200: NetworkImportSerializer, 201: NetworkImportSerializer}
    )
    def post(self, request: Request) -> Response:
        """Add the institutions and wind tunnels of a table, and invite its people. What exists stays as it is.

        For administrators, and for a manager's own institution. It answers 201 if anything was added.
        """
        user = signed_in(request)
        require_may_import_network(user)
        values = self.parse(TableSerializer)
        service = preview_network if values["preview"] else import_network
        outcome = service(user=user, table=TableInput.of_request(values))
        added = outcome.adds_something and not values["preview"]
        return Response(
            NetworkImportSerializer(outcome, context={"request": request}).data, 201 if added else 200
        )


class NetworkTemplate(Endpoint):
    @extend_schema(responses=binary(XLSX))
    def get(self, request: Request) -> HttpResponse:
        """Download the empty workbook for an import of the network."""
        from calibration.reports.rounds.planning_templates import (
            network_template,  # openpyxl is slow to import.
        )

        return download(network_template(), "network.xlsx", XLSX)
