"""The forms that say which column of a run's file holds what."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from calibration.formats.runs.columns import LONGEST_NAME, MAPPABLE, usual_columns
from measnet_pt.laboratory.forms.settings_rows import filled_in
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form

_MAIN_COLUMNS = (
    "step",
    "phase",
    "time",
    "set_point",
    "dp",
    "speed",
    "temperature",
    "pressure",
    "humidity",
    "output",
)


class ColumnsForm(Form):
    """With a file's headings to choose from, or else with fields to type them in."""

    def __init__(self, *args: Any, reference: str, headings: list[str], **options: Any) -> None:
        super().__init__(*args, **options)
        known = {column.name: column for column in usual_columns(reference)}
        self.names = [name for name in MAPPABLE if name in known]
        for name in self.names:
            choices = [("", "–"), *((text, text) for text in headings)]
            common: dict[str, Any] = {"required": False, "label": MAPPABLE[name]}
            self.fields[f"columns.{name}"] = (
                forms.ChoiceField(choices=choices, **common) if headings else forms.CharField(**common)
            )
            if known[name].quantity:
                self.fields[f"units.{name}"] = forms.CharField(
                    required=False, label=f"Unit: {MAPPABLE[name]}", max_length=20
                )

    def parts(self) -> list[tuple[bool, list[tuple[forms.BoundField, forms.BoundField | None]]]]:
        """The rows of the usual columns and those of the others, each with whether they are shown at once."""
        parts = []
        for main in (True, False):
            names = [name for name in self.names if (name in _MAIN_COLUMNS) == main]
            rows = [
                (self[f"columns.{n}"], self[f"units.{n}"] if f"units.{n}" in self.fields else None)
                for n in names
            ]
            parts.append((main or any(field.value() for row in rows for field in row if field), rows))
        return parts

    def part(self, prefix: str) -> dict[str, str]:
        return filled_in({name: self.cleaned_data.get(f"{prefix}.{name}") for name in self.names})


class SampleForm(Form):
    file = UploadField(label="Take the headings from a run file")


class ColumnMapForm(ColumnsForm):
    name = forms.CharField(
        required=False,
        max_length=LONGEST_NAME,
        label="Name of this map",
        help_text="Empty for the tunnel's main map. For a second kind of file, give a name, such as its logger's.",
    )
    replaces = forms.CharField(required=False, strip=False, widget=forms.HiddenInput)

    def refuse(self, error: ValidationError) -> None:
        """Show the faults of a further map beside this form's fields."""
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, messages in by_field.items():
            super().refuse(ValidationError({re.sub(r"^column_map\.[0-9]+\.", "", name): messages}))
