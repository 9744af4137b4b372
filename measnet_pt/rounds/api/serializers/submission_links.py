"""Serializers for one-time links. None has the key."""

from typing import Any

from rest_framework import serializers

from measnet_pt.accounts.models import Institution
from measnet_pt.rounds.models import Stage
from measnet_pt.rounds.queries.submission_links import LinkStatus


class RequestLinkSerializer(serializers.Serializer[Any]):
    institution = serializers.PrimaryKeyRelatedField(queryset=Institution.objects)
    email = serializers.EmailField(max_length=150, help_text="Of the laboratory's contact.")


class LinkSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    institution = serializers.IntegerField(source="institution.pk")
    email = serializers.EmailField()
    status = serializers.CharField(help_text=f"One of: {', '.join(LinkStatus.values)}.")
    valid_until = serializers.DateField(allow_null=True)
    requested_by = serializers.CharField()
    confirmed_by = serializers.CharField(allow_null=True)


class LinkReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)


class ExpectedCalibrationSerializer(serializers.Serializer[Any]):
    participant = serializers.IntegerField(source="participation.pk")
    participant_name = serializers.CharField(source="participation")
    anemometer = serializers.IntegerField(source="anemometer.pk")
    anemometer_label = serializers.CharField(source="anemometer.label")
    serial_number = serializers.CharField(source="anemometer.serial_number")
    stage = serializers.ChoiceField(Stage.choices)
    deadline = serializers.DateField(allow_null=True)
    outstanding = serializers.BooleanField()


class LinkTaskSerializer(serializers.Serializer[Any]):
    """All that a link shows of its round."""

    title = serializers.CharField(source="round.title")
    institution = serializers.CharField(source="user.institution")
    plan_version = serializers.IntegerField(source="round.plan_version")
    must_accept = serializers.BooleanField()
    may_submit = serializers.BooleanField(source="may_submit_results")
    calibrations = ExpectedCalibrationSerializer(many=True, source="slots")
