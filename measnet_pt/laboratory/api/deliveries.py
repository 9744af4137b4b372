"""An order's zip, its deliveries, and the notices to customers."""

from django.http import HttpResponseBase
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from measnet_pt.laboratory.api.base import PlainSerializer, WorkspaceEndpoint
from measnet_pt.laboratory.delivery_state import OrderDeliveries, notices_of, open_notices
from measnet_pt.laboratory.documents.deliveries import certificates_zip, zip_name
from measnet_pt.laboratory.services import customer_notices, deliveries
from measnet_pt.web.api import ZIP, binary, streamed_download


class CertificateReferenceSerializer(PlainSerializer):
    calibration = serializers.IntegerField(source="certificate.calibration_id")
    number = serializers.CharField(source="certificate.number")
    revision = serializers.IntegerField(source="certificate.revision")


class DeliveredSerializer(CertificateReferenceSerializer):
    fetched_at = serializers.DateTimeField(allow_null=True)


class DeliverySerializer(PlainSerializer):
    id = serializers.IntegerField(source="delivery.pk")
    status = serializers.CharField(
        help_text="working, expired, revoked, customer_changed, or without a link sent."
    )
    customer = serializers.IntegerField(source="delivery.customer_id")
    made_at = serializers.DateTimeField(source="delivery.made_at")
    made_by = serializers.CharField(source="delivery.made_by")
    addresses = serializers.ListField(child=serializers.CharField(), source="delivery.addresses")
    note = serializers.CharField(source="delivery.note")
    valid_until = serializers.DateField(source="delivery.valid_until", allow_null=True)
    revoked_at = serializers.DateTimeField(source="delivery.revoked_at", allow_null=True)
    fetches = serializers.IntegerField(source="delivery.fetch_count")
    first_fetched_at = serializers.DateTimeField(source="delivery.first_fetched_at", allow_null=True)
    last_fetched_at = serializers.DateTimeField(source="delivery.last_fetched_at", allow_null=True)
    certificates = DeliveredSerializer(source="delivery.contents", many=True)


class MadeLinkSerializer(DeliverySerializer):
    link = serializers.URLField(help_text="It is not shown again.")


class DeliveryLinkSerializer(PlainSerializer):
    addresses = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="Where to mail the link. By default the customer's address. An empty list mails nobody.",
    )
    days = serializers.IntegerField(
        default=deliveries.USUAL_DAYS, min_value=1, max_value=deliveries.MOST_DAYS
    )


class DeliveryNoteSerializer(PlainSerializer):
    note = serializers.CharField(max_length=300, help_text="How and to whom you sent them.")


class CustomerNoticeSerializer(CertificateReferenceSerializer):
    id = serializers.IntegerField()
    customer = serializers.IntegerField(source="customer_id")
    state = serializers.CharField(
        source="certificate.calibration.state", help_text="superseded or withdrawn."
    )
    made_at = serializers.DateTimeField()
    addresses = serializers.ListField(child=serializers.CharField())
    awaits_mail = serializers.BooleanField()
    settled_at = serializers.DateTimeField(allow_null=True)
    settled_by = serializers.CharField(allow_null=True)
    note = serializers.CharField()


class NoticeFilterSerializer(PlainSerializer):
    open = serializers.BooleanField(default=False, help_text="Only those that you have to give yourself.")


class SettleNoticesSerializer(PlainSerializer):
    notices = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**31),
        max_length=1000,
        help_text="Open notices of one customer.",
    )
    addresses = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="To mail them."
    )
    note = serializers.CharField(required=False, max_length=300, help_text="Or how you told the customer.")


class OrderEndpoint(WorkspaceEndpoint):
    def state(self) -> OrderDeliveries:
        return OrderDeliveries(self.workspace, self.kwargs["pk"])


class Zip(OrderEndpoint):
    @extend_schema(responses=binary(ZIP))
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """Download the valid certificates of the order's customer, with their JSON and a workbook of results."""
        state = self.state()
        pieces = certificates_zip(deliveries.require_deliverable(state), self.workspace.today)
        return streamed_download(pieces, zip_name(state.order), ZIP)


class Deliveries(OrderEndpoint):
    @extend_schema(responses=DeliverySerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List what was delivered of the order, latest first."""
        return self.page(self.state().deliveries, DeliverySerializer)

    @extend_schema(request=DeliveryLinkSerializer, responses={201: MadeLinkSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Make a link to the order's valid certificates, and mail it to the customer."""
        order = self.workspace.order(pk)
        made, link = deliveries.deliver_by_link(
            user=self.user, pk=order.pk, **self.parse(DeliveryLinkSerializer)
        )
        return Response({**DeliverySerializer(self.state().delivery(made.pk)).data, "link": link}, 201)


class Sent(OrderEndpoint):
    @extend_schema(request=DeliveryNoteSerializer, responses={201: DeliverySerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Record that you have sent the order's valid certificates yourself."""
        order = self.workspace.order(pk)
        made = deliveries.record_delivery(user=self.user, pk=order.pk, **self.parse(DeliveryNoteSerializer))
        return Response(DeliverySerializer(self.state().delivery(made.pk)).data, 201)


class Revoke(OrderEndpoint):
    @extend_schema(request=None, responses=DeliverySerializer)
    def post(self, request: Request, pk: int, delivery: int) -> Response:
        """End a link at once, or take back the record of a delivery."""
        deliveries.revoke(user=self.user, pk=self.workspace.order(pk).pk, delivery=delivery)
        return Response(DeliverySerializer(self.state().delivery(delivery)).data)


class Notices(WorkspaceEndpoint):
    @extend_schema(parameters=[NoticeFilterSerializer], responses=CustomerNoticeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the notices to customers about superseded and withdrawn certificates, latest first."""
        found = open_notices if self.query(NoticeFilterSerializer)["open"] else notices_of
        return self.page(found(self.workspace), CustomerNoticeSerializer)


class Settle(WorkspaceEndpoint):
    @extend_schema(request=SettleNoticesSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Have open notices mailed, or record how you told the customer."""
        customer_notices.settle(user=self.user, **self.parse_as_member(SettleNoticesSerializer))
        return Response(status=204)


_ORDER = "laboratory/orders/<int:pk>"
routes = [
    path(f"{_ORDER}/certificates.zip", Zip.as_view(), name="lab-order-zip"),
    path(f"{_ORDER}/deliveries/", Deliveries.as_view(), name="lab-deliveries"),
    path(f"{_ORDER}/deliveries/sent/", Sent.as_view(), name="lab-record-delivery"),
    path(f"{_ORDER}/deliveries/<int:delivery>/revoke/", Revoke.as_view(), name="lab-revoke-delivery"),
    path("laboratory/notices/", Notices.as_view(), name="lab-notices"),
    path("laboratory/notices/settle/", Settle.as_view(), name="lab-settle-notices"),
]
