"""The form of the laboratory's own details."""

from typing import Any

from django import forms
from django.conf import settings

from measnet_pt.laboratory.forms.base import PICTURES
from measnet_pt.laboratory.forms.languages import default_language_field
from measnet_pt.laboratory.models import (
    Laboratory,
)
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import details
from measnet_pt.laboratory.time_zones import zone_names
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form, LongText


def _time_zones() -> list[tuple[str, str]]:
    named = ((name, name.replace("_", " ")) for name in zone_names())
    return [("", f"Not chosen: the site's, {settings.TIME_ZONE}"), *named]


class LaboratoryForm(Form):
    model = Laboratory
    model_fields = [name for name in details.LABORATORY_FIELDS if name not in ("functions", "places")]

    time_zone = forms.ChoiceField(
        required=False, choices=_time_zones, help_text=Laboratory._meta.get_field("time_zone").help_text
    )
    logo = UploadField(
        PICTURES, required=False, help_text="PNG or JPEG. It stands at the top of each certificate."
    )
    remove_logo = forms.BooleanField(required=False, label="Remove the logo")

    def __init__(self, *args: Any, workspace: Workspace, **options: Any) -> None:
        laboratory = workspace.laboratory
        super().__init__(*args, instance=laboratory, **options)
        self.fields["second_language"] = default_language_field(workspace)
        for name, rows in (("traceability", 3), ("standing_texts", 5)):
            made, longest = self.fields[name], Laboratory._meta.get_field(name).max_length  # type: ignore[union-attr]
            self.fields[name] = LongText(
                rows, required=False, label=made.label, help_text=made.help_text, max_length=longest
            )
        functions = self._add_each(
            "functions",
            {each.pk: str(each) for each in workspace.people},
            laboratory.functions,
            details.MAX_FUNCTION,
        )
        places = self._add_each(
            "places", {each.pk: each.name for each in workspace.tunnels}, laboratory.places, details.MAX_PLACE
        )
        self.sections = {  # type: ignore[misc]
            "Letterhead and numbers": (
                "accreditation",
                "logo",
                "remove_logo",
                "number_prefix",
                "next_number",
                "time_zone",
            ),
            "Texts on every certificate": ("traceability", "standing_texts", "second_language"),
            "Approval": ("signatories",),
            "Each person's function, printed beside their name": functions,
            "Place of calibration, if it is not at your address": places,
        }

    def _add_each(self, name: str, owners: dict[int, str], texts: dict[str, str], longest: int) -> list[str]:
        """Add a field for each person or tunnel, and return the fields' names."""
        for pk, label in owners.items():
            self.fields[f"{name}-{pk}"] = forms.CharField(
                label=label,
                required=False,
                max_length=longest,
                initial=texts.get(str(pk)),
                show_hidden_initial=True,
            )
        return [f"{name}-{pk}" for pk in owners]

    def entered(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name, value in super().entered().items():
            field, _, pk = name.partition("-")
            values[field] = {**values.get(field, {}), pk: value} if pk else value
        return values
