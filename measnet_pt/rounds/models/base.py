"""What the records of the review share."""

from django.db import models

from measnet_pt.accounts.models import User
from measnet_pt.records import clock
from measnet_pt.records.models import Evidence


class SignedRecord(Evidence):
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=clock.now)

    class Meta:
        abstract = True
        ordering = ["sequence"]
