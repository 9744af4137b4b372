"""Models that remember what people know of a plan, so that they can be told what is new to them."""

from django.db import models

from measnet_pt.accounts.models import Institution, User
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.rounds.models.rounds import Round


class AcceptedPlan(PrivateRecord):
    """The plan as it stood when an institution last accepted it."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="+")
    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    items = models.JSONField(help_text="A list of [item, text].")
    acceptances = models.PositiveIntegerField(default=0, help_text="How often the institution has accepted.")

    class Meta:
        ordering = ["sequence"]
        constraints = [
            models.UniqueConstraint("round", "institution", name="one_accepted_plan_per_institution")
        ]

    def __str__(self) -> str:
        return f"{self.round}, as {self.institution} accepted it"


class AmendmentsRead(PrivateRecord):
    """The last amendment of a round that a person has marked as read."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="+")
    person = models.ForeignKey(User, models.CASCADE, related_name="+")
    number = models.PositiveIntegerField()

    class Meta:
        ordering = ["sequence"]
        constraints = [models.UniqueConstraint("round", "person", name="amendments_read_once_per_person")]

    def __str__(self) -> str:
        return f"Amendment {self.number}"
