from typing import Any

from rest_framework import serializers

from measnet_pt.accounts.models import Consent, Institution, Invitation, Scope, TokenTerms, User, WindTunnel
from measnet_pt.accounts.services import institutions, tokens, tunnels
from measnet_pt.web.api import ModelFields


class InstitutionSerializer(ModelFields):
    class Meta:
        model = Institution
        fields = ["id", *institutions.INSTITUTION_FIELDS]


class TunnelSerializer(ModelFields):
    class Meta:
        model = WindTunnel
        fields = ["id", "institution", *tunnels.TUNNEL_FIELDS]


class PersonSerializer(ModelFields):
    is_active = serializers.BooleanField(help_text="May sign in.")
    is_administrator = serializers.BooleanField(source="is_superuser")

    class Meta:
        model = User
        read_only_fields = ["email", "institution"]
        fields = [
            "id",
            "name",
            *read_only_fields,
            "manages_institution",
            "is_active",
            "is_expert",
            "is_administrator",
        ]


class InvitationSerializer(ModelFields):
    awaits = serializers.ChoiceField(
        Consent.choices,
        read_only=True,
        allow_null=True,
        help_text="Whose consent it needs before it can be used.",
    )

    class Meta:
        model = Invitation
        fields = ["id", "email", "institution", "manages_institution", "expires_at", "awaits"]
        read_only_fields = ["expires_at"]


class NewInvitationSerializer(InvitationSerializer):
    key = serializers.CharField(read_only=True, help_text="Shown only this once.")
    link = serializers.URLField(read_only=True)

    class Meta(InvitationSerializer.Meta):
        fields = [*InvitationSerializer.Meta.fields, "key", "link"]


class JoinSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    name = serializers.CharField(max_length=150)
    password = serializers.CharField(trim_whitespace=False)


class TokenTermsSerializer(ModelFields):
    days = serializers.IntegerField(min_value=1, max_value=tokens.TOKEN_DAYS, required=False)

    class Meta:
        model = TokenTerms
        fields = [*tokens.TOKEN_FIELDS, "days"]


class TokenSerializer(serializers.Serializer[Any]):
    token_key = serializers.CharField(help_text="The token's first characters.")
    name = serializers.CharField(source="terms.name")
    scope = serializers.ChoiceField(Scope.choices, source="terms.scope")
    read_only = serializers.BooleanField(source="terms.read_only")  # type: ignore[assignment]
    created = serializers.DateTimeField()
    expiry = serializers.DateTimeField()


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(help_text="Shown only this once.")
