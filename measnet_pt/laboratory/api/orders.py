"""Orders, their items, and the upload of their runs and photos."""

import re
from dataclasses import asdict
from typing import Any

from django.db.models import Q
from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.formats.order_items import ListedItem
from calibration.input_findings import Finding
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory import order_progress
from measnet_pt.laboratory.api.base import PlainSerializer, SearchSerializer, UploadField, WorkspaceEndpoint
from measnet_pt.laboratory.models import Anemometer, Customer, Order, OrderFile, OrderItem
from measnet_pt.laboratory.order_progress import ItemState, OrderState
from measnet_pt.laboratory.services import order_items, order_uploads, orders
from measnet_pt.records.table_imports import TableFindingSerializer, TableInput
from measnet_pt.web.api import Day, ModelFields


class OrderFilterSerializer(SearchSerializer):
    state = serializers.ChoiceField(OrderState.choices, required=False, allow_blank=True)


class OrderItemSerializer(ModelFields):
    serial_number = serializers.CharField(source="anemometer.serial_number")
    state = serializers.ChoiceField(ItemState.choices)
    has_photo = serializers.BooleanField(source="photo_id")

    class Meta:
        model = OrderItem
        fields = ["id", "anemometer", "serial_number", "state", *order_items.FIELDS, "has_photo"]


class OrderSerializer(ModelFields):
    state = serializers.ChoiceField(OrderState.choices)
    counts = serializers.SerializerMethodField(help_text="Of its items, by their state.")

    class Meta:
        model = Order
        fields = ["id", "state", *orders.FIELDS, "counts"]

    def get_counts(self, order: Order) -> dict[str, int]:
        return {name: getattr(order, name) for name in ItemState.values}


class OrderInFullSerializer(OrderSerializer):
    items = serializers.SerializerMethodField()
    findings = serializers.SerializerMethodField(help_text="On the items that this request added.")

    class Meta(OrderSerializer.Meta):
        fields = [*OrderSerializer.Meta.fields, "items", "findings"]

    @extend_schema_field(OrderItemSerializer(many=True))
    def get_items(self, order: Order) -> Any:
        return OrderItemSerializer(order_progress.items_of(order), many=True).data

    @extend_schema_field(TableFindingSerializer(many=True))
    def get_findings(self, order: Order) -> Any:
        return [asdict(each) for each in self.context["findings"]]


class SerialNumberField(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            raise serializers.ValidationError("Give it as a text, for a number keeps no leading zeros.")
        return super().to_internal_value(data)


class ListedItemSerializer(PlainSerializer):
    serial_number = SerialNumberField(max_length=100)
    manufacturer = serializers.CharField(required=False, allow_blank=True, max_length=100)
    model = serializers.CharField(required=False, allow_blank=True, max_length=100)
    condition = serializers.CharField(required=False, allow_blank=True, max_length=300)


class NewItemsSerializer(PlainSerializer):
    """Give the items as `items`, as a `file` or as `pasted` text."""

    items = serializers.ListField(child=ListedItemSerializer(), required=False)
    file = UploadField(required=False, help_text="A table of items: CSV, xlsx, xls or ods.")
    pasted = serializers.CharField(
        required=False, trim_whitespace=False, help_text="The text of such a table, or serial numbers alone."
    )
    condition = serializers.CharField(
        required=False, allow_blank=True, max_length=300, help_text="For each item that states none."
    )
    like = serializers.PrimaryKeyRelatedField(
        queryset=Anemometer.objects, required=False, help_text="New anemometers are copies of this one."
    )
    manufacturer = serializers.CharField(required=False, max_length=100, help_text="Of new anemometers.")
    model = serializers.CharField(required=False, max_length=100, help_text="Of new anemometers.")


def _take_items(values: dict[str, Any]) -> order_items.NewItems:
    """Take the values of a `NewItemsSerializer` out of `values`."""
    return order_items.NewItems(
        table=TableInput(values.pop("file", None), values.pop("pasted", "")),
        rows=[ListedItem(**each, row=row) for row, each in enumerate(values.pop("items", ()), 1)],
        condition=values.pop("condition", ""),
        like=values.pop("like", None),
        described={name: values.pop(name, "") for name in ("manufacturer", "model")},
    )


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "string"}]})
class CustomerField(serializers.PrimaryKeyRelatedField[Customer]):
    """Takes an id or a name. Form data has ids as texts, so digits never make a new customer."""

    def __init__(self, **options: Any) -> None:
        help_text = "An id, or a name: that of a listed customer, or else of a new one."
        super().__init__(queryset=Customer.objects, help_text=help_text, **options)

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str):
            return super().to_internal_value(data)
        text = serializers.CharField(max_length=200).run_validation(data)
        if re.search(r"[^\W\d_]", text):
            return text
        is_id = text.isascii() and text.isdigit() and len(text) < 18
        assert self.queryset is not None
        found = list(self.queryset.filter(Q(name=text) | Q(pk=text if is_id else 0)))
        if not found:
            self.fail("does_not_exist", pk_value=text)
        if found[1:]:
            raise serializers.ValidationError(
                "This is one customer's id and another's name. Give an id as a number."
            )
        return found[0]


class OrderChangeSerializer(ModelFields):
    customer = CustomerField()
    photo = UploadField(required=False, help_text="For each item that has none of its own.")

    class Meta:
        model = Order
        fields = [*orders.FIELDS, "photo"]


class NewCustomerSerializer(ModelFields):
    class Meta:
        model = Customer
        fields = ["name", "address", "email"]


class NewOrderSerializer(NewItemsSerializer, OrderChangeSerializer):
    """Only `customer` and `reference` are needed."""

    customer = CustomerField(required=False)
    new_customer = NewCustomerSerializer(required=False, help_text="In place of `customer`.")

    class Meta(OrderChangeSerializer.Meta):
        fields = [*OrderChangeSerializer.Meta.fields, "new_customer", *NewItemsSerializer().fields]


