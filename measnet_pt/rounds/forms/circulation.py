"""Forms for the circulation: shipments of the anemometers between the laboratories."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django import forms

from measnet_pt.records import clock
from measnet_pt.rounds.forms.fields import RowsForm, reason_field
from measnet_pt.rounds.itinerary import Consignment, consignments_of
from measnet_pt.rounds.models import Anemometer, Condition, Participation, Shipment
from measnet_pt.rounds.queries.rounds import Whereabouts
from measnet_pt.rounds.services.circulation import Arrival, Inspection
from measnet_pt.web.forms import DateField, Form

_ABSENT = "absent"


def _remark_field(anemometer: Anemometer, initial: str = "") -> forms.CharField:
    return forms.CharField(label=f"Remark on {anemometer}", max_length=2000, required=False, initial=initial)


class SendForm(RowsForm):
    anemometers = forms.ModelMultipleChoiceField(
        Anemometer.objects.none(),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Mark the anemometers that you send."},
    )
    recipient = forms.ModelChoiceField(Participation.objects.none(), label="To")
    sent_on = DateField(initial=clock.today)
    tracking = forms.CharField(label="Carrier and tracking number", max_length=200, required=False)
    confirm_results = forms.BooleanField(
        label="These are our results as we mean them.",
        help_text="Then you are not asked to check your data after the close, unless you submit again.",
        required=False,
    )

    def __init__(
        self, *args: Any, places: Sequence[Whereabouts], damage: Mapping[Anemometer, str], **options: Any
    ) -> None:
        super().__init__(*args, **options)
        self.places = places
        self.offer("anemometers", Anemometer.objects.filter(pk__in=[each.anemometer.pk for each in places]))
        for anemometer in (each.anemometer for each in places):
            condition = forms.ChoiceField(
                choices=Condition.choices,
                label=f"Condition of {anemometer}",
                required=False,
                initial=Condition.DAMAGED if anemometer in damage else None,
            )
            self.add_cell("condition", anemometer.pk, condition)
            self.add_cell("remarks", anemometer.pk, _remark_field(anemometer, damage.get(anemometer, "")))

    def rows(self) -> Iterator[dict[str, Any]]:
        boxes = {str(box.data["value"]): box for box in self["anemometers"]}
        for place in self.places:
            pk = place.anemometer.pk
            yield {"place": place, "box": boxes[str(pk)], **self.cells(pk, "condition", "remarks")}

    def entered(self) -> dict[str, Any]:
        values = self.cleaned_data
        inspections = {
            each: Inspection(values[f"condition_{each.pk}"], values[f"remarks_{each.pk}"])
            for each in (place.anemometer for place in self.places)
        }
        shipment = {name: values[name] for name in self.base_fields}
        in_order = [each.anemometer for each in self.places if each.anemometer in values["anemometers"]]
        return shipment | {"anemometers": in_order, "inspections": inspections}


class ReceiveForm(RowsForm):
    received_on = DateField(initial=clock.today)
    remarks = reason_field(
        "Remarks on the whole shipment", "For each anemometer without a remark of its own.", required=False
    )

    def __init__(self, *args: Any, shipments: Sequence[Shipment], **options: Any) -> None:
        super().__init__(*args, **options)
        self.shipments, self.consignments = shipments, consignments_of(shipments)
        for each in shipments:
            proposed = None if each.damaged else Condition.GOOD  # What was sent damaged needs a look.
            condition = forms.ChoiceField(
                choices=[*Condition.choices, (_ABSENT, "Has not arrived")],
                label=f"Condition of {each.anemometer}",
                initial=proposed if len(self.consignments) == 1 else _ABSENT,
                widget=forms.RadioSelect,
            )
            self.add_cell("shipment", each.pk, condition)
            self.add_cell("remarks", each.pk, _remark_field(each.anemometer))

    def tables(self) -> Iterator[tuple[Consignment, list[tuple[Shipment, dict[str, forms.BoundField]]]]]:
        for consignment in self.consignments:
            rows = [(each, self.cells(each.pk, "shipment", "remarks")) for each in consignment.shipments]
            yield consignment, rows

    def entered(self) -> dict[str, Any]:
        values = self.cleaned_data
        arrivals = [
            Arrival(each.pk, values[f"shipment_{each.pk}"], values[f"remarks_{each.pk}"] or values["remarks"])
            for each in self.shipments
            if values[f"shipment_{each.pk}"] != _ABSENT
        ]
        return {"arrivals": arrivals, "received_on": values["received_on"]}


class CorrectionForm(Form):
    condition = forms.ChoiceField(choices=Condition.choices, widget=forms.RadioSelect)
    remarks = reason_field("Remarks", "Needed if it is damaged or irregular.", required=False)
    reason = reason_field("Why do you correct it?", "The sender and the coordinator will read this.")


class CancelShipmentForm(Form):
    reason = reason_field(help_text="The recipient and the coordinator can read this in the audit trail.")
