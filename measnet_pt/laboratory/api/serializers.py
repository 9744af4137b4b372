from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from calibration.formats.stored.documents import to_document
from calibration.formats.stored.tunnel_documents import calibration_document
from calibration.tunnel.facility import ColumnMap
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.api.base import UploadField
from measnet_pt.laboratory.dossier import Dossier
from measnet_pt.laboratory.models import (
    Anemometer,
    Calibration,
    InstrumentCertificate,
    Laboratory,
    State,
    TunnelSettings,
)
from measnet_pt.laboratory.registers import Register
from measnet_pt.laboratory.services import keeping, performing
from measnet_pt.laboratory.settings_changes import SettingsChange
from measnet_pt.laboratory.tunnel_checks import FailureCounts
from measnet_pt.rounds.models import Stage
from measnet_pt.web.api import Day, ModelFields

Plain = serializers.Serializer[Any]
PREVIEW = "Save nothing, and answer 200 with what would change."


class LaboratorySerializer(ModelFields):
    logo = UploadField(write_only=True, required=False)
    remove_logo = serializers.BooleanField(write_only=True, required=False)

    class Meta:
        model = Laboratory
        fields = [*keeping.LABORATORY_FIELDS, "logo", "remove_logo"]


def serializer_of(register: Register) -> type[ModelFields]:
    meta = type("Meta", (), {"model": register.model, "fields": ["id", *register.fields]})
    return type(f"Laboratory{register.model.__name__}Serializer", (ModelFields,), {"Meta": meta})


class SearchSerializer(Plain):
    q = serializers.CharField(default="", allow_blank=True, help_text="Words that must all be found.")


class InstrumentCertificateSerializer(ModelFields):
    file = UploadField(write_only=True, required=False)
    conversion = serializers.JSONField(
        required=False,
        help_text="For a converter: gain, offset, reading_unit, output_unit, standard, relative.",
    )

    class Meta:
        model = InstrumentCertificate
        read_only_fields = ["file_name", "withdrawn"]
        fields = ["id", *keeping.CERTIFICATE_FIELDS, "file", "conversion", *read_only_fields]

    def validate_conversion(self, value: Any) -> Any:
        if not isinstance(value, dict):
            raise serializers.ValidationError("Give a JSON object.")
        return value


class SettingsSerializer(ModelFields):
    facility = serializers.JSONField(source="document")
    made_by = serializers.StringRelatedField()  # type: ignore[var-annotated]

    class Meta:
        model = TunnelSettings
        fields = ["id", "version", "valid_from", "reason", "made_by", "made_at", "facility"]


class ListedSettingsSerializer(SettingsSerializer):
    in_force = serializers.SerializerMethodField(help_text="Whether it holds today.")

    class Meta(SettingsSerializer.Meta):
        fields = [*SettingsSerializer.Meta.fields, "in_force"]

    def get_in_force(self, settings: TunnelSettings) -> bool:
        return bool(settings == self.context["in_force"])


class SettingsChangeSerializer(Plain):
    valid_from = serializers.DateField()
    starts_from = serializers.IntegerField(
        source="base.version", allow_null=True, help_text="The version that held on that day."
    )
    based_on = serializers.IntegerField(
        source="highest_version", help_text="Send it back to save exactly these changes."
    )
    changes = serializers.ListField(child=serializers.CharField(), help_text="Against `starts_from`.")
    warnings = serializers.SerializerMethodField(help_text="Such as of versions that hold from a later day.")

    def get_warnings(self, change: SettingsChange) -> list[str]:
        return [*change.warnings, *self.context.get("warnings", [])]


class AddedSettingsSerializer(SettingsSerializer):
    change = serializers.SerializerMethodField()

    class Meta(SettingsSerializer.Meta):
        fields = [*SettingsSerializer.Meta.fields, "change"]

    @extend_schema_field(SettingsChangeSerializer)
    def get_change(self, added: TunnelSettings) -> Any:
        return SettingsChangeSerializer(self.context["change"], context=self.context).data


