"""Nonconformities, their certificates and decisions, and instruments that are out of tolerance."""

from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.tunnel.likely_error import MEASURED
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.affected_certificates import is_despite_U, stored_errors
from measnet_pt.laboratory.api.base import PlainSerializer, WhySerializer, WorkspaceEndpoint
from measnet_pt.laboratory.documents.nonconformities import nonconformity_pdf, nonconformity_workbook
from measnet_pt.laboratory.models import Disposition, Nonconformity
from measnet_pt.laboratory.nonconformity_state import STATUSES, NonconformityState
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services import failures, nonconformities
from measnet_pt.web.api import PDF, XLSX, Day, ModelFields, Number, binary, download, streamed_download


class NonconformitySerializer(ModelFields):
    closed_at = serializers.DateTimeField(source="closed.made_at", allow_null=True)
    closed_by = serializers.CharField(source="closed.made_by", allow_null=True)
    conclusion = serializers.CharField(source="closed.conclusion", allow_null=True)

    class Meta:
        model = Nonconformity
        fields = [
            *("id", "number", "title", "cause", "tunnel", "instrument", "test"),
            *("opened_at", "closed_at", "closed_by", "conclusion"),
        ]


class RetractionSerializer(PlainSerializer):
    reason = serializers.CharField()
    made_by = serializers.CharField()
    made_at = serializers.DateTimeField()


class FailureSerializer(PlainSerializer):
    id = serializers.IntegerField(source="failure.pk")
    date = serializers.DateField(source="failure.date")
    description = serializers.CharField(source="failure.description")
    size = serializers.CharField(help_text="What is known of the error, in words. Empty if nothing is.")
    since = serializers.DateField(
        source="span.since", allow_null=True, help_text="Null without a good state."
    )
    last_good = serializers.CharField(source="span.last_good")
    until = serializers.DateField(source="span.until", allow_null=True, help_text="Null while it stands.")
    ended_by = serializers.CharField(source="span.ended_by")
    lifted = serializers.CharField(source="span.lifted", help_text="Why it no longer counts, if so.")
    retraction = RetractionSerializer(source="failure.retracted", allow_null=True)


class NonconformityStateSerializer(PlainSerializer):
    nonconformity = NonconformitySerializer()
    failures = FailureSerializer(many=True)
    counts = serializers.DictField(child=serializers.IntegerField(), help_text="Certificates by status.")
    in_progress = serializers.IntegerField(help_text="Calibrations in a span that have no certificate yet.")
    obstacles = serializers.ListField(child=serializers.CharField(), help_text="What keeps it open.")


class SpeedErrorSerializer(PlainSerializer):
    speed = serializers.FloatField()
    error = serializers.FloatField(help_text="The certificate's speed minus the true one, in m/s.")
    percent = serializers.FloatField()
    U = serializers.FloatField()
    exceeds_U = serializers.BooleanField()


class NonconformityDecisionSerializer(PlainSerializer):
    certificate = serializers.CharField()
    disposition = serializers.ChoiceField(Disposition.choices)
    reason = serializers.CharField()
    made_by = serializers.CharField()
    made_at = serializers.DateTimeField()
    likely_error = serializers.SerializerMethodField(help_text="As it was known then.")
    accepted_beyond_U = serializers.SerializerMethodField(
        help_text="Whether “unaffected” was confirmed although that error exceeds U."
    )

    def get_accepted_beyond_U(self, decision: Any) -> bool:
        return is_despite_U(decision)

    def get_likely_error(self, decision: Any) -> list[dict[str, Any]]:
        return list(SpeedErrorSerializer(stored_errors(decision.error), many=True).data)


class MovedSerializer(PlainSerializer):
    speed = serializers.FloatField()
    by = serializers.FloatField(source="error", help_text="The new line minus the old, in m/s.")
    percent = serializers.FloatField()


class CorrectionSerializer(PlainSerializer):
    figures_changed = serializers.BooleanField()
    moved = MovedSerializer(many=True)


