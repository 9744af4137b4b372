"""Choosing one of a laboratory's records, of which there may be a hundred thousand."""

from typing import Any

from django import forms
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

LISTED, SUGGESTED = 300, 50
NAMED_BY = {
    "Anemometer": ("serial_number", "Serial number"),
    "Customer": ("name", "Name"),
    "Order": ("reference", "Reference"),
    "Calibration": ("certificate__number", "Certificate number"),
}


class RecordChoiceWidget(forms.Select):
    """A list while that is short. Beyond that the record's name is typed, with the latest ones as suggestions."""

    def __init__(self, field: "forms.ModelChoiceField[Any]", key: str, hint: str) -> None:
        super().__init__()
        self._field: Any = field
        self._key, self._hint, self.is_required = key, hint, field.required
        field.error_messages["invalid_choice"] = (
            f"{hint} not found, or found twice. Write it as your list has it."
        )

    def _name_of(self, value: Any) -> str:
        text = str(value or "")
        if not (text.isascii() and text.isdigit() and len(text) < 18):
            return text.removeprefix("?")
        return str(self._field.queryset.filter(pk=text).values_list(self._key, flat=True).first() or "")

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        chosen, typed = data.get(name), data.get(f"{name}_named")
        if typed is None or (chosen and typed == self._name_of(chosen) and chosen[0] != "?"):
            return chosen
        if not (typed := typed.replace("\0", "").strip()):
            return ""
        found = list(
            self._field.queryset.filter(**{f"{self._key}__iexact": typed}).values_list("pk", flat=True)[:2]
        )
        return str(found[0]) if len(found) == 1 else f"?{typed}"

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        records = self._field.queryset.order_by("-sequence")
        if not records.values("pk")[LISTED:].exists():
            return super().render(name, value, attrs, renderer)
        latest = records.values_list(self._key)[:SUGGESTED]
        more = {"list": f"{name}-names", "placeholder": self._hint, "autocomplete": "off"}
        return format_html(
            '{}{}<datalist id="{}-names">{}</datalist>',
            forms.TextInput().render(f"{name}_named", self._name_of(value), (attrs or {}) | more, renderer),
            forms.HiddenInput().render(name, value, None, renderer),
            name,
            format_html_join("", '<option value="{}">', latest),
        )
