"""Forms for one-time links."""

from django import forms

from measnet_pt.accounts.models import Institution
from measnet_pt.rounds.forms.fields import reason_field
from measnet_pt.web.forms import Form


class RequestLinkForm(Form):
    institution = forms.ModelChoiceField(Institution.objects.none(), label="Laboratory")
    email = forms.EmailField(max_length=150, label="E-mail address of its contact")


class ConfirmLinkForm(Form):
    reason = reason_field(
        "How do you know that this address is the laboratory's?",
        help_text="Check it with the laboratory itself or in the network's records, not with the coordinator.",
    )


class RevokeLinkForm(Form):
    reason = reason_field()
