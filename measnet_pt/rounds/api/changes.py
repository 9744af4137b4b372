"""API routes for changes after the close: the data check, corrections and exclusions."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.changes import (
    ApprovalSerializer,
    DataCheckSerializer,
    ExclusionSerializer,
    ProposedChangeSerializer,
)
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.services import changes


class DataChecks(RoundEndpoint):
    @extend_schema(responses=DataCheckSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List when each participant confirmed its data. A participant gets only its own."""
        checks = ReviewView(self.seen).data_checks
        return self.page(
            [{"participant": p.pk, "confirmed_at": c and c.made_at} for p, c in checks], DataCheckSerializer
        )

    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, round_id: int) -> Response:
        """Confirm the caller's data as they were read."""
        changes.confirm_data(**self.acting("check_data"))
        return Response(status=204)


class Changes(RoundEndpoint):
    @extend_schema(responses=ProposedChangeSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the corrections and exclusions. A participant gets those of its own results."""
        return self.page(ReviewView(self.seen).changes, ProposedChangeSerializer)


class Exclusions(RoundEndpoint):
    @extend_schema(request=ExclusionSerializer, responses={201: ProposedChangeSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Propose to exclude a result or a whole anemometer, or to undo an exclusion."""
        acting, values = self.acting("propose"), self.parse(ExclusionSerializer)
        change = changes.propose_exclusion(**acting, participation=values.pop("participant", None), **values)
        return Response(ProposedChangeSerializer(ReviewView(self.current_view()).change(change.pk)).data, 201)


class DecideChange(RoundEndpoint):
    @extend_schema(request=ApprovalSerializer, responses=ProposedChangeSerializer)
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Approve or refuse a change. For an uninvolved expert. Approval makes a new evaluation."""
        changes.decide_change(**self.acting("decide"), pk=pk, **self.parse(ApprovalSerializer))
        return Response(ProposedChangeSerializer(ReviewView(self.current_view()).change(pk)).data)


class WithdrawChange(RoundEndpoint):
    @extend_schema(request=None, responses=ProposedChangeSerializer)
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Withdraw a change that is not yet decided. For those who proposed it."""
        changes.withdraw_change(**self.acting("see_review"), pk=pk)
        return Response(ProposedChangeSerializer(ReviewView(self.current_view()).change(pk)).data)
