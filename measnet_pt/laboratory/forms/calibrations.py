"""The forms that find, upload and change calibrations."""

from typing import Any

from django import forms

from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.forms.base import PICTURES
from measnet_pt.laboratory.models import (
    Anemometer,
    Calibration,
    Customer,
    Order,
    State,
)
from measnet_pt.laboratory.services import calibrations
from measnet_pt.records.forms import UploadField, UploadsField
from measnet_pt.web.forms import DateField, Form, LongText

_MOUNTING = ("tube_diameter_mm", "misalignment_deg", "run_in_minutes", "converter")
_IN_WORDS = ("mounting", "orientation", "configuration", "remarks")


class OrderField(forms.ModelChoiceField):  # type: ignore[type-arg]
    """Gives the id of an order."""

    def __init__(self, empty_label: str) -> None:
        orders = Order.objects.select_related("customer")
        super().__init__(orders, required=False, label="Part of the order", empty_label=empty_label)

    def label_from_instance(self, obj: Order) -> str:
        return f"{obj.reference}, {obj.customer}"

    def clean(self, value: Any) -> Any:
        return getattr(super().clean(value), "pk", None)


class FilterForm(Form):
    q = forms.CharField(required=False, label="Search", widget=forms.SearchInput())
    state = forms.ChoiceField(required=False, choices=[("", "Any"), *State.choices])
    tunnel = forms.ModelChoiceField(WindTunnel.objects.all(), required=False, empty_label="Any")
    customer = forms.ModelChoiceField(Customer.objects.all(), required=False, empty_label="Any")
    date_from = DateField(required=False, label="From")
    date_to = DateField(required=False, label="To")


class UploadForm(Form):
    model = Calibration
    model_fields = calibrations.DETAILS
    sections = {
        "Run": ("runs", "tunnel", "anemometer", "as_pattern", "date", "order_id", "customer", "order"),
        "Set-up": (*_MOUNTING, "photo"),
        "On the certificate, if they apply": _IN_WORDS,
        "Steps to leave out": ("exclude", "reason"),
    }
    folded = ("On the certificate, if they apply", "Steps to leave out")

    runs = UploadsField(
        required=False,
        label="Run files",
        help_text="One, or a batch: CSV, text, Excel or TDMS, raw or as means.",
    )
    tunnel = forms.ModelChoiceField(WindTunnel.objects.all(), label="Wind tunnel", empty_label=None)
    anemometer = forms.ModelChoiceField(
        Anemometer.objects.all(),
        required=False,
        empty_label="The one that each file names",
        help_text="A file names it by a line “Serial number” above its table, or by the start of its file name.",
    )
    order_id = OrderField("The one that waits for this anemometer, if any")
    as_pattern = forms.BooleanField(
        required=False,
        label="Each file names its own anemometer. Add those that are new as copies of the one chosen",
    )
    date = DateField(
        required=False, label="Date of calibration", help_text="If empty, that in the file, or else today."
    )
    photo = UploadField(
        PICTURES, required=False, help_text="Of the anemometer in the tunnel. It can follow later."
    )
    exclude = forms.CharField(
        required=False, label="Steps", help_text="Such as 3; 7. For a step that cannot be read."
    )
    reason = LongText(2, required=False, max_length=500)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["customer"].empty_label = "The anemometer's"  # type: ignore[attr-defined]

    def clean_exclude(self) -> list[str]:
        return [
            step.strip() for step in self.cleaned_data["exclude"].replace(",", ";").split(";") if step.strip()
        ]


class VersionedForm(Form):
    """It carries the version of the calibration that the user saw."""

    version = forms.IntegerField(required=False, widget=forms.HiddenInput())


class EditForm(VersionedForm):
    model = Calibration
    model_fields = calibrations.EDITABLE
    sections = {
        "Run": ("anemometer", "date", "settings", "order_id", "customer", "order"),
        "Set-up": _MOUNTING,
        "On the certificate, if they apply": _IN_WORDS,
    }

    order_id = OrderField("None")

    def entered(self) -> dict[str, Any]:
        """A request that says nothing of the order leaves the calibration in it."""
        values = super().entered()
        if not {"order_id", "order_id_named"} & set(self.data):
            del values["order_id"]
        return values


class PhotoForm(Form):
    photo = UploadField(
        PICTURES, help_text="JPEG or PNG, showing the anemometer and its mounting in the tunnel."
    )


class StepForm(Form):
    step = forms.ChoiceField()
    reason = LongText(2, max_length=500, help_text="The certificate prints it.")
