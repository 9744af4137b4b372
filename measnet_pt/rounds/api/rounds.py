"""API routes for a round as a whole: its start, its coordinator and its changes of state."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts.queries import signed_in
from measnet_pt.records.api import AuditEventSerializer
from measnet_pt.rounds.access import require_may_start_round, rounds_for
from measnet_pt.rounds.api.base import RoundEndpoint, known_to
from measnet_pt.rounds.api.plans import plan_response
from measnet_pt.rounds.api.serializers.fields import ReasonSerializer
from measnet_pt.rounds.api.serializers.plans import PlanSerializer
from measnet_pt.rounds.api.serializers.rounds import (
    DeputySerializer,
    NewCancellationSerializer,
    NominationSerializer,
    RoundSerializer,
    StartSerializer,
)
from measnet_pt.rounds.services import cancellations, deputies, plans, rounds
from measnet_pt.web.api import Endpoint


class Rounds(Endpoint):
    def offered(self, records: QuerySet[Any]) -> QuerySet[Any]:
        return known_to(signed_in(self.request), records)

    @extend_schema(responses=RoundSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the rounds in which the caller has a role, newest first."""
        return self.page(rounds_for(signed_in(request)), RoundSerializer)

    @extend_schema(request=StartSerializer, responses={201: PlanSerializer})
    def post(self, request: Request) -> Response:
        """Start a draft. An expert nominates its coordinator; a coordinator proposes themselves."""
        require_may_start_round(signed_in(request))
        round = rounds.start_round(user=signed_in(request), **self.parse(StartSerializer))
        return plan_response(request, round, 201)


class OneRound(RoundEndpoint):
    serializer_class = PlanSerializer

    def get(self, request: Request, round_id: int) -> Response:
        """Return the round with its plan."""
        return Response(PlanSerializer(self.seen.round, context={"seen": self.seen}).data)

    def patch(self, request: Request, round_id: int) -> Response:
        """Change the plan."""
        round = plans.change_plan(**self.acting("edit_plan"), **self.parse(PlanSerializer, partial=True))
        return plan_response(request, round)

    def delete(self, request: Request, round_id: int) -> Response:
        """Delete a draft."""
        rounds.delete_draft(**self.acting("delete"))
        return Response(status=204)


class Nominate(RoundEndpoint):
    @extend_schema(request=NominationSerializer, responses=PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Confirm the coordinator, or name another. For experts."""
        return plan_response(
            request, rounds.nominate(**self.acting("nominate"), **self.parse(NominationSerializer))
        )


class NominateDeputy(RoundEndpoint):
    @extend_schema(request=DeputySerializer, responses=PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Name a deputy coordinator, or end that role. For experts."""
        return plan_response(
            request, deputies.nominate_deputy(**self.acting("nominate"), **self.parse(DeputySerializer))
        )


class Cancel(RoundEndpoint):
    @extend_schema(request=NewCancellationSerializer, responses=PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Cancel a draft, an open round or an imported one. What is sealed stays sealed. For experts."""
        round = cancellations.cancel_round(**self.acting("cancel"), **self.parse(NewCancellationSerializer))
        return plan_response(request, round)


class Open(RoundEndpoint):
    @extend_schema(request=None, responses=PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Open a round whose plan is complete and accepted."""
        return plan_response(request, rounds.open_round(**self.acting("open")))


class Close(RoundEndpoint):
    @extend_schema(request=ReasonSerializer, responses=PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Close and evaluate. A reason is needed if results that are not yet due are missing."""
        return plan_response(
            request, rounds.close_round(**self.acting("close"), **self.parse(ReasonSerializer))
        )


class Events(RoundEndpoint):
    @extend_schema(responses=AuditEventSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the audit events, newest first. A participant gets the plan's events and its own."""
        return self.page(self.seen.events, AuditEventSerializer)
