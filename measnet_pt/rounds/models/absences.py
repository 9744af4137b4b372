"""Models for a laboratory that skips an anemometer, or withdraws from a round."""

from django.db import models

from measnet_pt.rounds.models.base import SignedRecord
from measnet_pt.rounds.models.plans import Anemometer
from measnet_pt.rounds.models.rounds import Participation


class Skip(SignedRecord):
    """A participant says that it will not calibrate an anemometer. A result that it submits later still counts."""

    participation = models.ForeignKey(Participation, models.PROTECT, related_name="skips")
    anemometer = models.ForeignKey(Anemometer, models.PROTECT, related_name="skips")
    reason = models.TextField()

    def __str__(self) -> str:
        return f"Skip of {self.anemometer} by {self.participation}"


class Withdrawal(SignedRecord):
    """A participant leaves an open round, or comes back to it. Its latest record holds."""

    participation = models.ForeignKey(Participation, models.PROTECT, related_name="withdrawals")
    rejoins = models.BooleanField(default=False, help_text="It undoes a withdrawal.")
    reason = models.TextField()

    def __str__(self) -> str:
        return f"{'Return' if self.rejoins else 'Withdrawal'} of {self.participation}"
