"""The API route that decides on several late results at once."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.submissions import SubmissionSerializer
from measnet_pt.rounds.services.late_results import LateChoice, decide_late_results
from measnet_pt.web.api import Choice


class LateChoiceSerializer(serializers.Serializer[Any]):
    submission = serializers.IntegerField()
    accept = Choice()
    reason = serializers.CharField(max_length=2000, help_text="Its laboratory will read this.")


class LateChoicesSerializer(serializers.Serializer[Any]):
    decisions = LateChoiceSerializer(many=True)


class DecideLateResults(RoundEndpoint):
    @extend_schema(request=LateChoicesSerializer, responses=SubmissionSerializer(many=True))
    def post(self, request: Request, round_id: int) -> Response:
        """Accept or refuse late results, unseen. Either all are decided or none."""
        acting = self.acting("decide_late")
        choices = [LateChoice(**each) for each in self.parse(LateChoicesSerializer)["decisions"]]
        decide_late_results(**acting, choices=choices)
        seen = self.current_view()
        return self.page([seen.submission(each.submission) for each in choices], SubmissionSerializer)
