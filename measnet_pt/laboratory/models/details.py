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
    functions = models.JSONField(
        default=dict,
        blank=True,
        help_text="Each person's function, by their id. It stands beside their name.",
    )
    places = models.JSONField(
        "places of calibration",
        default=dict,
        blank=True,
        help_text="The address of each tunnel that stands elsewhere than the laboratory, by its id.",
    )
    traceability = models.TextField(
        "source of traceability",
        max_length=600,
        blank=True,
        help_text="Follows our statement of traceability to the SI, such as the national institute that your "
        "standards lead to. It is left out where no reference instrument is listed, or one had no valid certificate.",
    )
    standing_texts = models.TextField(
        max_length=1500,
        blank=True,
        help_text="Printed on every certificate, a paragraph to a line, such as what your accreditation body asks "
        "for. Keep claims of traceability out of it.",
    )
    second_language = models.CharField(
        max_length=12, blank=True, help_text="Printed beside English, unless a customer has another."
    )

    def __str__(self) -> str:
        return str(self.institution)

    @property
    def zone(self) -> ZoneInfo:
        """The site's time zone, until the laboratory has chosen its own."""
        return ZoneInfo(self.time_zone or settings.TIME_ZONE)
