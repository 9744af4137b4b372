"""Models for a case, which is one laboratory's outcome in one round."""

from django.db import models

from measnet_pt.accounts.models import Institution
from measnet_pt.records.models import Evidence
from measnet_pt.rounds.models.rounds import Participation, Round


class Case(Evidence):
    """One for whom the experts record an outcome: a participant, or a member that stayed away."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="cases")
    participation = models.OneToOneField(Participation, models.PROTECT, null=True, related_name="case")
    institution = models.ForeignKey(Institution, models.PROTECT, null=True, related_name="cases")

    def __str__(self) -> str:
        return str(self.participation or self.institution)

    @property
    def readers(self) -> list[int]:
        return [self.institution.group_id] if self.institution else []