class NewSettingsSerializer(Plain):
    """Give `file` or `facility`."""

    file = UploadField(required=False, help_text="A facility file.")
    facility = serializers.DictField(required=False, help_text="The same, as a JSON object.")
    valid_from = Day(required=False)
    reason = serializers.CharField(
        required=False, max_length=1000, help_text="Needed from the second version on."
    )
    based_on = serializers.IntegerField(
        required=False, help_text="Refuse it unless this is still the highest version."
    )
    preview = serializers.BooleanField(default=False, help_text=PREVIEW)


class _ColumnsSerializer(Plain):
    columns = serializers.DictField(child=serializers.CharField(), default=dict)
    units = serializers.DictField(child=serializers.CharField(max_length=20), default=dict)


class ColumnMapSerializer(_ColumnsSerializer):
    name = serializers.CharField()


class MappingSerializer(_ColumnsSerializer):
    column_map = ColumnMapSerializer(
        many=True,
        required=False,
        help_text="Further maps. A run is read by the one whose headings it has. Left out, they stay as they are.",
    )

    def validate_column_map(self, maps: list[dict[str, Any]]) -> list[ColumnMap]:
        return [ColumnMap(**each) for each in maps]


class FilterSerializer(SearchSerializer):
    state = serializers.ChoiceField(State.choices, required=False, allow_blank=True)
    tunnel = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=2**62)
    customer = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=2**62)
    anemometer = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=2**62)
    date_from = Day(required=False, allow_null=True)
    date_to = Day(required=False, allow_null=True)


class CalibrationSerializer(ModelFields):
    failed_checks = serializers.SerializerMethodField()
    serial_number = serializers.CharField(source="anemometer.serial_number")
    number = serializers.CharField(source="issued.number", allow_null=True)
    revision = serializers.IntegerField(source="issued.revision", allow_null=True)
    performed_by = serializers.CharField()
    checked_by = serializers.CharField(allow_null=True)
    approved_by = serializers.CharField(source="issued.approved_by", allow_null=True)

    class Meta:
        model = Calibration
        fields = [
            *(
                "id",
                "state",
                "version",
                "number",
                "revision",
                "tunnel",
                "serial_number",
                *performing.EDITABLE,
            ),
            *("slope", "offset", "output_unit", "failed_checks", "exclusions", "original_name"),
            *("performed_by", "checked_by", "approved_by", "replaces", "reason", "end_reason"),
        ]

    def get_failed_checks(self, calibration: Calibration) -> int:
        failures: FailureCounts = self.context["failures"]
        return failures.of(calibration)


class OpeningSerializer(Plain):
    round = serializers.IntegerField(source="round.pk")
    anemometer = serializers.IntegerField(source="slot.anemometer.pk")
    stage = serializers.ChoiceField(Stage.choices, source="slot.stage")
    submitted = serializers.BooleanField()


class CalibrationInFullSerializer(CalibrationSerializer):
    """`context["dossier"]` holds the calibration."""

    result = serializers.SerializerMethodField(help_text="As `measnet-cal tunnel --json` gives it.")
    standards = serializers.SerializerMethodField()
    deviations = serializers.SerializerMethodField()
    obstacles = serializers.SerializerMethodField(help_text="To its approval.")
    openings = serializers.SerializerMethodField(help_text="Where it can be submitted.")

    class Meta(CalibrationSerializer.Meta):
        fields = [
            *CalibrationSerializer.Meta.fields,
            "result",
            "standards",
            "deviations",
            "obstacles",
            "openings",
        ]

    @property
    def dossier(self) -> Dossier:
        dossier: Dossier = self.context["dossier"]
        return dossier

    def get_result(self, calibration: Calibration) -> dict[str, Any]:
        document = calibration_document(calibration.record.result, self.dossier.findings)
        return document | {"checks": [vars(check) for check in self.dossier.record.checks]}

    def get_failed_checks(self, calibration: Calibration) -> int:
        return len(self.dossier.record.failed)

    def get_deviations(self, calibration: Calibration) -> dict[str, str]:
        return self.dossier.record.deviations

    def get_standards(self, calibration: Calibration) -> list[dict[str, Any]]:
        return list(to_document(calibration.record)["standards"])

    def get_obstacles(self, calibration: Calibration) -> list[str]:
        return self.dossier.obstacles

    @extend_schema_field(OpeningSerializer(many=True))
    def get_openings(self, calibration: Calibration) -> Any:
        return OpeningSerializer(self.dossier.openings, many=True).data


