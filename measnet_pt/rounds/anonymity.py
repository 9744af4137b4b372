"""Keeping laboratories' names out of the texts that other laboratories read."""

from collections.abc import Mapping
from functools import cached_property

from django.core.exceptions import ValidationError

from measnet_pt.accounts.models import Institution
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.name_matching import Mention, Names


class NameGuard:
    """Knows the participants of one round, and the members that stayed away from it."""

    def __init__(self, round: Round) -> None:
        self._round = round

    @cached_property
    def _names(self) -> Names:
        names: dict[str, list[str]] = {}
        tunnels: dict[str, list[str]] = {}
        for each in self._round.participations.select_related("institution", "tunnel"):
            laboratory = str(each.institution or each)
            tunnel = each.tunnel.name if each.tunnel else ""
            as_enrolled = each.name.rpartition(", ")[0] if each.tunnel else each.name
            names.setdefault(laboratory, [laboratory]).append(as_enrolled)
            tunnels.setdefault(laboratory, []).append(tunnel)
        for case in self._round.cases.filter(participation=None).select_related("institution"):
            names[str(case)] = [str(case)]
        return Names(names, tunnels)

    @cached_property
    def _labels(self) -> set[str]:
        return {each.label for each in self._round.anemometers.all()}

    def mentions(self, text: str, allowed: str = "") -> list[Mention]:
        """Return the first mention of each laboratory. What the text `allowed` mentions is left out."""
        if not text.strip():
            return []
        known = {each.laboratory for each in self._names.mentions(allowed)}
        found = list(self._names.mentions(text))
        # Where a word is part of two names, it may as well mean the one that is allowed.
        harmless = self._labels | {each.words for each in found if each.laboratory in known}
        first: dict[str, Mention] = {}
        for each in found:
            if each.words not in harmless:
                first.setdefault(each.laboratory, each)
        return list(first.values())

    def require_fit_for_all(self, texts: Mapping[str, str], allowed: str = "") -> None:
        """Refuse texts, given by field, that every participant will read and that name a laboratory."""
        advice = "Refer to it by its code, or use other words." if self._round.closed_at else "Leave it out."
        self._refuse(texts, allowed, "Every participant", advice)

    def require_fit_for(self, reader: Institution | None, texts: Mapping[str, str]) -> None:
        """Refuse texts, given by field, that one laboratory will read and that name another."""
        if reader:
            self._refuse(texts, str(reader), str(reader), "Leave it out, or use other words.")

    def require_fit_between(self, sender: object, recipient: object, texts: Mapping[str, str]) -> None:
        """Refuse texts, given by field, that both parties to a shipment will read and that name a third."""
        self._refuse(
            texts, f"{sender}; {recipient}", "Both laboratories", "Leave it out, or use other words."
        )

    def _refuse(self, texts: Mapping[str, str], allowed: str, reader: str, advice: str) -> None:
        faults = {
            field: [
                f"{reader} will read this, and “{each.words}” points to {each.laboratory}. {advice}"
                for each in found
            ]
            for field, text in texts.items()
            if (found := self.mentions(text, allowed))
        }
        if faults:
            raise ValidationError(faults)
