"""Importing a past round."""

from typing import Any

from django.http import Http404, HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.formats.stored.documents import to_document
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.accounts.queries import signed_in
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.rounds.access import require_may_start_round
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.plan_serializers import PlanSerializer
from measnet_pt.rounds.api.rounds import plan_response
from measnet_pt.rounds.api.submission_serializers import FindingSerializer
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.services import importing
from measnet_pt.web.api import BYTES, Day, Endpoint, ModelFields, binary, download
from measnet_pt.web.picker import PickedColumns


class PastRoundSerializer(ModelFields):
    file = serializers.FileField(help_text="A table as `measnet-cal pt` takes it.")
    columns = PickedColumns()
    ended_on = Day()
    discard = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Anemometers, by step 1."
    )

    class Meta:
        model = Round
        fields = ["title", "ended_on", "file", "columns", "u_pt_factor", "e_rule", "discard"]


class ImportSerializer(PastRoundSerializer):
    tunnels = serializers.JSONField(
        required=False,
        help_text="A JSON object: name in the table → id of its wind tunnel, or null. By default, matched by name.",
    )

    class Meta(PastRoundSerializer.Meta):
        fields = [*PastRoundSerializer.Meta.fields, "tunnels"]

    def validate_tunnels(self, value: Any) -> Any:
        tunnel = serializers.PrimaryKeyRelatedField(queryset=WindTunnel.objects, allow_null=True)
        return serializers.DictField(child=tunnel).run_validation(value)


class ImportPreviewSerializer(serializers.Serializer[Any]):
    evaluation = serializers.DictField(help_text="As `measnet-cal pt --json`.")
    findings = FindingSerializer(many=True)
    tunnels = serializers.DictField(
        child=serializers.IntegerField(allow_null=True), help_text="Matched by name."
    )


def _past_round(values: dict[str, Any]) -> importing.PastRound:
    return importing.PastRound(file=Upload.of(values.pop("file")), **values)


class PreviewImport(Endpoint):
    @extend_schema(request={"multipart/form-data": PastRoundSerializer}, responses=ImportPreviewSerializer)
    def post(self, request: Request) -> Response:
        """What an import would give. Nothing is stored."""
        require_may_start_round(signed_in(request))
        preview = importing.preview_import(
            user=signed_in(request), past=_past_round(self.parse(PastRoundSerializer))
        )
        shown = {
            "evaluation": to_document(preview.evaluation),
            "findings": preview.findings,
            "tunnels": {name: tunnel and tunnel.pk for name, tunnel in preview.suggested.items()},
        }
        return Response(ImportPreviewSerializer(shown).data)


class Import(Endpoint):
    @extend_schema(request={"multipart/form-data": ImportSerializer}, responses={201: PlanSerializer})
    def post(self, request: Request) -> Response:
        """Import a past round from one table. It arrives closed and evaluated."""
        require_may_start_round(signed_in(request))
        values = self.parse(ImportSerializer)
        tunnels = values.pop("tunnels", None)
        round = importing.import_round(user=signed_in(request), past=_past_round(values), tunnels=tunnels)
        return plan_response(request, round, 201)


class ImportedTable(RoundEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """The table that the round was imported from. For coordinator and experts."""
        self.seen.access.require("see_key")
        if self.seen.round.imported_from_id is None:
            raise Http404("This round was not imported.")
        return download(files.read(self.seen.round.imported_from_id), self.seen.round.imported_name)
