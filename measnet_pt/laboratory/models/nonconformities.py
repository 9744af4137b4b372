"""Nonconforming work (ISO/IEC 17025, 7.10): a loss of control, its failures, and what became of each certificate."""

from django.db import models

from measnet_pt.accounts.models import Institution, User, WindTunnel
from measnet_pt.laboratory.models.base import AuthoredRecord
from measnet_pt.laboratory.models.certificates import IssuedCertificate
from measnet_pt.laboratory.models.control_runs import ControlRecord
from measnet_pt.laboratory.models.registers import Instrument, InstrumentCertificate
from measnet_pt.laboratory.models.studies import StudyRecord
from measnet_pt.records import clock
from measnet_pt.records.models import Evidence
from measnet_pt.rounds.models import Decision


class Cause(models.TextChoices):
    CONTROL_RUN = "control_run", "Failed control run"
    FLOW_TEST = "flow_test", "Failed flow test"
    INSTRUMENT = "instrument", "Instrument out of tolerance"
    ROUND = "round", "Failed round"
    OTHER = "other", "Opened by hand"


class Disposition(models.TextChoices):
    UNAFFECTED = "unaffected"
    REVISE = "revise"
    WITHDRAW = "withdraw"


class Nonconformity(Evidence):
    """One loss of control. It is open until it has a closure."""

    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    number = models.PositiveIntegerField(help_text="It runs within the laboratory.")
    title = models.CharField(max_length=400)
    cause = models.CharField(max_length=12, choices=Cause)
    tunnel = models.ForeignKey(WindTunnel, models.PROTECT, null=True, related_name="+")
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+")
    test = models.CharField(max_length=30, blank=True, help_text="Which of the tunnel's tests has failed.")
    opened_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["-sequence"]
        constraints = [models.UniqueConstraint("institution", "number", name="nonconformity_number_once")]

    def __str__(self) -> str:
        return f"Nonconformity {self.number}"

    @property
    def closed(self) -> "NonconformityClosure | None":
        return getattr(self, "closure", None)


class Failure(Evidence):
    """What showed the loss of control: a control run, a study, a round's decision, or a person's statement."""

    nonconformity = models.ForeignKey(Nonconformity, models.PROTECT, related_name="failures")
    date = models.DateField()
    description = models.TextField()
    run = models.OneToOneField(ControlRecord, models.PROTECT, null=True, related_name="+")
    study = models.OneToOneField(StudyRecord, models.PROTECT, null=True, related_name="+")
    decision = models.OneToOneField(Decision, models.PROTECT, null=True, related_name="+")
    instrument_certificate = models.ForeignKey(
        InstrumentCertificate, models.PROTECT, null=True, related_name="+"
    )
    since = models.DateField(null=True, help_text="The last good day, where a person has stated it.")
    until = models.DateField(null=True, help_text="The day on which it ended, where a person has stated it.")
    error = models.JSONField(null=True, help_text="The error that a person has stated.")
    made_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["date", "sequence"]

    def __str__(self) -> str:
        return self.description

    @property
    def is_stated(self) -> bool:
        """Whether a person entered it. The others follow a control run, a study or a report."""
        return not (self.run_id or self.study_id or self.decision_id)

    @property
    def retracted(self) -> "FailureRetraction | None":
        return getattr(self, "retraction", None)


class FailureRetraction(AuthoredRecord, Evidence):
    """A signatory's word that a person's entry was a mistake. The entry stays on record."""

    failure = models.OneToOneField(Failure, models.PROTECT, related_name="retraction")
    reason = models.TextField()

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return self.reason


class NonconformityDecision(AuthoredRecord, Evidence):
    """A signatory's decision on one certificate. A later one on the same number supersedes it."""

    nonconformity = models.ForeignKey(Nonconformity, models.PROTECT, related_name="decisions")
    certificate = models.ForeignKey(IssuedCertificate, models.PROTECT, related_name="+")
    disposition = models.CharField(max_length=10, choices=Disposition)
    reason = models.TextField()
    error = models.JSONField(default=list, help_text="The likely error, as it was known then.")

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return self.get_disposition_display()


class NonconformityClosure(AuthoredRecord, Evidence):
    """The conclusion, with the spans and the likely errors as they stood. Later records change neither."""

    nonconformity = models.OneToOneField(Nonconformity, models.PROTECT, related_name="closure")
    conclusion = models.TextField()
    spans = models.JSONField(help_text="That of each failure.")
    errors = models.JSONField(
        help_text="The likely error of each certificate that was listed, by its number."
    )

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return self.conclusion
