"""A round as a whole, and its changes of state."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts.queries import signed_in
from measnet_pt.records.api import AuditEventSerializer
from measnet_pt.rounds.access import require_may_start_round, rounds_for
from measnet_pt.rounds.api import plan_serializers as s
from measnet_pt.rounds.api.base import RoundEndpoint, known_to
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.queries import view_of
from measnet_pt.rounds.services import closing, planning, publishing, starting
from measnet_pt.web.api import Endpoint


def plan_response(request: Request, round: Round, status: int = 200) -> Response:
    seen = view_of(signed_in(request), round.pk)
    return Response(s.PlanSerializer(seen.round, context={"seen": seen}).data, status)


class Rounds(Endpoint):
    def offered(self, records: QuerySet[Any]) -> QuerySet[Any]:
        return known_to(signed_in(self.request), records)

    @extend_schema(responses=s.RoundSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The rounds in which the caller has a role, newest first."""
        return self.page(rounds_for(signed_in(request)), s.RoundSerializer)

    @extend_schema(request=s.StartSerializer, responses={201: s.PlanSerializer})
    def post(self, request: Request) -> Response:
        """Start a draft. An expert nominates its coordinator; a coordinator proposes themselves."""
        require_may_start_round(signed_in(request))
        round = starting.start_round(user=signed_in(request), **self.parse(s.StartSerializer))
        return plan_response(request, round, 201)


class OneRound(RoundEndpoint):
    serializer_class = s.PlanSerializer

    def get(self, request: Request, round_id: int) -> Response:
        return Response(s.PlanSerializer(self.seen.round, context={"seen": self.seen}).data)

    def patch(self, request: Request, round_id: int) -> Response:
        """Change the plan."""
        round = planning.change_plan(**self.acting("edit_plan"), **self.parse(s.PlanSerializer, partial=True))
        return plan_response(request, round)

    def delete(self, request: Request, round_id: int) -> Response:
        """Delete a draft."""
        starting.delete_draft(**self.acting("delete"))
        return Response(status=204)


class Nominate(RoundEndpoint):
    @extend_schema(request=s.NominationSerializer, responses=s.PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Confirm the coordinator, or name another. For experts."""
        return plan_response(
            request, starting.nominate(**self.acting("nominate"), **self.parse(s.NominationSerializer))
        )


class CopyPlan(RoundEndpoint):
    @extend_schema(request=s.CopySerializer, responses=s.PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Fill an empty draft with the plan of an earlier round."""
        round = starting.copy_plan(**self.acting("copy_plan"), source=self.parse(s.CopySerializer)["copy_of"])
        return plan_response(request, round)


class Accept(RoundEndpoint):
    @extend_schema(request=s.AcceptanceSerializer, responses=s.PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Accept the plan for the caller's institution."""
        starting.accept_plan(**self.acting("accept"), **self.parse(s.AcceptanceSerializer))
        return plan_response(request, self.seen.round)


class Open(RoundEndpoint):
    @extend_schema(request=None, responses=s.PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Open a round whose plan is complete and accepted."""
        return plan_response(request, starting.open_round(**self.acting("open")))


class Close(RoundEndpoint):
    @extend_schema(request=s.ReasonSerializer, responses=s.PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Close and evaluate. A reason is needed if results that are not yet due are missing."""
        return plan_response(
            request, closing.close_round(**self.acting("close"), **self.parse(s.ReasonSerializer))
        )


class Publish(RoundEndpoint):
    @extend_schema(request=s.PublishSerializer, responses=s.PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Issue the report, once the experts have decided on everyone."""
        return plan_response(
            request, publishing.publish_round(**self.acting("publish"), **self.parse(s.PublishSerializer))
        )


class Events(RoundEndpoint):
    @extend_schema(responses=AuditEventSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """The audit trail, newest first. A participant gets the plan's events and its own."""
        return self.page(self.seen.events, AuditEventSerializer)
