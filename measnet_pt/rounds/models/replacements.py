"""Models for an anemometer that is replaced while its round is open."""

from django.db import models

from measnet_pt.rounds.models.base import SignedRecord
from measnet_pt.rounds.models.plans import Anemometer


class Replacement(SignedRecord):
    """The old anemometer is discarded for good, and the new one takes its place in the case."""

    old = models.OneToOneField(Anemometer, models.PROTECT, related_name="+")
    new = models.OneToOneField(Anemometer, models.PROTECT, related_name="+")
    reason = models.TextField()
    passed = models.JSONField(
        default=list, help_text="The ids of the participations that are not asked to calibrate the new one."
    )

    def __str__(self) -> str:
        return f"{self.new} replaces {self.old}"
