"""The form in which all late results are decided."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms

from measnet_pt.rounds.forms.fields import RowsForm, reason_field
from measnet_pt.rounds.models import Participation
from measnet_pt.rounds.queries.submissions import SeenSubmission
from measnet_pt.rounds.services.late_results import LateChoice

_CHOICES = [("yes", "Accept"), ("no", "Refuse")]


class LateResultsForm(RowsForm):
    """Each participant has a reason of its own, for no laboratory should read what concerns another."""

    def __init__(self, *args: Any, late: Sequence[SeenSubmission], **options: Any) -> None:
        super().__init__(*args, **options)
        self.late: dict[Participation, list[SeenSubmission]] = {}
        for each in late:
            self.late.setdefault(each.participation, []).append(each)
            label = f"Decision on {each.anemometer} from {each.participation}"
            choices = [("", "As above"), *_CHOICES]
            self.add_cell("accept", each.pk, forms.ChoiceField(choices=choices, label=label, required=False))
        for participation in self.late:
            self.fields[f"all_{participation.pk}"] = forms.ChoiceField(
                choices=[("", "Decide later"), *_CHOICES],
                label=f"Decision on {participation}",
                required=False,
            )
            self.fields[f"reason_{participation.pk}"] = reason_field(
                f"Reason for {participation}",
                "Of the laboratories, only this one will read it.",
                required=False,
            )

    def groups(self) -> Iterator[tuple[dict[str, forms.BoundField], list[tuple[SeenSubmission, Any]]]]:
        for participation, late in self.late.items():
            yield (
                self.cells(participation.pk, "all", "reason"),
                [(each, self[f"accept_{each.pk}"]) for each in late],
            )

    def entered(self) -> dict[str, Any]:
        values, choices = self.cleaned_data, []
        for participation, late in self.late.items():
            for each in late:
                shown = f"accept_{each.pk}" in self.data  # One that came in since is not decided unnoticed.
                if shown and (word := values[f"accept_{each.pk}"] or values[f"all_{participation.pk}"]):
                    choices.append(LateChoice(each.pk, word == "yes", values[f"reason_{participation.pk}"]))
        return {"choices": choices}
