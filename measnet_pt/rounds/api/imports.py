"""API routes for the import of a past round."""

from typing import Any

from django.http import Http404, HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.formats.stored.documents import to_document
from measnet_pt.accounts.queries import signed_in
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.rounds.access import require_may_start_round
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.plans import plan_response
from measnet_pt.rounds.api.serializers.imports import (
    ImportPreviewSerializer,
    ImportSerializer,
    PastRoundSerializer,
    RemappingSerializer,
)
from measnet_pt.rounds.api.serializers.plans import PlanSerializer
from measnet_pt.rounds.services import imports, remapping
from measnet_pt.web.api import BYTES, Endpoint, binary, download


def _past_round(values: dict[str, Any]) -> imports.PastRound:
    return imports.PastRound(file=Upload.of(values.pop("file")), **values)


class PreviewImport(Endpoint):
    @extend_schema(request={"multipart/form-data": PastRoundSerializer}, responses=ImportPreviewSerializer)
    def post(self, request: Request) -> Response:
        """Return what an import would give. Nothing is stored."""
        require_may_start_round(signed_in(request))
        preview = imports.preview_import(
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
        round = imports.import_round(user=signed_in(request), past=_past_round(values), tunnels=tunnels)
        return plan_response(request, round, 201)


class ImportedTable(RoundEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """Download the table that the round was imported from. For coordinator and experts."""
        self.seen.access.require("see_key")
        if self.seen.round.imported_from_id is None:
            raise Http404("This round was not imported.")
        return download(files.read(self.seen.round.imported_from_id), self.seen.round.imported_name)


class MapAgain(RoundEndpoint):
    @extend_schema(request={"application/json": RemappingSerializer}, responses={201: PlanSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Give names of an unpublished import to other tunnels. The reply is a new round, and this one is cancelled."""
        acting, values = self.acting("map_again"), self.parse(RemappingSerializer)
        tunnels = {each["participant"].pk: each["tunnel"] for each in values["tunnels"]}
        return plan_response(
            request, remapping.map_again(**acting, tunnels=tunnels, reason=values["reason"]), 201
        )
