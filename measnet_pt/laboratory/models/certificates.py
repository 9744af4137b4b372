"""The certificates that a laboratory has issued."""

from django.db import models

from measnet_pt.accounts.models import Institution, User
from measnet_pt.laboratory.models.calibrations import Calibration, State
from measnet_pt.records import clock
from measnet_pt.records.models import Evidence, StoredFile


class IssuedCertificate(Evidence):
    """The files as they were issued. They are never made again."""

    calibration = models.OneToOneField(Calibration, models.PROTECT, related_name="certificate")
    institution = models.ForeignKey(Institution, models.PROTECT, related_name="+")
    laboratory_name = models.CharField(max_length=200)
    number = models.CharField(max_length=60)
    revision = models.PositiveIntegerField()
    key = models.CharField(max_length=40, unique=True, help_text="In the address that its QR code holds.")
    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    json = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    extended_pdf = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    approved_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["sequence"]
        constraints = [
            models.UniqueConstraint("institution", "number", "revision", name="certificate_number_once")
        ]

    def __str__(self) -> str:
        return self.number if self.revision == 1 else f"{self.number}, revision {self.revision}"

    @property
    def exact_name(self) -> str:
        """A superseded first revision is named as such, since its number alone also stands for the valid one."""
        if self.calibration.state == State.SUPERSEDED:
            return f"{self.number}, revision {self.revision}"
        return str(self)
