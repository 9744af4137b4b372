"""Forms for corrective actions after a failure (F.6)."""

from django import forms

from measnet_pt.records.forms import UploadField
from measnet_pt.rounds.forms.fields import YesOrNo
from measnet_pt.rounds.models import Remedy
from measnet_pt.web.forms import Form, LongText


class ResponseForm(Form):
    cause = LongText(label="Cause of the deviation")
    remedy = forms.ChoiceField(choices=Remedy.choices, widget=forms.RadioSelect, label="Kind of remedy")
    measures = LongText(label="Measures taken")
    evidence = LongText(label="Evidence that they work", required=False)
    file = UploadField(
        label="Attachment", required=False, help_text="Up to 20 MB. Put several files in a zip."
    )


class ReevaluationForm(Form):
    effective = YesOrNo(
        "Effective: close the action", "Not yet effective: back to the laboratory", label="Finding"
    )
    cause_removed = forms.BooleanField(
        required=False,
        label="The measures remove the cause. They are no larger uncertainty and no correction factor.",
    )
    reason = LongText()
