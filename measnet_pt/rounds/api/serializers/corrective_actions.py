"""Serializers for corrective actions after a failure (F.6)."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.api.serializers.fields import text_field
from measnet_pt.rounds.models import ActionStep, Remedy
from measnet_pt.web.api import Choice, ModelFields


class StepSerializer(ModelFields):
    made_by = serializers.CharField()

    class Meta:
        model = ActionStep
        fields = [
            "id",
            "kind",
            "made_by",
            "made_at",
            "cause",
            "remedy",
            "measures",
            "text",
            "file_name",
            "follow_up",
        ]


class ResponseSerializer(serializers.Serializer[Any]):
    cause = text_field()
    remedy = serializers.ChoiceField(Remedy.choices)
    measures = text_field()
    evidence = text_field(required=False, allow_blank=True)
    file = serializers.FileField(required=False)


class ReevaluationSerializer(serializers.Serializer[Any]):
    effective = Choice()
    cause_removed = serializers.BooleanField(
        default=False,
        help_text="Needed to close: the remedy is no larger uncertainty and no correction factor.",
    )
    reason = text_field()
