from typing import Any

from rest_framework import serializers

from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.api.base import UploadField
from measnet_pt.laboratory.api.serializers import PREVIEW, Plain
from measnet_pt.laboratory.models import (
    ControlRecord,
    ControlSeries,
    FacilityReport,
    Modification,
    StudyRecord,
)
from measnet_pt.laboratory.services import controlling, studying
from measnet_pt.web.api import Choice, Day, ModelFields
from measnet_pt.web.picker import PickedColumns


class StudySerializer(ModelFields):
    made_by = serializers.CharField()

    class Meta:
        model = StudyRecord
        fields = [
            "id",
            "kind",
            *studying.FIELDS,
            "verdict",
            "original_name",
            "set_aside",
            "made_by",
            "made_at",
        ]


class StudyInFullSerializer(StudySerializer):
    result = serializers.SerializerMethodField(
        help_text="As the command of the same name gives it with --json."
    )

    class Meta(StudySerializer.Meta):
        fields = [*StudySerializer.Meta.fields, "result"]

    def get_result(self, record: StudyRecord) -> dict[str, Any]:
        return record.study.document()


class NewStudySerializer(ModelFields):
    kind = serializers.CharField(help_text="The name of its measnet-cal command.")
    file = UploadField(
        required=False, help_text="Reproducibility and operators take the control runs without one."
    )
    columns = PickedColumns()
    options = serializers.JSONField(
        required=False, help_text="An object of the command's options, with _ for -."
    )
    date = Day(required=False)

    class Meta:
        model = StudyRecord
        fields = ["kind", "file", "columns", "options", *studying.FIELDS]

    def validate_options(self, value: Any) -> Any:
        if not isinstance(value, dict):
            raise serializers.ValidationError("Give a JSON object.")
        return value


class StudyFilterSerializer(Plain):
    kind = serializers.CharField(required=False)
    tunnel = serializers.IntegerField(required=False, min_value=1, max_value=2**62)
    instrument = serializers.IntegerField(required=False, min_value=1, max_value=2**62)


class AdoptionSerializer(Plain):
    tunnel = serializers.PrimaryKeyRelatedField(
        queryset=WindTunnel.objects, required=False, help_text="For a channel."
    )
    column = serializers.CharField(required=False, help_text="For a channel: which column of a run it gives.")
    valid_from = Day(required=False)
    reason = serializers.CharField(required=False, max_length=1000)
    based_on = serializers.IntegerField(required=False)
    preview = serializers.BooleanField(default=False, help_text=PREVIEW)


class TunnelTestSerializer(Plain):
    name = serializers.CharField()
    clause = serializers.CharField()
    status = serializers.CharField(help_text="pass, fail, not_enough_data, due_again or not_made.")
    study = serializers.IntegerField(source="latest.pk", allow_null=True)


class ModificationSerializer(ModelFields):
    date = Day(required=False)
    tests = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="By default, all of F.2."
    )

    class Meta:
        model = Modification
        fields = ["id", "description", "date", "tests"]


class ControlSeriesSerializer(ModelFields):
    class Meta:
        model = ControlSeries
        fields = ["id", *controlling.SERIES_FIELDS]


class SeriesChoiceSerializer(Plain):
    series = serializers.IntegerField(
        default=None, min_value=1, max_value=2**62, help_text="By default the latest."
    )


class ControlRecordSerializer(ModelFields):
    class Meta:
        model = ControlRecord
        fields = ["id", "series", "date", "slope", "offset", "operator", "remarks", "set_aside", "only_at_10"]


class JudgedRunSerializer(Plain):
    run = ControlRecordSerializer()
    deviation_percent = serializers.FloatField(
        source="point.deviation_percent", allow_null=True, help_text="At 10 m/s."
    )
    deviation_at_4_percent = serializers.FloatField(source="point.deviation_at_4_percent", allow_null=True)
    deviation_at_16_percent = serializers.FloatField(source="point.deviation_at_16_percent", allow_null=True)
    status = serializers.CharField(
        source="point.status", allow_null=True, help_text="pass, fail or not_enough_data."
    )


class ControlTableSerializer(Plain):
    file = UploadField()
    columns = PickedColumns()


class NewControlRunSerializer(Plain):
    file = UploadField()
    date = Day(required=False, help_text="By default that in the file, or else today.")


class ImportedRunsSerializer(Plain):
    imported = serializers.IntegerField(help_text="Those that were not on the chart already.")


class FacilityReportSerializer(ModelFields):
    institution = serializers.CharField(source="tunnel.institution")

    class Meta:
        model = FacilityReport
        fields = ["id", "institution", "tunnel", "edition", "date", "title", "shared"]


class NewFacilityReportSerializer(Plain):
    description = serializers.CharField(max_length=5000)
    positions = serializers.CharField(max_length=5000)
    procedure = serializers.CharField(max_length=5000)
    deviations = serializers.CharField(
        max_length=5000, required=False, help_text="Needed unless every test has passed."
    )
    sketch = UploadField(required=False, help_text="Needed for the first edition.")


class SharingSerializer(Plain):
    shared = Choice()
