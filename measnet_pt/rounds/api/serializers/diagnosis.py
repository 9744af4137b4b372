"""Serializers for the diagnosis of an evaluation."""

from typing import Any

from rest_framework import serializers


class BiasSerializer(serializers.Serializer[Any]):
    participant = serializers.CharField()
    by_speed = serializers.DictField(child=serializers.FloatField(), help_text="Mean deviation in percent.")
    by_type = serializers.DictField(child=serializers.FloatField())
    by_anemometer = serializers.DictField(child=serializers.FloatField())


class PairSerializer(serializers.Serializer[Any]):
    first = serializers.IntegerField(help_text="An anemometer's id.")
    second = serializers.IntegerField()
