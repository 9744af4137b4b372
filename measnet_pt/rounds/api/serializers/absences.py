"""Serializers for a laboratory that skips an anemometer, or withdraws from a round."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.models import Anemometer, Participation, Skip, Withdrawal
from measnet_pt.web.api import ModelFields

_READERS = "The coordinator and the experts read it at once, so give no figures."


class NewSkipSerializer(serializers.Serializer[Any]):
    anemometer = serializers.PrimaryKeyRelatedField(queryset=Anemometer.objects)
    participant = serializers.PrimaryKeyRelatedField(
        source="participation",
        queryset=Participation.objects,
        required=False,
        help_text="Needed if you take part with several tunnels.",
    )
    reason = serializers.CharField(max_length=2000, help_text=_READERS)


class SkipSerializer(ModelFields):
    participant = serializers.IntegerField(source="participation_id")
    name = serializers.CharField(source="participation")
    made_by = serializers.CharField()

    class Meta:
        model = Skip
        fields = ["id", "participant", "name", "anemometer", "reason", "made_by", "made_at"]


class NewWithdrawalSerializer(serializers.Serializer[Any]):
    participant = serializers.PrimaryKeyRelatedField(
        source="participation",
        queryset=Participation.objects,
        required=False,
        help_text="By default, all of your tunnels.",
    )
    reason = serializers.CharField(max_length=2000, help_text=_READERS)


class ParticipantWithdrawalSerializer(ModelFields):
    participant = serializers.IntegerField(source="participation_id")
    name = serializers.CharField(source="participation")
    made_by = serializers.CharField()

    class Meta:
        model = Withdrawal
        fields = ["id", "participant", "name", "rejoins", "reason", "made_by", "made_at"]


class NewWithdrawalsSerializer(serializers.Serializer[Any]):
    results = ParticipantWithdrawalSerializer(many=True, help_text="One for each tunnel.")