class AffectedCertificateSerializer(PlainSerializer):
    calibration = serializers.IntegerField(help_text="That of its latest revision.")
    number = serializers.CharField()
    revision = serializers.IntegerField()
    date = serializers.DateField(help_text="Of the calibration.")
    serial_number = serializers.CharField()
    customer = serializers.CharField()
    likely_error = SpeedErrorSerializer(source="errors", many=True, help_text="Empty if it is not known.")
    error_revision = serializers.IntegerField(help_text="The revision that has or had that error.")
    correction = CorrectionSerializer(allow_null=True, help_text="What has changed since that revision.")
    status = serializers.CharField(help_text=f"One of: {', '.join(STATUSES)}.")
    decision = NonconformityDecisionSerializer(allow_null=True)
    revision_under_way = serializers.IntegerField(allow_null=True, help_text="The id of its calibration.")


class StatementSerializer(PlainSerializer):
    description = serializers.CharField(max_length=2000)
    since = Day(required=False, allow_null=True, help_text="The last good day.")


class NewNonconformitySerializer(StatementSerializer):
    title = serializers.CharField(max_length=200)
    tunnel = serializers.PrimaryKeyRelatedField(
        queryset=WindTunnel.objects.all(), required=False, allow_null=True, help_text="Without it, all."
    )
    until = Day(required=False, allow_null=True, help_text="The day on which all was good again.")
    percent = Number(50, required=False, allow_null=True, help_text="Positive if speeds were too high.")


class InstrumentErrorSerializer(PlainSerializer):
    quantity = serializers.CharField(
        help_text=f"One of: {', '.join(f'{key} ({unit})' for key, (_, unit) in MEASURED.items())}."
    )
    percent = Number(50, required=False, help_text="Reading minus true value, in % of that.")
    offset = Number(100, required=False, help_text="Reading minus true value, in the quantity's unit.")
    one_of = serializers.IntegerField(required=False, help_text="If several instruments are averaged.")


class OutOfToleranceSerializer(StatementSerializer):
    error = InstrumentErrorSerializer(required=False, allow_null=True)


class DatedOutOfToleranceSerializer(OutOfToleranceSerializer):
    date = Day(help_text="The day on which it was found.")


class NewDecisionsSerializer(WhySerializer):
    disposition = serializers.ChoiceField(Disposition.choices)
    selection = serializers.ChoiceField(list(nonconformities.SELECTIONS), default="chosen")
    calibrations = serializers.ListField(
        child=serializers.IntegerField(), required=False, help_text="For the selection `chosen`."
    )
    undecided = serializers.IntegerField(required=False, help_text="Refuse unless so many are undecided.")
    accept_beyond_U = serializers.BooleanField(
        required=False, help_text="Confirms `unaffected` where the likely error exceeds U."
    )


class RefusedCertificateSerializer(PlainSerializer):
    calibration = serializers.IntegerField()
    why = serializers.CharField()


class DecisionOutcomeSerializer(PlainSerializer):
    decided = serializers.ListField(child=serializers.IntegerField(), help_text="Ids of calibrations.")
    refused = RefusedCertificateSerializer(many=True)


class ConclusionSerializer(PlainSerializer):
    conclusion = serializers.CharField(max_length=5000)


class _OfNonconformity(WorkspaceEndpoint):
    def state(self, pk: int) -> NonconformityState:
        return NonconformityState(self.workspace, pk)

    def answer(self, pk: int, status: int = 200) -> Response:
        return Response(NonconformityStateSerializer(self.state(pk)).data, status)


