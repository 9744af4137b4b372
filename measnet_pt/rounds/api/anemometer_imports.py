"""API routes that add a plan's anemometers from a table."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.records.table_imports import TableFindingSerializer, TableInput, TableSerializer
from measnet_pt.rounds import plan
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.fields import reason_field
from measnet_pt.rounds.models import Anemometer
from measnet_pt.rounds.services.anemometer_imports import import_anemometers, preview_anemometers
from measnet_pt.web.api import XLSX, ModelFields, binary, download


class AnemometerTableSerializer(TableSerializer):
    reason = reason_field()


class ListedAnemometerSerializer(ModelFields):
    id = serializers.IntegerField(allow_null=True, help_text="Null in a preview, for one that is new.")

    class Meta:
        model = Anemometer
        fields = ["id", *plan.ANEMOMETER_FIELDS]


class AnemometerLineSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField()
    new = serializers.BooleanField(
        help_text="False where the plan has this serial number. That one stays as it is."
    )
    remark = serializers.CharField()
    anemometer = ListedAnemometerSerializer()


class AnemometerImportSerializer(serializers.Serializer[Any]):
    anemometers = AnemometerLineSerializer(many=True)
    findings = TableFindingSerializer(many=True)


class AnemometerImport(RoundEndpoint):
    @extend_schema(
        request=AnemometerTableSerializer,
        responses={200: AnemometerImportSerializer, 201: AnemometerImportSerializer},
    )
    def post(self, request: Request, round_id: int) -> Response:
        """Add the anemometers of a table to the plan. It answers 201 if any was added."""
        acting, values = self.acting("edit_plan"), self.parse(AnemometerTableSerializer)
        table = TableInput.of_request(values)
        if values["preview"]:
            return Response(AnemometerImportSerializer(preview_anemometers(**acting, table=table)).data)
        outcome = import_anemometers(**acting, table=table, reason=values.get("reason", ""))
        return Response(AnemometerImportSerializer(outcome).data, 201 if outcome.added else 200)


class AnemometersTemplate(RoundEndpoint):
    @extend_schema(operation_id="rounds_anemometers_import_template", responses=binary(XLSX))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """Download the empty workbook for an import of anemometers."""
        self.acting("edit_plan")
        from calibration.reports.rounds.planning_templates import (
            anemometers_template,  # openpyxl is slow to import.
        )

        return download(anemometers_template(), "anemometers.xlsx", XLSX)
