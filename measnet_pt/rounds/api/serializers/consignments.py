"""Serializers for anemometers that travel together, and for their customs details."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds import plan
from measnet_pt.rounds.api.serializers.circulation import ShipmentSerializer
from measnet_pt.rounds.models import Anemometer, Condition, Participation
from measnet_pt.web.api import Day, ModelFields


class ConsignmentSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="pk")
    sender = serializers.IntegerField(source="first.sender_id")
    recipient = serializers.IntegerField(source="first.recipient_id")
    sent_on = serializers.DateField(source="first.sent_on")
    tracking = serializers.CharField(source="first.tracking")
    cancelled = serializers.BooleanField(source="first.cancelled")
    overdue = serializers.BooleanField()
    shipments = ShipmentSerializer(many=True, help_text="One for each anemometer.")


class InspectionSerializer(serializers.Serializer[Any]):
    anemometer = serializers.PrimaryKeyRelatedField(queryset=Anemometer.objects)
    condition = serializers.ChoiceField(Condition.choices)
    remarks = serializers.CharField(required=False, allow_blank=True, max_length=2000)


class _ItemsSerializer(serializers.Serializer[Any]):
    items = InspectionSerializer(many=True, allow_empty=False)

    def validate_items(self, items: list[dict[str, Any]]) -> list[dict[str, Any]]:
        if len({each["anemometer"] for each in items}) < len(items):
            raise serializers.ValidationError("Name each anemometer only once.")
        return items


class NewConsignmentSerializer(_ItemsSerializer):
    recipient = serializers.PrimaryKeyRelatedField(queryset=Participation.objects)
    sent_on = Day(required=False, help_text="Today, if left out.")
    tracking = serializers.CharField(required=False, allow_blank=True, max_length=200)
    confirm_results = serializers.BooleanField(
        required=False, help_text="Makes the data check now, which is otherwise asked for after the close."
    )


class ConsignmentArrivalSerializer(_ItemsSerializer):
    received_on = Day(required=False, help_text="Today, if left out.")


class CancelConsignmentSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)


class RecipientSerializer(serializers.Serializer[Any]):
    recipient = serializers.IntegerField(
        required=False, help_text="A participant's id. The next in the order, if left out."
    )


class CustomsSerializer(ModelFields):
    anemometer = serializers.IntegerField(source="pk")

    class Meta:
        model = Anemometer
        fields = ["anemometer", *plan.CUSTOMS_FIELDS]


class CustomsItemSerializer(ModelFields):
    anemometer = serializers.PrimaryKeyRelatedField(queryset=Anemometer.objects)

    class Meta:
        model = Anemometer
        fields = ["anemometer", *plan.CUSTOMS_FIELDS]


class CustomsChangeSerializer(_ItemsSerializer):
    items = CustomsItemSerializer(many=True, allow_empty=False)  # type: ignore[assignment]
