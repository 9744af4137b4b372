"""API routes for institutions."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts import queries
from measnet_pt.accounts import serializers as s
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import institutions
from measnet_pt.accounts.services.base import require_administrator
from measnet_pt.web.api import Endpoint


class Institutions(Endpoint):
    @extend_schema(responses=s.InstitutionSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the institutions of the network."""
        return self.page(queries.institutions(), s.InstitutionSerializer)

    @extend_schema(request=s.InstitutionSerializer, responses={201: s.InstitutionSerializer})
    def post(self, request: Request) -> Response:
        """Add an institution. For administrators."""
        require_administrator(signed_in(request))
        added = institutions.add_institution(user=signed_in(request), **self.parse(s.InstitutionSerializer))
        return Response(s.InstitutionSerializer(added).data, 201)


class OneInstitution(Endpoint):
    serializer_class = s.InstitutionSerializer

    def get(self, request: Request, pk: int) -> Response:
        """Return an institution."""
        return Response(s.InstitutionSerializer(get_object_or_404(queries.institutions(), pk=pk)).data)

    def patch(self, request: Request, pk: int) -> Response:
        """Change an institution's name or address. For its managers and for administrators."""
        changed = institutions.change_institution(
            user=signed_in(request),
            institution=get_object_or_404(queries.institutions(), pk=pk),
            **self.parse(s.InstitutionSerializer, partial=True),
        )
        return Response(s.InstitutionSerializer(changed).data)
