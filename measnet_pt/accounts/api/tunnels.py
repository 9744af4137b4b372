"""API routes for wind tunnels."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts import queries
from measnet_pt.accounts import serializers as s
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import tunnels
from measnet_pt.web.api import Endpoint


class Tunnels(Endpoint):
    @extend_schema(responses=s.TunnelSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the wind tunnels of the network."""
        return self.page(queries.tunnels(), s.TunnelSerializer)

    @extend_schema(request=s.TunnelSerializer, responses={201: s.TunnelSerializer})
    def post(self, request: Request) -> Response:
        """Add a wind tunnel. Only an administrator may set `recognised`."""
        values = self.parse(s.TunnelSerializer)
        tunnel = WindTunnel(institution=values.pop("institution"))
        saved = tunnels.save_tunnel(user=signed_in(request), tunnel=tunnel, **values)
        return Response(s.TunnelSerializer(saved).data, 201)


class OneTunnel(Endpoint):
    serializer_class = s.TunnelSerializer

    def get(self, request: Request, pk: int) -> Response:
        """Return a wind tunnel."""
        return Response(s.TunnelSerializer(get_object_or_404(queries.tunnels(), pk=pk)).data)

    def patch(self, request: Request, pk: int) -> Response:
        """Change a wind tunnel. Only an administrator may change `recognised`."""
        tunnel = get_object_or_404(queries.tunnels(), pk=pk)
        values = self.parse(s.TunnelSerializer, partial=True)
        return Response(
            s.TunnelSerializer(tunnels.save_tunnel(user=signed_in(request), tunnel=tunnel, **values)).data
        )
