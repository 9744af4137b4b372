"""Studies of a tunnel or of a measuring channel."""

from functools import cached_property
from typing import Any

from django.db import models

from calibration.studies.catalogue import KINDS
from calibration.studies.definition import Kind
from calibration.studies.study import Study, stored_study
from measnet_pt.accounts.models import Institution, WindTunnel
from measnet_pt.laboratory.models.base import AuthoredRecord
from measnet_pt.laboratory.models.registers import Instrument
from measnet_pt.records.models import StoredFile


class StudyRecord(AuthoredRecord):
    """It is never edited. A wrong one is set aside, with a reason."""

    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=30)
    tunnel = models.ForeignKey(
        WindTunnel, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="wind tunnel"
    )
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, blank=True, related_name="+")
    before = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="+", verbose_name="compare with"
    )
    date = models.DateField("date of the measurement")
    note = models.CharField(max_length=200, blank=True)
    original = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    original_name = models.CharField(max_length=200)
    document = models.JSONField(help_text="Its options and its result.")
    verdict = models.CharField(max_length=20)
    software_version = models.CharField(max_length=40)
    set_aside = models.TextField(max_length=1000, blank=True, help_text="Why it no longer counts.")

    class Meta:
        ordering = ["-date", "-sequence"]

    def __str__(self) -> str:
        return f"{self.described.title} of {self.date}" + (f", {self.note}" if self.note else "")

    @property
    def described(self) -> Kind[Any]:
        return KINDS[self.kind]

    @cached_property
    def study(self) -> Study:
        return stored_study(self.document)
