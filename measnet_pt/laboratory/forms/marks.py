"""The form of a mark on certificates."""

from measnet_pt.laboratory.forms.base import PICTURES
from measnet_pt.laboratory.models import Mark
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form


class MarkForm(Form):
    model = Mark
    model_fields = ("name",)

    file = UploadField(PICTURES, label="Picture", help_text="PNG or JPEG.")
