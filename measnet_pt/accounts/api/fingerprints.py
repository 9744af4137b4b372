"""The API route that looks for a fingerprint in the audit chain."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.records.fingerprints import chain_contains
from measnet_pt.web.api import Endpoint


class FingerprintSerializer(serializers.Serializer[Any]):
    in_chain = serializers.BooleanField(help_text="False if the chain was cut short or written anew since.")


class Fingerprint(Endpoint):
    @extend_schema(responses=FingerprintSerializer)
    def get(self, request: Request, fingerprint: str) -> Response:
        """Say whether the audit chain still contains the fingerprint from the mail that announced a report."""
        return Response({"in_chain": chain_contains(fingerprint)})
