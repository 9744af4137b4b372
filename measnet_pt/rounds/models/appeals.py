"""Models for appeals against a published decision."""

from django.db import models

from measnet_pt.rounds.models.base import SignedRecord
from measnet_pt.rounds.models.cases import Case
from measnet_pt.rounds.models.decisions import Decision


class Appeal(SignedRecord):
    case = models.ForeignKey(Case, models.PROTECT, related_name="appeals")
    against = models.ForeignKey(Decision, models.PROTECT, related_name="+")
    grounds = models.TextField()

    def __str__(self) -> str:
        return f"Appeal by {self.case}"

    @property
    def upheld(self) -> bool | None:
        return self.decision.upheld if hasattr(self, "decision") else None


class AppealDecision(SignedRecord):
    appeal = models.OneToOneField(Appeal, models.PROTECT, related_name="decision")
    upheld = models.BooleanField()
    reason = models.TextField()

    def __str__(self) -> str:
        return "upheld" if self.upheld else "dismissed"
