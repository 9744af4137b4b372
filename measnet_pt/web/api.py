"""The base of every API route: parsing, paging, files and refusals."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import IO, Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from rest_framework import exceptions, parsers, serializers, views
from rest_framework.generics import GenericAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response
from rest_framework.utils.json import strict_constant

from calibration.display import on_one_line
from calibration.errors import InputError
from calibration.formats.files.json_and_toml import parse_json
from calibration.formats.files.source import decode
from measnet_pt.refusals import Conflict
from measnet_pt.web import forms

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
PDF = "application/pdf"
SVG = "image/svg+xml"
BYTES = "application/octet-stream"
ZIP = "application/zip"
_LONGEST_NAME = 310
_SENT_WHOLE = 2**20


class Paging(PageNumberPagination):
    page_size = 200
    page_size_query_param = "page_size"
    max_page_size = 1000


class _AnyAccept(DefaultContentNegotiation):
    """A route has one representation, so `Accept: image/svg+xml` is no reason to refuse."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class _Json(parsers.JSONParser):
    """By the rules for files."""

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        try:
            return parse_json(decode(stream.read())[0], parse_constant=strict_constant)
        except ValueError as error:
            raise exceptions.ParseError(str(error)) from None


def _choosers(field: Any) -> Iterator[Any]:
    """Yield the fields that take the id of a record, at any depth."""
    if field.read_only:
        return
    if isinstance(field, serializers.RelatedField):
        yield field
    elif isinstance(field, serializers.Serializer):
        for each in field.fields.values():
            yield from _choosers(each)
    elif child := getattr(field, "child_relation", None) or getattr(field, "child", None):
        yield from _choosers(child)


def _names_on_one_line(field: Any, value: Any) -> Any:
    """Return a field's value with a space for each line break in a short text, such as a name, at any depth."""
    if isinstance(field, serializers.Serializer) and isinstance(value, Mapping):
        by_source = {each.source: each for each in field.fields.values()}
        return {name: _names_on_one_line(by_source.get(name), each) for name, each in value.items()}
    if isinstance(field, serializers.ListField | serializers.ListSerializer) and isinstance(value, list):
        return [_names_on_one_line(field.child, each) for each in value]
    if isinstance(field, serializers.CharField) and isinstance(value, str):
        is_short = field.max_length is not None and field.max_length <= _LONGEST_NAME
        return (
            on_one_line(value) if is_short and field.style.get("base_template") != "textarea.html" else value
        )
    return value


class Endpoint(GenericAPIView):  # type: ignore[type-arg]
    pagination_class = Paging
    content_negotiation_class = _AnyAccept
    parser_classes = (_Json, parsers.FormParser, parsers.MultiPartParser)

    not_offered = 'Invalid pk "{pk_value}" - object does not exist.'
    """The answer to an id that is not `offered`, whether or not there is such a record."""

    def offered(self, records: models.QuerySet[Any]) -> models.QuerySet[Any]:
        """Return those of the records that an id in the request's body may refer to."""
        return records

    def parse(
        self, serializer_class: type[serializers.Serializer[Any]], *, partial: bool = False
    ) -> dict[str, Any]:
        """The request's values. A key that the route does not know is refused, not ignored."""
        data = self.request.data
        serializer = serializer_class(data=data, partial=partial, context={"request": self.request})
        for field in _choosers(serializer):
            field.queryset = self.offered(field.get_queryset())
            field.error_messages["does_not_exist"] = self.not_offered
        known = {name for name, field in serializer.fields.items() if not field.read_only}
        if isinstance(data, Mapping) and (unknown := set(data) - known - {"csrfmiddlewaretoken"}):
            message = f"Unknown field. The fields are: {', '.join(sorted(known)) or 'none'}."
            raise exceptions.ValidationError({ascii(name)[1:-1]: [message] for name in unknown})
        try:
            serializer.is_valid(raise_exception=True)
        except OverflowError:
            raise exceptions.ParseError("A number is too large.") from None
        return dict(_names_on_one_line(serializer, serializer.validated_data))

    def page(
        self, items: Any, serializer_class: type[serializers.Serializer[Any]], **context: Any
    ) -> Response:
        return self.get_paginated_response(
            serializer_class(self.paginate_queryset(items), many=True, context=context).data
        )


class Choice(serializers.BooleanField):
    """A yes or no that must be given. In form data, REST framework would take its absence for a no."""

    default_empty_html = serializers.empty


class Number(serializers.FloatField):
    """A text is read as in a form. REST framework would take true for 1."""

    def __init__(self, largest: float = math.inf, **options: Any) -> None:
        super().__init__(**options)
        self.largest = largest

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, bool):
            self.fail("invalid")
        if isinstance(data, str):
            return forms.NumberField(largest=self.largest).clean(data)
        return super().to_internal_value(data)


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> Any:
        if not isinstance(value, str):
            self.fail("invalid", format="YYYY-MM-DD")
        return forms.DateField().clean(value)


class ModelFields(serializers.ModelSerializer[Any]):
    """Takes names and types from a model. The services validate, so that pages and API agree."""

    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.FloatField: Number,
        models.DateField: Day,
    }

    def get_validators(self) -> list[Any]:
        return []

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        field_class, options = super().build_standard_field(field_name, model_field)
        options.pop("validators", None)
        if field_class is Number:
            options["largest"] = forms.largest_of(model_field)
        return field_class, options


def binary(media_type: str) -> dict[tuple[int, str], Any]:
    """For `extend_schema(responses=...)`."""
    return {(200, media_type): OpenApiTypes.BINARY}


def download(content: bytes, name: str, media_type: str = BYTES) -> HttpResponse:
    """Always as an attachment: an uploaded file must never run in the site's origin."""
    disposition = content_disposition_header(as_attachment=True, filename=name)
    return HttpResponse(content, content_type=media_type, headers={"Content-Disposition": disposition})


def streamed_download(pieces: Iterator[bytes], name: str, media_type: str) -> HttpResponseBase:
    """Send a file while it is being made. A small one goes whole, with its length."""
    start = bytearray()
    for piece in pieces:
        start += piece
        if len(start) > _SENT_WHOLE:
            break
    else:
        return download(bytes(start), name, media_type)

    def content() -> Iterator[bytes]:
        yield bytes(start)
        yield from pieces

    return StreamingHttpResponse(content(), headers=download(b"", name, media_type).headers)


def explain_refusal(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InputError):
        return Response({"detail": str(error), "faults": [asdict(fault) for fault in error.faults]}, 400)
    if isinstance(error, Conflict):
        return Response({"detail": str(error)}, 409)
    if isinstance(error, ValidationError):
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        return Response(
            {name.replace(NON_FIELD_ERRORS, "non_field_errors"): v for name, v in by_field.items()}, 400
        )
    return views.exception_handler(error, context)
