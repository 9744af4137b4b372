"""Serializers for step 1 of Annex B: whether an anemometer is kept or discarded."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.models import Anemometer
from measnet_pt.web.api import Choice


class DriftSerializer(serializers.Serializer[Any]):
    percent = serializers.ListField(child=serializers.FloatField(), help_text="At 7, 10 and 13 m/s.")
    limit_percent = serializers.FloatField()
    within_limit = serializers.BooleanField()


class IntegritySerializer(serializers.Serializer[Any]):
    anemometer = serializers.IntegerField(source="anemometer.pk")
    has_first = serializers.BooleanField()
    has_last = serializers.BooleanField()
    keep = serializers.BooleanField(allow_null=True, help_text="Null until it is decided.")
    drift = DriftSerializer(allow_null=True)
    reason = serializers.CharField(allow_null=True)
    damage_reports = serializers.IntegerField(allow_null=True)


class IntegrityDecisionSerializer(serializers.Serializer[Any]):
    keep = Choice()
    reason = serializers.CharField(max_length=2000)


class IntegrityChoiceSerializer(IntegrityDecisionSerializer):
    anemometer = serializers.PrimaryKeyRelatedField(queryset=Anemometer.objects)


class IntegrityChoicesSerializer(serializers.Serializer[Any]):
    decisions = IntegrityChoiceSerializer(many=True)
