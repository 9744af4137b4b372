"""Forms for changes after the close: the data check, corrections and exclusions."""

from django import forms

from measnet_pt.rounds.forms.fields import YesOrNo, reason_field
from measnet_pt.rounds.models import Anemometer, Participation
from measnet_pt.web.forms import Form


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
