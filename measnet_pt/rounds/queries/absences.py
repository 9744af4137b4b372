"""What one user may see of skips and withdrawals: a participant its own, coordinator and experts all."""

from measnet_pt.rounds.models import Participation, Skip, Withdrawal
from measnet_pt.rounds.queries.rounds import RoundView
from measnet_pt.rounds.queries.submissions import SeenSlot


class AbsenceView:
    def __init__(self, seen: RoundView) -> None:
        self.seen = seen

    def _known(self) -> list[Participation]:
        return self.seen.participations if self.seen.access.oversees else self.seen.own_participations

    @property
    def skips(self) -> list[Skip]:
        found = Skip.objects.filter(participation__in=self._known())
        return list(found.select_related("participation", "anemometer", "made_by"))

    @property
    def withdrawals(self) -> list[Withdrawal]:
        """Oldest first, with those that were taken back."""
        found = Withdrawal.objects.filter(participation__in=self._known())
        return list(found.select_related("participation", "made_by"))

    @property
    def records(self) -> list[Skip | Withdrawal]:
        """Skips and withdrawals together, oldest first."""
        both: list[Skip | Withdrawal] = [*self.skips, *self.withdrawals]
        return sorted(both, key=lambda each: each.made_at)

    @property
    def skippable(self) -> list[SeenSlot]:
        return [slot for slot in self.seen.slots if slot.may_skip]

    @property
    def may_withdraw(self) -> list[Participation]:
        """The user's tunnels that can withdraw now."""
        own = self.seen.own_participations if self.seen.may["withdraw"] else []
        return [each for each in own if not self.seen.withdrawal_of(each)]

    @property
    def may_rejoin(self) -> list[Participation]:
        """The user's tunnels that can take their withdrawal back now."""
        own = self.seen.own_participations if self.seen.may["withdraw"] else []
        return [each for each in own if self.seen.withdrawal_of(each)]
