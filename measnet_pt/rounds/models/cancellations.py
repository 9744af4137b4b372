"""Models for a round that is cancelled."""

from django.db import models

from measnet_pt.rounds.models.base import SignedRecord
from measnet_pt.rounds.models.rounds import Round


class Cancellation(SignedRecord):
    """Who cancelled a round, and why. An import that was mapped again has a successor."""

    round = models.OneToOneField(Round, models.PROTECT, related_name="cancellation")
    reason = models.TextField()
    successor = models.ForeignKey(Round, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Cancellation of {self.round}"
