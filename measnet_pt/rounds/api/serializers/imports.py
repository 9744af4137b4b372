"""Serializers for the import of a past round."""

from typing import Any

from rest_framework import serializers

from measnet_pt.accounts.models import WindTunnel
from measnet_pt.rounds.api.serializers.submissions import FindingSerializer
from measnet_pt.rounds.models import Participation, Round
from measnet_pt.web.api import Day, ModelFields
from measnet_pt.web.picker import PickedColumns


class PastRoundSerializer(ModelFields):
    file = serializers.FileField(help_text="A table as `measnet-cal pt` takes it.")
    columns = PickedColumns()
    ended_on = Day()
    discard = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Anemometers, by step 1."
    )

    class Meta:
        model = Round
        fields = ["title", "ended_on", "file", "columns", "u_pt_factor", "e_rule", "discard"]


class ImportSerializer(PastRoundSerializer):
    tunnels = serializers.JSONField(
        required=False,
        help_text="A JSON object: name in the table → id of its wind tunnel, or null. By default, matched by name.",
    )

    class Meta(PastRoundSerializer.Meta):
        fields = [*PastRoundSerializer.Meta.fields, "tunnels"]

    def validate_tunnels(self, value: Any) -> Any:
        tunnel = serializers.PrimaryKeyRelatedField(queryset=WindTunnel.objects, allow_null=True)
        return serializers.DictField(child=tunnel).run_validation(value)


class ImportPreviewSerializer(serializers.Serializer[Any]):
    evaluation = serializers.DictField(help_text="As `measnet-cal pt --json`.")
    findings = FindingSerializer(many=True)
    tunnels = serializers.DictField(
        child=serializers.IntegerField(allow_null=True), help_text="Matched by name."
    )


class NewLinkSerializer(serializers.Serializer[Any]):
    participant = serializers.PrimaryKeyRelatedField(queryset=Participation.objects)
    tunnel = serializers.PrimaryKeyRelatedField(
        queryset=WindTunnel.objects, allow_null=True, help_text="Null for one that is not in the network."
    )


class RemappingSerializer(serializers.Serializer[Any]):
    tunnels = NewLinkSerializer(many=True, help_text="Participants that are left out keep their tunnel.")
    reason = serializers.CharField(max_length=2000)
