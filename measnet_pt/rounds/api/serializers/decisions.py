"""Serializers for the experts' decisions on the cases."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.missed_results import Cause
from measnet_pt.rounds.models import Decision, Outcome
from measnet_pt.web.api import ModelFields


class DecisionSerializer(ModelFields):
    made_by = serializers.CharField()

    class Meta:
        model = Decision
        fields = ["outcome", "reason", "computed_verdict", "missed", "excused", "made_by", "made_at"]


class MissedResultSerializer(serializers.Serializer[Any]):
    anemometer = serializers.CharField(help_text="Its label.")
    cause = serializers.ChoiceField(Cause.choices)
    reason = serializers.CharField(help_text="As the laboratory gave it, or whoever refused its late result.")


class CaseUnderReviewSerializer(serializers.Serializer[Any]):
    case = serializers.IntegerField(source="case.pk")
    name = serializers.CharField(source="case")
    code = serializers.CharField(source="score.participant", allow_null=True)
    computed_verdict = serializers.CharField(help_text="Empty without any result.")
    missed = serializers.ListField(child=serializers.CharField())
    absences = MissedResultSerializer(
        many=True, help_text="Each anemometer that it is not scored on, and why."
    )
    decision = DecisionSerializer(allow_null=True)


class RulingSerializer(serializers.Serializer[Any]):
    case = serializers.IntegerField(source="case_id")
    outcome = serializers.ChoiceField(Outcome.choices)
    reason = serializers.CharField(required=False, allow_blank=True, max_length=2000)
    excused = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Labels of missed anemometers."
    )
