"""The routes of a DAQ agent, which alone take its token, and those that manage such tokens."""

from typing import Any

from django.conf import settings
from django.urls import path, reverse
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import extend_schema
from rest_framework import authentication, exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory.api.base import PlainSerializer, UploadField, WorkspaceEndpoint
from measnet_pt.laboratory.control_charts import SeriesChart
from measnet_pt.laboratory.models import AgentToken, Anemometer, Calibration
from measnet_pt.laboratory.services import agents
from measnet_pt.web.api import Endpoint, ModelFields


class AgentAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[Any, AgentToken]:
        if (token := agents.token_for(key)) is None:
            raise exceptions.AuthenticationFailed("This is no valid token of a DAQ agent.")
        return token.operator, token


class _AgentScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = AgentAuthentication
    name = "agentToken"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "Token daq_…"}


class AgentSerializer(PlainSerializer):
    operator = serializers.CharField()
    tunnel = serializers.CharField()


class AgentReceiptSerializer(AgentSerializer):
    id = serializers.IntegerField()
    url = serializers.CharField()
    message = serializers.CharField()


class AgentControlRunSerializer(PlainSerializer):
    file = UploadField()


class _NewAnemometerSerializer(ModelFields):
    class Meta:
        model = Anemometer
        fields = agents.OF_A_NEW_ANEMOMETER
        extra_kwargs = {
            name: {"required": False, "help_text": "If the anemometer is new."} for name in fields
        }


class AgentRunSerializer(ModelFields):
    file = UploadField()
    converter = serializers.CharField(
        required=False, max_length=200, help_text="Its make, type and serial number."
    )
    photo = UploadField(required=False)
    order_id = serializers.IntegerField(required=False, min_value=1, max_value=2**31 - 1)
    anemometer_id = serializers.IntegerField(
        required=False, min_value=1, max_value=2**31 - 1, help_text="With order_id, it names an item."
    )

    class Meta:
        model = Calibration
        fields = [
            *("file", "order", "converter", "tube_diameter_mm", "misalignment_deg"),
            *("photo", "order_id", "anemometer_id"),
        ]

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | _NewAnemometerSerializer().get_fields()


class AgentEndpoint(Endpoint):
    authentication_classes = (AgentAuthentication,)

    @property
    def token(self) -> AgentToken:
        token: Any = self.request.auth
        assert isinstance(token, AgentToken)
        return token

    def answer(self, status: int = 200, **more: Any) -> Response:
        return Response(
            {"operator": self.token.operator.username, "tunnel": str(self.token.tunnel), **more}, status
        )


class TokenOwner(AgentEndpoint):
    @extend_schema(responses=AgentSerializer)
    def get(self, request: Request) -> Response:
        """Tell whose token this is, and for which tunnel."""
        return self.answer()


class Calibrations(AgentEndpoint):
    @extend_schema(
        request={"multipart/form-data": AgentRunSerializer},
        responses={201: AgentReceiptSerializer, 200: AgentReceiptSerializer},
    )
    def post(self, request: Request) -> Response:
        """Upload a run. Sending the same file again answers 200, and makes no second calibration."""
        values = self.parse(AgentRunSerializer)
        calibration, new = agents.take_calibration(token=self.token, **values)
        url = settings.SITE_URL + reverse("lab-calibration", args=[calibration.pk])
        message = "It waits for review." if new else "The site has it already."
        if new and not calibration.photo_id:
            message += " It has no photo, and cannot be approved until one is added on the site."
        if "order_id" in values and calibration.item is None:
            message += " Its order no longer has this anemometer to calibrate, so it is part of no order."
        return self.answer(201 if new else 200, id=calibration.pk, url=url, message=message)


class ControlRuns(AgentEndpoint):
    @extend_schema(
        request={"multipart/form-data": AgentControlRunSerializer},
        responses={201: AgentReceiptSerializer, 200: AgentReceiptSerializer},
    )
    def post(self, request: Request) -> Response:
        """Upload a run of the quality control anemometer."""
        run, new = agents.take_control_run(token=self.token, **self.parse(AgentControlRunSerializer))
        point = dict(SeriesChart(run.series).rows)[run]
        outcomes = {
            "pass": "passes",
            "fail": "FAILS",
            "not_enough_data": "has too few before it to be judged",
        }
        message = f"The control run {outcomes[point.status] if point else 'is set aside'}."
        url = settings.SITE_URL + reverse("lab-control", args=[self.token.tunnel_id])
        return self.answer(201 if new else 200, id=run.pk, url=url, message=message)


class AgentTokenSerializer(ModelFields):
    operator = serializers.CharField()

    class Meta:
        model = AgentToken
        fields = ["id", "operator", "starts_with", "made_at", "expires_at"]


class NewAgentTokenSerializer(AgentTokenSerializer):
    token = serializers.SerializerMethodField(help_text="Shown only this once.")

    class Meta(AgentTokenSerializer.Meta):
        fields = [*AgentTokenSerializer.Meta.fields, "token"]

    def get_token(self, record: AgentToken) -> str:
        return str(self.context["secret"])


class Tokens(WorkspaceEndpoint):
    @extend_schema(responses=AgentTokenSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List the tokens of the tunnel's DAQ agent."""
        return self.page(self.workspace.agent_tokens(pk), AgentTokenSerializer)

    @extend_schema(request=None, responses={201: NewAgentTokenSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Create your token for the tunnel's DAQ agent. It is shown only in this answer."""
        token, secret = agents.create_token(user=self.user, pk=pk)
        return Response(NewAgentTokenSerializer(token, context={"secret": secret}).data, 201)


class OneToken(WorkspaceEndpoint):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int, token: int) -> Response:
        """Revoke a token. Its owner and whoever manages the institution may do so."""
        agents.revoke_token(user=self.user, pk=pk, token=token)
        return Response(status=204)


routes = [
    path("agent/", TokenOwner.as_view(), name="lab-agent-whose"),
    path("agent/calibrations/", Calibrations.as_view(), name="lab-agent-calibrations"),
    path("agent/control-runs/", ControlRuns.as_view(), name="lab-agent-control-runs"),
    path("laboratory/tunnels/<int:pk>/agent-tokens/", Tokens.as_view(), name="lab-agent-tokens"),
    path(
        "laboratory/tunnels/<int:pk>/agent-tokens/<int:token>/",
        OneToken.as_view(),
        name="lab-revoke-agent-token",
    ),
]
