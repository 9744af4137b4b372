"""Serializers for the schedule and its timeline."""

from typing import Any

from rest_framework import serializers

from measnet_pt.rounds import plan
from measnet_pt.rounds.api.serializers.fields import reason_field
from measnet_pt.rounds.models import Participation, Stage
from measnet_pt.rounds.schedule import LONGEST_STEP_DAYS
from measnet_pt.web.api import Day


class StaySerializer(serializers.Serializer[Any]):
    arrived_on = serializers.DateField()
    left_on = serializers.DateField(allow_null=True, help_text="Null while an anemometer is still there.")


class StopSerializer(serializers.Serializer[Any]):
    participant = serializers.IntegerField(source="participation.pk")
    name = serializers.CharField(source="participation.name")
    stage = serializers.ChoiceField(Stage.choices)
    planned_from = serializers.DateField(allow_null=True)
    planned_until = serializers.DateField(allow_null=True)
    stays = StaySerializer(many=True, allow_null=True, help_text="Null where the caller may not know.")
    passed_over = serializers.BooleanField(allow_null=True, help_text="Null where the caller may not know.")


class ScheduleSerializer(serializers.Serializer[Any]):
    plan_version = serializers.IntegerField(source="round.plan_version")
    starts_on = serializers.DateField(source="round.starts_on", allow_null=True)
    results_due = serializers.DateField(source="round.results_due", allow_null=True)
    report_due = serializers.DateField(source="round.report_due", allow_null=True)
    timeline = StopSerializer(many=True)


def _days(lowest: int, help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(
        required=False, min_value=lowest, max_value=LONGEST_STEP_DAYS, help_text=help_text
    )


class TurnSerializer(serializers.Serializer[Any]):
    participant = serializers.PrimaryKeyRelatedField(queryset=Participation.objects)
    calibrate_from = Day(required=False, allow_null=True)
    deadline = Day(required=False, allow_null=True)
    place = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=plan.MAX_PARTICIPANTS,
        help_text="Its new place in the order. It takes over the dates of that place.",
    )
    delay_days = _days(-LONGEST_STEP_DAYS, "Moves its deadline, and every date after it.")


class ScheduleChangeSerializer(serializers.Serializer[Any]):
    plan_version = serializers.IntegerField(help_text="The version that you have read.")
    turns = TurnSerializer(many=True, required=False, help_text="What is left out stays as it is.")
    starts_on = Day(required=False, allow_null=True)
    results_due = Day(required=False, allow_null=True)
    report_due = Day(required=False, allow_null=True)
    days_each = _days(1, "Fills in the empty dates, with so many days at each laboratory.")
    transit_days = _days(0, "The days between two turns that are filled in.")
    reason = reason_field()
