"""Forms only turn what was typed into values. The rules live in the services."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.forms.renderers import TemplatesSetting

from calibration.display import on_one_line
from calibration.errors import InputError
from calibration.formats.tables.picking import UnknownHeader
from calibration.formats.tables.values import parse_date, parse_number
from measnet_pt.web.picker import PickerField


class Renderer(TemplatesSetting):
    form_template_name = "forms/fields.html"
    field_template_name = "forms/field.html"


class NumberField(forms.CharField):
    """Takes a decimal point or comma. `largest` settles whether 1,234 can be a thousand."""

    def __init__(self, *, largest: float = math.inf, **options: Any) -> None:
        super().__init__(widget=forms.TextInput({"class": "number", "autocomplete": "off"}), **options)
        self.largest = largest

    def prepare_value(self, value: Any) -> Any:
        return repr(value).removesuffix(".0") if isinstance(value, float) else value

    def to_python(self, value: Any) -> Any:
        if not (text := super().to_python(value)):
            return None
        try:
            number, rest = parse_number(text, largest=self.largest)
        except InputError as error:
            raise ValidationError(str(error)) from None
        if rest:
            raise ValidationError("Give the number alone, in the unit that the label names.")
        return number


class DateField(forms.DateField):
    def __init__(self, **options: Any) -> None:
        widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
        super().__init__(widget=widget, **options)

    def to_python(self, value: Any) -> Any:
        if not isinstance(value, str):
            return super().to_python(value)
        try:
            return parse_date(value.strip()) if value.strip() else None
        except InputError as error:
            raise ValidationError(str(error)) from None


class LongText(forms.CharField):
    def __init__(self, rows: int = 3, **options: Any) -> None:
        options = {"max_length": 5000, **options, "widget": forms.Textarea({"rows": rows})}
        super().__init__(**options)


class Form(forms.Form):
    model: ClassVar[type[models.Model] | None] = None
    model_fields: ClassVar[Sequence[str]] = ()
    """These take label, help and type from `model`, and come before the declared fields."""
    sections: ClassVar[dict[str, Sequence[str]]] = {}
    """Legend → field names. Fields in no section come last."""
    folded: ClassVar[Sequence[str]] = ()
    """The sections that stay closed while they are empty."""

    picking = False
    """Whether it shows the column picker."""

    def __init__(self, *args: Any, instance: models.Model | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.model:
            made = forms.fields_for_model(self.model, list(self.model_fields), formfield_callback=_field_for)
            self.fields = {**made, **self.fields}
        if instance:
            self.initial = forms.model_to_dict(instance, list(self.model_fields)) | dict(self.initial)

    def full_clean(self) -> None:
        """A browser puts no line break into a field of one line, but a script can. It becomes a space."""
        super().full_clean()
        for name, value in getattr(self, "cleaned_data", {}).items():
            if (
                isinstance(value, str)
                and name in self.fields
                and isinstance(self.fields[name].widget, forms.TextInput)
            ):
                self.cleaned_data[name] = on_one_line(value)

    def offer(self, name: str, choices: "models.QuerySet[Any]") -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ModelChoiceField)
        field.queryset = choices

    def keep_only(self, names: Iterable[str]) -> None:
        wanted = set(names)
        self.fields = {name: field for name, field in self.fields.items() if name in wanted}

    def save_changes_only(self) -> None:
        """Give only the values that this user changed, so that an old page undoes nobody else's change."""
        for field in self.fields.values():
            field.show_hidden_initial = True

    def entered(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in self.cleaned_data.items()
            if not self.fields[name].show_hidden_initial or name in self.changed_data
        }

    def grouped(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        left = {field.name: field for field in self.visible_fields()}
        for legend, names in self.sections.items():
            if fields := [left.pop(name) for name in names if name in left]:
                yield legend, fields
        if left:
            yield "", list(left.values())

    def closed_sections(self) -> list[str]:
        in_use = {field.name for field in self.visible_fields() if field.value() or field.errors}
        return [legend for legend in self.folded if in_use.isdisjoint(self.sections[legend])]

    def refuse_table(self, error: InputError) -> None:
        field = "pasted" if self.cleaned_data.get("pasted") else "file"
        self.refuse(ValidationError({field: [str(fault) for fault in error.faults]}))
        picker = self.fields.get("columns")
        if isinstance(error, UnknownHeader) and error.choice and isinstance(picker, PickerField):
            picker.offer(error.choice)
            self.picking = True

    def refuse(self, error: ValidationError) -> None:
        """Show a service's refusal beside the fields that it is about."""
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, messages in by_field.items():
            for message in messages:
                self.add_error(name if name in self.fields else None, message)


def largest_of(field: "models.Field[Any, Any]") -> float:
    limits = [abs(high) for validator in field.validators if (high := getattr(validator, "high", None))]
    return min(limits, default=math.inf)


def _field_for(field: "models.Field[Any, Any]", **options: Any) -> forms.Field | None:
    label = str(field.verbose_name)
    common: dict[str, Any] = {
        "label": label[0].upper() + label[1:],
        "help_text": field.help_text,
        "required": not field.blank,
        "initial": field.get_default() if field.has_default() else None,
    }
    if isinstance(field, models.FloatField):
        return NumberField(largest=largest_of(field), **common)
    if isinstance(field, models.DateField):
        return DateField(**common)
    if isinstance(field, models.TextField):
        return LongText(**common)
    if isinstance(field, models.ManyToManyField):
        return field.formfield(widget=forms.CheckboxSelectMultiple(), **options)
    return field.formfield(**options)
