"""The laboratory's details, lists and tunnels."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.urls import URLPattern, path
from django.utils.text import slugify
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.formats.stored.settings_files import read_facility, settings_from, settings_toml
from calibration.tunnel.facility import Facility
from measnet_pt.laboratory import documents
from measnet_pt.laboratory.api import serializers as s
from measnet_pt.laboratory.api.base import WorkspaceEndpoint
from measnet_pt.laboratory.registers import ANEMOMETERS, INSTRUMENTS, Register
from measnet_pt.laboratory.services import keeping, tunnels
from measnet_pt.laboratory.settings_changes import SettingsChange
from measnet_pt.laboratory.tunnel_checks import FailureCounts
from measnet_pt.records import files
from measnet_pt.records.api import AuditEventSerializer
from measnet_pt.web.api import BYTES, SVG, XLSX, binary, download


class Details(WorkspaceEndpoint):
    serializer_class = s.LaboratorySerializer

    def get(self, request: Request) -> Response:
        return Response(s.LaboratorySerializer(self.workspace.laboratory).data)

    def patch(self, request: Request) -> Response:
        """For those who manage the institution."""
        keeping.require_manager(self.workspace)
        changed = keeping.change_laboratory(
            user=self.user, **self.parse(s.LaboratorySerializer, partial=True)
        )
        return Response(s.LaboratorySerializer(changed).data)


class Logo(WorkspaceEndpoint):
    @extend_schema(responses=binary("image/png"))
    def get(self, request: Request) -> HttpResponse:
        if (logo := self.workspace.laboratory.logo_id) is None:
            raise Http404("There is no logo.")
        return download(files.read(logo), "logo.png", "image/png")


class Events(WorkspaceEndpoint):
    @extend_schema(responses=AuditEventSerializer(many=True))
    def get(self, request: Request) -> Response:
        return self.page(self.workspace.events, AuditEventSerializer)


def routes_of(register: Register) -> list[URLPattern]:
    serializer = s.serializer_of(register)

    class Entries(WorkspaceEndpoint):
        @extend_schema(parameters=[s.SearchSerializer], responses=serializer(many=True))
        def get(self, request: Request) -> Response:
            return self.page(
                self.workspace.entries(register, self.query(s.SearchSerializer)["q"]), serializer
            )

        @extend_schema(request=serializer, responses={201: serializer})
        def post(self, request: Request) -> Response:
            values = self.writing(serializer)
            return Response(
                serializer(keeping.save_entry(user=self.user, register=register, **values)).data, 201
            )

    class Export(WorkspaceEndpoint):
        @extend_schema(parameters=[s.SearchSerializer], responses=binary(XLSX))
        def get(self, request: Request) -> HttpResponse:
            found = self.workspace.entries(register, self.query(s.SearchSerializer)["q"])
            content = documents.register_workbook(register, found, self.workspace.today)
            return download(content, f"{register.plural}.xlsx", XLSX)

    class Entry(WorkspaceEndpoint):
        serializer_class = serializer

        def get(self, request: Request, pk: int) -> Response:
            return Response(serializer(self.workspace.entry(register, pk)).data)

        def patch(self, request: Request, pk: int) -> Response:
            self.workspace.entry(register, pk)
            values = self.parse(serializer, partial=True)
            return Response(
                serializer(keeping.save_entry(user=self.user, register=register, pk=pk, **values)).data
            )

        def delete(self, request: Request, pk: int) -> Response:
            """Possible as long as no other record refers to it."""
            keeping.remove_entry(user=self.user, register=register, pk=pk)
            return Response(status=204)

    plural = register.plural
    return [
        path(f"{plural}/", Entries.as_view(), name=f"lab-{plural}"),
        path(f"{plural}.xlsx", Export.as_view(), name=f"lab-{plural}-export"),
        path(f"{plural}/<int:pk>/", Entry.as_view(), name=f"lab-{register.name}"),
    ]


class History(WorkspaceEndpoint):
    @extend_schema(responses=s.PastCalibrationSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The anemometer's valid certificates, oldest first, with its drift."""
        history = self.workspace.history(self.workspace.entry(ANEMOMETERS, pk))
        return self.page(history, s.PastCalibrationSerializer, failures=FailureCounts(self.workspace))


