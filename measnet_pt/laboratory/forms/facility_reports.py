"""The form that issues a facility report."""

from measnet_pt.laboratory.forms.base import PICTURES
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form, LongText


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
