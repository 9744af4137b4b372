"""Models for corrective actions after a failure (F.6)."""

from django.db import models

from measnet_pt.records.models import StoredFile
from measnet_pt.rounds.models.base import SignedRecord
from measnet_pt.rounds.models.cases import Case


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


class ActionStep(SignedRecord):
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
