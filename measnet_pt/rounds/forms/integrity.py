"""Forms for step 1 of Annex B: whether an anemometer is kept or discarded."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms

from measnet_pt.rounds.forms.fields import RowsForm, YesOrNo, reason_field
from measnet_pt.rounds.models import Anemometer
from measnet_pt.rounds.queries.submissions import SeenIntegrity
from measnet_pt.rounds.services.integrity import IntegrityChoice
from measnet_pt.web.forms import Form


class IntegrityForm(Form):
    keep = YesOrNo("Keep it", "Discard it: no result on it counts", label="Decision")
    reason = reason_field(
        "What you found", "Sealed until the round closes, and never shown to other participants."
    )


class Step1Form(RowsForm):
    """It proposes to keep what is undecided, within the drift limit and not reported damaged."""

    reason = reason_field(
        "What you found on the others",
        "For each decision without a text of its own. Sealed until the round closes, and never shown to other "
        "participants.",
        required=False,
    )

    def __init__(self, *args: Any, evidence: Sequence[SeenIntegrity], **options: Any) -> None:
        super().__init__(*args, **options)
        self.anemometers = [each.anemometer for each in evidence]
        for each in evidence:
            choices = [("", "Decide later" if each.keep is None else "Leave as decided")]
            choices += [] if each.against_keeping else [("yes", "Keep it")]
            choices += [("no", "Discard it")]
            sound = each.keep is None and each.drift and each.drift.within_limit and not each.damage_reports
            decision = forms.ChoiceField(
                choices=choices,
                label=f"Decision on {each.anemometer}",
                initial="yes" if sound else "",
                required=False,
            )
            found = forms.CharField(
                label=f"What you found on {each.anemometer}", max_length=2000, required=False
            )
            self.add_cell("keep", each.anemometer.pk, decision)
            self.add_cell("reason", each.anemometer.pk, found)

    def rows(self) -> Iterator[tuple[Anemometer, dict[str, forms.BoundField]]]:
        return ((each, self.cells(each.pk, "keep", "reason")) for each in self.anemometers)

    def entered(self) -> dict[str, Any]:
        values = self.cleaned_data
        choices = [
            IntegrityChoice(each, word == "yes", values[f"reason_{each.pk}"] or values["reason"])
            for each in self.anemometers
            if (word := values[f"keep_{each.pk}"])
        ]
        return {"choices": choices}
