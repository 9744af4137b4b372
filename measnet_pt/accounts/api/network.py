"""API routes for the network as a whole."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts import queries
from measnet_pt.accounts.queries import signed_in
from measnet_pt.records.api import AuditEventSerializer
from measnet_pt.web.api import Endpoint


class Events(Endpoint):
    @extend_schema(responses=AuditEventSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the audit events of accounts and institutions, newest first."""
        return self.page(queries.events_for(signed_in(request)), AuditEventSerializer)
