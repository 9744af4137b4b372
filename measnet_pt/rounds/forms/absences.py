"""Forms for a laboratory that skips an anemometer, or withdraws from a round."""

from collections.abc import Sequence

from django import forms

from measnet_pt.rounds.forms.fields import reason_field
from measnet_pt.rounds.models import Anemometer, Participation
from measnet_pt.web.forms import Form

_READERS = (
    "The coordinator and the experts read this at once, so give no figures. No other participant reads it."
)


class _ForOwnTunnels(Form):
    def offer_tunnels(self, own: Sequence[Participation]) -> None:
        """Ask which tunnel is meant only where there is a choice."""
        self.offer("participation", Participation.objects.filter(pk__in=[each.pk for each in own]))
        if len(own) == 1:
            field = self.fields["participation"]
            field.initial, field.disabled, field.widget = own[0].pk, True, forms.HiddenInput()


class SkipForm(_ForOwnTunnels):
    participation = forms.ModelChoiceField(Participation.objects.none(), label="Wind tunnel")
    anemometer = forms.ModelChoiceField(Anemometer.objects.none())
    reason = reason_field(help_text=_READERS)


class WithdrawalForm(_ForOwnTunnels):
    participation = forms.ModelChoiceField(
        Participation.objects.none(), label="Wind tunnel", required=False, empty_label="All of ours"
    )
    reason = reason_field(help_text=_READERS)
