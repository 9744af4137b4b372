"""What happens in a round: shipments, submissions, decisions and the evaluation."""

from functools import cached_property

from django.db import models

from calibration.certificate import Certificate
from calibration.formats.stored.documents import from_document
from calibration.proficiency import Evaluation
from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.records.models import Evidence, StoredFile
from measnet_pt.rounds.models.plan import Anemometer, Participation, Round, Stage


class Condition(models.TextChoices):
    GOOD = "good", "In good order"
    DAMAGED = "damaged", "Damaged or irregular"


class Shipment(PrivateRecord):
    anemometer = models.ForeignKey(Anemometer, models.PROTECT, related_name="shipments")
    sender = models.ForeignKey(Participation, models.PROTECT, related_name="+")
    recipient = models.ForeignKey(Participation, models.PROTECT, related_name="+")
    sent_on = models.DateField()
    tracking = models.CharField("carrier and tracking number", max_length=200, blank=True)
    received_on = models.DateField(null=True)
    condition = models.CharField(max_length=10, choices=Condition, blank=True)
    remarks = models.TextField(max_length=2000, blank=True)
    cancelled = models.BooleanField(default=False)

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return f"{self.anemometer} from {self.sender} to {self.recipient}"

    @property
    def under_way(self) -> bool:
        return self.received_on is None and not self.cancelled


class Method(models.TextChoices):
    UPLOAD = "upload", "Uploaded"
    PASTE = "paste", "Pasted"
    TYPED = "typed", "Typed"
    IMPORT = "import", "Imported by the coordinator"


class Submission(Evidence):
    """One revision of one calibration."""

    participation = models.ForeignKey(Participation, models.PROTECT, related_name="submissions")
    anemometer = models.ForeignKey(Anemometer, models.PROTECT, related_name="submissions")
    stage = models.CharField(max_length=5, choices=Stage, default=Stage.FIRST)
    revision = models.PositiveIntegerField()
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    submitted_at = models.DateTimeField(default=clock.now)
    late = models.BooleanField(default=False)
    receipt = models.CharField(max_length=64)

    # Sealed until the round closes.
    method = models.CharField(max_length=10, choices=Method)
    document = models.JSONField(help_text="The certificate as it was understood.")
    findings = models.JSONField(default=list)
    typed = models.JSONField(default=dict, help_text="What was typed, beside or instead of a file.")
    original = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    original_name = models.CharField(max_length=200, blank=True)
    reason = models.TextField(max_length=2000, blank=True, help_text="Why it replaces the revision before.")
    salt = models.CharField(
        max_length=32, help_text="Keeps anyone from guessing the figures from the receipt."
    )

    class Meta:
        ordering = ["sequence"]
        constraints = [
            models.UniqueConstraint("participation", "anemometer", "stage", "revision", name="revision_once")
        ]

    def __str__(self) -> str:
        return f"Submission {self.pk}"

    @cached_property
    def certificate(self) -> Certificate:
        return from_document(Certificate, self.document)


class Attachment(Evidence):
    """The laboratory's PDF certificate. It is kept, not read."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="attachments")
    name = models.CharField(max_length=200)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return self.name


class LateDecision(Evidence):
    submission = models.OneToOneField(Submission, models.PROTECT, related_name="late_decision")
    accepted = models.BooleanField()
    reason = models.TextField()
    decided_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    decided_at = models.DateTimeField(default=clock.now)

    def __str__(self) -> str:
        return "accepted" if self.accepted else "refused"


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
