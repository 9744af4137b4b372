"""Serializers for changes after the close: the data check, corrections and exclusions."""

from dataclasses import asdict
from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.models import Anemometer, Participation
from measnet_pt.rounds.queries.review import SeenChange
from measnet_pt.web.api import Choice


class DataCheckSerializer(serializers.Serializer[Any]):
    participant = serializers.IntegerField()
    confirmed_at = serializers.DateTimeField(allow_null=True)


class ProposedChangeSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="change.pk")
    description = serializers.CharField(source="change")
    anemometer = serializers.IntegerField(source="change.anemometer_id")
    participant = serializers.IntegerField(source="change.participation_id", allow_null=True)
    submission = serializers.IntegerField(
        source="change.submission_id", allow_null=True, help_text="Null for an exclusion."
    )
    reason = serializers.CharField(source="change.reason")
    blind = serializers.BooleanField(
        source="change.blind", help_text="Proposed without sight of the evaluation."
    )
    approved = serializers.BooleanField(source="change.approved", allow_null=True)
    decision_reason = serializers.CharField(source="change.decision.reason", allow_null=True)
    effect = serializers.SerializerMethodField()

    def get_effect(self, seen: SeenChange) -> dict[str, Any] | None:
        """What changed for whom. For coordinator and experts."""
        return asdict(seen.effect) if seen.effect else None


class ExclusionSerializer(serializers.Serializer[Any]):
    anemometer = serializers.PrimaryKeyRelatedField(queryset=Anemometer.objects)
    participant = serializers.PrimaryKeyRelatedField(
        queryset=Participation.objects,
        required=False,
        help_text="Left out, the anemometer is excluded for everyone.",
    )
    reinstate = serializers.BooleanField(default=False, help_text="Undo this exclusion instead.")
    reason = serializers.CharField(max_length=2000)


class ApprovalSerializer(serializers.Serializer[Any]):
    approve = Choice()
    reason = serializers.CharField(max_length=2000)
