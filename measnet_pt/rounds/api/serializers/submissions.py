"""Serializers for submitted results."""

from typing import Any

from rest_framework import serializers

from calibration.certificate import Certificate
from calibration.formats.stored.documents import fit_document, to_document
from measnet_pt.records.files import Upload
from measnet_pt.rounds import entries
from measnet_pt.rounds.models import Anemometer, Participation, Stage
from measnet_pt.rounds.queries.rounds import SubmissionStatus
from measnet_pt.rounds.queries.submissions import SeenSubmission
from measnet_pt.web.api import Choice, Day, Number
from measnet_pt.web.picker import PickedColumns


class TypedEntrySerializer(serializers.Serializer[Any]):
    """Give `file`, `pasted`, or `slope` and `offset`. Values beside a table fill in what it does not say.

    A PDF as `file` is kept as the attachment where `pasted` is given too, or where it cannot be read and
    `slope` and `offset` are given.
    """

    file = serializers.FileField(required=False, help_text="PDF, CSV, xlsx, xls, ods or IEA Task 43 JSON.")
    columns = PickedColumns()
    pasted = serializers.CharField(
        required=False, trim_whitespace=False, help_text="The text of such a file."
    )

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for name, label in entries.TYPED.items():
            options: dict[str, Any] = {"required": False, "allow_null": True, "help_text": label}
            kinds: dict[str, Any] = {
                "number": Number(entries.COLUMNS[name].largest, **options),
                "date": Day(**options),
                "text": serializers.CharField(max_length=200, allow_blank=True, **options),
            }
            fields[name] = kinds[entries.COLUMNS[name].kind]
        return fields


def entry_of(values: dict[str, Any]) -> entries.Entry:
    return entries.Entry.of(values, Upload.of(values["file"]) if "file" in values else None)


class EntrySerializer(TypedEntrySerializer):
    __doc__ = TypedEntrySerializer.__doc__

    anemometer = serializers.PrimaryKeyRelatedField(queryset=Anemometer.objects)
    participant = serializers.PrimaryKeyRelatedField(
        queryset=Participation.objects,
        required=False,
        help_text="Needed if you have several tunnels in the round.",
    )
    stage = serializers.ChoiceField(
        Stage.choices, default=Stage.FIRST, help_text="For the providing laboratory."
    )


class SubmitSerializer(EntrySerializer):
    accept_findings = serializers.BooleanField(default=False, help_text="Needed if there are warnings.")
    reason = serializers.CharField(
        required=False, allow_blank=True, max_length=2000, help_text="Needed for a revision."
    )
    certificate_pdf = serializers.FileField(required=False)


class FindingSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    severity = serializers.ChoiceField(["warning", "note"])
    message = serializers.CharField()


class AttachmentSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    sha256 = serializers.CharField(source="file_id")


def figures_of(certificate: Certificate) -> dict[str, Any]:
    slope, offset = certificate.line()
    return {
        "slope": slope,
        "offset": offset,
        **{f"U{speed}": U for speed, U in entries.uncertainties_at_nominal_speeds(certificate).items()},
        "certificate": to_document(certificate),
        "fit": fit_document(certificate, ()) if certificate.points else None,
    }


class FiguresSerializer(serializers.Serializer[Any]):
    slope = serializers.FloatField(required=False, help_text="As scored: declared, or else fitted.")
    offset = serializers.FloatField(required=False)
    U7 = serializers.FloatField(required=False, allow_null=True, help_text="m/s, k = 2.")
    U10 = serializers.FloatField(required=False, allow_null=True)
    U13 = serializers.FloatField(required=False, allow_null=True)
    certificate = serializers.DictField(required=False, help_text="All that was understood.")
    fit = serializers.DictField(required=False, allow_null=True, help_text="As `measnet-cal fit --json`.")
    findings = FindingSerializer(many=True, required=False)


class ColumnUseSerializer(serializers.Serializer[Any]):
    heading = serializers.CharField()
    meaning = serializers.CharField()
    name = serializers.CharField(allow_null=True, help_text="As in `columns`. Null if it is not used.")
    unit = serializers.CharField(allow_null=True)
    known_from = serializers.CharField()


class PreviewSerializer(FiguresSerializer):
    columns = ColumnUseSerializer(many=True, help_text="What each column of the table became.")
    late = serializers.BooleanField()
    revision = serializers.IntegerField()


class SubmissionSerializer(FiguresSerializer):
    """The keys that are not required are absent while the figures are sealed from the caller."""

    id = serializers.IntegerField()
    institution = serializers.CharField()
    participant = serializers.IntegerField()
    anemometer = serializers.IntegerField()
    anemometer_label = serializers.CharField()
    stage = serializers.ChoiceField(Stage.choices)
    revision = serializers.IntegerField()
    status = serializers.ChoiceField(SubmissionStatus.choices)
    late = serializers.BooleanField()
    submitted_at = serializers.DateTimeField()
    submitted_by = serializers.CharField()
    receipt = serializers.CharField()
    method = serializers.CharField(required=False)
    reason = serializers.CharField(required=False)
    original_name = serializers.CharField(required=False)
    original_sha256 = serializers.CharField(required=False, allow_null=True)
    attachments = AttachmentSerializer(many=True, required=False)

    def to_representation(self, instance: SeenSubmission) -> dict[str, Any]:
        values = {
            **vars(instance),
            "id": instance.pk,
            "institution": instance.participation.institution or instance.participation.name,
            "participant": instance.participation.pk,
            "anemometer": instance.anemometer.pk,
            "anemometer_label": instance.anemometer.label,
        }
        if content := instance.content:
            values |= figures_of(content.certificate) | {
                "findings": content.findings,
                "method": content.method,
                "reason": content.reason,
                "original_name": content.original_name,
                "original_sha256": content.original_id,
                "attachments": content.attachments.all(),
            }
        return {name: value for name, value in super().to_representation(values).items() if name in values}


class LateDecisionSerializer(serializers.Serializer[Any]):
    accept = Choice()
    reason = serializers.CharField(max_length=2000)


class PdfSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()
