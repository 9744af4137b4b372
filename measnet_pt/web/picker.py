"""The column picker: a form field that stays out of sight until a table's header is not recognised."""

from collections.abc import Callable
from typing import Any

from django import forms
from rest_framework import serializers

from calibration.formats.tables.picking import NO_COLUMN, Choice

PREFIX = "column."
_TITLES = {
    "speed": "Reference speed",
    "U_speed": "Uncertainty of the speed",
    "U_output": "Uncertainty of the output",
    "U_deviation": "Uncertainty of the deviation from the line",
    "k": "Coverage factor k",
    "include": "Yes or no: whether it counts",
    **{f"U{speed}": f"Uncertainty at {speed} m/s" for speed in (7, 10, 13)},
}


def _title(column: str) -> str:
    return _TITLES.get(column, column[0].upper() + column[1:].replace("_", " "))


class _Picks(forms.Widget):
    template_name = "forms/picker.html"
    choice: Choice | None = None

    def value_from_datadict(self, data: Any, files: Any, name: str) -> dict[str, str]:
        """A draft holds them as one value."""
        if isinstance(held := data.get(name), dict):
            return held
        return {key.removeprefix(PREFIX): data[key] for key in data if key.startswith(PREFIX) and data[key]}

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        picked = value if isinstance(value, dict) else {}
        if self.choice is None:
            return {"picked": picked}
        choice = self.choice
        chosen = choice.suggested | picked
        columns = [
            (column, _title(column), known, chosen.get(column), column in choice.required)
            for column, known in choice.columns.items()
        ]
        return {
            "columns": columns,
            "headings": choice.headings,
            "first_rows": list(zip(*choice.first_cells.values(), strict=True)),
            "no_column": NO_COLUMN,
        }


class PickerField(forms.Field):
    def __init__(self, choice_of: Callable[[bytes | str], Choice | None] = lambda table: None) -> None:
        """`choice_of` is for going back to a table that was read."""
        super().__init__(widget=_Picks(), required=False, template_name="forms/bare.html")
        self.choice_of = choice_of

    def offer(self, choice: Choice | None) -> None:
        self.widget.choice = choice


class PickedColumns(serializers.JSONField):
    """The same for the API."""

    def __init__(self) -> None:
        help_text = (
            "To say which column is which: a JSON object, column's name → its heading, or “-” for none."
        )
        super().__init__(required=False, help_text=help_text)

    def to_internal_value(self, data: Any) -> Any:
        headings = serializers.DictField(child=serializers.CharField(max_length=500))
        return headings.run_validation(super().to_internal_value(data))
