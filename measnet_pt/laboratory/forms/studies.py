"""The forms that add a study and adopt it."""

from typing import Any

from django import forms

from calibration.formats.runs.columns import MAPPABLE, TUBES
from calibration.studies.definition import Kind
from calibration.studies.options import Option
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.models import StudyRecord
from measnet_pt.laboratory.services import studies
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form, NumberField
from measnet_pt.web.picker import PickerField


def _field(option: Option) -> forms.Field:
    common: dict[str, Any] = {
        "label": option.label,
        "help_text": option.help,
        "initial": option.default,
        "required": option.required,
    }
    if option.choices:
        return forms.ChoiceField(choices=[(each, each.capitalize()) for each in option.choices], **common)
    if option.type in (float, int):
        return NumberField(largest=option.bounds[1], **common)
    return forms.BooleanField(**common) if option.type is bool else forms.CharField(**common)


class StudyForm(Form):
    model = StudyRecord
    model_fields = studies.FIELDS

    file = UploadField(required=False, help_text="CSV, text, Excel or TDMS.")
    columns = PickerField()

    def __init__(self, *args: Any, kind: Kind[Any], **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields |= {option.name: _field(option) for option in kind.options}
        names = ["file", "columns", "tunnel"]
        if not kind.tunnel_test:
            names.append("instrument")
        if kind.compares_with_earlier:
            names.append("before")
        names += ["date", *(option.name for option in kind.options), "note"]
        self.fields = {name: self.fields[name] for name in names}
        if kind.tunnel_test:
            self.fields["tunnel"].required, self.fields["tunnel"].empty_label = True, None  # type: ignore[attr-defined]
        if kind.name in studies.OWN_LIMITS:
            self.fields[
                "limit"
            ].help_text = "If empty, that of the tunnel's settings. Without any, the test cannot pass."
        if kind.name in studies.FROM_CONTROL_RUNS:
            self.fields["file"].help_text = "Leave it empty to use this tunnel's control runs."


class ChannelChoiceForm(Form):
    tunnel = forms.ModelChoiceField(WindTunnel.objects.all(), label="Wind tunnel", empty_label=None)
    column = forms.ChoiceField(
        label="Column of its runs",
        choices=[(name, MAPPABLE[name]) for name in (*TUBES, "temperature", "pressure", "humidity")],
    )
