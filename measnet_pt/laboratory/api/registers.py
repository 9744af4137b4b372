"""Customers, anemometers and instruments, with the instruments' certificates."""

from typing import Any

from django.http import Http404, HttpResponse, HttpResponseBase
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory.api.base import (
    PlainSerializer,
    SearchSerializer,
    UploadField,
    WorkspaceEndpoint,
)
from measnet_pt.laboratory.api.calibrations import (
    CalibrationSerializer,
)
from measnet_pt.laboratory.api.nonconformities import OutOfToleranceSerializer
from measnet_pt.laboratory.documents.registers import drift_plot, register_workbook
from measnet_pt.laboratory.models import (
    InstrumentCertificate,
)
from measnet_pt.laboratory.registers import ANEMOMETERS, INSTRUMENTS, REGISTERS, Register
from measnet_pt.laboratory.services import registers
from measnet_pt.laboratory.tunnel_checks import FailureCounts
from measnet_pt.records import files
from measnet_pt.web.api import BYTES, SVG, XLSX, ModelFields, binary, download, streamed_download


def serializer_of(register: Register) -> type[ModelFields]:
    meta = type("Meta", (), {"model": register.model, "fields": ["id", *register.fields]})
    return type(f"Laboratory{register.model.__name__}Serializer", (ModelFields,), {"Meta": meta})


class InstrumentCertificateSerializer(ModelFields):
    file = UploadField(write_only=True, required=False)
    conversion = serializers.JSONField(
        required=False,
        help_text="For a converter: gain, offset, reading_unit, output_unit, standard, relative.",
    )
    out_of_tolerance = OutOfToleranceSerializer(
        write_only=True, required=False, help_text="If this calibration found it out of tolerance."
    )

    class Meta:
        model = InstrumentCertificate
        read_only_fields = ["file_name", "withdrawn"]
        fields = [
            "id",
            *registers.CERTIFICATE_FIELDS,
            "file",
            "conversion",
            "out_of_tolerance",
            *read_only_fields,
        ]

    def validate_conversion(self, value: Any) -> Any:
        if not isinstance(value, dict):
            raise serializers.ValidationError("Give a JSON object.")
        return value


class PastCalibrationSerializer(PlainSerializer):
    calibration = CalibrationSerializer()
    since_first_percent = serializers.ListField(
        source="since_first.percent", child=serializers.FloatField(), help_text="At 7, 10 and 13 m/s."
    )
    since_previous_percent = serializers.ListField(
        source="since_previous.percent", child=serializers.FloatField(), allow_null=True
    )


def _routes_of(register: Register) -> list[URLPattern]:
    serializer = serializer_of(register)

    class Entries(WorkspaceEndpoint):
        @extend_schema(parameters=[SearchSerializer], responses=serializer(many=True))
        def get(self, request: Request) -> Response:
            """List the register's entries, or search them."""
            return self.page(self.workspace.entries(register, self.query(SearchSerializer)["q"]), serializer)

        @extend_schema(request=serializer, responses={201: serializer})
        def post(self, request: Request) -> Response:
            """Add an entry to the register."""
            values = self.parse_as_member(serializer)
            return Response(
                serializer(registers.save_entry(user=self.user, register=register, **values)).data, 201
            )

    class Export(WorkspaceEndpoint):
        @extend_schema(parameters=[SearchSerializer], responses=binary(XLSX))
        def get(self, request: Request) -> HttpResponseBase:
            """Download the register as a workbook."""
            found = self.workspace.entries(register, self.query(SearchSerializer)["q"])
            content = register_workbook(register, found, self.workspace)
            return streamed_download(content, f"{register.plural}.xlsx", XLSX)

    class Entry(WorkspaceEndpoint):
        serializer_class = serializer

        def get(self, request: Request, pk: int) -> Response:
            """Return one entry of the register."""
            return Response(serializer(self.workspace.entry(register, pk)).data)

        def patch(self, request: Request, pk: int) -> Response:
            """Change an entry of the register."""
            self.workspace.entry(register, pk)
            values = self.parse(serializer, partial=True)
            return Response(
                serializer(registers.save_entry(user=self.user, register=register, pk=pk, **values)).data
            )

        def delete(self, request: Request, pk: int) -> Response:
            """Remove an entry. This is possible as long as no other record refers to it."""
            registers.remove_entry(user=self.user, register=register, pk=pk)
            return Response(status=204)

    plural = register.plural
    return [
        path(f"laboratory/{plural}/", Entries.as_view(), name=f"lab-{plural}"),
        path(f"laboratory/{plural}.xlsx", Export.as_view(), name=f"lab-{plural}-export"),
        path(f"laboratory/{plural}/<int:pk>/", Entry.as_view(), name=f"lab-{register.name}"),
    ]


class History(WorkspaceEndpoint):
    @extend_schema(responses=PastCalibrationSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List the anemometer's valid certificates, oldest first, with its drift."""
        history = self.workspace.history(self.workspace.entry(ANEMOMETERS, pk))
        return self.page(history, PastCalibrationSerializer, failures=FailureCounts(self.workspace))


class DriftPlot(WorkspaceEndpoint):
    @extend_schema(responses=binary(SVG))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Draw the anemometer's drift since its first certificate."""
        history = self.workspace.history(self.workspace.entry(ANEMOMETERS, pk))
        return HttpResponse(drift_plot(history), content_type=SVG)


class InstrumentCertificates(WorkspaceEndpoint):
    @extend_schema(responses=InstrumentCertificateSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List the instrument's calibration certificates."""
        return self.page(
            self.workspace.entry(INSTRUMENTS, pk).certificates.all(), InstrumentCertificateSerializer
        )

    @extend_schema(request=InstrumentCertificateSerializer, responses={201: InstrumentCertificateSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Add a calibration certificate to the instrument."""
        self.workspace.entry(INSTRUMENTS, pk)
        values = self.parse(InstrumentCertificateSerializer)
        added = registers.add_instrument_certificate(user=self.user, pk=pk, **values)
        return Response(InstrumentCertificateSerializer(added).data, 201)


class OneInstrumentCertificate(WorkspaceEndpoint):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int, certificate: int) -> Response:
        """Withdraw a wrong entry. It stays on the list, marked."""
        registers.withdraw_instrument_certificate(user=self.user, instrument=pk, pk=certificate)
        return Response(status=204)


class InstrumentCertificateFile(WorkspaceEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, pk: int, certificate: int) -> HttpResponse:
        """Download the file of an instrument's certificate."""
        found = self.workspace.instrument_certificate(pk, certificate)
        if found.file_id is None:
            raise Http404("No file was added.")
        return download(files.read(found.file_id), found.file_name)


_CERTIFICATES = "laboratory/instruments/<int:pk>/certificates"
routes = [
    *(route for register in REGISTERS for route in _routes_of(register)),
    path("laboratory/anemometers/<int:pk>/history/", History.as_view(), name="lab-history"),
    path("laboratory/anemometers/<int:pk>/drift.svg", DriftPlot.as_view(), name="lab-drift-svg"),
    path(f"{_CERTIFICATES}/", InstrumentCertificates.as_view(), name="lab-certificates"),
    path(f"{_CERTIFICATES}/<int:certificate>/", OneInstrumentCertificate.as_view(), name="lab-certificate"),
    path(
        f"{_CERTIFICATES}/<int:certificate>/file",
        InstrumentCertificateFile.as_view(),
        name="lab-certificate-file",
    ),
]
