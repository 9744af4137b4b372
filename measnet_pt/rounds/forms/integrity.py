"""Forms for step 1 of Annex B: whether an anemometer is kept or discarded."""

from measnet_pt.rounds.forms.fields import YesOrNo, reason_field
from measnet_pt.web.forms import Form


class IntegrityForm(Form):
    keep = YesOrNo("Keep it", "Discard it: no result on it counts", label="Decision")
    reason = reason_field(
        "What you found", "Sealed until the round closes, and never shown to other participants."
    )
