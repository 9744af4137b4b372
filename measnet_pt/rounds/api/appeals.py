"""API routes for appeals against a published decision."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds.api.cases import CaseEndpoint
from measnet_pt.rounds.api.serializers.appeals import AppealDecisionSerializer, AppealSerializer
from measnet_pt.rounds.api.serializers.cases import CaseSerializer
from measnet_pt.rounds.services import appeals


class Appeal(CaseEndpoint):
    @extend_schema(request=AppealSerializer, responses=CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        """Appeal against the published decision. For the case's laboratory."""
        appeals.appeal(**self.acting(self.seen.own, self.seen.may_appeal), **self.parse(AppealSerializer))
        return self.case_response()


class DecideAppeal(CaseEndpoint):
    @extend_schema(request=AppealDecisionSerializer, responses=CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        """Uphold or reject the open appeal. For an expert who had no hand in the decision or the round."""
        appeals.require_appeal_decision(self.seen)
        appeals.decide_appeal(user=self.seen.user, case_id=case_id, **self.parse(AppealDecisionSerializer))
        return self.case_response()
