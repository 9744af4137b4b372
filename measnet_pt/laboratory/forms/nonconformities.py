"""The forms of a nonconformity, and of an instrument that is out of tolerance."""

from typing import Any

from django import forms

from calibration.tunnel.budget_terms import MAX_TUBES
from calibration.tunnel.likely_error import MEASURED
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.models import Disposition
from measnet_pt.laboratory.services.nonconformities import SELECTIONS
from measnet_pt.web.forms import DateField, Form, LongText, NumberField


class NonconformityForm(Form):
    title = forms.CharField(max_length=200, help_text="Such as “Leak in a pressure line”.")
    description = LongText(max_length=2000, label="What was found")
    tunnel = forms.ModelChoiceField(
        WindTunnel.objects.all(), required=False, label="Wind tunnel", empty_label="All wind tunnels"
    )
    since = DateField(
        required=False, label="Last good day", help_text="If empty, all earlier certificates are listed."
    )
    until = DateField(required=False, label="Good again on", help_text="If empty, later certificates join.")
    percent = NumberField(
        required=False,
        largest=50,
        label="Likely error, %",
        help_text="If it is known. It is positive if the certificates give too high a speed.",
    )


class OutOfToleranceForm(Form):
    ERROR = ("quantity", "error_percent", "error_offset", "one_of")
    FIELDS = ("description", "since", *ERROR)
    sections = {
        "": ("date", "description", "since"),
        "The error, if it is known: reading minus true value": ERROR,
    }

    date = DateField(label="Found on", help_text="If a calibration found it, the day of that calibration.")
    description = LongText(max_length=2000, label="What was found")
    since = DateField(
        required=False, label="Last good day", help_text="If empty, the day of its calibration before."
    )
    quantity = forms.ChoiceField(
        required=False,
        label="It measures",
        choices=[("", "—"), *((key, f"{name}, {unit}") for key, (name, unit) in MEASURED.items())],
    )
    error_percent = NumberField(required=False, largest=50, label="Error, % of the value")
    error_offset = NumberField(required=False, largest=100, label="Plus an offset, in that unit")
    one_of = forms.IntegerField(
        required=False,
        min_value=1,
        max_value=MAX_TUBES,
        label="It is one of",
        help_text="If several such instruments are averaged, as with several Pitot tubes.",
    )

    @classmethod
    def take_statement(cls, values: dict[str, Any]) -> dict[str, Any]:
        """Take this form's values out of `values`, and return those that were given as the service takes them."""
        given = {name: value for name in cls.FIELDS if (value := values.pop(name, None))}
        error = {name.removeprefix("error_"): given.pop(name) for name in cls.ERROR if name in given}
        if error and "quantity" not in error:
            raise forms.ValidationError({"quantity": "Say what the instrument measures."})
        return given | ({"error": error} if error else {})

    @classmethod
    def add_to(cls, form: Form) -> Form:
        """Give the form of an instrument's certificate a section for what its calibration found."""
        legend, own = "It was found out of tolerance", cls().fields
        own["description"].required = False
        form.fields |= {name: own[name] for name in cls.FIELDS}
        grouped = {name for names in form.sections.values() for name in names} | set(cls.FIELDS)
        first = [name for name in form.fields if name not in grouped]
        vars(form).update(sections={"": first, **form.sections, legend: cls.FIELDS}, folded=[legend])
        own["error_percent"].help_text = "Reading minus true value, before any adjustment."
        return form


class _Ids(forms.TypedMultipleChoiceField):
    def valid_value(self, value: str) -> bool:
        """The service knows which are on the list."""
        return value.isascii() and value.isdigit() and len(value) < 12


class DecisionForm(Form):
    calibrations = _Ids(coerce=int, required=False)
    undecided = forms.IntegerField(required=False, widget=forms.HiddenInput)
    confirmed = forms.CharField(required=False, widget=forms.HiddenInput)
    selection = forms.ChoiceField(choices=SELECTIONS, initial="chosen", widget=forms.RadioSelect, label="For")
    disposition = forms.ChoiceField(choices=Disposition.choices, widget=forms.RadioSelect, label="Decision")
    reason = LongText(
        max_length=1000, help_text="A revised certificate prints it. A withdrawal cannot be undone."
    )


class RetractionForm(Form):
    reason = LongText(max_length=1000, help_text="Such as “It was the other barometer”.")


class ClosureForm(Form):
    conclusion = LongText(
        rows=6,
        help_text="The cause, what was done about it, whether customers were told, and why work may go on.",
    )
