"""API routes for invitations and the consent to them."""

from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts import queries
from measnet_pt.accounts import serializers as s
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import invitations
from measnet_pt.web.api import Endpoint


class Invitations(Endpoint):
    @extend_schema(responses=s.InvitationSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the open invitations that the caller manages or may have to consent to."""
        return self.page(queries.invitations_for(signed_in(request)), s.InvitationSerializer)

    @extend_schema(request=s.InvitationSerializer, responses={201: s.NewInvitationSerializer})
    def post(self, request: Request) -> Response:
        """Invite someone to an institution. Only this answer has the key and the link."""
        invitation, key = invitations.invite(user=signed_in(request), **self.parse(s.InvitationSerializer))
        link = request.build_absolute_uri(reverse("join", args=[key]))
        return Response({**s.InvitationSerializer(invitation).data, "key": key, "link": link}, 201)


class OneInvitation(Endpoint):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Withdraw an invitation, or refuse consent to it."""
        user = signed_in(request)
        invitations.withdraw_invitation(
            user=user, invitation=get_object_or_404(queries.invitations_for(user), pk=pk)
        )
        return Response(status=204)


class InvitationConsent(Endpoint):
    @extend_schema(request=None, responses=s.InvitationSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Consent to an administrator's invitation. To refuse, delete it."""
        return Response(
            s.InvitationSerializer(invitations.consent_to_invitation(user=signed_in(request), pk=pk)).data
        )


class Join(Endpoint):
    authentication_classes = ()
    permission_classes = ()

    @extend_schema(request=s.JoinSerializer, responses={201: s.PersonSerializer})
    def post(self, request: Request) -> Response:
        """Create an account with the key of an invitation."""
        return Response(
            s.PersonSerializer(invitations.accept_invitation(**self.parse(s.JoinSerializer))).data, 201
        )
