"""The form for what a shipment's papers say of each anemometer."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from measnet_pt.rounds import plan
from measnet_pt.rounds.forms.fields import RowsForm
from measnet_pt.rounds.models import Anemometer
from measnet_pt.web.forms import Form, NumberField


class _MoneyField(NumberField):
    """Refuses 1.250, which is a thousand in much of Europe. Other number fields take its point as a decimal one."""

    def to_python(self, value: Any) -> Any:
        if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", str(value).strip()):
            raise ValidationError("Give at most two decimals, and no separator of thousands.")
        return super().to_python(value)


class _OneAnemometerForm(Form):
    model = Anemometer
    model_fields = plan.CUSTOMS_FIELDS

    customs_value = _MoneyField(label="Customs value", required=False)


class CustomsForm(RowsForm):
    def __init__(self, *args: Any, anemometers: Sequence[Anemometer], **options: Any) -> None:
        super().__init__(*args, **options)
        self.anemometers = anemometers
        for anemometer in anemometers:
            for name, field in _OneAnemometerForm().fields.items():
                field.label, field.initial = f"{field.label} of {anemometer}", getattr(anemometer, name)
                self.add_cell(name, anemometer.pk, field)

    def rows(self) -> Iterator[tuple[Anemometer, list[forms.BoundField]]]:
        for each in self.anemometers:
            yield each, list(self.cells(each.pk, *plan.CUSTOMS_FIELDS).values())

    def entered(self) -> dict[str, Any]:
        """A value without a currency takes that of the others, if they have only one."""
        details = {each.pk: self.typed_in(each.pk, *plan.CUSTOMS_FIELDS) for each in self.anemometers}
        currencies = {row.get("customs_currency", "").upper() for row in details.values()} - {""}
        for row in details.values():
            if len(currencies) == 1 and row.get("customs_value") and not row.get("customs_currency"):
                (row["customs_currency"],) = currencies
        return {"details": details}
