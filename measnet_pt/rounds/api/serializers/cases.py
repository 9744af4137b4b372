"""Serializers for a case, which is one laboratory's outcome in one round."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.api.serializers.appeals import AppealSerializer
from measnet_pt.rounds.api.serializers.corrective_actions import StepSerializer
from measnet_pt.rounds.api.serializers.decisions import DecisionSerializer
from measnet_pt.rounds.queries.cases import CorrectiveActionState


class CaseSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="case.pk")
    name = serializers.CharField(source="case")
    round = serializers.IntegerField(source="case.round_id")
    round_title = serializers.CharField(source="case.round")
    date = serializers.DateField(source="case.round.ended_on", help_text="The day on which the round closed.")
    report = serializers.CharField()
    compliance_factor = serializers.FloatField(source="score.compliance_factor", allow_null=True)
    compatibility_index = serializers.FloatField(source="score.compatibility_index", allow_null=True)
    decision = DecisionSerializer()
    corrective_action = serializers.ChoiceField(
        list(map(str, CorrectiveActionState)), source="action_state", help_text="What it waits for."
    )
    steps = StepSerializer(many=True)
    appeals = AppealSerializer(many=True)
