"""API routes for one-time links: for those who oversee them, and for the holder of one."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.batches import BATCH_SCHEMA, BatchEndpoint
from measnet_pt.rounds.api.serializers.plans import AcceptanceSerializer
from measnet_pt.rounds.api.serializers.submission_links import (
    LinkReasonSerializer,
    LinkSerializer,
    LinkTaskSerializer,
    RequestLinkSerializer,
)
from measnet_pt.rounds.link_holders import holder_of
from measnet_pt.rounds.queries.rounds import RoundView, view_of
from measnet_pt.rounds.queries.submission_links import LinksView
from measnet_pt.rounds.services import plans, submission_links


class _LinkEndpoint(RoundEndpoint):
    def answer(self, pk: int, status: int = 200) -> Response:
        return Response(LinkSerializer(LinksView(self.current_view()).link(pk)).data, status)


class Links(_LinkEndpoint):
    @extend_schema(responses=LinkSerializer(many=True))
    def get(self, request: Request, round_id: int) -> Response:
        """List the one-time links, without their keys. A participant gets only its own."""
        return self.page(LinksView(self.seen).links, LinkSerializer)

    @extend_schema(request=RequestLinkSerializer, responses={201: LinkSerializer})
    def post(self, request: Request, round_id: int) -> Response:
        """Name the contact of a laboratory without accounts. An uninvolved expert has to confirm it."""
        link = submission_links.request_link(
            **self.acting("request_link"), **self.parse(RequestLinkSerializer)
        )
        return self.answer(link.pk, 201)


class ConfirmLink(_LinkEndpoint):
    @extend_schema(request=LinkReasonSerializer, responses=LinkSerializer)
    def post(self, request: Request, round_id: int, link_id: int) -> Response:
        """Confirm the address, with how you checked it as the reason. The link is then mailed there."""
        submission_links.confirm_link(
            **self.acting("confirm_link"), pk=link_id, **self.parse(LinkReasonSerializer)
        )
        return self.answer(link_id)


class SendLink(_LinkEndpoint):
    @extend_schema(request=None, responses=LinkSerializer)
    def post(self, request: Request, round_id: int, link_id: int) -> Response:
        """Mail a new link to the confirmed address. The one before stops working."""
        submission_links.send_again(**self.acting("request_link"), pk=link_id)
        return self.answer(link_id)


class RevokeLink(_LinkEndpoint):
    @extend_schema(request=LinkReasonSerializer, responses=LinkSerializer)
    def post(self, request: Request, round_id: int, link_id: int) -> Response:
        """End a link, or refuse one that is asked for."""
        submission_links.revoke_link(
            **self.acting("revoke_link"), pk=link_id, **self.parse(LinkReasonSerializer)
        )
        return self.answer(link_id)


class _HolderEndpoint(BatchEndpoint):
    """The key in the address takes the place of a token."""

    authentication_classes = ()
    permission_classes = ()

    def current_view(self) -> RoundView:
        return view_of(*holder_of(self.kwargs["link_key"]))


class LinkTask(_HolderEndpoint):
    @extend_schema(responses=LinkTaskSerializer)
    def get(self, request: Request, link_key: str) -> Response:
        """Return what the round expects from the holder of this link. It never has a result."""
        return Response(LinkTaskSerializer(self.seen).data)


class AcceptByLink(_HolderEndpoint):
    @extend_schema(request=AcceptanceSerializer, responses=LinkTaskSerializer)
    def post(self, request: Request, link_key: str) -> Response:
        """Accept the plan. This does not use the link up."""
        plans.accept_plan(**self.acting("accept"), **self.parse(AcceptanceSerializer))
        return Response(LinkTaskSerializer(self.current_view()).data)


class SubmitByLink(_HolderEndpoint):
    @BATCH_SCHEMA
    def post(self, request: Request, link_key: str) -> Response:
        """Submit a batch. If anything new is stored, the link is used up and the receipt is mailed."""
        return self.submit()
