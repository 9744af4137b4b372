"""Forms for an anemometer that is replaced while its round is open."""

from django import forms

from measnet_pt.rounds import plan
from measnet_pt.rounds.forms.fields import reason_field
from measnet_pt.rounds.models import Anemometer
from measnet_pt.web.forms import Form


class ReplacementForm(Form):
    model = Anemometer
    model_fields = tuple(name for name in plan.ANEMOMETER_FIELDS if name not in plan.FIXED_OUTPUTS)
    sections = {
        "The new anemometer": plan.ANEMOMETER_FIELDS[:4],
        "Mounting and wiring": plan.ANEMOMETER_FIELDS[4:7],
        "Nominal line, to check submissions against": plan.ANEMOMETER_FIELDS[7:10],
    }

    ask_everyone = forms.BooleanField(
        required=False,
        label="Ask the laboratories that the case has passed, too",
        help_text="The new anemometer then has to be sent to each of them.",
    )
    reason = reason_field(
        "Reason for the amendment", "Every participant will read it, so name no laboratory."
    )
