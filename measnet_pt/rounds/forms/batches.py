"""Forms for results that are submitted together."""

from collections.abc import Sequence
from typing import Any

from django import forms

from measnet_pt.records.forms import UploadsField
from measnet_pt.rounds.batch_matching import LEAVE_OUT, key_of
from measnet_pt.rounds.forms.fields import TABLE_FILES, reason_field
from measnet_pt.rounds.models import Stage
from measnet_pt.rounds.queries.submissions import SeenSlot
from measnet_pt.web.forms import Form, NumberField

EACH_ITS_OWN = "each"
_WITHOUT_K = "If your files do not state their coverage factor"
_EACH_ITS_OWN = (EACH_ITS_OWN, "As the workbook or the folders say, or as I choose on the next page")


def slot_names(slots: Sequence[SeenSlot]) -> dict[str, str]:
    """Return each slot's name by its key. It has the tunnel and the stage only where there are several."""
    several_tunnels = len({slot.participation for slot in slots}) > 1
    provider = {slot.participation for slot in slots if slot.stage == Stage.LAST}
    return {
        key_of(slot): str(slot.anemometer)
        + (f", {slot.stage.value}" if slot.participation in provider else "")
        + (f", {slot.participation.tunnel.name}" if several_tunnels and slot.participation.tunnel else "")
        + (", discarded" if slot.is_discarded else "")
        + f" ({slot.anemometer.serial_number})"
        for slot in slots
    }


class BatchUploadForm(Form):
    files = UploadsField(  # type: ignore[assignment]  # Django moves a field out of the class.
        f".pdf,{TABLE_FILES},.json,.zip",
        label="Certificates",
        help_text="Choose them all at once, or drop them here: PDF, Excel, CSV, IEA Task 43 JSON, or a zip of these.",
    )
    participant = forms.ChoiceField(label="Which wind tunnel made them?", widget=forms.RadioSelect)
    stage = forms.ChoiceField(
        label="Which calibration are they?", widget=forms.RadioSelect, choices=[*Stage.choices, _EACH_ITS_OWN]
    )

    coverage_factor = NumberField(
        label="Coverage factor k",
        largest=4,
        help_text="It applies only to uncertainties for which a file states none.",
    )

    sections = {"": ["files", "participant", "stage"], _WITHOUT_K: ["coverage_factor"]}
    folded = [_WITHOUT_K]

    def __init__(self, *args: Any, slots: Sequence[SeenSlot], **options: Any) -> None:
        super().__init__(*args, **options)
        tunnels = {str(slot.participation.pk): str(slot.participation) for slot in slots if slot.may_submit}
        field = self.fields["participant"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [*tunnels.items(), _EACH_ITS_OWN]
        has_last = any(slot.stage == Stage.LAST and slot.may_submit for slot in slots)
        self.keep_only(
            ["files", "coverage_factor", *["participant"] * (len(tunnels) > 1), *["stage"] * has_last]
        )
        # Without a tunnel or stage, the next page asks for each file.
        for name in self.fields.keys() - {"files"}:
            self.fields[name].required = False


class BatchMatchesForm(Form):
    """A choice of calibration for each item that could be submitted or attached."""

    def __init__(self, *args: Any, items: dict[int, str], slots: Sequence[SeenSlot], **options: Any) -> None:
        super().__init__(*args, **options)
        names = slot_names(slots)
        offered = [(key_of(slot), names[key_of(slot)]) for slot in slots if slot.may_submit]
        choices = [("", "Choose…"), *offered, (LEAVE_OUT, "Leave it out")]
        for place, name in items.items():
            widget = forms.Select({"aria-label": f"Match of {name}"})
            self.fields[f"match-{place}"] = forms.ChoiceField(choices=choices, required=False, widget=widget)


class BatchConfirmForm(Form):
    shown = forms.CharField(widget=forms.HiddenInput, required=False)
    reason = reason_field("Why do these replace the results that you submitted before?")
    accept_findings = forms.BooleanField(
        label="I have checked the warnings above, and the results are as we mean them."
    )
