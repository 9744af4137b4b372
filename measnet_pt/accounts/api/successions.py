"""API routes that mark an institution as succeeded by another."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts import queries
from measnet_pt.accounts.models import Institution
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import successions
from measnet_pt.accounts.services.base import require_administrator
from measnet_pt.accounts.succession import SuccessionView
from measnet_pt.web.api import Endpoint


class SuccessionSerializer(serializers.Serializer[Any]):
    successor = serializers.IntegerField(source="successor.pk", allow_null=True)
    succeeded_at = serializers.DateTimeField(source="institution.succeeded_at", allow_null=True)
    awaits = serializers.CharField(
        allow_null=True, help_text="Whose consent a proposal needs: manager or expert."
    )


class SuccessionReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)


class NewSuccessionSerializer(SuccessionReasonSerializer):
    successor = serializers.PrimaryKeyRelatedField(queryset=Institution.objects)


class _SuccessionEndpoint(Endpoint):
    def acting(self) -> dict[str, Any]:
        institution = get_object_or_404(queries.institutions(), pk=self.kwargs["pk"])
        return {"user": signed_in(self.request), "institution": institution}

    def answer(self, institution: Institution, status: int = 200) -> Response:
        return Response(
            SuccessionSerializer(SuccessionView(signed_in(self.request), institution)).data, status
        )


class Succession(_SuccessionEndpoint):
    @extend_schema(responses=SuccessionSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return an institution's successor. A proposal shows to both institutions, experts and administrators."""
        return self.answer(self.acting()["institution"])

    @extend_schema(request=NewSuccessionSerializer, responses={201: SuccessionSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Name an institution's successor. For administrators."""
        require_administrator(signed_in(request))
        return self.answer(
            successions.propose_succession(**self.acting(), **self.parse(NewSuccessionSerializer)), 201
        )


class SuccessionConsent(_SuccessionEndpoint):
    @extend_schema(request=None, responses=SuccessionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Consent to a proposed succession, which puts it in force."""
        return self.answer(successions.consent_to_succession(**self.acting()))


class SuccessionWithdrawal(_SuccessionEndpoint):
    @extend_schema(request=SuccessionReasonSerializer, responses=SuccessionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Refuse a proposed succession, or take back one that is in force."""
        return self.answer(
            successions.withdraw_succession(**self.acting(), **self.parse(SuccessionReasonSerializer))
        )
