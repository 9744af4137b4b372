"""API routes for damage that a laboratory reports while it has the anemometer."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.damage_reports import (
    DamageReportSerializer,
    NewDamageReportSerializer,
    WithdrawDamageReportSerializer,
)
from measnet_pt.rounds.queries.circulation import CirculationView
from measnet_pt.rounds.services import damage_reports


class DamageReports(RoundEndpoint):
    @extend_schema(responses=DamageReportSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the damage that was reported apart from a shipment. A participant gets its own reports."""
        return self.page(CirculationView(self.seen).damage_reports, DamageReportSerializer)

    @extend_schema(request=NewDamageReportSerializer, responses={201: DamageReportSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Report that an anemometer is damaged or destroyed. For its holder and the coordinator."""
        acting, values = self.acting("send"), self.parse(NewDamageReportSerializer)
        return Response(DamageReportSerializer(damage_reports.report_damage(**acting, **values)).data, 201)


class WithdrawDamageReport(RoundEndpoint):
    @extend_schema(request=WithdrawDamageReportSerializer, responses=DamageReportSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Withdraw a report that was made by mistake. For its laboratory and the coordinator."""
        acting, values = self.acting("send"), self.parse(WithdrawDamageReportSerializer)
        return Response(
            DamageReportSerializer(damage_reports.withdraw_damage_report(**acting, **values)).data
        )
