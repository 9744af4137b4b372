"""Serializers for damage that a laboratory reports while it has the anemometer."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.models import Anemometer


class DamageReportSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    anemometer = serializers.IntegerField(source="anemometer_id")
    participant = serializers.IntegerField(source="participation_id")
    reported_on = serializers.DateField()
    remarks = serializers.CharField()
    withdrawn = serializers.BooleanField()


class NewDamageReportSerializer(serializers.Serializer[Any]):
    anemometer = serializers.PrimaryKeyRelatedField(queryset=Anemometer.objects)
    remarks = serializers.CharField(max_length=2000)


class WithdrawDamageReportSerializer(serializers.Serializer[Any]):
    report = serializers.IntegerField(help_text="The report's id.")
    reason = serializers.CharField(max_length=2000)
