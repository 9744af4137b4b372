"""The laboratory's own details."""

from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models

from measnet_pt.accounts.models import Institution, User
from measnet_pt.laboratory.time_zones import validate_zone
from measnet_pt.records.models import StoredFile


class Laboratory(models.Model):
    institution = models.OneToOneField(Institution, models.PROTECT, related_name="+")
    accreditation = models.CharField(
        max_length=100, blank=True, help_text="Its number, as certificates show it."
    )
    number_prefix = models.CharField(
        max_length=30,
        blank=True,
        default="YYYY-",
        help_text="What stands before a certificate's running number. YYYY becomes the year of issue.",
    )
    next_number = models.PositiveIntegerField("next running number", default=1)
    time_zone = models.CharField(
        max_length=64,
        blank=True,
        validators=[validate_zone],
        help_text="Where your tunnels stand. It decides which day it is, on certificates too.",
    )
    logo = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    signatories = models.ManyToManyField(
        User, blank=True, related_name="+", help_text="Who may approve. With none chosen, any colleague may."
    )

    def __str__(self) -> str:
        return str(self.institution)

    @property
    def zone(self) -> ZoneInfo:
        """The site's time zone, until the laboratory has chosen its own."""
        return ZoneInfo(self.time_zone or settings.TIME_ZONE)
