from typing import Any

from django import forms

from calibration.formats.runs.columns import MAPPABLE, TUBES
from calibration.studies.catalogue import TESTS
from calibration.studies.kinds import Kind, Option
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.models import ControlSeries, StudyRecord
from measnet_pt.laboratory.pages.forms import PICTURES
from measnet_pt.laboratory.services import controlling, studying
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import DateField, Form, LongText, NumberField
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
    model_fields = studying.FIELDS

    file = UploadField(required=False, help_text="CSV, text, Excel or TDMS.")
    columns = PickerField()

    def __init__(self, *args: Any, kind: Kind, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields |= {option.name: _field(option) for option in kind.options}
        wanted = [
            "file",
            "columns",
            "tunnel",
            *["instrument"] * (not kind.test),
            *["before"] * kind.compares,
            "date",
        ]
        names = [*wanted, *(option.name for option in kind.options), "note"]
        self.fields = {name: self.fields[name] for name in names}
        if kind.test:
            self.fields["tunnel"].required, self.fields["tunnel"].empty_label = True, None  # type: ignore[attr-defined]
        if kind.name in studying.FROM_CONTROL_RUNS:
            self.fields["file"].help_text = "Leave it empty to use this tunnel's control runs."


class ChannelChoiceForm(Form):
    tunnel = forms.ModelChoiceField(WindTunnel.objects.all(), label="Wind tunnel", empty_label=None)
    column = forms.ChoiceField(
        label="Column of its runs",
        choices=[(name, MAPPABLE[name]) for name in (*TUBES, "temperature", "pressure", "humidity")],
    )


class ModificationForm(Form):
    description = LongText(max_length=1000, label="What was changed")
    date = DateField()
    tests = forms.MultipleChoiceField(
        label="Tests that are due again",
        required=False,
        choices=[(name, title) for name, (title, _) in TESTS.items()],
        initial=[name for name in TESTS if name != "operators"],
        widget=forms.CheckboxSelectMultiple(),
        help_text="F.2 asks for all its tests after any change that could affect the flow.",
    )


class SeriesForm(Form):
    model = ControlSeries
    model_fields = controlling.SERIES_FIELDS


class ControlRunForm(Form):
    file = UploadField(label="Run file", help_text="Samples or means, as for a calibration.")
    date = DateField(required=False, help_text="If empty, that in the file, or else today.")


class TableForm(Form):
    file = UploadField(
        label="Table", required=False, help_text="A row for each run: date, slope, offset and operator."
    )
    columns = PickerField()


class ReportForm(Form):
    description = LongText(4, label="Description of the wind tunnel")
    sketch = UploadField(
        PICTURES, required=False, help_text="Where the anemometer and the Pitot tubes stand. JPEG or PNG."
    )
    positions = LongText(label="Those positions, in words")
    procedure = LongText(
        4, label="Measurement procedure", help_text="Or a reference to your own quality records."
    )
    deviations = LongText(required=False, label="Deviations from the requirements")
