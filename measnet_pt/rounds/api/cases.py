"""API routes for a case, which is one laboratory's outcome in one round."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts.queries import signed_in
from measnet_pt.rounds import documents
from measnet_pt.rounds.api.base import known_to
from measnet_pt.rounds.api.serializers.cases import CaseSerializer
from measnet_pt.rounds.queries.cases import CaseView, case_view, cases_for
from measnet_pt.web.api import PDF, Endpoint, binary, download


class CaseEndpoint(Endpoint):
    @cached_property
    def seen(self) -> CaseView:
        return case_view(signed_in(self.request), self.kwargs["case_id"])

    def offered(self, records: QuerySet[Any]) -> QuerySet[Any]:
        return known_to(self.seen.user, records, self.seen.case.round_id)

    def acting(self, role: bool, now: bool) -> dict[str, Any]:
        self.seen.require(role, now)
        return {"user": self.seen.user, "case_id": self.seen.case.pk}

    def case_response(self) -> Response:
        return Response(CaseSerializer(case_view(self.seen.user, self.seen.case.pk)).data)


class Cases(Endpoint):
    @extend_schema(responses=CaseSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the published cases: the caller's own, those of rounds that it coordinated, or for an expert all."""
        return self.page(cases_for(signed_in(request)), CaseSerializer)


class OneCase(CaseEndpoint):
    serializer_class = CaseSerializer

    def get(self, request: Request, case_id: int) -> Response:
        """Return a case with its published decision, its corrective action and its appeals."""
        return Response(CaseSerializer(self.seen).data)


class Statement(CaseEndpoint):
    @extend_schema(responses=binary(PDF))
    def get(self, request: Request, case_id: int) -> HttpResponse:
        """Download the one-page statement of performance."""
        return download(documents.statement(self.seen), f"{self.seen.report}-statement.pdf", PDF)
