"""After the close: changes, the experts' decisions, reports, appeals and corrective actions."""

from django.db import models

from measnet_pt.accounts.models import Institution, User
from measnet_pt.records import clock
from measnet_pt.records.models import Evidence, StoredFile
from measnet_pt.rounds.models.plan import Anemometer, Participation, Round
from measnet_pt.rounds.models.results import StoredEvaluation, Submission


class _Signed(Evidence):
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=clock.now)

    class Meta:
        abstract = True
        ordering = ["sequence"]


class DataCheck(_Signed):
    """A participant confirms its data as the site has read them."""

    participation = models.ForeignKey(Participation, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Data check by {self.participation}"


class Change(_Signed):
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


class ChangeDecision(_Signed):
    change = models.OneToOneField(Change, models.PROTECT, related_name="decision")
    approved = models.BooleanField()
    withdrawn = models.BooleanField(default=False, help_text="By those who proposed it.")
    reason = models.TextField()
    evaluation_number = models.PositiveIntegerField(
        null=True, help_text="Of the evaluation that approval made."
    )

    def __str__(self) -> str:
        return "approved" if self.approved else "withdrawn" if self.withdrawn else "refused"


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


class Outcome(models.TextChoices):
    PASS = "pass", "Pass"
    FAIL = "fail", "Fail"
    EXCUSED = "excused", "Did not take part, excused"
    ABSENT = "absent", "Did not take part, not excused"


class Decision(_Signed):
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


class Report(_Signed):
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


class ReportWithdrawal(_Signed):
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


class Appeal(_Signed):
    case = models.ForeignKey(Case, models.PROTECT, related_name="appeals")
    against = models.ForeignKey(Decision, models.PROTECT, related_name="+")
    grounds = models.TextField()

    def __str__(self) -> str:
        return f"Appeal by {self.case}"

    @property
    def upheld(self) -> bool | None:
        return self.decision.upheld if hasattr(self, "decision") else None


class AppealDecision(_Signed):
    appeal = models.OneToOneField(Appeal, models.PROTECT, related_name="decision")
    upheld = models.BooleanField()
    reason = models.TextField()

    def __str__(self) -> str:
        return "upheld" if self.upheld else "dismissed"


class StepKind(models.TextChoices):
    RESPONSE = "response", "Cause, measures and evidence"
    FOLLOW_UP = "follow_up", "A follow-up calibration is asked for"
    RESULT = "result", "Follow-up calibration"
    NOT_EFFECTIVE = "not_effective", "Re-evaluation: not yet effective"
    EFFECTIVE = "effective", "Re-evaluation: effective"


class Remedy(models.TextChoices):
    """The last two are offered so that they can be refused, with the clause that forbids them."""

    EQUIPMENT = "equipment", "Repair, replacement or recalibration of equipment"
    TUNNEL = "tunnel", "A change to the tunnel or the mounting"
    PROCEDURE = "procedure", "A change to procedure, software or training"
    OTHER = "other", "Something else"
    UNCERTAINTY = "uncertainty", "A larger stated uncertainty"
    FACTOR = "factor", "A correction factor towards the consensus"


class ActionStep(_Signed):
    """One step of a corrective action (F.6). The latest says whose turn it is."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="steps")
    kind = models.CharField(max_length=15, choices=StepKind)
    cause = models.TextField(blank=True)
    remedy = models.CharField(max_length=15, choices=Remedy, blank=True)
    measures = models.TextField(blank=True)
    text = models.TextField(blank=True, help_text="The evidence in words, or the expert's reason.")
    file = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, related_name="+", help_text="Evidence or raw data."
    )
    file_name = models.CharField(max_length=200, blank=True)
    original = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    original_name = models.CharField(max_length=200, blank=True)
    follow_up = models.JSONField(
        null=True, help_text="{blind, anemometer}; for a result also its certificate and score."
    )
    reference = models.JSONField(
        null=True, help_text="What a follow-up is scored against. Never shown to the laboratory."
    )

    def __str__(self) -> str:
        return self.get_kind_display()
