"""The editions of a tunnel's facility report."""

from django.db import models

from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.models.base import AuthoredRecord
from measnet_pt.records.models import StoredFile


class FacilityReport(AuthoredRecord):
    """One edition. Only whether it is shared can change."""

    tunnel = models.ForeignKey(WindTunnel, models.PROTECT, related_name="+")
    edition = models.PositiveIntegerField()
    date = models.DateField()
    title = models.CharField(max_length=200)
    document = models.JSONField(help_text="All that it says.")
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    sketch = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    pdf = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="Made at the first download, and then kept.",
    )
    shared = models.BooleanField(default=False, help_text="With the expert group.")

    class Meta:
        ordering = ["-edition"]
        constraints = [models.UniqueConstraint("tunnel", "edition", name="edition_once")]

    def __str__(self) -> str:
        return f"{self.title}, of {self.date}"
