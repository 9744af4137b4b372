"""The forms of a round's pages."""

from collections.abc import Sequence
from typing import Any

from django import forms

from calibration.formats.certificates.reader import certificate_choice
from calibration.formats.comparisons.rounds import round_choice
from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.records import clock
from measnet_pt.records.forms import UploadField
from measnet_pt.rounds import entries, plan
from measnet_pt.rounds.models import Anemometer, Condition, Participation, Round, Shipment
from measnet_pt.web.forms import DateField, Form, LongText, NumberField
from measnet_pt.web.picker import PickerField

TABLE_FILES = ".csv,.txt,.tsv,.xlsx,.xlsm,.xls,.ods"


class PersonField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def __init__(self, **options: Any) -> None:
        super().__init__(User.objects.none(), **options)

    def label_from_instance(self, obj: Any) -> str:
        return str(obj.signature)


class TunnelsField(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Any) -> str:
        return str(obj) if obj.recognised else f"{obj} (not recognised: scored, but outside the reference)"


class YesOrNo(forms.TypedChoiceField):
    def __init__(self, yes: str, no: str, **options: Any) -> None:
        choices = [("yes", yes), ("no", no)]
        super().__init__(
            choices=choices, coerce=lambda word: word == "yes", widget=forms.RadioSelect, **options
        )


def reason_field(label: str = "Reason", help_text: str = "", *, required: bool = True) -> LongText:
    return LongText(rows=2, label=label, help_text=help_text, max_length=2000, required=required)


class StartForm(Form):
    title = forms.CharField(max_length=150)
    coordinator = PersonField(help_text="You nominate this person for the expert group.")
    copy_of = forms.ModelChoiceField(
        Round.objects.none(),
        required=False,
        label="Start from the plan of",
        empty_label="An empty plan",
        help_text="Copies texts, conventions, participants, anemometers and manuals, but no dates.",
    )


class NominationForm(Form):
    coordinator = PersonField()


class CopyForm(Form):
    source = forms.ModelChoiceField(Round.objects.none(), label="Copy the plan of")


class PlanForm(Form):
    model = Round
    model_fields = plan.ROUND_FIELDS
    sections = {"Round": ("title",), **plan.SECTIONS}


class AddParticipantsForm(Form):
    tunnels = TunnelsField(
        WindTunnel.objects.none(), label="Wind tunnels", widget=forms.CheckboxSelectMultiple
    )


class ParticipantForm(Form):
    model = Participation
    model_fields = plan.PARTICIPANT_FIELDS


class AnemometerForm(Form):
    model = Anemometer
    model_fields = plan.ANEMOMETER_FIELDS
    sections = {
        "Identification": plan.ANEMOMETER_FIELDS[:4],
        "Mounting and wiring": plan.ANEMOMETER_FIELDS[4:7],
        "Nominal line, to check submissions against": plan.ANEMOMETER_FIELDS[7:10],
        "Step 2: leave empty to take the contributors' median": plan.FIXED_OUTPUTS,
    }


class ManualForm(Form):
    file = UploadField(label="Manual, drawing or wiring diagram", help_text="Up to 20 MB.")


class AcceptForm(Form):
    plan_version = forms.IntegerField(widget=forms.HiddenInput)
    contributor = forms.ModelChoiceField(
        Participation.objects.none(),
        widget=forms.RadioSelect,
        label="Which of your tunnels contributes to the reference value?",
        help_text="Annex A allows one per institution. The others are scored all the same.",
    )


class CloseForm(Form):
    reason = reason_field(
        help_text="Needed if you close without results that are not yet due.", required=False
    )


class SendForm(Form):
    anemometers = forms.ModelMultipleChoiceField(
        Anemometer.objects.none(), widget=forms.CheckboxSelectMultiple
    )
    recipient = forms.ModelChoiceField(Participation.objects.none(), label="To")
    sent_on = DateField(initial=clock.today)
    tracking = forms.CharField(label="Carrier and tracking number", max_length=200, required=False)


class ReceiveForm(Form):
    received_on = DateField(initial=clock.today)
    remarks = reason_field("Remarks", "Needed if something is damaged or irregular.", required=False)

    def __init__(self, *args: Any, shipments: Sequence[Shipment], **options: Any) -> None:
        super().__init__(*args, **options)
        choices = [*Condition.choices, ("absent", "Has not arrived")]
        conditions = {
            f"shipment_{each.pk}": forms.ChoiceField(
                choices=choices, label=str(each), widget=forms.RadioSelect
            )
            for each in shipments
        }
        self.fields = {**conditions, **self.fields}


class IntegrityForm(Form):
    keep = YesOrNo("Keep it", "Discard it: no result on it counts", label="Decision")
    reason = reason_field(
        "What you found", "Sealed until the round closes, and never shown to other participants."
    )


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


class ImportForm(Form):
    model = Round
    model_fields = ("title", "u_pt_factor", "e_rule")
    sections = {
        "The round": ("title", "ended_on", "file", "columns"),
        "How to evaluate it": ("u_pt_factor", "e_rule", "discard"),
    }

    ended_on = DateField()
    file = UploadField(
        TABLE_FILES,
        label="Table of results",
        required=False,
        help_text="A row per participant and anemometer, with the columns participant, anemometer, slope, offset, "
        "U7, U10, U13 (m/s, k = 2) and reference (yes or no).",
    )
    columns = PickerField(round_choice)
    discard = forms.CharField(
        label="Anemometers discarded in step 1",
        required=False,
        help_text="Separated by commas, as the table names them.",
    )
