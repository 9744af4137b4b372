"""The forms of review, appeals and corrective actions."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms

from measnet_pt.records.forms import UploadField
from measnet_pt.rounds.models import Anemometer, Participation, Remedy
from measnet_pt.rounds.models.plan import OUTPUT_UNITS
from measnet_pt.rounds.pages.forms import ConfirmForm, YesOrNo, reason_field
from measnet_pt.rounds.review_queries import Standing
from measnet_pt.rounds.services.publishing import Ruling, outcomes_for
from measnet_pt.web.forms import Form, LongText, NumberField

_BY_CODE = "Every participant will read this. Refer to laboratories by code only."


class ExclusionForm(Form):
    anemometer = forms.ModelChoiceField(Anemometer.objects.none())
    participation = forms.ModelChoiceField(
        Participation.objects.none(),
        label="Whose result",
        required=False,
        empty_label="Everyone's: the whole anemometer",
    )
    reinstate = forms.BooleanField(required=False, label="The other way round: undo its exclusion")
    reason = reason_field()

    def own_results_only(self) -> None:
        field = self.fields["participation"]
        assert isinstance(field, forms.ModelChoiceField)
        field.required, field.empty_label = True, None


class ApprovalForm(Form):
    approve = YesOrNo("Approve: evaluate the round again with it", "Refuse", label="Decision")
    reason = reason_field(help_text="The laboratory concerned will read this, so quote no reference values.")


class DecisionsForm(Form):
    """A row for each case. Where nothing is missed, the computed verdict is offered."""

    def __init__(self, *args: Any, standings: Sequence[Standing], **options: Any) -> None:
        super().__init__(*args, **options)
        self.standings = standings
        for each in standings:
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

    def rows(self) -> Iterator[tuple[Standing, forms.BoundField, forms.BoundField, forms.BoundField]]:
        for each in self.standings:
            yield (
                each,
                self[f"case_{each.case.pk}"],
                self[f"excused_{each.case.pk}"],
                self[f"reason_{each.case.pk}"],
            )

    def rulings(self) -> list[Ruling]:
        values = self.cleaned_data
        chosen = [each for each in self.standings if values[f"case_{each.case.pk}"]]
        if stale := [
            str(each.case)
            for each in chosen
            if values[f"shown_{each.case.pk}"] != (each.latest and each.latest.pk)
        ]:
            raise forms.ValidationError(
                f"Another expert has just decided on {'; '.join(stale)}. Open this page anew."
            )
        return [
            Ruling(pk, values[f"case_{pk}"], values[f"reason_{pk}"], values[f"excused_{pk}"])
            for pk in (each.case.pk for each in chosen)
        ]


class PublishForm(Form):
    comments = LongText(label="Comments for the report", required=False, help_text=_BY_CODE)


class AmendForm(Form):
    reason = reason_field("Why is it amended?", _BY_CODE)
    comments = LongText(label="Comments for the report", required=False)


class WithdrawalForm(Form):
    reason = reason_field(help_text="Every participant will read this. Do not repeat what has to be hidden.")


class AppealForm(Form):
    grounds = LongText(rows=6, help_text="What do you hold to be wrong, and what should be done about it?")


class AppealDecisionForm(Form):
    uphold = YesOrNo("Uphold", "Dismiss", label="Decision")
    reason = LongText(
        help_text="If you uphold it, say what is to follow: a correction, an exclusion or a new decision."
    )


class ResponseForm(Form):
    cause = LongText(label="Cause of the deviation")
    remedy = forms.ChoiceField(choices=Remedy.choices, widget=forms.RadioSelect, label="Kind of remedy")
    measures = LongText(label="Measures taken")
    evidence = LongText(label="Evidence that they work", required=False)
    file = UploadField(
        label="Attachment", required=False, help_text="Up to 20 MB. Put several files in a zip."
    )


class ReevaluationForm(Form):
    effective = YesOrNo(
        "Effective: close the action", "Not yet effective: back to the laboratory", label="Finding"
    )
    cause_removed = forms.BooleanField(
        required=False,
        label="The measures remove the cause. They are no larger uncertainty and no correction factor.",
    )
    reason = LongText()


class FollowUpRequestForm(Form):
    BLIND = ("type", "serial_number", "output_unit", "slope", "offset", "U")
    sections = {
        "Blind, on an anemometer whose values the laboratory has not seen": BLIND,
        "Or else not blind, against this round's reference values": ("anemometer",),
    }

    type = forms.CharField(max_length=100, required=False)
    serial_number = forms.CharField(max_length=100, required=False)
    output_unit = forms.ChoiceField(choices=[(unit, unit) for unit in OUTPUT_UNITS])
    slope = NumberField(
        label="Reference slope", largest=999, required=False, help_text="The laboratory does not see these."
    )
    offset = NumberField(label="Reference offset, m/s", largest=99, required=False)
    U = NumberField(label="U of the reference (k = 2), m/s", largest=99, required=False)
    anemometer = forms.ModelChoiceField(
        Anemometer.objects.none(), required=False, help_text="The laboratory then has to attach its raw data."
    )
    reason = LongText(label="What the laboratory is to do")


class ConfirmFollowUpForm(Form):
    raw_data = UploadField(
        required=False, help_text="Needed unless the follow-up is blind. Put several files in a zip."
    )
    accept_findings = ConfirmForm.declared_fields["accept_findings"]