class Nonconformities(_OfNonconformity):
    @extend_schema(responses=NonconformitySerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the laboratory's nonconformities: the open ones first, then the latest."""
        return self.page(self.workspace.nonconformities(), NonconformitySerializer)

    @extend_schema(request=NewNonconformitySerializer, responses={201: NonconformityStateSerializer})
    def post(self, request: Request) -> Response:
        """Open a nonconformity by hand."""
        values = self.parse_as_member(NewNonconformitySerializer)
        return self.answer(failures.open_by_hand(user=self.user, **values).pk, 201)


class OutOfTolerance(_OfNonconformity):
    @extend_schema(request=DatedOutOfToleranceSerializer, responses={201: NonconformityStateSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Record that the instrument was found out of tolerance. That opens a nonconformity, or joins one."""
        self.workspace.entry(INSTRUMENTS, pk)
        values = self.parse(DatedOutOfToleranceSerializer)
        return self.answer(failures.record_out_of_tolerance(user=self.user, pk=pk, **values).pk, 201)


class OneNonconformity(_OfNonconformity):
    @extend_schema(responses=NonconformityStateSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return a nonconformity with its failures and their spans."""
        return self.answer(pk)


class AffectedCertificates(_OfNonconformity):
    @extend_schema(responses=AffectedCertificateSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List the certificates that it puts in doubt, each with its likely error and its decision."""
        return self.page(self.state(pk).certificates, AffectedCertificateSerializer)


class NonconformityDecisions(_OfNonconformity):
    @extend_schema(responses=NonconformityDecisionSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List all decisions, oldest first, with those that are superseded."""
        return self.page(self.state(pk).decisions, NonconformityDecisionSerializer)

    @extend_schema(request=NewDecisionsSerializer, responses=DecisionOutcomeSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Decide on a selection of its certificates. Those that cannot go through say why."""
        self.state(pk).require_decidable()
        outcome = nonconformities.decide(user=self.user, pk=pk, **self.parse(NewDecisionsSerializer))
        refused = [{"calibration": each.calibration, "why": why} for each, why in outcome.refused]
        return Response({"decided": [each.calibration for each in outcome.decided], "refused": refused})


class Retraction(_OfNonconformity):
    @extend_schema(request=WhySerializer, responses=NonconformityStateSerializer)
    def post(self, request: Request, pk: int, failure: int) -> Response:
        """Retract a failure that a person entered by mistake. It stays on record, marked."""
        state = self.state(pk)
        state.require_retractable(state.failure(failure).failure)
        nonconformities.retract(user=self.user, pk=pk, failure=failure, **self.parse(WhySerializer))
        return self.answer(pk)


class Closing(_OfNonconformity):
    @extend_schema(request=ConclusionSerializer, responses=NonconformityStateSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Close it, once every certificate is decided and every revision is approved."""
        self.state(pk).require_decidable()
        nonconformities.close(user=self.user, pk=pk, **self.parse(ConclusionSerializer))
        return self.answer(pk)


class RecordAsPdf(_OfNonconformity):
    @extend_schema(responses=binary(PDF))
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Download its record as a PDF."""
        state = self.state(pk)
        return download(nonconformity_pdf(state), f"nonconformity-{state.nonconformity.number}.pdf", PDF)


class RecordAsWorkbook(_OfNonconformity):
    @extend_schema(responses=binary(XLSX))
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Download its record as a workbook, with the likely errors at every speed."""
        state = self.state(pk)
        return streamed_download(
            nonconformity_workbook(state), f"nonconformity-{state.nonconformity.number}.xlsx", XLSX
        )


_ONE = "laboratory/nonconformities/<int:pk>"
routes = [
    path("laboratory/nonconformities/", Nonconformities.as_view(), name="lab-nonconformities"),
    path(f"{_ONE}/", OneNonconformity.as_view(), name="lab-nonconformity"),
    path(f"{_ONE}/certificates/", AffectedCertificates.as_view(), name="lab-nonconformity-certificates"),
    path(f"{_ONE}/decisions/", NonconformityDecisions.as_view(), name="lab-nonconformity-decisions"),
    path(f"{_ONE}/failures/<int:failure>/retract/", Retraction.as_view(), name="lab-retract-failure"),
    path(f"{_ONE}/close/", Closing.as_view(), name="lab-close-nonconformity"),
    path(f"{_ONE}/record.pdf", RecordAsPdf.as_view(), name="lab-nonconformity-pdf"),
    path(f"{_ONE}/record.xlsx", RecordAsWorkbook.as_view(), name="lab-nonconformity-xlsx"),
    path(
        "laboratory/instruments/<int:pk>/out-of-tolerance/",
        OutOfTolerance.as_view(),
        name="lab-out-of-tolerance",
    ),
]
