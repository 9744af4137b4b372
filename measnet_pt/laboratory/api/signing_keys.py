"""The key that signs a laboratory's certificates. No route gives it back."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory.api.base import PlainSerializer, UploadField, WorkspaceEndpoint
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import details, signing_keys


class NewSigningKeySerializer(PlainSerializer):
    file = UploadField(help_text="PKCS#12 or PEM.")
    passphrase = serializers.CharField(
        required=False,
        allow_blank=True,
        trim_whitespace=False,
        max_length=1000,
        help_text="It opens the file once, and is not kept.",
    )
    certificates = UploadField(required=False, help_text="Any that the file lacks, in PEM or DER.")


class SigningKeySerializer(PlainSerializer):
    subject = serializers.CharField()
    issuer = serializers.CharField()
    fingerprint = serializers.CharField(help_text="The SHA-256 of the key's certificate.")
    valid_from = serializers.DateTimeField()
    valid_until = serializers.DateTimeField()


class SigningSerializer(PlainSerializer):
    status = serializers.CharField(help_text="none, valid, expiring, expired or unreadable.")
    warning = serializers.CharField(allow_blank=True)
    key = SigningKeySerializer(allow_null=True)


class LaboratorySigningKey(WorkspaceEndpoint):
    @extend_schema(responses=SigningSerializer)
    def get(self, request: Request) -> Response:
        """Describe the key that signs your laboratory's certificates."""
        return Response(SigningSerializer(self.workspace.signing).data)

    @extend_schema(request=NewSigningKeySerializer, responses={201: SigningSerializer})
    def post(self, request: Request) -> Response:
        """Set or replace the key. Only those who manage the institution may do so."""
        details.require_manager(self.workspace)
        signing_keys.set_key(user=self.user, **self.parse(NewSigningKeySerializer))
        return Response(SigningSerializer(Workspace(self.user).signing).data, 201)

    @extend_schema(responses={204: None})
    def delete(self, request: Request) -> Response:
        """Remove the key. Certificates are then issued unsigned."""
        signing_keys.remove_key(user=self.user)
        return Response(status=204)


routes = [path("laboratory/signing-key/", LaboratorySigningKey.as_view(), name="lab-signing-key")]
