"""Models for files that a laboratory has uploaded together and not yet confirmed. They are no records."""

import uuid

from django.db import models

from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.rounds.models.rounds import Round
from measnet_pt.rounds.models.submission_links import SubmissionLink


class BatchDraft(models.Model):
    """An upload that waits for its confirmation. It belongs to one user, or to one link."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.CASCADE, related_name="+")
    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    link = models.ForeignKey(SubmissionLink, models.CASCADE, null=True, related_name="drafts")
    items = models.JSONField(default=list, help_text="What was read, so that no file is read twice.")
    choices = models.JSONField(default=dict, help_text="The wind tunnel, stage and matches that were chosen.")
    outcome = models.JSONField(null=True, help_text="What became of each item, once it is confirmed.")
    created_at = models.DateTimeField(default=clock.now, db_index=True)

    def __str__(self) -> str:
        return f"Upload of {self.created_at:%Y-%m-%d %H:%M}"


class BatchFile(models.Model):
    """The content of one file of a draft. Several items can share it, as the sheets of a workbook do."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    draft = models.ForeignKey(BatchDraft, models.CASCADE, related_name="files")
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256
