"""Models for the experts' decisions on the cases."""

from django.db import models

from measnet_pt.rounds.models.base import SignedRecord
from measnet_pt.rounds.models.cases import Case


class Outcome(models.TextChoices):
    PASS = "pass", "Pass"
    FAIL = "fail", "Fail"
    EXCUSED = "excused", "Did not take part, excused"
    ABSENT = "absent", "Did not take part, not excused"


class Decision(SignedRecord):
    """It stands beside the computed verdict, and lapses if a new evaluation changes what it was made on."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="decisions")
    outcome = models.CharField(max_length=10, choices=Outcome)
    reason = models.TextField(blank=True)
    computed_verdict = models.CharField(max_length=10, blank=True, help_text="Empty without any result.")
    figures = models.JSONField(default=list, help_text="The compliance factor and E, as they were shown.")
    missed = models.JSONField(default=list)
    excused = models.JSONField(default=list, help_text="Those of the missed anemometers that are excused.")

    def __str__(self) -> str:
        return self.get_outcome_display()

    @property
    def needs_action(self) -> bool:
        return self.outcome in (Outcome.FAIL, Outcome.ABSENT)
