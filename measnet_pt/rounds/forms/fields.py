"""Fields that several forms of a round share."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from measnet_pt.accounts.models import User
from measnet_pt.refusals import RowError
from measnet_pt.web.forms import Form, LongText

TABLE_FILES = ".csv,.txt,.tsv,.xlsx,.xlsm,.xls,.ods"


class PersonField(forms.ModelChoiceField):  # type: ignore[type-arg]
    def __init__(self, **options: Any) -> None:
        super().__init__(User.objects.none(), **options)

    def label_from_instance(self, obj: Any) -> str:
        return str(obj.signature)


class TunnelsField(forms.ModelMultipleChoiceField):  # type: ignore[type-arg]
    def label_from_instance(self, obj: Any) -> str:
        return str(obj) if obj.recognised else f"{obj} (not recognised: scored, but outside the reference)"


class YesOrNo(forms.TypedChoiceField):
    def __init__(self, yes: str, no: str, **options: Any) -> None:
        choices = [("yes", yes), ("no", no)]
        super().__init__(
            choices=choices, coerce=lambda word: word == "yes", widget=forms.RadioSelect, **options
        )


def leave_out_yes(field: forms.Field, why: str | None) -> None:
    """If there is a reason `why`, show that in place of the yes of a `YesOrNo`. The service refuses a yes anyway."""
    if why:
        field.widget.choices, field.help_text = list(field.widget.choices)[1:], why


def reason_field(label: str = "Reason", help_text: str = "", *, required: bool = True) -> LongText:
    return LongText(rows=2, label=label, help_text=help_text, max_length=2000, required=required)


class RowsForm(Form):
    """A form with a row for each of several records. A row's fields are named `name_id`."""

    def add_cell(self, name: str, row: int, field: forms.Field) -> None:
        """Add a field to a row. A table shows no label beside it, so a screen reader gets that from here."""
        if not field.widget.use_fieldset:
            field.widget.attrs["aria-label"] = field.label
        self.fields[f"{name}_{row}"] = field

    def cells(self, row: int, *names: str) -> dict[str, forms.BoundField]:
        """Return a row's fields by their names, for the template."""
        return {name: self[f"{name}_{row}"] for name in names if f"{name}_{row}" in self.fields}

    def typed_in(self, row: int, *names: str) -> dict[str, Any]:
        """Return a row's values, without those of fields that the user's page did not have."""
        return {name: self.cleaned_data[f"{name}_{row}"] for name in names if f"{name}_{row}" in self.data}

    def refuse(self, error: ValidationError) -> None:
        if isinstance(error, RowError):
            ((name, messages),) = error.message_dict.items()
            if (cell := f"{name}_{error.row}") in self.fields:
                error = ValidationError({cell: messages})
        super().refuse(error)
