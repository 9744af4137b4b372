"""API routes for people and their roles."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts import queries
from measnet_pt.accounts import serializers as s
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import people
from measnet_pt.web.api import Endpoint


class Me(Endpoint):
    @extend_schema(responses=s.PersonSerializer)
    def get(self, request: Request) -> Response:
        """Return the caller's own account."""
        return Response(s.PersonSerializer(request.user).data)


class People(Endpoint):
    @extend_schema(responses=s.PersonSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the caller's colleagues and the experts. Administrators and experts get everyone."""
        return self.page(queries.people_for(signed_in(request)), s.PersonSerializer)


class OnePerson(Endpoint):
    serializer_class = s.PersonSerializer

    def patch(self, request: Request, pk: int) -> Response:
        """Change a person's name or roles. An administrator appoints an expert with `is_expert`."""
        user = signed_in(request)
        person = get_object_or_404(queries.people_for(user), pk=pk)
        values = self.parse(s.PersonSerializer, partial=True)
        return Response(s.PersonSerializer(people.change_person(user=user, person=person, **values)).data)
