"""The marks on a laboratory's certificates, such as its accreditation body's."""

from django.db import models

from measnet_pt.accounts.models import Institution
from measnet_pt.records.ids import PrivateRecord
from measnet_pt.records.models import StoredFile


class Mark(PrivateRecord):
    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    name = models.CharField(max_length=100, help_text="Such as “MEASNET”. A screen reader says it.")
    picture = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return self.name
