"""Forms for the follow-up calibration of a corrective action."""

from django import forms

from measnet_pt.records.forms import UploadField
from measnet_pt.rounds.forms.submissions import ConfirmForm
from measnet_pt.rounds.models import Anemometer
from measnet_pt.rounds.models.plans import OUTPUT_UNITS
from measnet_pt.web.forms import Form, LongText, NumberField


class FollowUpRequestForm(Form):
    BLIND = ("type", "serial_number", "output_unit", "slope", "offset", "U")
    sections = {
        "Blind, on an anemometer whose values the laboratory has not seen": BLIND,
        "Or else not blind, against this round's reference values": ("anemometer",),
    }

    type = forms.CharField(max_length=100, required=False)
    serial_number = forms.CharField(max_length=100, required=False)
    output_unit = forms.ChoiceField(choices=[(unit, unit) for unit in OUTPUT_UNITS])
    slope = NumberField(
        label="Reference slope", largest=999, required=False, help_text="The laboratory does not see these."
    )
    offset = NumberField(label="Reference offset, m/s", largest=99, required=False)
    U = NumberField(label="U of the reference (k = 2), m/s", largest=99, required=False)
    anemometer = forms.ModelChoiceField(
        Anemometer.objects.none(), required=False, help_text="The laboratory then has to attach its raw data."
    )
    reason = LongText(label="What the laboratory is to do")


class ConfirmFollowUpForm(Form):
    raw_data = UploadField(
        required=False, help_text="Needed unless the follow-up is blind. Put several files in a zip."
    )
    accept_findings = ConfirmForm.declared_fields["accept_findings"]
