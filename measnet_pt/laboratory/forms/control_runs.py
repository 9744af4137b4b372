"""The forms of a control series and its runs."""

from measnet_pt.laboratory.models import ControlSeries
from measnet_pt.laboratory.services import control_runs
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import DateField, Form
from measnet_pt.web.picker import PickerField


class SeriesForm(Form):
    model = ControlSeries
    model_fields = control_runs.SERIES_FIELDS


class ControlRunForm(Form):
    file = UploadField(label="Run file", help_text="Samples or means, as for a calibration.")
    date = DateField(required=False, help_text="If empty, that in the file, or else today.")


class TableForm(Form):
    file = UploadField(
        label="Table", required=False, help_text="A row for each run: date, slope, offset and operator."
    )
    columns = PickerField()
