"""API routes for a round's plan (Annex A, section 2): participants, anemometers, manuals and amendments."""

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.accounts.queries import signed_in
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.fields import ReasonSerializer
from measnet_pt.rounds.api.serializers.plans import (
    AcceptanceSerializer,
    AmendmentSerializer,
    AnemometerSerializer,
    CopySerializer,
    ManualSerializer,
    NewManualSerializer,
    NewParticipantSerializer,
    ParticipantSerializer,
    PlanSerializer,
)
from measnet_pt.rounds.models import Participation, Round
from measnet_pt.rounds.queries.rounds import by_pk, view_of
from measnet_pt.rounds.services import plans
from measnet_pt.web.api import BYTES, binary, download

_removes = extend_schema(
    parameters=[OpenApiParameter("reason", description="Needed once the round is open.")],
    responses={204: None},
)


class _PlanEndpoint(RoundEndpoint):
    def removal_reason(self) -> str:
        serializer = ReasonSerializer(data=self.request.query_params or self.request.data)
        serializer.is_valid(raise_exception=True)
        return str(serializer.validated_data.get("reason", ""))

    def participant(self, participation: Participation, status: int = 200) -> Response:
        return Response(
            ParticipantSerializer(participation, context={"seen": self.current_view()}).data, status
        )


class Participants(_PlanEndpoint):
    @extend_schema(responses=ParticipantSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the participants, in the order of circulation."""
        return self.page(self.seen.participations, ParticipantSerializer, seen=self.seen)

    @extend_schema(request=NewParticipantSerializer, responses={201: ParticipantSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Add a wind tunnel to the plan."""
        acting, values = self.acting("edit_plan"), self.parse(NewParticipantSerializer)
        return self.participant(
            plans.add_participants(**acting, tunnels=[values.pop("tunnel")], **values)[0], 201
        )


class OneParticipant(_PlanEndpoint):
    serializer_class = ParticipantSerializer

    def patch(self, request: Request, round_id: int, pk: int) -> Response:
        """Change a participant's dates."""
        acting, values = self.acting("edit_plan"), self.parse(ParticipantSerializer, partial=True)
        return self.participant(plans.change_participant(**acting, pk=pk, **values))

    @_removes
    def delete(self, request: Request, round_id: int, pk: int) -> Response:
        """Take a participant out of the plan."""
        plans.remove_participant(**self.acting("edit_plan"), pk=pk, reason=self.removal_reason())
        return Response(status=204)


class Anemometers(RoundEndpoint):
    @extend_schema(responses=AnemometerSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the round's anemometers."""
        return self.page(self.seen.anemometers, AnemometerSerializer)

    @extend_schema(request=AnemometerSerializer, responses={201: AnemometerSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Add an anemometer to the plan."""
        added = plans.save_anemometer(**self.acting("edit_plan"), **self.parse(AnemometerSerializer))
        return Response(AnemometerSerializer(added).data, 201)


class OneAnemometer(_PlanEndpoint):
    serializer_class = AnemometerSerializer

    def get(self, request: Request, round_id: int, pk: int) -> Response:
        """Return one of the round's anemometers."""
        return Response(AnemometerSerializer(by_pk(self.seen.anemometers, pk)).data)

    def patch(self, request: Request, round_id: int, pk: int) -> Response:
        """Change an anemometer in the plan."""
        acting, values = self.acting("edit_plan"), self.parse(AnemometerSerializer, partial=True)
        return Response(AnemometerSerializer(plans.save_anemometer(**acting, pk=pk, **values)).data)

    @_removes
    def delete(self, request: Request, round_id: int, pk: int) -> Response:
        """Take an anemometer out of the plan."""
        plans.remove_anemometer(**self.acting("edit_plan"), pk=pk, reason=self.removal_reason())
        return Response(status=204)


class Manuals(RoundEndpoint):
    @extend_schema(request={"multipart/form-data": NewManualSerializer}, responses={201: ManualSerializer})
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Attach a manual to an anemometer."""
        acting, values = self.acting("edit_plan"), self.parse(NewManualSerializer)
        manual = plans.add_manual(**acting, pk=pk, file=Upload.of(values.pop("file")), **values)
        return Response(ManualSerializer(manual).data, 201)


class OneManual(_PlanEndpoint):
    @extend_schema(responses=binary(BYTES))
    def get(self, request: Request, round_id: int, pk: int) -> HttpResponse:
        """Download a manual."""
        manual = self.seen.manual(pk)
        return download(files.read(manual.file_id), manual.name)

    @_removes
    def delete(self, request: Request, round_id: int, pk: int) -> Response:
        """Take a manual out of the plan."""
        plans.remove_manual(**self.acting("edit_plan"), pk=pk, reason=self.removal_reason())
        return Response(status=204)


class Amendments(RoundEndpoint):
    @extend_schema(responses=AmendmentSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the amendments to the plan since the round opened."""
        return self.page(self.seen.amendments, AmendmentSerializer)


def plan_response(request: Request, round: Round, status: int = 200) -> Response:
    seen = view_of(signed_in(request), round.pk)
    return Response(PlanSerializer(seen.round, context={"seen": seen}).data, status)


class CopyPlan(RoundEndpoint):
    @extend_schema(request=CopySerializer, responses=PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Fill an empty draft with the plan of an earlier round."""
        round = plans.copy_plan(**self.acting("copy_plan"), source=self.parse(CopySerializer)["copy_of"])
        return plan_response(request, round)


class Accept(RoundEndpoint):
    @extend_schema(request=AcceptanceSerializer, responses=PlanSerializer)
    def post(self, request: Request, round_id: int) -> Response:
        """Accept the plan for the caller's institution."""
        plans.accept_plan(**self.acting("accept"), **self.parse(AcceptanceSerializer))
        return plan_response(request, self.seen.round)
