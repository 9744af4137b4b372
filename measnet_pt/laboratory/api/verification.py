"""Whether a certificate is valid, and whether a file is the one issued. These routes need no token."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory.api.base import PlainSerializer, UploadField
from measnet_pt.laboratory.validity import validity_of
from measnet_pt.laboratory.verification import verify_file
from measnet_pt.web.api import Endpoint


class ValiditySerializer(PlainSerializer):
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


class FileToVerifySerializer(PlainSerializer):
    file = UploadField(help_text="The certificate's PDF. It is not kept.")


class VerificationSerializer(PlainSerializer):
    outcome = serializers.CharField(
        help_text="issued, other_revision, other_certificate, appended or unknown."
    )
    message = serializers.CharField()
    sha256 = serializers.CharField()
    certificate = ValiditySerializer(
        allow_null=True, help_text="The one that the file is, if it is unchanged."
    )
    is_extended_range = serializers.BooleanField()


class VerifyFile(Endpoint):
    authentication_classes = ()
    permission_classes = ()

    @extend_schema(
        request=FileToVerifySerializer, responses=VerificationSerializer, operation_id="verify_file"
    )
    def post(self, request: Request) -> Response:
        """Tell whether a PDF is a certificate as it was issued on this site, and whether that is valid."""
        verification = verify_file(self.parse(FileToVerifySerializer)["file"].content)
        return Response(VerificationSerializer(verification).data)


class Verify(Endpoint):
    authentication_classes = ()
    permission_classes = ()

    @extend_schema(responses=ValiditySerializer)
    def get(self, request: Request, key: str) -> Response:
        """Tell whether a certificate is valid, by the key in its QR code."""
        return Response(ValiditySerializer(validity_of(key)).data)

    @extend_schema(request=FileToVerifySerializer, responses=VerificationSerializer)
    def post(self, request: Request, key: str) -> Response:
        """Tell whether a PDF is the one that was issued with this key in its QR code."""
        verification = verify_file(self.parse(FileToVerifySerializer)["file"].content, key)
        return Response(VerificationSerializer(verification).data)


routes = [
    path("verify/", VerifyFile.as_view(), name="verify-file"),
    path("verify/<slug:key>/", Verify.as_view(), name="verify"),
]