class ItemChangeSerializer(ModelFields):
    class Meta:
        model = OrderItem
        fields = order_items.FIELDS


class OrderFilesSerializer(PlainSerializer):
    files = serializers.ListField(
        child=serializers.FileField(allow_empty_file=True), default=list, help_text="Runs, photos and zips."
    )
    photo = UploadField(required=False, help_text="For each item that has none of its own.")
    tunnel = serializers.PrimaryKeyRelatedField(
        queryset=WindTunnel.objects, required=False, help_text="By default the order's, or your only one."
    )
    date = Day(required=False, help_text="By default that in each file, or else today.")


class FileOutcomeSerializer(ModelFields):
    file = serializers.CharField(source="name")
    messages = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = OrderFile
        fields = ["file", "outcome", "item", "calibration", "messages"]


class OrderUploadSerializer(PlainSerializer):
    id = serializers.IntegerField()
    total = serializers.IntegerField()
    waiting = serializers.IntegerField(help_text="Ask again until this is zero.")
    refused = serializers.IntegerField()
    results = FileOutcomeSerializer(source="files", many=True)


class OrderEndpoint(WorkspaceEndpoint):
    def in_full(self, pk: int, status: int = 200, findings: list[Finding] | None = None) -> Response:
        order = order_progress.order_with_progress(self.workspace, pk)
        return Response(OrderInFullSerializer(order, context={"findings": findings or []}).data, status)


class Orders(OrderEndpoint):
    @extend_schema(parameters=[OrderFilterSerializer], responses=OrderSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List your laboratory's orders, latest first."""
        found = order_progress.orders_with_progress(self.workspace, **self.query(OrderFilterSerializer))
        return self.page(found, OrderSerializer)

    @extend_schema(request=NewOrderSerializer, responses={201: OrderInFullSerializer})
    def post(self, request: Request) -> Response:
        """Add an order, with its items and its set-up if you give them."""
        values = self.parse_as_member(NewOrderSerializer)
        items = _take_items(values)
        order, findings = orders.take_in(user=self.user, items=items, **values)
        return self.in_full(order.pk, 201, findings)


class OneOrder(OrderEndpoint):
    @extend_schema(responses=OrderInFullSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Return an order with its items."""
        return self.in_full(pk)

    @extend_schema(request=OrderChangeSerializer, responses=OrderInFullSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Correct an order. Its calibrations in progress take the change when they are updated."""
        self.workspace.order(pk)
        orders.change(user=self.user, pk=pk, **self.parse(OrderChangeSerializer, partial=True))
        return self.in_full(pk)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove an order that has no calibrations."""
        self.workspace.order(pk)
        orders.remove(user=self.user, pk=pk)
        return Response(status=204)


class Items(OrderEndpoint):
    @extend_schema(responses=OrderItemSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """List an order's items."""
        return self.page(order_progress.items_of(self.workspace.order(pk)), OrderItemSerializer)

    @extend_schema(request=NewItemsSerializer, responses={201: OrderInFullSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Add items to an order. If one is refused, none is stored."""
        self.workspace.order(pk)
        items = _take_items(self.parse(NewItemsSerializer))
        return self.in_full(pk, 201, order_items.add(user=self.user, pk=pk, items=items))


class OneItem(OrderEndpoint):
    @extend_schema(request=ItemChangeSerializer, responses=OrderItemSerializer)
    def patch(self, request: Request, pk: int, item: int) -> Response:
        """Correct an item's condition, or say why it is not calibrated."""
        order = self.workspace.order(pk)
        order_items.change(user=self.user, pk=pk, item=item, **self.parse(ItemChangeSerializer, partial=True))
        return Response(OrderItemSerializer(order_progress.item_of(order, item)).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int, item: int) -> Response:
        """Remove an item that has no calibration."""
        self.workspace.order(pk)
        order_items.remove(user=self.user, pk=pk, item=item)
        return Response(status=204)


class Uploads(OrderEndpoint):
    @extend_schema(
        request={"multipart/form-data": OrderFilesSerializer},
        responses={200: OrderUploadSerializer, 202: OrderUploadSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Upload runs and photos for the order's items. Many are left to a task, and answer 202."""
        order, values = self.workspace.order(pk), self.parse(OrderFilesSerializer)
        files = [order_uploads.as_upload(each) for each in values.pop("files")]
        made = order_uploads.upload(user=self.user, pk=pk, files=files, **values)
        found = order_progress.upload_of(order, made.pk)
        return Response(OrderUploadSerializer(found).data, 202 if found.waiting else 200)


class OneUpload(OrderEndpoint):
    @extend_schema(responses=OrderUploadSerializer)
    def get(self, request: Request, pk: int, upload: int) -> Response:
        """Return what has become of each file of an upload."""
        return Response(
            OrderUploadSerializer(order_progress.upload_of(self.workspace.order(pk), upload)).data
        )


routes = [
    path("laboratory/orders/", Orders.as_view(), name="lab-orders"),
    path("laboratory/orders/<int:pk>/", OneOrder.as_view(), name="lab-order"),
    path("laboratory/orders/<int:pk>/items/", Items.as_view(), name="lab-order-items"),
    path("laboratory/orders/<int:pk>/items/<int:item>/", OneItem.as_view(), name="lab-order-item"),
    path("laboratory/orders/<int:pk>/uploads/", Uploads.as_view(), name="lab-order-uploads"),
    path("laboratory/orders/<int:pk>/uploads/<int:upload>/", OneUpload.as_view(), name="lab-order-upload"),
]
