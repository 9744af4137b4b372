"""API routes for the follow-up calibration of a corrective action."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.records.files import Upload
from measnet_pt.rounds.api.cases import CaseEndpoint
from measnet_pt.rounds.api.serializers.cases import CaseSerializer
from measnet_pt.rounds.api.serializers.follow_ups import FollowUpRequestSerializer, FollowUpResultSerializer
from measnet_pt.rounds.api.serializers.submissions import (
    FiguresSerializer,
    TypedEntrySerializer,
    entry_of,
    figures_of,
)
from measnet_pt.rounds.services import follow_ups


class AskForFollowUp(CaseEndpoint):
    @extend_schema(request=FollowUpRequestSerializer, responses=CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        """Ask for a follow-up calibration: of one of the round's anemometers, or blind of another."""
        acting = self.acting(self.seen.is_outside_expert, self.seen.may_reevaluate)
        values = self.parse(FollowUpRequestSerializer)
        reason, anemometer = values.pop("reason"), values.pop("anemometer", None)
        blind = follow_ups.BlindAnemometer(**values) if values else None
        follow_ups.ask_for_follow_up(**acting, reason=reason, anemometer=anemometer, blind=blind)
        return self.case_response()


class PreviewFollowUp(CaseEndpoint):
    @extend_schema(request=TypedEntrySerializer, responses=FiguresSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        """Return the figures and findings of a follow-up calibration. Nothing is scored or stored."""
        acting = self.acting(self.seen.own, self.seen.may_follow_up)
        parsed = follow_ups.preview_follow_up(**acting, entry=entry_of(self.parse(TypedEntrySerializer)))
        return Response(FiguresSerializer(vars(parsed) | figures_of(parsed.certificate)).data)


class SubmitFollowUp(CaseEndpoint):
    @extend_schema(request=FollowUpResultSerializer, responses=CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        """Submit the follow-up calibration. It is scored at once, and cannot be revised."""
        acting, values = (
            self.acting(self.seen.own, self.seen.may_follow_up),
            self.parse(FollowUpResultSerializer),
        )
        raw_data = Upload.of(values["raw_data"], "raw_data") if "raw_data" in values else None
        follow_ups.submit_follow_up(
            **acting, entry=entry_of(values), raw_data=raw_data, accept_findings=values["accept_findings"]
        )
        return self.case_response()
