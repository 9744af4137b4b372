"""Forms for a round as a whole: its start, its coordinator and its changes of state."""

from django import forms

from measnet_pt.rounds.forms.fields import PersonField, reason_field
from measnet_pt.rounds.models import Round
from measnet_pt.web.forms import Form


class StartForm(Form):
    title = forms.CharField(max_length=150)
    coordinator = PersonField(help_text="You nominate this person for the expert group.")
    copy_of = forms.ModelChoiceField(
        Round.objects.none(),
        required=False,
        label="Start from the plan of",
        empty_label="An empty plan",
        help_text="Copies texts, conventions, participants, anemometers and manuals, but no dates.",
    )


class NominationForm(Form):
    coordinator = PersonField()


class CloseForm(Form):
    reason = reason_field(
        help_text="Needed if you close without results that are not yet due.", required=False
    )


class DeputyForm(Form):
    deputy = PersonField(label="Deputy coordinator", required=False, empty_label="Nobody")


class CancellationForm(Form):
    reason = reason_field(help_text="Everyone in the round will read it, so name no laboratory.")
