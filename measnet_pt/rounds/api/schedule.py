"""API routes for the schedule: its timeline, its change in one request, and its calendar file."""

from django.http import HttpResponse
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds import plan
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.schedule import ScheduleChangeSerializer, ScheduleSerializer
from measnet_pt.rounds.deadline_calendar import calendar_of
from measnet_pt.rounds.queries.circulation import CirculationView
from measnet_pt.rounds.services import schedule
from measnet_pt.web import icalendar
from measnet_pt.web.api import binary, download


class Schedule(RoundEndpoint):
    @extend_schema(responses=ScheduleSerializer)
    def get(self, request: Request, round_id: int) -> Response:
        """Return who has the anemometers when, as planned and as it went. A participant gets its own stays only."""
        return Response(ScheduleSerializer(CirculationView(self.seen)).data)

    @extend_schema(request=ScheduleChangeSerializer, responses=ScheduleSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Change the order and the dates of any participants at once. A delay shifts those after it."""
        acting, values = self.acting("edit_plan"), self.parse(ScheduleChangeSerializer)
        turns = []
        for row in values.pop("turns", ()):
            dates = {name: row.pop(name) for name in plan.PARTICIPANT_FIELDS if name in row}
            turns.append(schedule.TurnChange(dates=dates, **row))
        schedule.change_schedule(**acting, turns=turns, **values)
        return Response(ScheduleSerializer(CirculationView(self.current_view())).data)


class Calendar(RoundEndpoint):
    @extend_schema(responses=binary(icalendar.MEDIA_TYPE))
    def get(self, request: Request, round_id: int) -> HttpResponse:
        """Download the deadlines as a calendar: a participant's own, and all for coordinator and experts."""
        name = f"{slugify(self.seen.round.title)}-deadlines.ics"
        return download(calendar_of(self.seen), name, f"{icalendar.MEDIA_TYPE}; charset=utf-8")
