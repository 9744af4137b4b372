"""Fields that several forms of a round share."""

from typing import Any

from django import forms

from measnet_pt.accounts.models import User
from measnet_pt.web.forms import LongText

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
