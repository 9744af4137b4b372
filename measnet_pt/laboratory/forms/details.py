"""The form of the laboratory's own details."""

from django import forms
from django.conf import settings

from measnet_pt.laboratory.forms.base import PICTURES
from measnet_pt.laboratory.models import (
    Laboratory,
)
from measnet_pt.laboratory.services import details
from measnet_pt.laboratory.time_zones import zone_names
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form


def _time_zones() -> list[tuple[str, str]]:
    named = ((name, name.replace("_", " ")) for name in zone_names())
    return [("", f"Not chosen: the site's, {settings.TIME_ZONE}"), *named]


class LaboratoryForm(Form):
    model = Laboratory
    model_fields = details.LABORATORY_FIELDS

    time_zone = forms.ChoiceField(
        required=False, choices=_time_zones, help_text=Laboratory._meta.get_field("time_zone").help_text
    )
    logo = UploadField(
        PICTURES, required=False, help_text="PNG or JPEG. It stands at the top of each certificate."
    )
    remove_logo = forms.BooleanField(required=False, label="Remove the logo")
