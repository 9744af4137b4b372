"""Forms for an import whose names were given to the wrong wind tunnels."""

from collections.abc import Iterable, Sequence
from typing import Any

from django import forms

from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.rounds.forms.fields import reason_field
from measnet_pt.rounds.models import Participation
from measnet_pt.web.forms import Form


class RemappingForm(Form):
    """A choice for each name of the table. What is or would become the user's own institution's is left out."""

    def __init__(
        self,
        *args: Any,
        user: User,
        participations: Sequence[Participation],
        tunnels: Iterable[WindTunnel],
        **options: Any,
    ) -> None:
        super().__init__(*args, **options)
        self._tunnels = {str(each.pk): each for each in tunnels if not user.has_stake_in(each.institution_id)}
        self._participations = [each for each in participations if not user.has_stake_in(each.institution_id)]
        choices = [("", "Not in the network"), *((pk, str(each)) for pk, each in self._tunnels.items())]
        for each in sorted(self._participations, key=lambda each: each.imported_as or each.name):
            self.fields[f"tunnel_{each.pk}"] = forms.ChoiceField(
                choices=choices, required=False, initial=each.tunnel_id, label=each.imported_as or each.name
            )
        self.fields["reason"] = reason_field(
            "What was wrong", "The coordinator and the experts will read it."
        )

    def tunnels(self) -> dict[int, WindTunnel | None]:
        """By participation."""
        return {
            each.pk: self._tunnels.get(self.cleaned_data[f"tunnel_{each.pk}"])
            for each in self._participations
        }
