"""API routes for an institution's standing over the rounds."""

import datetime

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts.queries import signed_in
from measnet_pt.rounds.api.serializers.standings import StandingSerializer
from measnet_pt.rounds.queries.standings import standing_of, standings_for
from measnet_pt.web.api import SVG, Endpoint, binary


class Standings(Endpoint):
    @extend_schema(responses=StandingSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the standing over the rounds: of the caller's own institution, or for an expert of all."""
        return self.page(standings_for(signed_in(request)), StandingSerializer)


class HistoryPlot(Endpoint):
    @extend_schema(responses=binary(SVG))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Plot an institution's compliance factor and E over the rounds."""
        history: dict[str, list[tuple[datetime.date, float | None, float | None]]] = {}
        for each in standing_of(signed_in(request), pk).history:
            participation, date = each.case.participation, each.case.round.ended_on
            if each.score and participation and participation.tunnel and date:
                figures = each.score["compliance_factor"], each.score["compatibility_index"]
                history.setdefault(participation.tunnel.name, []).append((date, *figures))
        from calibration.reports.rounds.diagnostic_plots import history_plot  # matplotlib is slow to import.

        return HttpResponse(history_plot(history), content_type=SVG)
