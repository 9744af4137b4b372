"""Forms for submitted results."""

from typing import Any

from django import forms

from calibration.formats.certificates.reader import certificate_choice
from measnet_pt.records.forms import UploadField
from measnet_pt.rounds import entries
from measnet_pt.rounds.forms.fields import TABLE_FILES, YesOrNo, reason_field
from measnet_pt.web.forms import DateField, Form, LongText, NumberField
from measnet_pt.web.picker import PickerField


class LateForm(Form):
    accept = YesOrNo(
        "Accept: it counts", "Refuse: an earlier revision counts, if there is one", label="Decision"
    )
    reason = reason_field(help_text="The laboratory will read this. The decision is final.")


class EntryForm(Form):
    file = UploadField(
        f".pdf,{TABLE_FILES},.json",
        required=False,
        help_text="Your certificate as it is: PDF, Excel, CSV or IEA Task 43 JSON.",
    )
    pasted = LongText(
        rows=5,
        label="Or paste from a spreadsheet",
        help_text="Copy the table of speed, output and uncertainty, with its headings if it has any.",
        required=False,
        strip=False,
        max_length=500_000,
    )
    columns = PickerField(certificate_choice)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, label in entries.TYPED.items():
            column = entries.COLUMNS[name]
            self.fields[name] = {
                "number": NumberField(label=label, required=False, largest=column.largest),
                "date": DateField(label=label, required=False),
                "text": forms.CharField(label=label, required=False, max_length=200),
            }[column.kind]

    def has_details(self) -> bool:
        return any(self[name].value() for name in entries.DETAILS)


class ConfirmForm(Form):
    reason = reason_field("Why does this replace the revision before it?")
    certificate_pdf = UploadField(
        ".pdf", label="PDF certificate", required=False, help_text="You can add it later, too."
    )
    accept_findings = forms.BooleanField(
        label="I have checked the warnings above, and the result is as we mean it."
    )


class AttachForm(Form):
    file = UploadField(".pdf", label="PDF certificate")
