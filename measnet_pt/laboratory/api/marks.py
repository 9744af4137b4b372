"""The marks on a laboratory's certificates."""

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory.api.base import UploadField, WorkspaceEndpoint
from measnet_pt.laboratory.models import Mark
from measnet_pt.laboratory.services import marks
from measnet_pt.records import files
from measnet_pt.web.api import ModelFields, binary, download


class MarkSerializer(ModelFields):
    file = UploadField(write_only=True)

    class Meta:
        model = Mark
        fields = ["id", "name", "file"]


class Marks(WorkspaceEndpoint):
    @extend_schema(responses=MarkSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the marks on your certificates, in their order."""
        return self.page(self.workspace.marks if self.workspace.institution else [], MarkSerializer)

    @extend_schema(request=MarkSerializer, responses={201: MarkSerializer})
    def post(self, request: Request) -> Response:
        """Add a mark, such as your accreditation body's. Only those who manage the institution may do so."""
        marks.require_room(self.workspace)
        return Response(
            MarkSerializer(marks.add_mark(user=self.user, **self.parse(MarkSerializer))).data, 201
        )


class OneMark(WorkspaceEndpoint):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove a mark. Certificates that are issued keep it."""
        marks.remove_mark(user=self.user, pk=pk)
        return Response(status=204)


class Picture(WorkspaceEndpoint):
    @extend_schema(responses=binary("image/png"))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Download a mark's picture."""
        return download(files.read(self.workspace.mark(pk).picture_id), "mark.png", "image/png")


routes = [
    path("laboratory/marks/", Marks.as_view(), name="lab-marks"),
    path("laboratory/marks/<int:pk>/", OneMark.as_view(), name="lab-mark"),
    path("laboratory/marks/<int:pk>/mark.png", Picture.as_view(), name="lab-mark-picture"),
]
