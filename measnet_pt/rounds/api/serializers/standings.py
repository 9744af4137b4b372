"""Serializers for an institution's standing over the rounds."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.api.serializers.cases import CaseSerializer


class InheritedDecisionSerializer(serializers.Serializer[Any]):
    round_title = serializers.CharField()
    date = serializers.DateField(help_text="The day on which the round closed.")
    name = serializers.CharField(help_text="Of the participant.")
    outcome = serializers.CharField()
    action_state = serializers.CharField()


class StandingSerializer(serializers.Serializer[Any]):
    institution = serializers.IntegerField(source="institution.pk")
    name = serializers.CharField(source="institution")
    status = serializers.CharField(help_text="good, action_open or no_round.")
    history = CaseSerializer(many=True)
    inherited = InheritedDecisionSerializer(many=True, help_text="Of the institutions that it has succeeded.")
