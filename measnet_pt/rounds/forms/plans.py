"""Forms for a round's plan (Annex A, section 2): participants, anemometers, manuals and amendments."""

from django import forms

from measnet_pt.accounts.models import WindTunnel
from measnet_pt.records.forms import UploadField
from measnet_pt.rounds import plan
from measnet_pt.rounds.forms.fields import TunnelsField
from measnet_pt.rounds.models import Anemometer, Participation, Round
from measnet_pt.web.forms import Form


class CopyForm(Form):
    source = forms.ModelChoiceField(Round.objects.none(), label="Copy the plan of")


class PlanForm(Form):
    model = Round
    model_fields = plan.ROUND_FIELDS
    sections = {"Round": ("title",), **plan.SECTIONS}


class AddParticipantsForm(Form):
    tunnels = TunnelsField(
        WindTunnel.objects.none(), label="Wind tunnels", widget=forms.CheckboxSelectMultiple
    )


class ParticipantForm(Form):
    model = Participation
    model_fields = plan.PARTICIPANT_FIELDS


class AnemometerForm(Form):
    model = Anemometer
    model_fields = plan.ANEMOMETER_FIELDS
    sections = {
        "Identification": plan.ANEMOMETER_FIELDS[:4],
        "Mounting and wiring": plan.ANEMOMETER_FIELDS[4:7],
        "Nominal line, to check submissions against": plan.ANEMOMETER_FIELDS[7:10],
        "Step 2: leave empty to take the contributors' median": plan.FIXED_OUTPUTS,
    }


class ManualForm(Form):
    file = UploadField(label="Manual, drawing or wiring diagram", help_text="Up to 20 MB.")


class AcceptForm(Form):
    plan_version = forms.IntegerField(widget=forms.HiddenInput)
    contributor = forms.ModelChoiceField(
        Participation.objects.none(),
        widget=forms.RadioSelect,
        label="Which of your tunnels contributes to the reference value?",
        help_text="Annex A allows one per institution. The others are scored all the same.",
    )
