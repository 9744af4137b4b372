"""Forms for the circulation: shipments of the anemometers between the laboratories."""

from collections.abc import Sequence
from typing import Any

from django import forms

from measnet_pt.records import clock
from measnet_pt.rounds.forms.fields import reason_field
from measnet_pt.rounds.models import Anemometer, Condition, Participation, Shipment
from measnet_pt.web.forms import DateField, Form


class SendForm(Form):
    anemometers = forms.ModelMultipleChoiceField(
        Anemometer.objects.none(), widget=forms.CheckboxSelectMultiple
    )
    recipient = forms.ModelChoiceField(Participation.objects.none(), label="To")
    sent_on = DateField(initial=clock.today)
    tracking = forms.CharField(label="Carrier and tracking number", max_length=200, required=False)


class ReceiveForm(Form):
    received_on = DateField(initial=clock.today)
    remarks = reason_field("Remarks", "Needed if something is damaged or irregular.", required=False)

    def __init__(self, *args: Any, shipments: Sequence[Shipment], **options: Any) -> None:
        super().__init__(*args, **options)
        choices = [*Condition.choices, ("absent", "Has not arrived")]
        conditions = {
            f"shipment_{each.pk}": forms.ChoiceField(
                choices=choices, label=str(each), widget=forms.RadioSelect
            )
            for each in shipments
        }
        self.fields = {**conditions, **self.fields}