class RunSerializer(ModelFields):
    file = UploadField(help_text="CSV, text, xlsx, xls, ods or TDMS.")
    tunnel = serializers.PrimaryKeyRelatedField(
        queryset=WindTunnel.objects, required=False, help_text="Needed if you have several."
    )
    anemometer = serializers.PrimaryKeyRelatedField(
        queryset=Anemometer.objects,
        required=False,
        help_text="Needed unless the file names one on your list.",
    )
    as_pattern = serializers.BooleanField(
        default=False,
        help_text="The file names its anemometer. If that is new, add it as a copy of `anemometer`.",
    )
    date = Day(required=False, help_text="By default that in the file, or else today.")
    photo = UploadField(required=False)
    exclude = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Steps to leave out."
    )
    reason = serializers.CharField(required=False, max_length=500, help_text="Why they are left out.")

    class Meta:
        model = Calibration
        fields = [
            "file",
            "tunnel",
            "anemometer",
            "as_pattern",
            "date",
            "photo",
            "exclude",
            "reason",
            *performing.DETAILS,
        ]


class VersionSerializer(Plain):
    version = serializers.IntegerField(
        required=False, help_text="Refuse it if the calibration is at another."
    )


class CalibrationChangeSerializer(VersionSerializer, ModelFields):
    photo = UploadField(required=False)

    class Meta:
        model = Calibration
        fields = [*performing.EDITABLE, "photo", "version"]


class WhySerializer(Plain):
    reason = serializers.CharField(max_length=1000)


class TunnelStepSerializer(Plain):
    step = serializers.CharField()


class StepExclusionSerializer(TunnelStepSerializer):
    reason = serializers.CharField(max_length=500)


class DeviationSerializer(WhySerializer):
    check = serializers.CharField(help_text="The code of a failed check.")


class CertificateApprovalSerializer(VersionSerializer):
    accept_findings = serializers.BooleanField(default=False, help_text="Needed if there are warnings.")


class ToRoundSerializer(Plain):
    """Name as much of the opening as it takes to tell it from the others."""

    round = serializers.IntegerField(required=False)
    anemometer = serializers.IntegerField(required=False, help_text="Its id in the round.")
    stage = serializers.ChoiceField(Stage.choices, required=False)
    accept_findings = serializers.BooleanField(default=False)
    reason = serializers.CharField(
        required=False, max_length=2000, help_text="Needed if it replaces a result."
    )


class PastCalibrationSerializer(Plain):
    calibration = CalibrationSerializer()
    since_first_percent = serializers.ListField(
        source="since_first.percent", child=serializers.FloatField(), help_text="At 7, 10 and 13 m/s."
    )
    since_previous_percent = serializers.ListField(
        source="since_previous.percent", child=serializers.FloatField(), allow_null=True
    )


class ValiditySerializer(Plain):
    laboratory = serializers.CharField()
    number = serializers.CharField()
    revision = serializers.IntegerField()
    issued_at = serializers.DateTimeField()
    issued_on = serializers.DateField(help_text="The date of issue that the certificate prints.")
    status = serializers.CharField(help_text="valid, superseded or withdrawn.")
    latest_revision = serializers.IntegerField()
    pdf_sha256 = serializers.CharField()
    json_sha256 = serializers.CharField()
    extended_pdf_sha256 = serializers.CharField(allow_null=True)
