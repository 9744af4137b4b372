"""Serializers for the follow-up calibration of a corrective action."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.api.serializers.fields import text_field
from measnet_pt.rounds.api.serializers.submissions import TypedEntrySerializer
from measnet_pt.rounds.models import Anemometer
from measnet_pt.rounds.models.plans import OUTPUT_UNITS
from measnet_pt.web.api import Number


class FollowUpRequestSerializer(serializers.Serializer[Any]):
    """Give `anemometer`, one of the round's; or for a blind follow-up all of the fields after it."""

    reason = text_field()
    anemometer = serializers.PrimaryKeyRelatedField(queryset=Anemometer.objects, required=False)
    type = serializers.CharField(max_length=100, required=False)
    serial_number = serializers.CharField(max_length=100, required=False)
    output_unit = serializers.ChoiceField(OUTPUT_UNITS, required=False)
    slope = Number(required=False)
    offset = Number(required=False)
    U = Number(required=False, help_text="Of the reference line, in m/s at k = 2.")


class FollowUpResultSerializer(TypedEntrySerializer):
    raw_data = serializers.FileField(required=False, help_text="Needed unless the follow-up is blind.")
    accept_findings = serializers.BooleanField(default=False)