class DriftPlot(WorkspaceEndpoint):
    @extend_schema(responses=binary(SVG))
    def get(self, request: Request, pk: int) -> HttpResponse:
        history = self.workspace.history(self.workspace.entry(ANEMOMETERS, pk))
        return HttpResponse(documents.drift_plot(history), content_type=SVG)


class InstrumentCertificates(WorkspaceEndpoint):
    @extend_schema(responses=s.InstrumentCertificateSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        return self.page(
            self.workspace.entry(INSTRUMENTS, pk).certificates.all(), s.InstrumentCertificateSerializer
        )

    @extend_schema(
        request=s.InstrumentCertificateSerializer, responses={201: s.InstrumentCertificateSerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        self.workspace.entry(INSTRUMENTS, pk)
        values = self.parse(s.InstrumentCertificateSerializer)
        added = keeping.add_instrument_certificate(user=self.user, pk=pk, **values)
        return Response(s.InstrumentCertificateSerializer(added).data, 201)


class OneInstrumentCertificate(WorkspaceEndpoint):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int, certificate: int) -> Response:
        """Withdraw a wrong entry. It stays on the list, marked."""
        keeping.withdraw_instrument_certificate(user=self.user, instrument=pk, pk=certificate)
        return Response(status=204)


class InstrumentCertificateFile(WorkspaceEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, pk: int, certificate: int) -> HttpResponse:
        found = self.workspace.instrument_certificate(pk, certificate)
        if found.file_id is None:
            raise Http404("No file was added.")
        return download(files.read(found.file_id), found.file_name)


class Versions(WorkspaceEndpoint):
    @extend_schema(responses=s.ListedSettingsSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The versions of a tunnel's settings, last made first. The first need not be the one in force."""
        tunnel = self.workspace.tunnel(pk)
        in_force = self.workspace.settings_on(tunnel, self.workspace.today)
        return self.page(self.workspace.versions(tunnel), s.ListedSettingsSerializer, in_force=in_force)

    @extend_schema(
        request=s.NewSettingsSerializer,
        responses={201: s.AddedSettingsSerializer, 200: s.SettingsChangeSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Add a version. It replaces the whole of the settings that hold on its first day."""
        tunnel = self.workspace.tunnel(pk)
        values: dict[str, Any] = self.parse(s.NewSettingsSerializer)
        file, document = values.pop("file", None), values.pop("facility", None)
        if bool(file) == bool(document):
            raise ValidationError({"file": "Give either a facility file or the facility as an object."})
        facility = read_facility(file.content, file.name) if file else settings_from(Facility, document)
        if values.pop("preview"):
            change = SettingsChange.proposed(self.workspace, tunnel, facility, values.get("valid_from"))
            return Response(s.SettingsChangeSerializer(change).data)
        added = tunnels.add_settings(user=self.user, pk=pk, facility=facility, **values)
        change = replace(
            SettingsChange.made_by(self.workspace, added), facility=facility
        )  # With its columns.
        return Response(s.AddedSettingsSerializer(added, context={"change": change}).data, 201)


class FacilityFile(WorkspaceEndpoint):
    @extend_schema(responses=binary("application/toml"))
    def get(self, request: Request, pk: int, version: int) -> HttpResponse:
        """One version with the tunnel's columns, as `measnet-cal tunnel` takes it."""
        tunnel = self.workspace.tunnel(pk)
        content = settings_toml(self.workspace.facility(self.workspace.version(tunnel, version)))
        return download(
            content, f"{slugify(tunnel.name) or 'tunnel'}-version-{version}.toml", "application/toml"
        )


class Columns(WorkspaceEndpoint):
    serializer_class = s.MappingSerializer

    def get(self, request: Request, pk: int) -> Response:
        return Response(s.MappingSerializer(self.workspace.mapping(self.workspace.tunnel(pk))).data)

    def put(self, request: Request, pk: int) -> Response:
        self.workspace.tunnel(pk)
        tunnels.map_columns(user=self.user, pk=pk, **self.parse(s.MappingSerializer))
        return self.get(request, pk)
