"""Serializers for a round's reports."""

from typing import Any

from rest_framework import serializers


class PublishSerializer(serializers.Serializer[Any]):
    comments = serializers.CharField(
        required=False, allow_blank=True, max_length=5000, help_text="For the report."
    )


class ReportTextsSerializer(serializers.Serializer[Any]):
    comments = serializers.CharField(source="facts.comments")
    replaces = serializers.CharField(source="facts.replaces")
    why_amended = serializers.CharField(source="facts.why_amended")
    what_changed = serializers.ListField(child=serializers.CharField(), source="facts.what_changed")
    remarks = serializers.ListField(child=serializers.CharField(), source="facts.remarks")
    decisions = serializers.DictField(
        child=serializers.CharField(), source="facts.decisions", help_text="By code."
    )


class WithdrawalSerializer(serializers.Serializer[Any]):
    withdrawn_at = serializers.DateTimeField(source="made_at", read_only=True)
    reason = serializers.CharField(max_length=2000)


class ReportSerializer(ReportTextsSerializer):
    revision = serializers.IntegerField()
    number = serializers.CharField()
    issued_at = serializers.DateTimeField(source="made_at")
    authorised_by = serializers.CharField(source="facts.authorised_by")
    withdrawal = WithdrawalSerializer(
        allow_null=True, help_text="A participant gets a withdrawn report with empty texts and decisions."
    )


class ReportPreviewSerializer(ReportTextsSerializer):
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="Laboratories that the title or the plan names."
    )


class AmendReportSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)
    comments = serializers.CharField(
        required=False, allow_blank=True, max_length=5000, help_text="By default, as before."
    )


class PlannedReportSerializer(AmendReportSerializer):
    reason = serializers.CharField(required=False, max_length=2000, help_text="Needed for an amended report.")


class WhichReportSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(required=False, help_text="By default, the latest.")
    draft = serializers.BooleanField(
        default=False, help_text="The round as it stands. For coordinator and experts."
    )
