"""Serializers for results that are submitted together."""

from dataclasses import asdict, replace
from typing import Any

from rest_framework import serializers

from measnet_pt.records.files import Upload
from measnet_pt.rounds.api.serializers.submissions import FindingSerializer
from measnet_pt.rounds.models import Stage
from measnet_pt.rounds.services.batches import BatchRow, RowStatus
from measnet_pt.web.api import Number


class _AnyFile(serializers.FileField):
    """A file that is empty or too large gets its own fault among the results, and holds up no other."""

    def to_internal_value(self, data: Any) -> Any:
        if not hasattr(data, "read"):
            self.fail("invalid")
        return Upload.unchecked(data)


class BatchPreviewSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(
        child=_AnyFile(),
        allow_empty=False,
        help_text="Repeated: PDF, CSV, xlsx, xls, ods, JSON, or a zip of these.",
    )
    participant = serializers.IntegerField(
        required=False,
        help_text="Needed if you have several tunnels in the round, unless the template or a folder names it.",
    )
    stage = serializers.ChoiceField(
        Stage.choices,
        required=False,
        help_text="Needed from the providing laboratory once the first calibration is in or overdue, unless the "
        "template or a folder names it.",
    )
    coverage_factor = Number(4, required=False, help_text="For uncertainties for which a file states none.")
    matches = serializers.JSONField(
        required=False,
        help_text="To set matches yourself: a JSON object from a result's `name` to an anemometer's id, "
        "or to null to leave it out.",
    )

    def validate_matches(self, matches: Any) -> Any:
        if not isinstance(matches, dict) or any(
            type(each) not in (int, type(None)) for each in matches.values()
        ):
            raise serializers.ValidationError(
                "Give a JSON object from a name to an anemometer's id, or to null."
            )
        return matches


class BatchSerializer(BatchPreviewSerializer):
    accept_findings = serializers.BooleanField(default=False, help_text="Needed for files with warnings.")
    reason = serializers.CharField(
        default="", allow_blank=True, max_length=2000, help_text="Needed for files that replace a result."
    )


class BatchFaultSerializer(serializers.Serializer[Any]):
    cause = serializers.CharField()
    file = serializers.CharField()
    sheet = serializers.CharField(allow_null=True)
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_null=True)


class BatchResultSerializer(serializers.Serializer[Any]):
    """One calibration, or one file that could not be read. A workbook gives a result for each sheet or row."""

    file = serializers.CharField(help_text="With its folders, if it came in a zip file.")
    name = serializers.CharField(
        help_text="The file, with the sheet or row if it holds several calibrations."
    )
    anemometer = serializers.IntegerField(allow_null=True)
    anemometer_label = serializers.CharField(allow_null=True)
    participant = serializers.IntegerField(allow_null=True)
    stage = serializers.ChoiceField(Stage.choices, allow_null=True)
    outcome = serializers.CharField(help_text=f"One of: {', '.join(RowStatus.values)}.")
    submission = serializers.IntegerField(allow_null=True)
    receipt = serializers.CharField(allow_null=True)
    late = serializers.BooleanField()
    slope = serializers.FloatField(allow_null=True, help_text="As read from this file.")
    offset = serializers.FloatField(allow_null=True)
    findings = FindingSerializer(many=True)
    faults = BatchFaultSerializer(many=True)

    def to_representation(self, instance: BatchRow) -> dict[str, Any]:
        item, slot, anemometer = instance.item, instance.match.slot, instance.match.anemometer
        slope, offset = item.certificate.line() if item.certificate else (None, None)
        values = {
            "file": item.file,
            "name": str(item),
            "anemometer": anemometer and anemometer.pk,
            "anemometer_label": anemometer and anemometer.label,
            "participant": slot and slot.participation.pk,
            "stage": slot and slot.stage,
            "outcome": instance.status,
            "submission": instance.submission and instance.submission.pk,
            "receipt": instance.submission and instance.submission.receipt,
            "late": instance.submission.late if instance.submission else instance.late,
            "slope": slope,
            "offset": offset,
            "findings": instance.findings,
            "faults": [asdict(replace(fault, file=item.file)) for fault in instance.faults],
        }
        return super().to_representation(values)


class BatchOutcomeSerializer(serializers.Serializer[Any]):
    results = BatchResultSerializer(many=True)
