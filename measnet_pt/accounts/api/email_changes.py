"""API routes with which a person changes their own email address."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.serializers import PersonSerializer
from measnet_pt.accounts.services import email_changes
from measnet_pt.web.api import Endpoint


class EmailChangeSerializer(serializers.Serializer[Any]):
    email = serializers.EmailField(max_length=150)
    password = serializers.CharField(trim_whitespace=False, write_only=True)
    expires_at = serializers.DateTimeField(read_only=True)


class EmailKeySerializer(serializers.Serializer[Any]):
    key = serializers.CharField(help_text="The last part of the link that was mailed to the new address.")


class OwnEmail(Endpoint):
    @extend_schema(request=EmailChangeSerializer, responses={201: EmailChangeSerializer})
    def post(self, request: Request) -> Response:
        """Ask for a new email address. The answer is the same whether or not another account has it."""
        change = email_changes.request_email_change(
            user=signed_in(request), **self.parse(EmailChangeSerializer)
        )
        return Response(EmailChangeSerializer(change).data, 201)

    @extend_schema(responses={204: None})
    def delete(self, request: Request) -> Response:
        """End the request for a new email address."""
        email_changes.cancel_email_change(user=signed_in(request))
        return Response(status=204)


class ConfirmEmail(Endpoint):
    @extend_schema(request=EmailKeySerializer, responses=PersonSerializer)
    def post(self, request: Request) -> Response:
        """Take the new email address into use."""
        person = email_changes.confirm_email_change(user=signed_in(request), **self.parse(EmailKeySerializer))
        return Response(PersonSerializer(person).data)
