from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts import queries, services
from measnet_pt.accounts import serializers as s
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.accounts.queries import signed_in
from measnet_pt.records.api import AuditEventSerializer
from measnet_pt.web.api import Endpoint


class Me(Endpoint):
    @extend_schema(responses=s.PersonSerializer)
    def get(self, request: Request) -> Response:
        return Response(s.PersonSerializer(request.user).data)


class Institutions(Endpoint):
    @extend_schema(responses=s.InstitutionSerializer(many=True))
    def get(self, request: Request) -> Response:
        return self.page(queries.institutions(), s.InstitutionSerializer)

    @extend_schema(request=s.InstitutionSerializer, responses={201: s.InstitutionSerializer})
    def post(self, request: Request) -> Response:
        """Add an institution. For administrators."""
        services.require_administrator(signed_in(request))
        added = services.add_institution(user=signed_in(request), **self.parse(s.InstitutionSerializer))
        return Response(s.InstitutionSerializer(added).data, 201)


class OneInstitution(Endpoint):
    serializer_class = s.InstitutionSerializer

    def get(self, request: Request, pk: int) -> Response:
        return Response(s.InstitutionSerializer(get_object_or_404(queries.institutions(), pk=pk)).data)

    def patch(self, request: Request, pk: int) -> Response:
        changed = services.change_institution(
            user=signed_in(request),
            institution=get_object_or_404(queries.institutions(), pk=pk),
            **self.parse(s.InstitutionSerializer, partial=True),
        )
        return Response(s.InstitutionSerializer(changed).data)


class Tunnels(Endpoint):
    @extend_schema(responses=s.TunnelSerializer(many=True))
    def get(self, request: Request) -> Response:
        return self.page(queries.tunnels(), s.TunnelSerializer)

    @extend_schema(request=s.TunnelSerializer, responses={201: s.TunnelSerializer})
    def post(self, request: Request) -> Response:
        """Add a wind tunnel. Only an administrator may set `recognised`."""
        values = self.parse(s.TunnelSerializer)
        tunnel = WindTunnel(institution=values.pop("institution"))
        saved = services.save_tunnel(user=signed_in(request), tunnel=tunnel, **values)
        return Response(s.TunnelSerializer(saved).data, 201)


class OneTunnel(Endpoint):
    serializer_class = s.TunnelSerializer

    def get(self, request: Request, pk: int) -> Response:
        return Response(s.TunnelSerializer(get_object_or_404(queries.tunnels(), pk=pk)).data)

    def patch(self, request: Request, pk: int) -> Response:
        tunnel = get_object_or_404(queries.tunnels(), pk=pk)
        values = self.parse(s.TunnelSerializer, partial=True)
        return Response(
            s.TunnelSerializer(services.save_tunnel(user=signed_in(request), tunnel=tunnel, **values)).data
        )


class People(Endpoint):
    @extend_schema(responses=s.PersonSerializer(many=True))
    def get(self, request: Request) -> Response:
        return self.page(queries.people_for(signed_in(request)), s.PersonSerializer)


class OnePerson(Endpoint):
    serializer_class = s.PersonSerializer

    def patch(self, request: Request, pk: int) -> Response:
        """Change a person's name or roles. An administrator appoints an expert with `is_expert`."""
        user = signed_in(request)
        person = get_object_or_404(queries.people_for(user), pk=pk)
        values = self.parse(s.PersonSerializer, partial=True)
        return Response(s.PersonSerializer(services.change_person(user=user, person=person, **values)).data)


class Invitations(Endpoint):
    @extend_schema(responses=s.InvitationSerializer(many=True))
    def get(self, request: Request) -> Response:
        return self.page(queries.invitations_for(signed_in(request)), s.InvitationSerializer)

    @extend_schema(request=s.InvitationSerializer, responses={201: s.NewInvitationSerializer})
    def post(self, request: Request) -> Response:
        invitation, key = services.invite(user=signed_in(request), **self.parse(s.InvitationSerializer))
        link = request.build_absolute_uri(reverse("join", args=[key]))
        return Response({**s.InvitationSerializer(invitation).data, "key": key, "link": link}, 201)


class OneInvitation(Endpoint):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        user = signed_in(request)
        services.withdraw_invitation(
            user=user, invitation=get_object_or_404(queries.invitations_for(user), pk=pk)
        )
        return Response(status=204)


class InvitationConsent(Endpoint):
    @extend_schema(request=None, responses=s.InvitationSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Consent to an administrator's invitation. To refuse, delete it."""
        return Response(
            s.InvitationSerializer(services.consent_to_invitation(user=signed_in(request), pk=pk)).data
        )


class Join(Endpoint):
    authentication_classes = ()
    permission_classes = ()

    @extend_schema(request=s.JoinSerializer, responses={201: s.PersonSerializer})
    def post(self, request: Request) -> Response:
        """Create an account with the key of an invitation."""
        return Response(
            s.PersonSerializer(services.accept_invitation(**self.parse(s.JoinSerializer))).data, 201
        )


class Tokens(Endpoint):
    @extend_schema(responses=s.TokenSerializer(many=True))
    def get(self, request: Request) -> Response:
        return self.page(queries.tokens_for(signed_in(request)), s.TokenSerializer)

    @extend_schema(request=s.TokenTermsSerializer, responses={201: s.NewTokenSerializer})
    def post(self, request: Request) -> Response:
        record, token = services.create_token(user=signed_in(request), **self.parse(s.TokenTermsSerializer))
        return Response({**s.TokenSerializer(record).data, "token": token}, 201)


class OneToken(Endpoint):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, token_key: str) -> Response:
        services.revoke_token(user=signed_in(request), token_key=token_key)
        return Response(status=204)


class Events(Endpoint):
    @extend_schema(responses=AuditEventSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The audit trail of accounts and institutions, newest first."""
        return self.page(queries.events_for(signed_in(request)), AuditEventSerializer)
