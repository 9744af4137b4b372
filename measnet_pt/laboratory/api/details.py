"""The laboratory's own details, and its audit trail."""

from django.http import Http404, HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory.api.base import (
    UploadField,
    WorkspaceEndpoint,
)
from measnet_pt.laboratory.models import (
    Laboratory,
)
from measnet_pt.laboratory.services import details
from measnet_pt.records import files
from measnet_pt.records.api import AuditEventSerializer
from measnet_pt.web.api import ModelFields, binary, download


def _texts_by_id(about: str) -> serializers.DictField:
    advice = "Entries that you leave out stay, and an empty text removes one."
    return serializers.DictField(
        child=serializers.CharField(allow_blank=True), required=False, help_text=f"{about} {advice}"
    )


class LaboratorySerializer(ModelFields):
    logo = UploadField(write_only=True, required=False)
    remove_logo = serializers.BooleanField(write_only=True, required=False)
    functions = _texts_by_id("Each person's function, by their id.")
    places = _texts_by_id("The address of each tunnel that stands elsewhere than the laboratory, by its id.")

    class Meta:
        model = Laboratory
        fields = [*details.LABORATORY_FIELDS, "logo", "remove_logo"]


class Details(WorkspaceEndpoint):
    serializer_class = LaboratorySerializer

    def get(self, request: Request) -> Response:
        """Return your laboratory's letterhead, texts, numbering, time zone and signatories."""
        return Response(LaboratorySerializer(self.workspace.laboratory).data)

    def patch(self, request: Request) -> Response:
        """Change your laboratory's details. Only those who manage the institution may do so."""
        details.require_manager(self.workspace)
        changed = details.change_laboratory(user=self.user, **self.parse(LaboratorySerializer, partial=True))
        return Response(LaboratorySerializer(changed).data)


class Logo(WorkspaceEndpoint):
    @extend_schema(responses=binary("image/png"))
    def get(self, request: Request) -> HttpResponse:
        """Download your laboratory's logo."""
        if (logo := self.workspace.laboratory.logo_id) is None:
            raise Http404("There is no logo.")
        return download(files.read(logo), "logo.png", "image/png")


class Events(WorkspaceEndpoint):
    @extend_schema(responses=AuditEventSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the events of your laboratory's audit trail."""
        return self.page(self.workspace.events, AuditEventSerializer)


routes = [
    path("laboratory/", Details.as_view(), name="lab"),
    path("laboratory/logo.png", Logo.as_view(), name="lab-logo"),
    path("laboratory/events/", Events.as_view(), name="lab-events"),
]
