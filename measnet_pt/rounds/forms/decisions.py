"""Forms for the experts' decisions on the cases."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms

from measnet_pt.rounds.queries.review import CaseUnderReview
from measnet_pt.rounds.services.decisions import NewDecision, outcomes_for
from measnet_pt.web.forms import Form


class DecisionsForm(Form):
    """A row for each case. Where nothing is missed, the computed verdict is offered."""

    def __init__(self, *args: Any, under_review: Sequence[CaseUnderReview], **options: Any) -> None:
        super().__init__(*args, **options)
        self.cases_under_review = under_review
        for each in under_review:
            pk, decision = each.case.pk, each.decision
            offered = (
                each.computed_verdict if each.computed_verdict in ("pass", "fail") and not each.missed else ""
            )
            self.fields[f"case_{pk}"] = forms.ChoiceField(
                choices=[
                    ("", "Undecided"),
                    *((outcome.value, outcome.label) for outcome in outcomes_for(each)),
                ],
                required=False,
                initial=decision.outcome if decision else offered,
                widget=forms.Select({"aria-label": f"Decision on {each.case}"}),
            )
            self.fields[f"excused_{pk}"] = forms.MultipleChoiceField(
                choices=[(label, f"Excuse {label}") for label in each.missed],
                required=False,
                initial=decision.excused if decision else [],
                widget=forms.CheckboxSelectMultiple,
            )
            self.fields[f"reason_{pk}"] = forms.CharField(
                required=False,
                max_length=2000,
                initial=decision.reason if decision else "",
                widget=forms.TextInput({"aria-label": f"Reason for {each.case}"}),
            )
            # What the page showed: an untouched row must not undo what another expert has decided since.
            self.fields[f"shown_{pk}"] = forms.IntegerField(
                required=False, initial=each.latest.pk if each.latest else None, widget=forms.HiddenInput
            )

    def rows(self) -> Iterator[tuple[CaseUnderReview, forms.BoundField, forms.BoundField, forms.BoundField]]:
        for each in self.cases_under_review:
            yield (
                each,
                self[f"case_{each.case.pk}"],
                self[f"excused_{each.case.pk}"],
                self[f"reason_{each.case.pk}"],
            )

    def new_decisions(self) -> list[NewDecision]:
        values = self.cleaned_data
        chosen = [each for each in self.cases_under_review if values[f"case_{each.case.pk}"]]
        if stale := [
            str(each.case)
            for each in chosen
            if values[f"shown_{each.case.pk}"] != (each.latest and each.latest.pk)
        ]:
            raise forms.ValidationError(
                f"Another expert has just decided on {'; '.join(stale)}. Open this page anew."
            )
        return [
            NewDecision(pk, values[f"case_{pk}"], values[f"reason_{pk}"], values[f"excused_{pk}"])
            for pk in (each.case.pk for each in chosen)
        ]
