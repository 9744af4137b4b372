"""API routes for a laboratory that skips an anemometer, or withdraws from a round."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.absences import (
    NewSkipSerializer,
    NewWithdrawalSerializer,
    NewWithdrawalsSerializer,
    ParticipantWithdrawalSerializer,
    SkipSerializer,
)
from measnet_pt.rounds.queries.absences import AbsenceView
from measnet_pt.rounds.services import absences


class Skips(RoundEndpoint):
    @extend_schema(responses=SkipSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the skips. A participant gets only its own."""
        return self.page(AbsenceView(self.seen).skips, SkipSerializer)

    @extend_schema(request=NewSkipSerializer, responses={201: SkipSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Skip an anemometer, so that nothing waits for that result. It counts as missed."""
        return Response(
            SkipSerializer(absences.skip(**self.acting("skip"), **self.parse(NewSkipSerializer))).data, 201
        )


class Withdrawals(RoundEndpoint):
    @extend_schema(responses=ParticipantWithdrawalSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the withdrawals and returns, oldest first. A participant gets only its own."""
        return self.page(AbsenceView(self.seen).withdrawals, ParticipantWithdrawalSerializer)


class Withdraw(RoundEndpoint):
    @extend_schema(request=NewWithdrawalSerializer, responses=NewWithdrawalsSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Withdraw from an open round. Your results are then neither scored nor in the reference."""
        made = absences.withdraw(**self.acting("withdraw"), **self.parse(NewWithdrawalSerializer))
        return Response(NewWithdrawalsSerializer({"results": made}).data)


class Rejoin(RoundEndpoint):
    @extend_schema(request=NewWithdrawalSerializer, responses=NewWithdrawalsSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Take a withdrawal back, while the round is open."""
        made = absences.rejoin(**self.acting("withdraw"), **self.parse(NewWithdrawalSerializer))
        return Response(NewWithdrawalsSerializer({"results": made}).data)
