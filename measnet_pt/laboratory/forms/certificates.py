"""The forms that approve a certificate and submit it to a round."""

from django import forms

from measnet_pt.laboratory.forms.calibrations import (
    VersionedForm,
)
from measnet_pt.web.forms import Form, LongText


class ApproveForm(VersionedForm):
    accept_findings = forms.BooleanField(label="I have read these findings")


class SubmitForm(Form):
    anemometer = forms.IntegerField(required=False, widget=forms.HiddenInput())
    stage = forms.CharField(required=False, empty_value=None, widget=forms.HiddenInput())
    accept_findings = forms.BooleanField(required=False, label="I have checked the round's findings")
    reason = LongText(2, required=False, label="Reason, if it replaces a result that you submitted before")
