"""Serializers for the circulation: shipments of the anemometers between the laboratories."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds.models import Anemometer, Condition, Participation, Shipment
from measnet_pt.web.api import Day, ModelFields


class ShipmentSerializer(ModelFields):
    class Meta:
        model = Shipment
        fields = [
            *(
                "id",
                "anemometer",
                "sender",
                "recipient",
                "sent_on",
                "tracking",
                "sent_condition",
                "sent_remarks",
            ),
            *("received_on", "condition", "remarks", "cancelled"),
        ]


class SendSerializer(serializers.Serializer[Any]):
    anemometer = serializers.PrimaryKeyRelatedField(queryset=Anemometer.objects)
    recipient = serializers.PrimaryKeyRelatedField(
        queryset=Participation.objects, help_text="A participant's id."
    )
    sent_on = Day(required=False, help_text="Today, if left out.")
    tracking = serializers.CharField(required=False, allow_blank=True, max_length=200)


class ArrivalSerializer(serializers.Serializer[Any]):
    condition = serializers.ChoiceField(Condition.choices)
    remarks = serializers.CharField(required=False, allow_blank=True, max_length=2000)
    received_on = Day(required=False, help_text="Today, if left out.")


class ArrivalCorrectionSerializer(serializers.Serializer[Any]):
    condition = serializers.ChoiceField(Condition.choices)
    remarks = serializers.CharField(required=False, allow_blank=True, max_length=2000)
    reason = serializers.CharField(max_length=2000)


class WhereaboutsSerializer(serializers.Serializer[Any]):
    anemometer = serializers.IntegerField(source="anemometer.pk")
    holder = serializers.IntegerField(
        source="holder.pk", help_text="Who has it, or who sent it if it is under way."
    )
    under_way = ShipmentSerializer(allow_null=True)
    since = serializers.DateField(allow_null=True)
    due = serializers.DateField(allow_null=True)
    overdue = serializers.BooleanField()
