"""Forms for damage that a laboratory reports while it has the anemometer."""

from collections.abc import Sequence
from typing import Any

from django import forms

from measnet_pt.rounds.forms.fields import reason_field
from measnet_pt.rounds.models import Anemometer, DamageReport
from measnet_pt.web.forms import Form


class DamageForm(Form):
    anemometer = forms.ModelChoiceField(Anemometer.objects.none())
    remarks = reason_field("What is wrong with it?", "The coordinator and the experts will read this.")


class WithdrawDamageForm(Form):
    report = forms.TypedChoiceField(coerce=int, widget=forms.RadioSelect)
    reason = reason_field(help_text="The coordinator and the experts can read this in the audit trail.")

    def __init__(self, *args: Any, reports: Sequence[DamageReport], **options: Any) -> None:
        super().__init__(*args, **options)
        field = self.fields["report"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(each.pk, f"{each}: {each.remarks}") for each in reports]
        field.initial = reports[0].pk if len(reports) == 1 else None
