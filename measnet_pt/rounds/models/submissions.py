"""Models for submitted results."""

from functools import cached_property

from django.db import models

from calibration.certificate import Certificate
from calibration.formats.stored.documents import from_document
from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.records.models import Evidence, StoredFile
from measnet_pt.rounds.models.plans import Anemometer
from measnet_pt.rounds.models.rounds import Participation, Stage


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
    submitted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    link_address = models.CharField(
        max_length=150, blank=True, help_text="Where the one-time link was sent, if it came by one."
    )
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

    @property
    def submitter(self) -> str:
        return str(self.submitted_by or f"{self.link_address}, by one-time link")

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
