"""The forms that approve a certificate and submit it to a round."""

from django import forms

from measnet_pt.laboratory.forms.calibrations import (
    VersionedForm,
)
from measnet_pt.web.forms import Form, LongText


class ApproveForm(VersionedForm):
    accept_findings = forms.BooleanField(label="I have read these findings")
    shown_findings = forms.CharField(required=False, widget=forms.HiddenInput())

    def clean_shown_findings(self) -> list[str] | None:
        return str(self.cleaned_data["shown_findings"]).split() or None

    def show_findings(self, keys: list[str]) -> None:
        """Carry the keys of the findings on this page, and not those that an earlier page has sent."""
        self.is_valid()
        self.initial = {**self.initial, "shown_findings": " ".join(keys)}
        self.data = {name: self.data.get(name) for name in self.fields} | {"shown_findings": " ".join(keys)}


class SubmitForm(Form):
    anemometer = forms.IntegerField(required=False, widget=forms.HiddenInput())
    stage = forms.CharField(required=False, empty_value=None, widget=forms.HiddenInput())
    accept_findings = forms.BooleanField(required=False, label="I have checked the round's findings")
    reason = LongText(2, required=False, label="Reason, if it replaces a result that you submitted before")
