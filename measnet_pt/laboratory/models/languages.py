"""A laboratory's own labels for its certificates."""

from django.db import models

from measnet_pt.accounts.models import Institution
from measnet_pt.records.ids import PrivateRecord


class OwnLanguage(PrivateRecord):
    """A language that the laboratory has added, or its corrections to one that we ship."""

    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    code = models.CharField(max_length=12)
    name = models.CharField(max_length=50)
    labels = models.JSONField(help_text="Each translation that differs from ours, by its English text.")

    class Meta:
        ordering = ["sequence"]
        constraints = [models.UniqueConstraint("institution", "code", name="language_once")]

    def __str__(self) -> str:
        return self.name
