"""Published decisions, appeals, corrective actions, and standing over the rounds."""

import datetime
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts.queries import signed_in
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.rounds import cases, documents
from measnet_pt.rounds.api import case_serializers as s
from measnet_pt.rounds.api.base import known_to
from measnet_pt.rounds.api.submission_serializers import (
    FiguresSerializer,
    TypedEntrySerializer,
    entry_of,
    figures_of,
)
from measnet_pt.rounds.services import actions
from measnet_pt.web.api import BYTES, PDF, SVG, Endpoint, binary, download


class _CaseEndpoint(Endpoint):
    @cached_property
    def seen(self) -> cases.CaseView:
        return cases.case_view(signed_in(self.request), self.kwargs["case_id"])

    def offered(self, records: QuerySet[Any]) -> QuerySet[Any]:
        return known_to(self.seen.user, records, self.seen.case.round_id)

    def acting(self, role: bool, now: bool) -> dict[str, Any]:
        self.seen.require(role, now)
        return {"user": self.seen.user, "case_id": self.seen.case.pk}

    def as_it_stands(self) -> Response:
        return Response(s.CaseSerializer(cases.case_view(self.seen.user, self.seen.case.pk)).data)


class Cases(Endpoint):
    @extend_schema(responses=s.CaseSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Published decisions: the caller's own, those of rounds that it coordinated, or for an expert all."""
        return self.page(cases.cases_for(signed_in(request)), s.CaseSerializer)


class OneCase(_CaseEndpoint):
    serializer_class = s.CaseSerializer

    def get(self, request: Request, case_id: int) -> Response:
        return Response(s.CaseSerializer(self.seen).data)


class Statement(_CaseEndpoint):
    @extend_schema(responses=binary(PDF))
    def get(self, request: Request, case_id: int) -> HttpResponse:
        """The one-page statement of performance."""
        return download(documents.statement(self.seen), f"{self.seen.report}-statement.pdf", PDF)


class Appeal(_CaseEndpoint):
    @extend_schema(request=s.AppealSerializer, responses=s.CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        actions.appeal(**self.acting(self.seen.own, self.seen.may_appeal), **self.parse(s.AppealSerializer))
        return self.as_it_stands()


class DecideAppeal(_CaseEndpoint):
    @extend_schema(request=s.AppealDecisionSerializer, responses=s.CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        actions.require_appeal_decision(self.seen)
        actions.decide_appeal(user=self.seen.user, case_id=case_id, **self.parse(s.AppealDecisionSerializer))
        return self.as_it_stands()


class Respond(_CaseEndpoint):
    @extend_schema(request=s.ResponseSerializer, responses=s.CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        """The laboratory's cause, measures and evidence."""
        acting, values = self.acting(self.seen.own, self.seen.may_respond), self.parse(s.ResponseSerializer)
        file = values.pop("file", None)
        actions.respond(**acting, **values, file=file and Upload.of(file))
        return self.as_it_stands()


class Reevaluate(_CaseEndpoint):
    @extend_schema(request=s.ReevaluationSerializer, responses=s.CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        actions.reevaluate(
            **self.acting(self.seen.judges, self.seen.may_reevaluate), **self.parse(s.ReevaluationSerializer)
        )
        return self.as_it_stands()


class AskForFollowUp(_CaseEndpoint):
    @extend_schema(request=s.FollowUpRequestSerializer, responses=s.CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        acting = self.acting(self.seen.judges, self.seen.may_reevaluate)
        values = self.parse(s.FollowUpRequestSerializer)
        reason, anemometer = values.pop("reason"), values.pop("anemometer", None)
        blind = actions.BlindAnemometer(**values) if values else None
        actions.ask_for_follow_up(**acting, reason=reason, anemometer=anemometer, blind=blind)
        return self.as_it_stands()


class PreviewFollowUp(_CaseEndpoint):
    @extend_schema(request=TypedEntrySerializer, responses=FiguresSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        acting = self.acting(self.seen.own, self.seen.may_follow_up)
        understood = actions.preview_follow_up(**acting, entry=entry_of(self.parse(TypedEntrySerializer)))
        return Response(FiguresSerializer(vars(understood) | figures_of(understood.certificate)).data)


class SubmitFollowUp(_CaseEndpoint):
    @extend_schema(request=s.FollowUpResultSerializer, responses=s.CaseSerializer)
    def post(self, request: Request, case_id: int) -> Response:
        acting, values = (
            self.acting(self.seen.own, self.seen.may_follow_up),
            self.parse(s.FollowUpResultSerializer),
        )
        raw_data = Upload.of(values["raw_data"], "raw_data") if "raw_data" in values else None
        actions.submit_follow_up(
            **acting, entry=entry_of(values), raw_data=raw_data, accept_findings=values["accept_findings"]
        )
        return self.as_it_stands()


class StepFile(_CaseEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, case_id: int, pk: int) -> HttpResponse:
        """The evidence, or the raw data."""
        step = self.seen.step(pk)
        return _stored(step.file_id, step.file_name)


class StepOriginal(_CaseEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, case_id: int, pk: int) -> HttpResponse:
        """The follow-up's certificate, as it arrived."""
        step = self.seen.step(pk)
        return _stored(step.original_id, step.original_name)


def _stored(sha256: str | None, name: str) -> HttpResponse:
    if sha256 is None:
        raise Http404("This step has no such file.")
    return download(files.read(sha256), name)


class Standings(Endpoint):
    @extend_schema(responses=s.StandingSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The caller's own institution; for an expert, all."""
        return self.page(cases.standings_for(signed_in(request)), s.StandingSerializer)


class HistoryPlot(Endpoint):
    @extend_schema(responses=binary(SVG))
    def get(self, request: Request, pk: int) -> HttpResponse:
        history: dict[str, list[tuple[datetime.date, float | None, float | None]]] = {}
        for each in cases.standing_of(signed_in(request), pk).history:
            participation, date = each.case.participation, each.case.round.results_due
            if each.score and participation and participation.tunnel and date:
                figures = each.score["compliance_factor"], each.score["compatibility_index"]
                history.setdefault(participation.tunnel.name, []).append((date, *figures))
        from calibration.reports.rounds.diagnostic_plots import history_plot  # matplotlib is slow to import.

        return HttpResponse(history_plot(history), content_type=SVG)
