"""Serializers for a round as a whole: its start, its coordinator and its changes of state."""

from typing import Any

from rest_framework import serializers

from measnet_pt.accounts.models import User
from measnet_pt.rounds.api.serializers.fields import reason_field
from measnet_pt.rounds.models import Cancellation, Round
from measnet_pt.web.api import ModelFields


class RoundSerializer(ModelFields):
    coordinator_name = serializers.CharField(source="coordinator.signature", read_only=True)
    deputy_name = serializers.CharField(source="deputy.signature", read_only=True, allow_null=True)
    imported = serializers.BooleanField(read_only=True)

    class Meta:
        model = Round
        read_only_fields = [
            "state",
            "coordinator",
            "deputy",
            "nominated_by",
            "opened_at",
            "closed_at",
            "published_at",
        ]
        fields = ["id", "title", *read_only_fields, "coordinator_name", "deputy_name", "imported"]


class StartSerializer(serializers.Serializer[Any]):
    title = serializers.CharField(max_length=150)
    coordinator = serializers.PrimaryKeyRelatedField(queryset=User.objects, required=False)
    copy_of = serializers.PrimaryKeyRelatedField(queryset=Round.objects, required=False)


class NominationSerializer(serializers.Serializer[Any]):
    coordinator = serializers.PrimaryKeyRelatedField(queryset=User.objects)
    reason = reason_field()


class DeputySerializer(serializers.Serializer[Any]):
    deputy = serializers.PrimaryKeyRelatedField(
        queryset=User.objects, allow_null=True, help_text="Null ends the deputy's role."
    )
    reason = reason_field()


class NewCancellationSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000, help_text="Everyone in the round will read it.")


class CancellationSerializer(ModelFields):
    made_by = serializers.CharField()

    class Meta:
        model = Cancellation
        fields = ["reason", "made_by", "made_at", "successor"]
