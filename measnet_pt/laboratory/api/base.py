"""What the routes of all subjects share."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from measnet_pt.accounts.models import User
from measnet_pt.accounts.queries import signed_in
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification
from measnet_pt.records.files import Upload
from measnet_pt.web.api import Endpoint


class WorkspaceEndpoint(Endpoint):
    not_offered = "Choose one of your own."

    def offered(self, records: QuerySet[Any]) -> QuerySet[Any]:
        owner = "institution" if hasattr(records.model, "institution") else "tunnel__institution"
        return records.filter(**{owner: self.workspace.institution})

    @property
    def user(self) -> User:
        return signed_in(self.request)

    @cached_property
    def workspace(self) -> Workspace:
        return Workspace(self.user)

    def parse_as_member(self, serializer_class: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        """Return the request's values. Whoever has no workspace hears that before any fault in their input."""
        return self.parse(serializer_class) if self.workspace.institution else {}

    def query(self, serializer_class: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.query_params)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class UploadField(serializers.FileField):
    def to_internal_value(self, data: Any) -> Any:
        return Upload.of(super().to_internal_value(data), self.field_name or "file")


PlainSerializer = serializers.Serializer[Any]


class SearchSerializer(PlainSerializer):
    q = serializers.CharField(default="", allow_blank=True, help_text="Words that must all be found.")


class WhySerializer(PlainSerializer):
    reason = serializers.CharField(max_length=1000)


class TunnelEndpoint(WorkspaceEndpoint):
    @property
    def qualification(self) -> TunnelQualification:
        return TunnelQualification(self.workspace, self.workspace.tunnel(self.kwargs["pk"]))

    def service_arguments(self, serializer: Any) -> dict[str, Any]:
        return {"user": self.user, "pk": self.qualification.tunnel.pk, **self.parse(serializer)}
