"""The review of an order, and the steps for a selection of its calibrations."""

from typing import Any

from django.http import HttpResponse
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.input_findings import Finding
from calibration.reports.tunnel.batch import batch_plot
from measnet_pt.laboratory.api.base import PlainSerializer, WorkspaceEndpoint
from measnet_pt.laboratory.calibration_workflow import key_of
from measnet_pt.laboratory.models import Selection, SelectionEntry
from measnet_pt.laboratory.order_review import Batch, OrderReview, ReviewRow, calibrations_of, entries_of
from measnet_pt.laboratory.services import selections
from measnet_pt.web.api import SVG, binary

Action = Selection.Action


class SelectedSerializer(PlainSerializer):
    ids = serializers.ListField(
        child=serializers.IntegerField(), required=False, help_text="The calibrations. Without it, all."
    )
    versions = serializers.DictField(
        child=serializers.IntegerField(min_value=1, max_value=2**31 - 1),
        required=False,
        help_text="By a calibration's id. Refuse it if it is at another.",
    )
    background = serializers.BooleanField(
        default=False, help_text="Leave the work to a task, and answer with status 202."
    )

    def validate_versions(self, value: dict[str, int]) -> dict[int, int]:
        return _by_id(value)


class SelectedApprovalSerializer(SelectedSerializer):
    accept_findings = serializers.BooleanField(default=False, help_text="Needed for those with warnings.")
    shown_findings = serializers.DictField(
        child=serializers.ListField(child=serializers.SlugField(max_length=64)),
        required=False,
        allow_null=True,
        help_text="By a calibration's id, the keys that `review/` gave. Accept no other warnings.",
    )

    def validate_shown_findings(self, value: dict[str, list[str]] | None) -> dict[int, list[str]] | None:
        if value is None or "shown_findings" not in self.initial_data:  # In form data, its absence gives {}.
            return _by_id(value) if value else None
        return _by_id(value)


class SelectedDeviationSerializer(SelectedSerializer):
    check = serializers.SlugField(max_length=64, help_text="The code of a failed check.")
    reason = serializers.CharField(max_length=1000)


def _by_id(values: dict[str, Any]) -> dict[int, Any]:
    if not all(key.isascii() and key.isdigit() and len(key) < 20 for key in values):
        raise serializers.ValidationError("Each key must be the id of a calibration.")
    return {int(key): value for key, value in values.items()}


class _OfCalibration(PlainSerializer):
    id = serializers.IntegerField(source="calibration.pk", help_text="The calibration's.")
    serial_number = serializers.CharField(source="calibration.anemometer.serial_number")
    state = serializers.CharField(source="calibration.state")
    version = serializers.IntegerField(source="calibration.version")
    number = serializers.CharField(source="calibration.issued.number", allow_null=True)


class SelectionEntrySerializer(_OfCalibration):
    outcome = serializers.CharField(help_text=f"One of: {', '.join(SelectionEntry.Outcome.values)}.")
    reasons = serializers.ListField(child=serializers.CharField(), help_text="Why it was skipped or refused.")


class SelectionSerializer(PlainSerializer):
    action = serializers.CharField()
    stage = serializers.CharField(help_text=f"One of: {', '.join(Selection.Stage.values)}.")
    progress = serializers.FloatField(help_text="From 0 to 1.")
    results = SelectionEntrySerializer(many=True)


def _described(selection: Selection) -> Any:
    entries = list(entries_of(selection))
    ended = sum(each.outcome != SelectionEntry.Outcome.WAITING for each in entries)
    progress = ended / len(entries) if entries else 1
    return SelectionSerializer(
        {"action": selection.action, "stage": selection.stage, "progress": progress, "results": entries}
    ).data


class ReviewFindingSerializer(PlainSerializer):
    key = serializers.SerializerMethodField()
    code = serializers.CharField()
    message = serializers.CharField()
    severity = serializers.CharField()

    def get_key(self, finding: Finding) -> str:
        return key_of(finding)


class ReviewRowSerializer(_OfCalibration):
    file = serializers.CharField(source="calibration.original_name", help_text="The name of its run's file.")
    slope = serializers.FloatField(source="calibration.slope")
    offset = serializers.FloatField(source="calibration.offset")
    output_unit = serializers.CharField(source="calibration.output_unit")
    r = serializers.FloatField(source="workflow.record.result.fit.r")
    U = serializers.FloatField(source="at_ten.U", help_text="In m/s, of the step nearest to 10 m/s (k = 2).")
    failed_checks = serializers.SerializerMethodField(help_text="Their codes.")
    findings = ReviewFindingSerializer(source="workflow.findings", many=True)
    obstacles = serializers.ListField(source="workflow.obstacles", child=serializers.CharField())
    odd = serializers.CharField(
        source="oddity", help_text="How it differs from its type. Empty if it does not."
    )

    def get_failed_checks(self, row: ReviewRow) -> list[str]:
        return [check.code for check, _ in row.failures]


class Review(WorkspaceEndpoint):
    @extend_schema(responses=ReviewRowSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List the order's calibrations, each with its line, findings and obstacles."""
        return self.page(OrderReview(self.workspace, self.workspace.order(pk)).rows, ReviewRowSerializer)


class Plot(WorkspaceEndpoint):
    @extend_schema(responses=binary(SVG))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Draw the order's anemometers beside others of their types."""
        order = self.workspace.order(pk)
        batch = Batch(self.workspace, order, list(calibrations_of(self.workspace, order)))
        return HttpResponse(batch_plot(batch.types), content_type=SVG)


class Progress(WorkspaceEndpoint):
    @extend_schema(responses={200: SelectionSerializer, 204: None})
    def get(self, request: Request, pk: int) -> Response:
        """Return the step for a selection that is under way, or else the last. Status 204 if none was taken."""
        latest = OrderReview(self.workspace, self.workspace.order(pk)).latest
        return Response(_described(latest)) if latest else Response(status=204)


def _step_route(action: str, serializer: type[PlainSerializer], description: str) -> URLPattern:
    class Step(WorkspaceEndpoint):
        @extend_schema(
            request=serializer,
            responses={200: SelectionSerializer, 202: SelectionSerializer},
            description=f"{description} Those that are refused keep no other back: see each result's `outcome`.",
        )
        def post(self, request: Request, pk: int) -> Response:
            self.workspace.order(pk)
            selection = selections.act(user=self.user, pk=pk, action=action, **self.parse(serializer))
            return Response(_described(selection), 202 if selection.under_way else 200)

    return path(f"laboratory/orders/<int:pk>/{action}/", Step.as_view(), name=f"lab-order-{action}")


routes = [
    path("laboratory/orders/<int:pk>/review/", Review.as_view(), name="lab-order-review"),
    path("laboratory/orders/<int:pk>/batch.svg", Plot.as_view(), name="lab-order-batch-svg"),
    path("laboratory/orders/<int:pk>/progress/", Progress.as_view(), name="lab-order-progress"),
    _step_route(Action.CHECK, SelectedSerializer, "Sign the order's calibrations as checked."),
    _step_route(Action.APPROVE, SelectedApprovalSerializer, "Approve the order's calibrations."),
    _step_route(Action.UPDATE, SelectedSerializer, "Update the order's calibrations from your lists."),
    _step_route(
        Action.DEVIATION, SelectedDeviationSerializer, "Record one deviation for each that failed a check."
    ),
]
