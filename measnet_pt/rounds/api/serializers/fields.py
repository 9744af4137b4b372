"""Fields that several serializers of a round share."""

from typing import Any

from rest_framework import serializers


def text_field(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=5000, **options)


def reason_field() -> serializers.CharField:
    return serializers.CharField(
        write_only=True,
        required=False,
        allow_blank=True,
        max_length=2000,
        help_text="Needed once the round is open, where a change to the plan is an amendment.",
    )


class ReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(required=False, allow_blank=True, max_length=2000)
