"""Serializers for appeals against a published decision."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.api.serializers.fields import text_field
from measnet_pt.web.api import Choice


class AppealSerializer(serializers.Serializer[Any]):
    grounds = text_field()
    made_at = serializers.DateTimeField(read_only=True)
    upheld = serializers.BooleanField(read_only=True, allow_null=True)
    reason = serializers.CharField(source="decision.reason", read_only=True, allow_null=True)


class AppealDecisionSerializer(serializers.Serializer[Any]):
    uphold = Choice()
    reason = text_field()
