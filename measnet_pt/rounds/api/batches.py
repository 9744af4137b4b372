"""API routes for results that are submitted together, and for a round's further workbooks."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds import workbooks
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.batches import (
    BatchOutcomeSerializer,
    BatchPreviewSerializer,
    BatchSerializer,
)
from measnet_pt.rounds.batch_matching import BatchChoices, matches_by_name
from measnet_pt.rounds.services import batches
from measnet_pt.web.api import XLSX, binary, download


class BatchEndpoint(RoundEndpoint):
    def read(self, values: dict[str, Any]) -> dict[str, Any]:
        """Return the batch and the choices, as a service takes them."""
        batch = batches.read(
            **self.acting("submit"), files=values["files"], coverage_factor=values.get("coverage_factor")
        )
        matches = matches_by_name(batch.items, values.get("matches", {}), self.seen.anemometers)
        return {
            "batch": batch,
            "choices": BatchChoices(values.get("participant"), values.get("stage"), matches),
        }

    def submit(self) -> Response:
        acting, values = self.acting("submit"), self.parse(BatchSerializer)
        rows = batches.submit(
            **acting, **self.read(values), accept_findings=values["accept_findings"], reason=values["reason"]
        )
        any_new = any(row.status == batches.RowStatus.SUBMITTED for row in rows)
        return Response(BatchOutcomeSerializer({"results": rows}).data, 201 if any_new else 200)


BATCH_SCHEMA = extend_schema(
    request={"multipart/form-data": BatchSerializer},
    responses={201: BatchOutcomeSerializer, 200: BatchOutcomeSerializer},
)


class SubmitBatch(BatchEndpoint):
    @BATCH_SCHEMA
    def post(self, request: Request, round_id: int) -> Response:
        """Submit many files, each matched by its serial number. A file with `faults` holds up no other.

        The status is 201 if anything new was stored, and else 200.
        """
        return self.submit()


class PreviewBatch(BatchEndpoint):
    @extend_schema(request={"multipart/form-data": BatchPreviewSerializer}, responses=BatchOutcomeSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Return the matches and findings of many files. Nothing is stored."""
        rows = batches.preview(**self.acting("submit"), **self.read(self.parse(BatchPreviewSerializer)))
        return Response(BatchOutcomeSerializer({"results": rows}).data)


class RoundTemplate(RoundEndpoint):
    @extend_schema(responses=binary(XLSX))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """Download a workbook with a sheet for each of your calibrations, to fill in and submit as a batch."""
        return download(*workbooks.round_template(self.seen), XLSX)


class NamedWorkbook(RoundEndpoint):
    @extend_schema(responses=binary(XLSX))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """Download the results with the laboratories' names. For the coordinator and the experts, after the close."""
        return download(*workbooks.named_workbook(self.seen), XLSX)
