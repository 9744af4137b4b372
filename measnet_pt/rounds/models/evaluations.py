"""Models for a round's evaluation by Annex B."""

from functools import cached_property

from django.db import models

from calibration.formats.stored.documents import from_document
from calibration.proficiency import Evaluation
from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.records.models import Evidence
from measnet_pt.rounds.models.rounds import Round
from measnet_pt.rounds.models.submissions import Submission


class StoredEvaluation(Evidence):
    """An evaluation with all that it was computed from. Participants appear in it by code alone."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="evaluations")
    number = models.PositiveIntegerField()
    inputs = models.JSONField()
    result = models.JSONField()
    submissions = models.ManyToManyField(Submission, related_name="+")
    software_version = models.CharField(max_length=40)
    sha256 = models.CharField(max_length=64, help_text="Of inputs and result.")
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint("round", "number", name="evaluation_number_once")]

    def __str__(self) -> str:
        return f"Evaluation {self.number}"

    @cached_property
    def evaluation(self) -> Evaluation:
        return from_document(Evaluation, self.result)
