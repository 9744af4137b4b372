"""Models for changes after the close: the data check, corrections and exclusions."""

from django.db import models

from measnet_pt.rounds.models.base import SignedRecord
from measnet_pt.rounds.models.plans import Anemometer
from measnet_pt.rounds.models.rounds import Participation, Round
from measnet_pt.rounds.models.submissions import Submission


class DataCheck(SignedRecord):
    """A participant confirms its data as the site has read them."""

    participation = models.ForeignKey(Participation, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Data check by {self.participation}"


class Change(SignedRecord):
    """A proposed correction; or without a submission, an exclusion of one result or of a whole anemometer."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="changes")
    anemometer = models.ForeignKey(Anemometer, models.PROTECT, related_name="+")
    participation = models.ForeignKey(Participation, models.PROTECT, null=True, related_name="+")
    submission = models.OneToOneField(Submission, models.PROTECT, null=True, related_name="change")
    reinstates = models.BooleanField(default=False, help_text="It undoes an exclusion.")
    reason = models.TextField()
    blind = models.BooleanField(
        help_text="Nobody at the proposer's institution could yet see the evaluation."
    )

    def __str__(self) -> str:
        return self.describe(str(self.participation))

    def describe(self, participant: str) -> str:
        kind = "Correction" if self.submission_id else "Reinstatement" if self.reinstates else "Exclusion"
        return f"{kind} of {self.anemometer} for {participant if self.participation_id else 'everyone'}"

    @property
    def approved(self) -> bool | None:
        return self.decision.approved if hasattr(self, "decision") else None


class ChangeDecision(SignedRecord):
    change = models.OneToOneField(Change, models.PROTECT, related_name="decision")
    approved = models.BooleanField()
    withdrawn = models.BooleanField(default=False, help_text="By those who proposed it.")
    reason = models.TextField()
    evaluation_number = models.PositiveIntegerField(
        null=True, help_text="Of the evaluation that approval made."
    )

    def __str__(self) -> str:
        return "approved" if self.approved else "withdrawn" if self.withdrawn else "refused"
