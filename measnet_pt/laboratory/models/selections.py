"""A step that one person takes for several calibrations of an order, and what became of each."""

from django.db import models

from measnet_pt.laboratory.models.base import AuthoredRecord
from measnet_pt.laboratory.models.calibrations import Calibration
from measnet_pt.laboratory.models.orders import Order
from measnet_pt.records.ids import PrivateRecord


class Selection(AuthoredRecord):
    """It is no evidence: each calibration has its own signature and audit event."""

    class Action(models.TextChoices):
        CHECK = "check"
        APPROVE = "approve"
        UPDATE = "update"
        DEVIATION = "deviation", "Record a deviation"

    class Stage(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"

    order = models.ForeignKey(Order, models.PROTECT, related_name="selections")
    action = models.CharField(max_length=10, choices=Action)
    options = models.JSONField(default=dict, help_text="What the action takes, alike for each calibration.")
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.WAITING)

    class Meta:
        ordering = ["-sequence"]

    def __str__(self) -> str:
        return f"{self.get_action_display()}, {self.order}"

    @property
    def under_way(self) -> bool:
        return self.stage != self.Stage.DONE


class SelectionEntry(PrivateRecord):
    """One calibration of a selection, as the person saw it."""

    class Outcome(models.TextChoices):
        WAITING = "waiting"
        DONE = "done"
        SKIPPED = "skipped"
        REFUSED = "refused"

    selection = models.ForeignKey(Selection, models.CASCADE, related_name="entries")
    calibration = models.ForeignKey(Calibration, models.PROTECT, related_name="+")
    version = models.PositiveIntegerField()
    shown_findings = models.JSONField(null=True, help_text="The keys of the warnings that were shown.")
    attempts = models.PositiveIntegerField(default=0)
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.WAITING)
    reasons = models.JSONField(default=list, help_text="Why it was skipped or refused.")

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return f"{self.calibration}: {self.outcome}"
