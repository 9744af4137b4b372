"""The forms that deliver an order's certificates, and settle the notices to a customer."""

import re
from typing import Any

from django import forms

from measnet_pt.laboratory.services.deliveries import MOST_DAYS, USUAL_DAYS
from measnet_pt.web.forms import Form


class AddressesField(forms.CharField):
    """Mail addresses in one line, also as a mail program copies them: Name <address>; Name <address>."""

    def clean(self, value: Any) -> list[str]:
        text = re.sub(r"(?<![^\s,;>])[^;<>@]*<([^<>]*)>", r" \1 ", super().clean(value))
        return re.findall(r"[^\s,;]+", text)


class ForCustomerForm(Form):
    customer = forms.IntegerField(required=False, widget=forms.HiddenInput())


class LinkForm(ForCustomerForm):
    addresses = AddressesField(
        label="Mail the link to",
        required=False,
        max_length=2000,
        help_text="Separate several addresses by commas. Leave it empty to copy the link and pass it on yourself.",
    )
    days = forms.IntegerField(
        label="Days for which it works", initial=USUAL_DAYS, min_value=1, max_value=MOST_DAYS
    )


class SentForm(ForCustomerForm):
    note = forms.CharField(label="How and to whom you sent them", max_length=300)


class NoticesForm(Form):
    notices = forms.TypedMultipleChoiceField(
        label="Certificates", coerce=int, widget=forms.CheckboxSelectMultiple()
    )
    addresses = AddressesField(
        label="Mail the notice to", required=False, max_length=2000, help_text="Separate several by commas."
    )
    note = forms.CharField(
        label="Or record how you told them",
        required=False,
        max_length=300,
        help_text="Or why they need not be told, as when they never had the certificate.",
    )
