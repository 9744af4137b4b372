"""Forms for the import of a past round."""

from django import forms

from calibration.formats.comparisons.rounds import round_choice
from measnet_pt.records.forms import UploadField
from measnet_pt.rounds.forms.fields import TABLE_FILES
from measnet_pt.rounds.models import Round
from measnet_pt.web.forms import DateField, Form
from measnet_pt.web.picker import PickerField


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
