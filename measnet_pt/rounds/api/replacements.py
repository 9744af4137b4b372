"""API routes for an anemometer that is replaced while its round is open."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.rounds.api.base import RoundEndpoint
from measnet_pt.rounds.api.serializers.plans import AnemometerSerializer
from measnet_pt.rounds.api.serializers.replacements import ReplacementSerializer
from measnet_pt.rounds.services import replacements


class Replace(RoundEndpoint):
    @extend_schema(request=ReplacementSerializer, responses={201: AnemometerSerializer})
    def post(self, request: Request, round_id: int, pk: int) -> Response:
        """Discard an anemometer for good and add another, which is like it in all that you leave out."""
        acting = self.acting("replace_anemometer")
        replacement = replacements.replace_anemometer(**acting, pk=pk, **self.parse(ReplacementSerializer))
        return Response(AnemometerSerializer(replacement.new).data, 201)
