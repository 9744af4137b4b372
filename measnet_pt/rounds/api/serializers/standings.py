"""Serializers for an institution's standing over the rounds."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.api.serializers.cases import CaseSerializer


class StandingSerializer(serializers.Serializer[Any]):
    institution = serializers.IntegerField(source="institution.pk")
    name = serializers.CharField(source="institution")
    status = serializers.CharField(help_text="good, action_open or no_round.")
    history = CaseSerializer(many=True)
