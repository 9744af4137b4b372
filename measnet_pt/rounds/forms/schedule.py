"""The form for the schedule: the order and the dates of all participants."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms

from measnet_pt.rounds import plan
from measnet_pt.rounds.forms.fields import RowsForm
from measnet_pt.rounds.models import Participation, Round
from measnet_pt.rounds.schedule import LONGEST_STEP_DAYS
from measnet_pt.rounds.services.schedule import TurnChange
from measnet_pt.web.forms import DateField


def _whole_number(label: str, lowest: int, highest: int, **options: Any) -> forms.IntegerField:
    widget = forms.NumberInput({"class": "count"})
    return forms.IntegerField(
        label=label, min_value=lowest, max_value=highest, required=False, widget=widget, **options
    )


class ScheduleForm(RowsForm):
    model = Round
    model_fields = plan.SECTIONS["Schedule"]

    plan_version = forms.IntegerField(widget=forms.HiddenInput)
    days_each = _whole_number("Days per turn", 1, LONGEST_STEP_DAYS)
    transit_days = _whole_number("Days in transit", 0, LONGEST_STEP_DAYS)

    def __init__(
        self, *args: Any, round: Round, participations: Sequence[Participation], **options: Any
    ) -> None:
        super().__init__(*args, instance=round, initial={"plan_version": round.plan_version}, **options)
        self.participations = participations
        for place, each in enumerate(participations, 1):
            cells = {
                "place": _whole_number(f"Place of {each}", 1, plan.MAX_PARTICIPANTS, initial=place),
                "calibrate_from": DateField(
                    label=f"{each} calibrates from", required=False, initial=each.calibrate_from
                ),
                "deadline": DateField(label=f"Deadline of {each}", required=False, initial=each.deadline),
                "delay_days": _whole_number(f"Delay at {each}, days", -LONGEST_STEP_DAYS, LONGEST_STEP_DAYS),
            }
            if each.pk == round.providing_laboratory_id:
                del cells["place"]
            for name, field in cells.items():
                self.add_cell(name, each.pk, field)

    def rows(self) -> Iterator[tuple[Participation, dict[str, forms.BoundField]]]:
        for each in self.participations:
            yield each, self.cells(each.pk, "place", *plan.PARTICIPANT_FIELDS, "delay_days")

    def entered(self) -> dict[str, Any]:
        values = self.cleaned_data
        turns = [
            TurnChange(
                each,
                self.typed_in(each.pk, *plan.PARTICIPANT_FIELDS),
                values.get(f"place_{each.pk}"),
                values[f"delay_days_{each.pk}"] or 0,
            )
            for each in self.participations
        ]
        given = ("plan_version", "days_each", "reason", *self.model_fields)
        return {name: values[name] for name in given if name in self.data and name in values} | {
            "turns": turns,
            "transit_days": values["transit_days"] or 0,
        }
