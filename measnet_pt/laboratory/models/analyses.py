"""Calculations that take too long for a request, and so run as tasks."""

from django.db import models

from measnet_pt.accounts.models import Institution, User
from measnet_pt.records import clock
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.records.models import StoredFile


class Analysis(PrivateRecord):
    """Once it has been started, its inputs and options never change. Other options make another one."""

    class Kind(models.TextChoices):
        FIELD = "field", "Field calibration"
        CLASSIFICATION = "classification", "Classification"

    class Stage(models.TextChoices):
        DRAFT = "draft"
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    title = models.CharField(max_length=200)
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.DRAFT)
    progress = models.FloatField(default=0, help_text="From 0 to 1.")
    attempts = models.PositiveIntegerField(default=0)
    columns = models.JSONField(default=list, help_text="Those that its files offer.")
    options = models.JSONField(default=dict)
    before = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    document = models.JSONField(null=True, help_text="Its result.")
    summary = models.CharField(max_length=200, blank=True)
    error = models.TextField(blank=True)
    software_version = models.CharField(max_length=40, blank=True)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["-sequence"]

    def __str__(self) -> str:
        return self.title

    @property
    def under_way(self) -> bool:
        return self.stage in (self.Stage.WAITING, self.Stage.RUNNING)


class AnalysisInput(PrivateRecord):
    analysis = models.ForeignKey(Analysis, models.CASCADE, related_name="inputs")
    role = models.CharField(max_length=20)
    name = models.CharField(max_length=200)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return self.name
