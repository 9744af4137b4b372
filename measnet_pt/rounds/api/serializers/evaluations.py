"""Serializers for a round's evaluation by Annex B."""

from typing import Any

from rest_framework import serializers


class CodeSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    participant = serializers.IntegerField(source="pk")
    name = serializers.CharField()
