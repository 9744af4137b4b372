"""What the replacement of an anemometer would mean, for the coordinator and the experts."""

from functools import cached_property

from measnet_pt.rounds.models import Anemometer, Participation
from measnet_pt.rounds.round_state import RoundState


class ReplacementOutlook:
    def __init__(self, round_state: RoundState, old: Anemometer) -> None:
        self._round_state, self.old = round_state, old

    @property
    def results(self) -> int:
        """The number of calibrations that are then in no score."""
        slots = self._round_state.slots.values()
        return sum(slot.anemometer == self.old and slot.latest is not None for slot in slots)

    @property
    def provider_has_withdrawn(self) -> bool:
        return self._round_state.round.providing_laboratory_id in self._round_state.withdrawals

    @cached_property
    def passed(self) -> list[Participation]:
        """Those that have had the case and no longer hold it. The providing laboratory always gets it back."""
        state = self._round_state
        have_had = {slot.participation.pk for slot in state.slots.values() if slot.revisions}
        have_had |= {each.sender_id for each in state.shipments if not each.cancelled}
        # The old anemometer may have stayed behind, so only the others say where the case is.
        in_use = [each for each in state.whereabouts if each.anemometer not in {self.old, *state.discarded}]
        holders = {
            (each.under_way.recipient if each.under_way else each.holder).pk
            for each in in_use or state.whereabouts
        }
        done = have_had - holders - {state.round.providing_laboratory_id}
        return [each for each in state.active_participations if each.pk in done]

    @property
    def would_unmask(self) -> str | None:
        """Why those that the case has passed cannot be left out, if that is so.

        The report shows which codes have a result on the new anemometer, and the plan shows the order of circulation.
        So each group needs three institutions: of two, each would know the other's code.
        """
        others = [each for each in self._round_state.route if each not in self.passed]
        if self.passed and any(
            len({each.institution_id for each in group}) < 3 for group in (self.passed, others)
        ):
            return (
                "Every laboratory has to be asked for the new anemometer. Otherwise just one or two would have a "
                "result on it, or would lack one, and the report would give their codes away."
            )
        return None
