"""Serializers for a round's plan (Annex A, section 2): participants, anemometers, manuals and amendments."""

from typing import Any

from rest_framework import serializers

from measnet_pt.accounts.models import WindTunnel
from measnet_pt.rounds import plan
from measnet_pt.rounds.api.serializers.fields import reason_field
from measnet_pt.rounds.api.serializers.rounds import CancellationSerializer, RoundSerializer
from measnet_pt.rounds.models import Amendment, Anemometer, Manual, Participation, Round
from measnet_pt.web.api import ModelFields


class PlanSerializer(RoundSerializer):
    obstacles = serializers.SerializerMethodField()
    warnings = serializers.SerializerMethodField()
    may = serializers.SerializerMethodField()
    cancellation = CancellationSerializer(read_only=True, allow_null=True)
    reference_warning = serializers.SerializerMethodField()
    reason = reason_field()

    class Meta(RoundSerializer.Meta):
        read_only_fields = [*RoundSerializer.Meta.read_only_fields, "plan_version"]
        fields = [
            *RoundSerializer.Meta.fields,
            "plan_version",
            *plan.ROUND_FIELDS[1:],
            "obstacles",
            "warnings",
            "may",
            "cancellation",
            "reference_warning",
            "reason",
        ]

    def get_obstacles(self, round: Round) -> list[str]:
        """What keeps the round from its next state. A participant gets only what the plan lacks."""
        return list(self.context["seen"].obstacles or self.context["seen"].plan_gaps)

    def get_reference_warning(self, round: Round) -> str:
        """For coordinator and experts, when withdrawals have left fewer than three contributors."""
        return str(self.context["seen"].reference_warning)

    def get_warnings(self, round: Round) -> list[str]:
        """About anemometers whose reference values are published. For the coordinator and the experts."""
        return list(self.context["seen"].plan_warnings)

    def get_may(self, round: Round) -> list[str]:
        """What the caller's roles allow in this state."""
        seen = self.context["seen"]
        return [
            action for action, allowed in (seen.may | {"cancel": seen.may_cancel_round}).items() if allowed
        ]


class CopySerializer(serializers.Serializer[Any]):
    copy_of = serializers.PrimaryKeyRelatedField(queryset=Round.objects)


class AcceptanceSerializer(serializers.Serializer[Any]):
    plan_version = serializers.IntegerField(help_text="The version that you have read.")
    contributor = serializers.PrimaryKeyRelatedField(
        queryset=Participation.objects,
        required=False,
        help_text="The participant that enters the reference value. Needed if you have several recognised ones.",
    )


class ParticipantSerializer(ModelFields):
    address = serializers.CharField(source="institution.address", read_only=True, allow_null=True)
    accepted = serializers.SerializerMethodField()
    contributes = serializers.SerializerMethodField()
    withdrawn = serializers.SerializerMethodField()
    reason = reason_field()

    class Meta:
        model = Participation
        read_only_fields = ["name", "tunnel", "institution"]
        fields = [
            "id",
            *read_only_fields,
            "address",
            *plan.PARTICIPANT_FIELDS,
            "accepted",
            "contributes",
            "withdrawn",
            "reason",
        ]

    def get_accepted(self, participation: Participation) -> bool | None:
        """Null where the caller may not know."""
        accepted: bool | None = self.context["seen"].acceptance_of(participation)
        return accepted

    def get_withdrawn(self, participation: Participation) -> bool | None:
        """Null where the caller may not know."""
        seen = self.context["seen"]
        return None if seen.acceptance_of(participation) is None else bool(seen.withdrawal_of(participation))

    def get_contributes(self, participation: Participation) -> bool | None:
        """Null where the caller may not know."""
        contributes: bool | None = self.context["seen"].contribution_of(participation)
        return contributes


class NewParticipantSerializer(ModelFields):
    tunnel = serializers.PrimaryKeyRelatedField(queryset=WindTunnel.objects)
    reason = reason_field()

    class Meta:
        model = Participation
        fields = ["tunnel", *plan.PARTICIPANT_FIELDS, "reason"]


class ManualSerializer(ModelFields):
    sha256 = serializers.CharField(source="file_id")

    class Meta:
        model = Manual
        fields = ["id", "name", "sha256"]


class NewManualSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()
    reason = reason_field()


class AnemometerSerializer(ModelFields):
    manuals = ManualSerializer(many=True, read_only=True)
    reason = reason_field()

    class Meta:
        model = Anemometer
        fields = ["id", *plan.ANEMOMETER_FIELDS, "manuals", "reason"]
        extra_kwargs = {name: {"required": True} for name in ("tube_diameter_mm", "nominal_slope")}


class ChangeSerializer(serializers.Serializer[Any]):
    item = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()


class AmendmentSerializer(ModelFields):
    made_by = serializers.CharField()
    changes = ChangeSerializer(many=True)

    class Meta:
        model = Amendment
        fields = ["number", "made_at", "made_by", "reason", "changes"]
