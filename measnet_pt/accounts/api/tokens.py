"""API routes for API tokens."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts import queries
from measnet_pt.accounts import serializers as s
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import tokens
from measnet_pt.web.api import Endpoint


class Tokens(Endpoint):
    @extend_schema(responses=s.TokenSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the caller's API tokens."""
        return self.page(queries.tokens_for(signed_in(request)), s.TokenSerializer)

    @extend_schema(request=s.TokenTermsSerializer, responses={201: s.NewTokenSerializer})
    def post(self, request: Request) -> Response:
        """Create an API token. Only this answer has the token itself."""
        record, token = tokens.create_token(user=signed_in(request), **self.parse(s.TokenTermsSerializer))
        return Response({**s.TokenSerializer(record).data, "token": token}, 201)


class OneToken(Endpoint):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, token_key: str) -> Response:
        """Revoke one of the caller's API tokens."""
        tokens.revoke_token(user=signed_in(request), token_key=token_key)
        return Response(status=204)
