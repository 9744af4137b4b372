"""The forms that find, add and correct orders and their items, and upload their files."""

from collections.abc import Sequence
from typing import Any, ClassVar

from django import forms
from django.conf import settings

from calibration.formats.files.source import MAX_FILE_BYTES
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.forms.base import PICTURES
from measnet_pt.laboratory.models import Anemometer, Order, OrderItem, SignalUnit
from measnet_pt.laboratory.order_progress import OrderState
from measnet_pt.laboratory.services import order_items, order_uploads, orders
from measnet_pt.records.files import Upload
from measnet_pt.records.forms import UploadField, UploadsField
from measnet_pt.records.table_imports import TableForm, TableInput
from measnet_pt.web.forms import DateField, Form, LongText

_NEW_CUSTOMER = ("name", "address", "email")
_MORE_OF_A_TYPE = "More about new anemometers"
_IN_WORDS = "On the certificates, if they apply"
_ITEMS: dict[str, Sequence[str]] = {
    "Items": ("pasted", "file", "condition"),
    "Anemometers that are not on your list yet": ("like", "manufacturer", "model"),
    _MORE_OF_A_TYPE: [name for name in order_items.OF_A_TYPE if name not in ("manufacturer", "model")],
}
_ORDER: dict[str, Sequence[str]] = {"Order": ("customer", "reference", "received_on")}
_SET_UP: dict[str, Sequence[str]] = {
    "Set-up": ("tunnel", "tube_diameter_mm", "misalignment_deg", "run_in_minutes", "converter", "photo"),
    _IN_WORDS: ("mounting", "orientation", "configuration", "remarks"),
}
_COMMON_PHOTO = "Optional. It stands on each certificate whose item has no photo of its own."


class OrderFilterForm(Form):
    q = forms.CharField(required=False, label="Search", widget=forms.SearchInput())
    state = forms.ChoiceField(required=False, choices=[("", "Any"), *OrderState.choices])


class OrderForm(Form):
    model = Order
    model_fields = orders.FIELDS
    sections = _ORDER | _SET_UP

    photo = UploadField(PICTURES, required=False, label="Photo for the whole order", help_text=_COMMON_PHOTO)


class ItemsForm(TableForm):
    model = Anemometer
    model_fields = order_items.OF_A_TYPE
    sections = _ITEMS
    folded: ClassVar[Sequence[str]] = (_MORE_OF_A_TYPE,)

    pasted = LongText(
        rows=6,
        label="Serial numbers",
        help_text="One on each line, with a semicolon before a condition of its own. "
        "Or paste rows with the headings Serial number, Manufacturer, Type and Condition.",
        required=False,
        strip=False,
        max_length=1_000_000,
    )
    condition = forms.CharField(
        required=False,
        max_length=300,
        label="Condition on receipt",
        help_text="For each item that states none, such as “New, undamaged”.",
    )
    like = forms.ModelChoiceField(
        Anemometer.objects.all(), required=False, label="Copy them from", empty_label="None: as stated here"
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["file"].label = "Or import a table"
        for name in order_items.OF_A_TYPE:
            self.fields[name].required, self.fields[name].initial = False, None
        self.fields["kind"].help_text = "If empty, as the copied one, or else a cup anemometer."
        units = [("", "As the copied one, or else Hz"), *SignalUnit.choices]
        self.fields["output_unit"].choices = units  # type: ignore[attr-defined]

    def entered(self) -> dict[str, Any]:
        values = super().entered()
        items = order_items.NewItems(
            table=TableInput(values.pop("file"), values.pop("pasted")),
            condition=values.pop("condition"),
            like=values.pop("like"),
            described={name: values.pop(name) for name in order_items.OF_A_TYPE},
        )
        return values | {"items": items}


class NewOrderForm(ItemsForm):
    sections = _ORDER | {"Or a new customer": _NEW_CUSTOMER} | _ITEMS | _SET_UP
    folded = (_MORE_OF_A_TYPE, _IN_WORDS)

    name = forms.CharField(required=False, max_length=200)
    address = LongText(required=False, max_length=500)
    email = forms.EmailField(required=False, label="E-mail", help_text="For their certificates.")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields |= OrderForm().fields
        self.fields["customer"].required = False
        self.fields["customer"].empty_label = "A new one"  # type: ignore[attr-defined]

    def entered(self) -> dict[str, Any]:
        values = super().entered()
        new = {name: values.pop(name) for name in _NEW_CUSTOMER}
        return values | {"new_customer": new if any(new.values()) else None}


class ItemForm(Form):
    model = OrderItem
    model_fields = order_items.FIELDS

    photo = UploadField(
        PICTURES, required=False, help_text="For its certificate. It replaces the item's earlier photo."
    )


class _FilesField(UploadsField):
    def clean(self, data: Any, initial: Any = None) -> list[Upload]:
        return [order_uploads.as_upload(each) for each in data or ()]


class OrderUploadForm(Form):
    files = _FilesField(required=False, label="Runs and photos")  # type: ignore[assignment]
    photo = UploadField(PICTURES, required=False, label="Photo for the whole order", help_text=_COMMON_PHOTO)
    tunnel = forms.ModelChoiceField(WindTunnel.objects.all(), required=False, label="Wind tunnel")
    date = DateField(
        required=False, label="Date of calibration", help_text="If empty, that in each file, or else today."
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        count, size = settings.DATA_UPLOAD_MAX_NUMBER_FILES, 3 * MAX_FILE_BYTES
        limit = f"At most {count} files and {size // 2**20} MB at a time. A zip counts as one file."
        self.fields[
            "files"
        ].help_text = f"Name each file by its serial number, as in 1234.jpg, unless a run states it. {limit}"
        self.fields["files"].widget.attrs |= {
            "data-most-files": count,
            "data-most-bytes": size,
            "data-limit": limit,
        }
