"""Models for step 1 of Annex B: whether an anemometer is kept or discarded."""

from django.db import models

from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.records.models import Evidence
from measnet_pt.rounds.models.plans import Anemometer
from measnet_pt.rounds.models.submissions import Submission


class IntegrityDecision(Evidence):
    """Annex A, step 1. The latest one for an anemometer holds."""

    anemometer = models.ForeignKey(Anemometer, models.PROTECT, related_name="decisions")
    keep = models.BooleanField()
    reason = models.TextField()
    first = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    last = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    decided_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    decided_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return "kept" if self.keep else "discarded"
