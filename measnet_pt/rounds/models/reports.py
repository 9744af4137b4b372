"""Models for a round's reports."""

from django.db import models

from measnet_pt.records.models import Evidence, StoredFile
from measnet_pt.rounds.models.base import SignedRecord
from measnet_pt.rounds.models.decisions import Decision
from measnet_pt.rounds.models.evaluations import StoredEvaluation
from measnet_pt.rounds.models.rounds import Round


class Report(SignedRecord):
    """What was published. The latest one holds; participants see only what a report has."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="reports")
    revision = models.PositiveIntegerField()
    number = models.CharField(max_length=30, unique=True)
    evaluation = models.ForeignKey(StoredEvaluation, models.PROTECT, related_name="reports")
    decisions = models.ManyToManyField(Decision, related_name="reports")
    facts = models.JSONField(help_text="All that it says besides the evaluation.")

    def __str__(self) -> str:
        return self.number

    @property
    def withdrawn(self) -> bool:
        return hasattr(self, "withdrawal")


class ReportWithdrawal(SignedRecord):
    """An expert takes a report's texts and files out of the view of participants and the public."""

    report = models.OneToOneField(Report, models.PROTECT, related_name="withdrawal")
    reason = models.TextField()

    def __str__(self) -> str:
        return f"Withdrawal of {self.report}"


class ReportFile(Evidence):
    """Made at the first download, and the same bytes ever after."""

    report = models.ForeignKey(Report, models.PROTECT, related_name="files")
    name = models.CharField(max_length=20)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["sequence"]
        constraints = [models.UniqueConstraint("report", "name", name="report_file_once")]

    def __str__(self) -> str:
        return self.name
